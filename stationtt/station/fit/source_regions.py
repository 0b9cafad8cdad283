"""The source regions by which events are clustered."""

import numpy as np
import pandas as pd

from stationtt.earth.flinn_engdahl import region_numbers
from stationtt.earth.geometry import destination
from stationtt.station.fit.groups import first_rows

# The size of a cell in latitude, longitude and days that holds most of an aftershock sequence.
_SEQUENCE_CELL = np.array([4.0, 4.0, 180.0])


def source_regions(readings: pd.DataFrame, paths: pd.DataFrame) -> np.ndarray:
    """Flinn–Engdahl numbers; negative ones for cells of 10° where the epicentre is unknown."""
    region = region_numbers(readings["event_latitude"], readings["event_longitude"])
    rows = np.flatnonzero(region == 0)
    distance, azimuth = (
        paths[name].to_numpy()[rows] for name in ("distance_deg", "backazimuth_deg")
    )
    latitude, longitude = (
        readings[f"station_{n}"].to_numpy()[rows] for n in ("latitude", "longitude")
    )
    placed = region_numbers(*destination(latitude, longitude, distance, azimuth))
    cell = np.nan_to_num(distance) // 10 * 36 + np.nan_to_num(azimuth) // 10
    region[rows] = np.where(placed > 0, placed, -1 - cell)
    return region


def sequences_joined(
    readings: pd.DataFrame, paths: pd.DataFrame, first: np.ndarray, station: np.ndarray
) -> np.ndarray:
    """The regions, but that events close in place and time share one even across a border.

    ``first`` is each event's first row, and ``station`` its station.
    """
    region = paths["region"].to_numpy()[first]
    day = (readings["origin_time"].to_numpy()[first] - np.datetime64("1970")) / np.timedelta64(
        1, "D"
    )
    place = [readings[name].to_numpy()[first] for name in ("event_latitude", "event_longitude")]
    position = np.column_stack([*place, day]) / _SEQUENCE_CELL
    known = np.flatnonzero(np.isfinite(position).all(axis=1))
    # What one grid of cells cuts in two, a shifted one holds together.
    for shift in (0, 1 / 3, 2 / 3) if len(known) else ():
        cell = (np.floor(position[known] + shift) @ [1, 1e3, 1e6]).astype(np.int64)
        index = pd.factorize(cell * (int(station[-1]) + 1) + station[known])[0]
        leader = first_rows(index)
        region[known] = region[known[leader]][index]
    return region[paths["event"].to_numpy()]
