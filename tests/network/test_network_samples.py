"""The network on real bulletins, with errors planted in them."""

import numpy as np
import pandas as pd
import pytest

import stationtt
from stationtt.earth.geometry import destination


@pytest.fixture(scope="module")
def bulletins(samples):
    return stationtt.read([samples / f"isc-2010-{part}.isf" for part in "abc"])


def moved(readings, column, seconds):
    shift = pd.to_timedelta(np.asarray(seconds, float), unit="s").as_unit("us")
    return readings.assign(**{column: readings[column] + shift})


def spoilt(readings, seed, time_s=4.0, epicentre_deg=0.35):
    event, ids = pd.factorize(readings["event_id"])
    late, north, east = np.random.default_rng(seed).standard_normal((3, len(ids)))[:, event]
    latitude, longitude = destination(
        readings["event_latitude"],
        readings["event_longitude"],
        epicentre_deg * np.hypot(north, east),
        np.degrees(np.arctan2(east, north)),
    )
    readings = readings.assign(event_latitude=latitude, event_longitude=longitude)
    return moved(readings, "origin_time", time_s * late)


def p_at_mkar(readings, **options):
    chosen = {
        "reference": "ak135",
        "corrections": True,
        "min_distance_deg": 28,
        "max_distance_deg": 95,
    }
    table = stationtt.analyze(readings, "MKAR", **chosen, **options).quadrants
    return table.query("quantity == 'P-O' and against == 'ak135' and quadrant == 'all'").iloc[0]


@pytest.fixture(scope="module")
def unspoilt(bulletins):
    return p_at_mkar(bulletins, network=True)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.trial) for n in range(1, 10))]
)
def test_spoilt_origins(bulletins, unspoilt, seed):
    readings = spoilt(bulletins, seed)
    found = p_at_mkar(readings, network=True)
    print(found[["n", "mean_s", "std_s"]].tolist())
    assert p_at_mkar(readings)["std_s"] > 3.5
    assert found["n"] >= 55 and found["std_s"] < 0.9
    assert found["mean_s"] == pytest.approx(unspoilt["mean_s"], abs=0.1)


def test_no_harm_to_good_origins(bulletins, unspoilt):
    plain = p_at_mkar(bulletins)
    print(pd.concat([plain, unspoilt], axis=1).loc[["n", "mean_s", "std_s"]])
    assert unspoilt["n"] >= 0.9 * plain["n"] and unspoilt["std_s"] <= 1.05 * plain["std_s"]
    assert plain["clustered_low_s"] < unspoilt["mean_s"] < plain["clustered_high_s"]


def test_a_step_of_the_clock_is_told_from_one_of_the_origin_times(bulletins):
    step_s = 3.0 * (bulletins["origin_time"] > "2010-12-21 18:50")
    in_clock = moved(bulletins, "arrival_time", step_s * (bulletins["station"] == "MKAR"))
    in_origins = moved(bulletins, "origin_time", -step_s)
    result = stationtt.analyze(in_clock, "MKAR", network=True)
    (episode,) = result.clock.itertuples()
    assert episode.evidence.startswith("clock: ") and episode.low_s < 3 < episode.high_s
    assert stationtt.analyze(in_origins, "MKAR", network=True).clock.empty
    assert len(stationtt.analyze(in_origins, "MKAR").clock) == 1  # one station cannot tell

    # The error of Jeffreys–Bullen is the tables', and must not vanish into the origins.
    assert "ak135" in result.station_terms["datum"].iloc[0]


def test_the_datum_tells_which_side_of_a_step_is_off(bulletins):
    december = (bulletins["origin_time"].dt.month == 12) & (bulletins["station"] == "MKAR")
    result = stationtt.analyze(
        moved(bulletins, "arrival_time", 3.0 * december), "MKAR", network=True
    )
    (episode,) = result.clock.itertuples()
    assert episode.end_time.month == 12 and episode.low_s < 3 < episode.high_s


@pytest.mark.trial
def test_a_local_network(samples):
    readings = stationtt.read(samples / "anza-2003.csv")
    scatter = [
        stationtt.analyze(table, "PFO", reference="ak135", network=network)
        .readings.query("used and phase == 'P'")["residual_s"]
        .std()
        for table, network in ((readings, False), (spoilt(readings, 0, 1.0, 0.05), True))
    ]
    assert scatter[1] < scatter[0]
