"""Real readings, against the solutions of others. ``pytest -s`` shows the figures of the docs."""

import numpy as np
import pandas as pd
import pytest

from stationtt.api.location import locate
from stationtt.api.mechanism import mechanism
from stationtt.api.reading import read
from stationtt.api.references import reference
from stationtt.earth.geometry import KM_PER_DEG, distance_azimuth
from stationtt.source.mechanism.double_couple import axes_of_plane, kagan_angle
from tests.source import simulation as sim

EPICENTRE = ["event_latitude", "event_longitude"]


def axes(table):
    return axes_of_plane(*table[["strike", "dip", "rake"]].to_numpy(float).T)


@pytest.mark.parametrize(
    ("model", "median_km", "most_km"), [("iasp91", 0.6, 2), ("southern-california-model.csv", 2, 6)]
)
def test_anza_without_its_origins(samples, model, median_km, most_km):
    table = pd.read_csv(samples / "anza-2003.csv", dtype={"event_id": str})
    blind = table.drop(columns=["origin_time", *EPICENTRE, "depth_km"])
    origins = locate(blind, reference=samples / model if "." in model else model).origins
    catalogue = table.groupby("event_id")[EPICENTRE].first().loc[origins["event_id"]]
    apart, _ = distance_azimuth(*catalogue.to_numpy().T, *origins[EPICENTRE].to_numpy().T)
    apart = np.nan_to_num(apart * KM_PER_DEG, nan=1e4)  # not located counts as a miss
    located, (median, most) = origins["origin_time"].count(), np.quantile(apart, [0.5, 0.9])
    print(f"Anza, {model}: {located} located; median {median:.2f} km, 90% within {most:.1f} km")
    print(origins["status"].value_counts().to_dict())
    assert len(apart) == 387
    assert median <= median_km
    assert most <= most_km
    assert origins.query("status == 'located'")["semi_major_km"].max() <= 50
    assert (apart[origins["status"] == "located"] < 50).all()


def test_the_anza_catalogue_fits_iasp91_and_not_the_regional_model(samples):
    """So the shifts with the regional model measure the difference of the two."""
    table = read(samples / "anza-2003.csv").query("phase == 'P'")
    distance, _ = sim.geometry(table)
    observed = (table["arrival_time"] - table["origin_time"]).dt.total_seconds()
    far = (distance > 90 / KM_PER_DEG) & (distance < 130 / KM_PER_DEG)
    standard, regional = (
        (observed - reference(model).time("P", distance, table["depth_km"]))[far].median()
        for model in ("iasp91", samples / "southern-california-model.csv")
    )
    print(f"P at 90-130 km: {standard:+.2f} s against iasp91, {regional:+.2f} s against the other")
    assert abs(standard) < 0.2
    assert regional > 0.9


@pytest.mark.trial
def test_norway_against_its_catalogue(samples):
    shifts = locate(samples / "norway.nordic").comparison["shift_km"]
    print(f"Norway: median {shifts.median():.1f} km, 90% within {shifts.quantile(0.9):.1f} km")
    assert len(shifts) == 84
    assert shifts.median() <= 4.5


@pytest.mark.trial
def test_isc_events_of_2010(samples):
    files = sorted(samples.glob("isc-2010-?.isf"))
    result = locate(files)
    shifts = result.comparison.query("n_stations >= 30")["shift_km"]
    print(f"ISC: {result}; median {shifts.median():.1f} km for {len(shifts)}")
    assert len(shifts) > 50
    assert shifts.median() <= 15


def test_sakhalin_against_focmec(samples):
    found = mechanism(samples / "sakhalin-1990-polarities.csv").mechanisms
    angle = kagan_angle(axes(found), axes_of_plane(317, 59, 16)).item()
    print(f"Sakhalin: {angle:.1f} deg", *found.loc[0, ["misfits", "quality", "status"]])
    assert found["n"].item() == 190
    assert found["misfits"].item() <= 22
    assert angle <= 15


def test_northridge_against_hash(samples):
    found = mechanism(samples / "northridge-1994-polarities.csv").mechanisms
    known = pd.read_csv(samples / "northridge-1994-hash-solutions.csv", dtype={"event_id": str})
    known = known.drop_duplicates("event_id").set_index("event_id").loc[found["event_id"]]
    median = np.median(kagan_angle(axes(found), axes(known)))
    print(f"Northridge: median {median:.1f} deg")
    assert len(found) == 24
    assert median <= 4.8  # SKHASH's
