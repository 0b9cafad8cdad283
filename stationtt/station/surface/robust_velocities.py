"""Robust velocities by sector, and a constant delay in reading."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from stationtt.station.results import result_table
from stationtt.station.sectors import Sectors
from stationtt.station.surface.crust_regression import CRUSTS, crust_rows
from stationtt.station.surface.great_circles import FARTHEST_DEG
from stationtt.station.surface.judged_paths import JudgedPaths
from stationtt.station.surface.robust import (
    FEWEST_FOR_ROBUST,
    FEWEST_WAVES,
    LEAST_WAVE_SHARE,
    RobustWave,
)

NO_SURFACE_WAVES = f"there is no timed L, LR, LQ or M within {FARTHEST_DEG:g}°"
ROBUST_COLUMNS = ["false_share", "ocean_fraction", "predicted_km_s"]
_WIDEST_INTERVAL = 0.25
_FEWEST_FOR_DELAY = 20
# The half width of a delay's interval, as a share of the median travel time.
_WIDEST_DELAY = 0.1


def sector_rows(wave: RobustWave, sectors: Sectors) -> list[dict[str, object]]:
    """For all sectors together, then for each."""
    members = [np.ones(len(wave.paths), bool)]
    members += [wave.paths.sector == index for index in range(len(sectors))]
    if wave.judged is None:
        return [{"n": int(each.sum()), "reason": wave.reason} for each in members]
    predicted, rows = wave.predicted_slowness(), []
    for member in members:
        part = wave.judged[slice(None) if member.all() else member]  # a slice copies nothing
        row = _path_average(part)
        if "reason" not in row:
            row["predicted_km_s"] = 1 / part.mean(predicted[member])
        rows.append(row)
    return rows


def _path_average(part: JudgedPaths) -> dict[str, object]:
    """Total length over total time, each reading counted as far as it is the wave."""
    row: dict[str, object] = {"n": len(part)}
    possible, waves = part.paths.possible.sum(), part.probability.sum()
    if possible < FEWEST_FOR_ROBUST:
        return row | {"reason": f"fewer than {FEWEST_FOR_ROBUST} readings at a possible velocity"}
    row["false_share"] = 1 - waves / len(part)
    if waves < max(FEWEST_WAVES, LEAST_WAVE_SHARE * possible):
        return row | {"reason": "too few of the readings are the wave"}
    found = part.regress(np.ones((len(part), 1)), part.paths.distance_deg)
    if not found.half_widths[0] < _WIDEST_INTERVAL * found.coefficients[0]:
        return row | {"reason": f"its interval is wider than ±{_WIDEST_INTERVAL:.0%}"}
    return row | found.velocity(0) | {"ocean_fraction": part.mean(part.paths.ocean_fraction)}


def delay_table(waves: Mapping[str, RobustWave]) -> pd.DataFrame:
    """T = delay + length·slowness, with a slowness to each sector and a term for the crust."""
    rows = [{"phase": phase, "n": len(wave.paths)} | _delay(wave) for phase, wave in waves.items()]
    columns = ["phase", "n", "delay_s", "standard_error_s", "low_s", "high_s", "velocity_km_s"]
    return result_table(
        rows, [*columns, "continent_km_s", "ocean_km_s", "reason"], NO_SURFACE_WAVES
    )


def _delay(wave: RobustWave) -> dict[str, object]:
    judged = wave.judged
    if judged is None or judged.probability.sum() < _FEWEST_FOR_DELAY:
        return {"reason": wave.reason or f"fewer than {_FEWEST_FOR_DELAY} readings are the wave"}
    paths = judged.paths
    typical_km = np.median(paths.length_km)
    columns = [typical_km / paths.length_km, *(paths.sector == np.unique(paths.sector)[:, None])]
    known = np.isfinite(paths.ocean_fraction)
    if known.any():
        columns.append(
            np.where(known, paths.ocean_fraction, np.median(paths.ocean_fraction[known]))
        )
    found = judged.regress(np.column_stack(columns))
    delay, error, half = (
        each[0] * typical_km for each in (found.coefficients, found.errors, found.half_widths)
    )
    spread = np.ptp(np.quantile(paths.length_km[judged.probability > 0.5], [0.05, 0.95]))
    slowness = judged.mean(judged.slowness_s_km)
    resolved = half < _WIDEST_DELAY * slowness * typical_km and spread > typical_km / 4
    if spread > typical_km / 4 and not found.clustered:
        return {"reason": "the paths come from too few source regions"}
    if not resolved:
        return {"reason": "the distances are too alike to tell a delay from the velocity"}
    on_time = replace(judged, slowness_s_km=judged.slowness_s_km - delay / paths.length_km)
    return {
        "delay_s": delay,
        "standard_error_s": error,
        "low_s": delay - half,
        "high_s": delay + half,
        "velocity_km_s": 1 / (slowness - judged.mean(delay / paths.length_km)),
    } | {
        f"{crust}_km_s": row.get("velocity_km_s", np.nan)
        for crust, row in zip(CRUSTS, crust_rows(on_time), strict=True)
    }
