"""Locates readings with adloc, and prints the CPU time and the epicentres of each case as JSON.

The argument is a JSON list of cases, each the arguments of ``solve``. This is adloc at its
quickest: one Huber fit an event, without RANSAC. Its travel-time grid, its compilation and the
preparing of its arrays are not timed.
"""

import json
import sys
import time

import numpy as np
import pandas as pd
from adloc.eikonal2d import init_eikonal2d
from adloc.sacloc2d import ADLoc
from pyproj import Proj

REACH_KM, DEEPEST_KM = 300, 60


def solve(readings: str, model: str, grid_km: float, repeats: int) -> dict:
    picks = pd.read_csv(readings, parse_dates=["arrival_time"], dtype={"event_id": str})
    depth, vp, vs = pd.read_csv(model).to_numpy().T
    places = picks["station_longitude"].to_numpy(), picks["station_latitude"].to_numpy()
    project = Proj(proj="aeqd", lon_0=places[0].mean(), lat_0=places[1].mean(), units="km")
    picks["x"], picks["y"] = project(*places)
    picks = picks.assign(index=0, wave=(picks["phase"] == "S").astype(int), weight=1.0, z=0.0)

    limits = {"xlim_km": (-REACH_KM, REACH_KM), "ylim_km": (-REACH_KM, REACH_KM)}
    limits["zlim_km"] = (0, DEEPEST_KM)
    eikonal = init_eikonal2d(limits | {"h": grid_km, "vel": {"Z": depth, "P": vp, "S": vs}})
    config = limits | {"bfgs_bounds": (*limits.values(), (None, None))}
    events = {
        name: (
            rows[["index", "wave", "weight", "x", "y", "z"]].to_numpy(float),
            (rows["arrival_time"] - rows["arrival_time"].min())
            .dt.total_seconds()
            .to_numpy()[:, None],
        )
        for name, rows in picks.groupby("event_id")
    }
    seconds = []
    for _ in range(repeats):
        began, found = time.process_time(), {}
        for name, (table, times) in events.items():
            start = np.array([[*np.median(table[:, 3:5], axis=0), 5.0, 0.0]])  # as adloc starts
            found[name] = ADLoc(config, events=start, eikonal=eikonal).fit(table, times).events[0]
        seconds.append(time.process_time() - began)
    epicentres = {name: project(x, y, inverse=True)[::-1] for name, (x, y, _, _) in found.items()}
    return {"seconds": min(seconds), "epicentres": epicentres}


print(json.dumps([solve(*case) for case in json.loads(sys.argv[1])]))
