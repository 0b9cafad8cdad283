"""Mean residuals by phase, class of depth and direction."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from stationtt.station.body.scatter import FEWEST_FOR_SCATTER
from stationtt.station.fit.clustered import FEWEST_CLUSTERS, clustered_means
from stationtt.station.phases.screening import DEPTH_CLASSES, PhaseSamples
from stationtt.station.phases.timing import Timed
from stationtt.station.results import result_table
from stationtt.station.sectors import Sectors

COLUMNS = [
    *("phase", "against", "depths", "quadrant", "n", "mean_s", "std_s", "standard_error_s"),
    *("low_s", "high_s", "regions", "reason"),
]
_FEW_READINGS = f"fewer than {FEWEST_FOR_SCATTER} readings"
_FEW_REGIONS = f"fewer than {FEWEST_CLUSTERS} source regions"


def phase_table(samples: PhaseSamples, paths: pd.DataFrame, sectors: Sectors) -> pd.DataFrame:
    """A row for each cell that has readings."""
    sector, cluster = paths["sector"].to_numpy(), paths["cluster"].to_numpy()
    rows = [
        row
        for group in samples.used
        for row in _rows(
            group, samples.depth_class[group.row], sector[group.row], cluster[group.row], sectors
        )
    ]
    return result_table(rows, COLUMNS, "no body wave that a reference can time is usable")


def _rows(
    group: Timed, depth_class: np.ndarray, sector: np.ndarray, cluster: np.ndarray, sectors: Sectors
) -> Iterator[tuple[object, ...]]:
    every = np.ones(len(group), bool)
    for index, depths in enumerate(["all", *DEPTH_CLASSES], -1):
        at_depth = every if index < 0 else depth_class == index
        for names, cell in ((("all",), np.zeros_like(sector)), (sectors.names, sector)):
            if (own := at_depth & (cell >= 0)).any():
                cells = _cells(group.residual_s[own], cluster[own], cell[own], len(names))
                for name, values in zip(names, cells, strict=True):
                    if values[0]:
                        yield group.phase, group.against, depths, name, *values


def _cells(
    residuals: np.ndarray, cluster: np.ndarray, cell: np.ndarray, cells: int
) -> Iterator[tuple[object, ...]]:
    """The columns from ``n`` on, for each cell."""
    count = np.bincount(cell, minlength=cells)
    mean = np.bincount(cell, residuals, cells) / np.maximum(count, 1)
    deviations = residuals - mean[cell]
    regions, variance, freedom = clustered_means(deviations, cluster, cell, cells)
    few, clustered = count < FEWEST_FOR_SCATTER, np.isfinite(freedom)
    std = np.sqrt(np.bincount(cell, deviations**2, cells) / np.where(few, np.nan, count - 1))
    error = np.where(clustered, np.sqrt(variance), std / np.sqrt(np.maximum(count, 1)))
    half = special.stdtrit(freedom, 0.975) * error
    reason = np.select([few, ~clustered], [_FEW_READINGS, _FEW_REGIONS], "")
    columns = count, mean, std, error, mean - half, mean + half, regions, reason
    return zip(*(each.tolist() for each in columns), strict=True)
