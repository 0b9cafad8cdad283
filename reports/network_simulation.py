"""A simulated bulletin of many stations, with known terms and errors of origin."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stationtt.earth.geometry import destination, distance_azimuth
from stationtt.earth.references import named_reference
from stationtt.readings import SIMULATED_PREFIX, conform


@dataclass(frozen=True)
class PlantedNetwork:
    stations: int = 40
    events: int = 150
    #: The share of all pairs of station and event in range that are read, on average.
    share: float = 0.5
    reference: str = "ak135"
    #: Standard deviations: of a reading of P (S has twice as much), a term, and the origins.
    reading_s: float = 0.8
    term_s: float = 0.7
    time_s: float = 3.0
    epicentre_deg: float = 0.3
    depth_km: float = 8.0
    #: The shares of the readings that are 8 to 70 s off, and of those of P that have an S.
    gross: float = 0.05
    with_s: float = 0.3
    #: Stations and events lie this far from one point, at most.
    reach_deg: float = 80.0


@dataclass(frozen=True)
class SimulatedNetwork:
    readings: pd.DataFrame
    #: By station, with a column for each of P and S. Those of P average zero.
    terms: pd.DataFrame
    #: For each reading, how much of its travel time is the error of the origin.
    origin_error_s: np.ndarray
    #: The true origins, by event id.
    origins: pd.DataFrame


def _clustered(random: np.random.Generator, count: int, reach_deg: float) -> tuple:
    """Places in six clusters of unequal size."""
    distance, azimuth = reach_deg * 0.8 * np.sqrt(random.random(6)), random.uniform(0, 360, 6)
    centre = np.array(destination(30.0, 20.0, distance, azimuth))
    cluster = random.choice(6, count, p=np.array([8, 4, 3, 2, 2, 1]) / 20)
    spread = reach_deg * 0.2 * np.sqrt(random.random(count))
    return destination(*centre[:, cluster], spread, random.uniform(0, 360, count))


def simulate_network(planted: PlantedNetwork, seed: int = 0) -> SimulatedNetwork:
    """Stations and events cluster, some stations read far more than others, and many close."""
    random, model = np.random.default_rng(seed), named_reference(planted.reference)
    stations, events = planted.stations, planted.events
    places, foci = (np.array(_clustered(random, n, planted.reach_deg)) for n in (stations, events))
    terms = random.normal(0, planted.term_s, (stations, 2)) * [1, 2]
    terms[:, 0] -= terms[:, 0].mean()
    keen, size = random.uniform(0.3, 1.7, stations), random.uniform(0.4, 1.6, events)
    opens = np.where(random.random(stations) < 0.3, random.uniform(-0.6, 0.6, stations), 0)
    pairs = []
    for number in range(stations):
        at_work = (np.arange(events) / events - opens[number]) // 1 == 0
        read = np.flatnonzero(
            at_work & (random.random(events) < planted.share * keen[number] * size)
        )
        pairs.append(np.array([np.full(len(read), number), read]))
    station, event = np.concatenate(pairs, axis=1)
    distance = distance_azimuth(*foci[:, event], *places[:, station])[0]
    s_wave = np.flatnonzero((distance < 78) & (random.random(len(event)) < planted.with_s))
    rows = np.concatenate([np.flatnonzero(distance < 97), s_wave])
    shear = np.arange(len(rows)) >= len(rows) - len(s_wave)
    order = np.argsort(event[rows], kind="stable")
    rows, shear = rows[order], shear[order]
    station, event, phase = station[rows], event[rows], np.array(["P", "S"], object)[shear * 1]

    depth = random.uniform(15, 45, events)
    start = np.datetime64("1960", "us") + np.arange(events) * np.timedelta64(10**15 // events, "us")
    true_s = model.time(phase, distance[rows], depth[event])
    noise = random.normal(0, planted.reading_s, len(rows)) * (1 + shear)
    gross = random.choice([-1, 1, 1], len(rows)) * random.uniform(8, 70, len(rows))
    noise += gross * (random.random(len(rows)) < planted.gross)

    late_s = random.normal(0, planted.time_s, events)
    off = random.rayleigh(planted.epicentre_deg, events), random.uniform(0, 360, events)
    given = np.array(destination(*foci, *off))
    given_depth = (depth + random.normal(0, planted.depth_km, events)).clip(0)
    given_distance = distance_azimuth(*given[:, event], *places[:, station])[0]
    given_s = model.time(phase, given_distance, given_depth[event])
    codes = pd.array([f"S{number:04d}" for number in range(stations)], dtype="str")
    ids = pd.array([f"{SIMULATED_PREFIX}{number}" for number in range(events)], dtype="str")
    readings = {
        "station": codes.take(station),
        "event_id": ids.take(event),
        "origin_time": (start + _span(late_s))[event],
        "event_latitude": given[0, event],
        "event_longitude": given[1, event],
        "depth_km": given_depth[event],
        "phase": phase,
        "arrival_time": start[event] + _span(true_s + terms[station, shear * 1] + noise),
        "station_latitude": places[0, station],
        "station_longitude": places[1, station],
    }
    origins = {"time": start, "latitude": foci[0], "longitude": foci[1], "depth_km": depth}
    return SimulatedNetwork(
        conform(pd.DataFrame(readings)),
        pd.DataFrame(terms, codes, ["P", "S"]),
        true_s - given_s - late_s[event],
        pd.DataFrame(origins, ids),
    )


def _span(seconds: np.ndarray) -> np.ndarray:
    return np.round(seconds * 1e6).astype("timedelta64[us]")
