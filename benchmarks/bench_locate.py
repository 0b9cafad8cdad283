"""Location of the Anza events against adloc, whose Python is named by ADLOC_PYTHON.

The catalogue's origins fit iasp91, so the distance from them with another model is partly the
difference of the models. Hence three more cases: adloc with a finer grid of times, both programs
with iasp91, and simulated times from the catalogue's foci, whose truth is known.
"""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.source_peers import REPEATS, SAMPLES, best_time, row, run_peer, show
from stationtt.api.location import locate
from stationtt.api.reading import read
from stationtt.api.references import reference
from stationtt.earth.geometry import KM_PER_DEG, distance_azimuth
from stationtt.earth.traveltimes import TravelTimes

NAME, TARGET = "Location against adloc, Anza", "at least as fast"
EPICENTRE = ["event_latitude", "event_longitude"]
PICKS, MODEL = SAMPLES / "anza-2003.csv", SAMPLES / "southern-california-model.csv"
GRID_KM, FINE_GRID_KM = 1.0, 0.25
NOISE_S = {"P": 0.1, "S": 0.2}


def _misses(found: pd.DataFrame, catalogue: pd.DataFrame) -> np.ndarray:
    """The median and the 90th percentile; an event that was not located is infinitely far."""
    ends = *catalogue.to_numpy().T, *found.reindex(catalogue.index).to_numpy().T
    return np.quantile(np.nan_to_num(distance_azimuth(*ends)[0] * KM_PER_DEG, nan=1e9), [0.5, 0.9])


def _simulated(readings: pd.DataFrame, times: TravelTimes) -> pd.DataFrame:
    ends = readings[[*EPICENTRE, "station_latitude", "station_longitude"]].to_numpy().T
    travel = times.time(readings["phase"], distance_azimuth(*ends)[0], readings["depth_km"])
    travel += np.random.default_rng(0).normal(0, readings["phase"].map(NOISE_S))
    arrival = readings["origin_time"] + pd.to_timedelta((1e6 * travel).round(), "us")
    return readings.assign(arrival_time=arrival)


def _adloc(simulated: pd.DataFrame) -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        planted, standard = Path(folder, "simulated.csv"), Path(folder, "iasp91.csv")
        simulated.to_csv(planted, index=False, date_format="%Y-%m-%dT%H:%M:%S.%f")
        depth, layers = np.arange(0.0, 61), reference("iasp91").model
        velocities = {wave: layers.velocity(wave, depth) for wave in "PS"}
        pd.DataFrame({"depth_km": depth} | velocities).to_csv(standard, index=False)
        cases = [
            (PICKS, MODEL, GRID_KM, REPEATS),
            (PICKS, MODEL, FINE_GRID_KM, 1),
            (PICKS, standard, GRID_KM, 1),
            (planted, MODEL, GRID_KM, 1),
        ]
        driver = Path(__file__).with_name("adloc_driver.py")
        printed = run_peer("ADLOC_PYTHON", driver, json.dumps(cases, default=str))
    return json.loads(printed.splitlines()[-1])


def run() -> list[dict[str, Any]]:
    if not PICKS.is_file():
        return [row(NAME, "not run: the samples are absent", TARGET, None)]
    readings, times = read(PICKS), reference(MODEL)
    catalogue = readings.groupby("event_id")[EPICENTRE].first()
    seconds, result = best_time(lambda: locate(readings, reference=times))
    ours = f"{1000 * seconds / len(catalogue):.2f} ms an event"
    if "ADLOC_PYTHON" not in os.environ:
        return [row(NAME, f"{ours}; adloc not run: ADLOC_PYTHON is not set", TARGET, None)]
    simulated = _simulated(readings, times)
    peers = _adloc(simulated)
    ratio = peers[0]["seconds"] / seconds
    theirs = f"{1000 * peers[0]['seconds'] / len(catalogue):.2f} ms"
    rows = [row(NAME, f"{ratio:.1f} times as fast: {ours} against {theirs}", TARGET, ratio >= 1)]
    results = {
        "the regional model": result,
        f"the regional model, and adloc's grid at {FINE_GRID_KM} km": result,
        "iasp91": locate(readings, reference="iasp91"),
        "simulated times": locate(simulated, reference=times),
    }
    for (case, found), peer in zip(results.items(), peers, strict=True):
        own = _misses(found.origins.set_index("event_id")[EPICENTRE], catalogue)
        other = _misses(pd.DataFrame(peer["epicentres"]).T, catalogue)
        measured = "median {:.2f} km (90% in {:.1f}) against {:.2f} km ({:.1f})".format(
            *own, *other
        )
        name = f"Distance from the Anza catalogue against adloc's, with {case}"
        rows.append(row(name, measured, "no farther", own[0] <= other[0]))
    return rows


if __name__ == "__main__":
    show(run())
