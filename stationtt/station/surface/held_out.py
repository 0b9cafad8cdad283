"""Does the crust explain the quadrants? Three models, judged on source regions left out."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats
from stationtt.station.fit.regression import least_squares
from stationtt.station.results import result_table
from stationtt.station.surface.crust_regression import crust_design
from stationtt.station.surface.great_circles import SurfacePaths
from stationtt.station.surface.judged_paths import JudgedPaths
from stationtt.station.surface.robust import FEWEST_WAVES, RobustWave, judge_paths

FOLDS = 10
MODELS = ("one velocity", "quadrants", "crust")
_FEWEST_PATHS, _MOST_PATHS = 30, 20_000


def held_out_table(waves: Mapping[str, RobustWave]) -> pd.DataFrame:
    """The median miss in travel time, over all readings at a possible velocity."""
    rows = []
    for phase, wave in waves.items():
        paths = wave.paths[wave.paths.possible & np.isfinite(wave.paths.ocean_fraction)]
        paths = paths[np.arange(0, len(paths), len(paths) // _MOST_PATHS + 1)]
        regions = len(np.unique(paths.region))
        if wave.judged is None or len(paths) < _FEWEST_PATHS or regions < FOLDS:
            continue
        misses = _misses(paths)
        misses = misses[:, np.isfinite(misses[0])]
        has_crust = np.isfinite(wave.predicted_slowness()).any()
        rows += [
            [phase, model, len(miss), regions, 100 * np.median(miss)]
            for model, miss in zip(MODELS, misses, strict=True)
            if len(miss) >= _FEWEST_PATHS and (has_crust or model != "crust")
        ]
    reason = f"no surface wave has {_FEWEST_PATHS} known paths from {FOLDS} source regions"
    return result_table(rows, ["phase", "model", "n", "regions", "median_miss_percent"], reason)


def _misses(paths: SurfacePaths) -> Floats:
    """As (model, path). Which readings are false is decided anew without each fold."""
    _, region, sizes = np.unique(paths.region, return_inverse=True, return_counts=True)
    # Regions are dealt to the folds in order of size, so that the folds are alike.
    fold = (np.argsort(np.argsort(-sizes, kind="stable")) % FOLDS)[region]
    predicted = np.full((len(MODELS), len(paths)), np.nan)
    for index in range(FOLDS):
        unseen = fold == index
        if (seen := judge_paths(paths[~unseen]).judged) is not None:
            predicted[:, unseen] = _predictions(seen, paths[unseen])
    return np.abs(predicted / paths.slowness_s_km - 1)


def _predictions(seen: JudgedPaths, unseen: SurfacePaths) -> Floats:
    root = np.sqrt(seen.weight * seen.precision)

    def fitted(design: Floats) -> Floats:
        return least_squares(design * root[:, None], seen.slowness_s_km * root)

    (overall,) = fitted(np.ones((len(seen), 1)))
    by_sector = np.full(len(unseen), overall)
    for sector in np.unique(unseen.sector):
        member = seen.paths.sector == sector
        if seen.probability[member].sum() >= FEWEST_WAVES:
            by_sector[unseen.sector == sector] = fitted(member[:, None] * 1.0)[0]
    crusts = fitted(crust_design(seen.paths.ocean_fraction))
    by_crust = crust_design(unseen.ocean_fraction) @ crusts
    return np.array([np.full(len(unseen), overall), by_sector, by_crust])
