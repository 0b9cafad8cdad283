"""Telling Båth's "single and very discordant values" from the scatter."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import special

from stationtt.earth.geometry import Floats
from stationtt.station.fit.groups import median

# The share of normal scatter that is lost: 3.5 σ in a large sample.
_LOST_SHARE = 0.0005
# Precise stations see real structure beyond 3.5 σ, so smaller residuals are never discordant.
BODY_WAVE_FLOOR_S = 5.0
SURFACE_WAVE_FLOOR_S = 30.0
# A body wave this far from the tables is false, however many share the fault.
GROSS_S = 120.0
FEWEST_FOR_CURVE = 5
FEWEST_FOR_SECTOR = 10
_MOST_ROUNDS = 8
# Up to this many, sorting every window takes less than setting up pandas.
_MOST_SORTED = 10_000


def robust_sigma(residuals: Floats) -> float:
    """The standard deviation that the median absolute residual implies."""
    return 1.4826 * median(np.abs(residuals))


def limit(sigma: float, freedom: float, floor: float) -> float:
    return max(floor, float(special.stdtrit(freedom, 1 - _LOST_SHARE / 2)) * sigma)


def running_median(values: Floats, window: int) -> Floats:
    """The window shrinks at the ends."""
    count = len(values)
    if count * window > _MOST_SORTED or np.isnan(values).any():
        return pd.Series(values).rolling(window, center=True, min_periods=1).median().to_numpy()
    rows, padded = np.arange(count), np.full(count + window, np.inf)
    padded[window // 2 : window // 2 + count] = values
    ordered = np.sort(padded[rows[:, None] + np.arange(window)])
    size = np.minimum(rows + (window + 1) // 2, count) - np.maximum(rows - window // 2, 0)
    return (ordered[rows, (size - 1) // 2] + ordered[rows, size // 2]) / 2


def concordant(
    start: Floats, refit: Callable[[np.ndarray], tuple[Floats, float, float]], floor: float
) -> np.ndarray:
    """A mask of the readings to keep, from robust ``start`` residuals.

    ``refit(mask)`` gives the residuals of all readings, σ and its degrees of freedom.
    """
    kept = np.abs(start) <= max(floor, 3 * robust_sigma(start))
    for _ in range(_MOST_ROUNDS):
        residuals, sigma, freedom = refit(kept)
        now = np.abs(residuals) <= limit(sigma, freedom, floor)
        if (now == kept).all():
            break
        kept = now
    return kept


def concordant_about_mean(values: Floats, floor: float) -> np.ndarray:
    def refit(kept: np.ndarray) -> tuple[Floats, float, float]:
        count = int(np.count_nonzero(kept))
        residuals = values - values @ kept / count
        return residuals, float(np.sqrt(residuals**2 @ kept / (count - 1))), count - 1

    return concordant(values - median(values), refit, floor)
