"""Origins that the times constrain poorly, in every file of locate and in all that reads them."""

import json

import numpy as np
import obspy
import pandas as pd
import pytest

from stationtt import InputError, locate, read
from tests.source import simulation as sim
from tests.source.test_location import ring_of_teleseismic_p

ORIGIN = ["origin_time", "event_latitude", "event_longitude", "depth_km"]
STATUSES = {
    "good": "located",
    "wide": "poorly constrained",
    "deep": "poorly constrained",
    "held": "located",
}


@pytest.fixture(scope="module")
def picks():
    """Simulated: in a network, far outside it with P alone, and two under a ring of teleseisms."""
    network = sim.network(*sim.scattered(np.random.default_rng(4), 9, (60, 17), 0, 100), "N")
    events = {
        "good": sim.arrivals(sim.events([60], [17], 12), network, noise_s=0.1),
        "wide": sim.arrivals(sim.events([65], [20], 12), network, phases=["P"], noise_s=0.15),
        "deep": ring_of_teleseismic_p(620),
        "held": ring_of_teleseismic_p(25),
    }
    parts = [
        table.assign(event_id=name, arrival_time=table["arrival_time"] + pd.Timedelta(days=day))
        for day, (name, table) in enumerate(events.items())
    ]
    return pd.concat(parts, ignore_index=True).drop(columns=ORIGIN)


@pytest.fixture(scope="module")
def found(picks):
    return locate(picks)


@pytest.fixture(scope="module")
def folder(found, tmp_path_factory):
    return found.write(tmp_path_factory.mktemp("constraint") / "out").parent


def placed(readings):
    return set(readings.dropna(subset="event_latitude")["event_id"])


def test_a_wide_ellipse_or_error_of_depth_is_the_reason(found):
    origins = found.origins.set_index("event_id")
    assert origins["status"].to_dict() == STATUSES
    wide, deep = origins.loc["wide"], origins.loc["deep"]
    assert f"epicentre is uncertain by {wide.semi_major_km:.1f} km" in wide.reason
    assert f"depth is uncertain by {deep.depth_error_km:.1f} km" in deep.reason
    assert origins[ORIGIN].notna().all(axis=None)
    said = found.readings.groupby("event_id")["origin_status"].first().to_dict()
    assert said == STATUSES | {"held": "depth held"}


@pytest.mark.parametrize("kind", ["tables/origins.csv", "origins.xml", "DataFrame", "Catalog"])
def test_events_withholds_them_and_notes_a_held_depth(picks, found, folder, kind):
    events = found.origins if kind == "DataFrame" else folder / kind
    if kind == "Catalog":
        events = obspy.read_events(folder / "origins.xml")
    table = read(picks, events=events, strict=True)
    notes = " ".join(table.attrs["notes"])
    assert placed(table) == {"good", "held"}
    assert "wide (poorly constrained), deep (poorly constrained)" in notes
    assert "did not resolve it: held." in notes


def test_they_are_withheld_from_the_files_as_input_too(folder):
    assert placed(read(folder / "tables" / "readings.csv")) == {"good", "held"}
    table = read(folder / "origins.xml")
    notes = " ".join(table.attrs["notes"])
    assert placed(table) == {"good", "held"}
    assert "'poorly constrained', and are left without an origin: wide, deep" in notes
    assert "did not resolve it: held." in notes


def test_a_wider_limit_passes_them_with_a_caution(picks):
    origins = locate(picks, max_error_km=1000).origins
    table = read(picks, events=origins)
    assert placed(table) == set(STATUSES)
    assert "more than 50 km, and may spoil the results: wide, deep" in str(table.attrs["notes"])
    with pytest.raises(InputError, match="`max_error_km` is 0"):
        locate(picks, max_error_km=0)


def test_the_page_the_summary_and_the_terminal_name_them(picks, folder, cli, tmp_path):
    finding = "50 km in epicentre or depth: 2 events (wide, deep). Other commands will not use"
    assert finding in (folder / "report.html").read_text(encoding="utf-8")
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert summary["poorly_constrained"] == 2
    picks.to_csv(tmp_path / "picks.csv", index=False)
    run = cli("locate", tmp_path / "picks.csv", "--no-quakeml", "--out", tmp_path / "out")
    assert finding in run.out
