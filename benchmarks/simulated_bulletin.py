"""A simulated world bulletin, whose stations are as uneven as the ISC's of 2010."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stationtt.earth.geometry import KM_PER_DEG, distance_azimuth
from stationtt.earth.references import named_reference
from stationtt.readings import SIMULATED_PREFIX, conform

# Log-normal counts of this width have a median of 0.36 of their mean, as the stations of 2010 do.
UNEVENNESS = 1.43
LR_SHARE = 1 / 4
SCATTER_S = {"P": 1.2, "S": 3.0, "PP": 3.5, "SS": 6.0, "pP": 2.0, "PcP": 1.5}
GROSS_SHARE, DEEP_SHARE = 0.02, 0.1
READINGS_AN_EVENT = 175
SOURCE_AREAS = 300


@dataclass(frozen=True)
class Habits:
    #: Shares of the body waves, in the order of ``SCATTER_S``.
    phases: tuple[float, ...]
    #: The share of the stations that report LR.
    lr_stations: float


#: As in 2010, but with half as many again of S, PP and SS, which are fitted.
MODERN = Habits((0.74, 0.12, 0.015, 0.005, 0.06, 0.06), 0.04)
#: Every station reads what Båth did.
OBSERVATORIES = Habits((0.38, 0.34, 0.14, 0.14, 0, 0), 1.0)


def simulate_bulletin(readings: int, stations: int, habits: Habits = MODERN) -> pd.DataFrame:
    """In the order of the events, so that every part of it has readings of every station."""
    random = np.random.default_rng(0)
    events = _events(readings // READINGS_AN_EVENT, random)
    activity = random.lognormal(0, UNEVENNESS, stations)
    counts = 1 + random.multinomial(readings - stations, activity / activity.sum())
    station = np.repeat(np.arange(stations), counts)
    latitude, longitude = (each[station] for each in _anywhere(stations, random))
    event = random.integers(len(events), size=readings)
    epicentres = events["event_latitude"].to_numpy(), events["event_longitude"].to_numpy()
    distance = np.full(readings, np.inf)
    while len(rows := np.flatnonzero((distance < 10) | (distance > 98))):
        event[rows] = random.integers(len(events), size=len(rows))
        places = (each[event[rows]] for each in epicentres)
        distance[rows] = distance_azimuth(latitude[rows], longitude[rows], *places)[0]
    names = [*SCATTER_S, "LR"]
    phase = random.choice(len(SCATTER_S), readings, p=habits.phases)
    reports_lr = (random.uniform(size=stations) < habits.lr_stations)[station]
    phase[reports_lr & (random.uniform(size=readings) < LR_SHARE)] = names.index("LR")
    # A later phase belongs to the event of the station's P before it.
    leads = (phase == 0) | (np.diff(station, prepend=-1) != 0)
    leader = np.maximum.accumulate(np.arange(readings) * leads)
    event, distance = event[leader], distance[leader]

    time = distance * KM_PER_DEG / random.normal(3.1, 0.15, readings)
    depth, delay = events["depth_km"].to_numpy(), random.normal(0, 0.7, stations)
    for index, (name, scatter) in enumerate(SCATTER_S.items()):
        rows = np.flatnonzero(phase == index)
        table = named_reference("ak135").time(name, distance[rows], depth[event[rows]])
        time[rows] = (
            np.nan_to_num(table) + delay[station[rows]] + random.normal(0, scatter, len(rows))
        )
    time += (random.uniform(size=readings) < GROSS_SHARE) * random.uniform(-60, 60, readings)
    order = np.argsort(event, kind="stable")
    table = events.take(event[order]).reset_index(drop=True)
    codes = pd.array([f"S{number:05d}" for number in range(stations)], dtype="str")
    return conform(
        table.assign(
            station=codes.take(station[order]),
            phase=pd.array(names, dtype="str").take(phase[order]),
            arrival_time=table["origin_time"] + (time[order] * 1000).astype("timedelta64[ms]"),
            station_latitude=latitude[order],
            station_longitude=longitude[order],
        )
    )


def _anywhere(count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    latitude = np.degrees(np.arcsin(random.uniform(-0.95, 0.95, count)))
    return latitude.round(3), random.uniform(-175, 175, count).round(3)


def _events(count: int, random: np.random.Generator) -> pd.DataFrame:
    area = random.integers(SOURCE_AREAS, size=count)
    latitude, longitude = (
        (each[area] + random.uniform(-2, 2, count)).round(3)
        for each in _anywhere(SOURCE_AREAS, random)
    )
    deep = random.uniform(size=count) < DEEP_SHARE
    seconds = np.sort(random.integers(30 * 365 * 86400, size=count))
    return pd.DataFrame(
        {
            "event_id": SIMULATED_PREFIX + pd.Series(np.arange(count)).astype("str"),
            "origin_time": pd.Timestamp("1990-01-01") + pd.to_timedelta(seconds, unit="s"),
            "event_latitude": latitude,
            "event_longitude": longitude,
            "depth_km": np.where(
                deep, *random.uniform([[71], [5]], [[600], [60]], (2, count))
            ).round(),
        }
    )
