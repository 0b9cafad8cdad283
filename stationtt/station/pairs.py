"""Intervals for differences between sectors, of which the largest will be picked."""

import numpy as np
from scipy import special

from stationtt.earth.geometry import Floats

SIGNIFICANCE = 0.05


def pair_count(sectors: int) -> int:
    return max(sectors * (sectors - 1) // 2, 1)


def welch_freedom(variances: Floats, freedoms: Floats) -> Floats:
    """Satterthwaite's degrees of freedom for a sum of variances along the last axis."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return variances.sum(axis=-1) ** 2 / (variances**2 / freedoms).sum(axis=-1)


def simultaneous(
    difference: Floats, error: Floats, freedom: Floats | float, pairs: np.ndarray | int
) -> tuple[Floats, Floats]:
    """Half widths that hold for all ``pairs`` at once in 95%, and p-values to match.

    Bonferroni's bound is about 3% wider than Tukey's range, and holds for unequal errors too.
    """
    half = special.stdtrit(freedom, 1 - SIGNIFICANCE / 2 / pairs) * error
    with np.errstate(invalid="ignore", divide="ignore"):
        p_value = 2 * pairs * special.stdtr(freedom, -np.abs(difference) / error)
    return half, np.minimum(p_value, 1)
