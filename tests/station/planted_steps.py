"""Steps of the clock, planted at random dates in the readings of a real station."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stationtt.station.body import clock

STEP_S, FEWEST_READINGS = 1.5, 60


def with_step(study, start, end, step_s):
    """The clock's episodes after the step. The curves stay, which only S−P would feel."""
    paths = study.fit.selection.paths
    error = step_s * study.input["arrival_time"].between(start, end)
    moved = {name: paths[name] + error for name in ("travel_time_s", "residual_s")}
    selection = replace(study.fit.selection, paths=paths.assign(**moved))
    return clock.clock_history(replace(study.fit, selection=selection), study.input).episodes


def random_step(times, seed):
    """Every third runs to the end of the record, the others for 3 to 36 months.

    It holds 60 events or more. One that runs to the end holds under half of them, since it could
    not otherwise be told from the opposite step before it.
    """
    random, (first, last) = np.random.default_rng(seed), times.agg(["min", "max"])
    while True:
        start = first + (last - first) * random.uniform()
        end = last if seed % 3 == 0 else start + pd.Timedelta(days=random.uniform(90, 1095))
        within = times.between(start, end).sum()
        outside = min((times < start).sum(), (times > end).sum())
        sound = within < len(times) / 2 if seed % 3 == 0 else outside >= 10
        if within >= FEWEST_READINGS and sound:
            return start, end, random.choice([-STEP_S, STEP_S])


def score(study, seed):
    """How the episode that overlaps the step most compares with it. A miss fails every count."""
    times = study.clock_history.series["time"]
    start, end, step_s = random_step(times, seed)
    found = with_step(study, start, end, step_s)
    overlap = [
        times.between(max(start, each.start_time), min(end, each.end_time)).sum()
        for each in found.itertuples()
    ]
    if not any(overlap):
        return dict.fromkeys(["kind", "size", "start", "end", "wrong", "corrected"], False)
    row = found.iloc[np.argmax(overlap)]
    return {
        "kind": row["kind"] == "step",
        "size": row["low_s"] <= step_s <= row["high_s"],
        "start": row["start_earliest"] <= start <= row["start_latest"],
        "end": row["end_earliest"] <= end <= row["end_latest"],
        "wrong": row["evidence"] not in clock.CORRECTABLE,
        "corrected": row["evidence"] in clock.CORRECTABLE and len(found) == 1,
    }
