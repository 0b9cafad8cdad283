"""Choosing one station's readings from a table of many."""

from typing import Any

import pandas as pd

from stationtt.errors import InputError
from stationtt.readings import paths
from stationtt.station_codes import Stations, full_name, station_key

_LISTED = 12


def station_readings(
    readings: pd.DataFrame, station: str | None, argument: str = "station"
) -> tuple[str, pd.DataFrame]:
    """The station's code as the table spells it, with its network if that was named, and its rows.

    Bad lines whose station could not be read go with it, so that they are listed.
    """
    sound, stations = (readings["problem"] == "").to_numpy(), Stations(readings)
    usable = pd.unique(stations.number[sound]).tolist()
    if not usable:
        raise InputError("The input holds no usable reading. Check the files and `station`.")
    matches = usable if station is None else [n for n in stations.matching(station) if n in usable]
    if station is not None and len(matches) > 1:
        matches = [stations.find(station, f"`{argument}`")]
    if len(matches) != 1:
        problem = f"has no station {station}" if station else f"has {len(usable)} stations"
        named = readings.assign(station=stations.column())
        raise InputError(
            f"The input {problem}. Choose one with `{argument}`. The best recorded, with their "
            f"numbers of events: {best_recorded(named[sound])}."
        )
    code = stations.names[matches[0]]
    if station and station_key(station).network:
        code = full_name(code, stations.keys[matches[0]].network.upper())
    own = (stations.number == matches[0]) | (~sound & (readings["station"] == ""))
    chosen = readings if own.all() else readings[own]
    if chosen["station_latitude"].isna().all() and paths(chosen)["distance_deg"].isna().all():
        raise InputError(no_position(code))
    return code, chosen


def no_position(code: str) -> str:
    return f"The position of station {code or '(unnamed)'} is not known. Add `stations=FILE`."


def best_recorded(readings: pd.DataFrame) -> str:
    events = readings.groupby("station")["event_id"].nunique()
    best = events.sort_values(ascending=False, kind="stable").head(_LISTED)
    return ", ".join(f"{code} ({count})" for code, count in best.items())


def parse_time(value: Any, argument: str) -> pd.Timestamp:
    """A date or time in UTC. Text must be ISO 8601, since 01/02/1950 has two readings."""
    try:
        time = pd.to_datetime(str(value), format="ISO8601", utc=True)
    except ValueError:
        time = pd.NaT
    if pd.isna(time):
        raise InputError(
            f"`{argument}` is {value!r}; give it as 1950-01-31 or 1950-01-31T14:05:33."
        )
    return time.tz_localize(None)
