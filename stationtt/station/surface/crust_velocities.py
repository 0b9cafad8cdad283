"""The tables of the velocities of continent and ocean."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stationtt.station.results import result_table
from stationtt.station.surface.crust_regression import (
    CRUSTS,
    FEWEST_FOR_CRUST,
    crust_rows,
)
from stationtt.station.surface.judged_paths import VELOCITY_COLUMNS
from stationtt.station.surface.robust import RobustWave

PERIOD_EDGES_S = np.array([0, 5, 10, 13, 16, 19, 22, 26, 30, 40, 60, 100, 200, 500, np.inf])


def crust_table(waves: Mapping[str, RobustWave], why_empty: str) -> pd.DataFrame:
    rows = [
        {"phase": phase, "crust": crust} | row
        for phase, wave in waves.items()
        for crust, row in zip(CRUSTS, wave.crusts, strict=True)
    ]
    return result_table(rows, ["phase", "crust", *VELOCITY_COLUMNS, "reason"], why_empty)


def crust_dispersion_table(waves: Mapping[str, RobustWave]) -> pd.DataFrame:
    """The two velocities in each band of period, as far as they are determined."""
    rows = []
    for phase, wave in waves.items():
        if wave.judged is None:
            continue
        judged = wave.judged[np.isfinite(wave.paths.period_s)]
        bands = np.searchsorted(PERIOD_EDGES_S, judged.paths.period_s, "right")
        for band in np.unique(bands):
            part = judged[bands == band]
            rows += [
                {"phase": phase, "crust": crust, "period_s": part.mean(part.paths.period_s)} | row
                for crust, row in zip(CRUSTS, crust_rows(part), strict=True)
                if "reason" not in row
            ]
    reason = f"no band of period has {FEWEST_FOR_CRUST} readings that determine a crust's velocity"
    return result_table(rows, ["phase", "crust", "period_s", *VELOCITY_COLUMNS], reason)
