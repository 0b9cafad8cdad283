"""No strike, trend or azimuth is 360°, and no rake −180°, however it is rounded."""

import re
from dataclasses import replace

import numpy as np
import obspy
import pandas as pd
import pytest

from stationtt import locate, mechanism
from stationtt.earth.geometry import destination
from stationtt.source.mechanism.double_couple import axes_of_plane, nodal_planes, trend_and_plunge
from tests.source import simulation as sim
from tests.source.test_mechanism import PLANES, polarities


@pytest.mark.parametrize("hair", [0, 1e-14, 1e-7, -1e-7])
def test_planes_and_axes_keep_their_ranges_in_six_decimals(hair):
    planes = np.meshgrid(np.arange(0, 361, 45) - hair, [0, 45, 90], np.arange(-180, 181, 90) + hair)
    axes = axes_of_plane(*planes)
    strike, _, rake = np.moveaxis(nodal_planes(axes).round(6), -1, 0)
    trend = np.round([trend_and_plunge(axis)[0] for axis in axes.reshape(-1, 3)], 6)
    assert 0 <= min(strike.min(), trend.min()) <= max(strike.max(), trend.max()) < 360
    assert -180 < rake.min() < rake.max() <= 180


def test_what_would_round_to_360_shows_as_0(tmp_path):
    table = polarities(PLANES[0], 30)
    table.loc[0, "azimuth_deg"] = -1e-8
    result = mechanism(table)
    edge = dict.fromkeys(result.mechanisms.filter(regex="strike|trend"), 359.7)
    edge |= dict.fromkeys(result.mechanisms.filter(regex="rake"), -179.7)
    edge |= {"dip": 80.0, "dip2": 70.0, "alternative_dip": 60.0, "status": "ambiguous"}
    page = replace(result, mechanisms=result.mechanisms.assign(**edge)).write(tmp_path / "out")
    html = page.read_text(encoding="utf-8")
    for text in (html, (page.parent / "summary.json").read_text(encoding="utf-8")):
        assert re.search("planes 0/80/180 and 0/70/180.*P axis 0/.*T axis 0/.*as 0/60/180", text)
    assert not re.search(r">\s*(360|−180)\s*<", html)
    assert pd.read_csv(page.parent / "tables" / "polarities.csv")["azimuth_deg"][0] == 0


def test_azimuths_of_locate_due_north(tmp_path):
    """Simulated stations, symmetric about the meridian, leave the ellipse along it."""
    parts = []
    for number, longitude in enumerate(np.arange(-170.0, 180, 37)):
        places = destination(40, longitude, [0.5, 0.4, 0.4, 0.6, 0.6], [0, 80, -80, 100, -100])
        event = sim.events([40], [longitude], 10).assign(event_id=f"e{number}")
        table = sim.arrivals(event, sim.network(*places, f"N{number}-"))
        parts.append(table.assign(event_latitude=39.9))
    folder = locate(pd.concat(parts)).write(tmp_path / "out").parent
    for name, column, turn in [
        ("origins", "major_azimuth_deg", 180),
        ("readings", "azimuth_deg", 360),
        ("comparison", "shift_azimuth_deg", 360),
    ]:
        angles = pd.read_csv(folder / "tables" / f"{name}.csv")[column]
        assert (np.minimum(angles, turn - angles) < 0.01).sum() >= len(parts)
        assert angles.between(0, turn, inclusive="left").all()
    origins = [event.origins[0] for event in obspy.read_events(folder / "origins.xml")]
    assert max(each.origin_uncertainty.azimuth_max_horizontal_uncertainty for each in origins) < 180
    assert max(arrival.azimuth for each in origins for arrival in each.arrivals) < 360
