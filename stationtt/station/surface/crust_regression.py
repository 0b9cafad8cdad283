"""The regression slowness = (1 − f)/continent + f/ocean, where f is a path's oceanic share."""

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.station.surface.judged_paths import JudgedPaths

CRUSTS = ("continent", "ocean")
FEWEST_FOR_CRUST = 10
# A pure path may lie so many standard deviations of f beyond the mean path, or else so near it.
_FURTHEST_EXTRAPOLATION, _AS_GOOD_AS_PURE = 5.0, 0.02
_WIDEST_INTERVAL = 0.2


def crust_design(fraction: Floats) -> Floats:
    return np.column_stack([1 - fraction, fraction])


def crust_rows(judged: JudgedPaths) -> list[dict[str, object]]:
    """For continent, then for ocean."""
    judged = judged[np.isfinite(judged.paths.ocean_fraction)]
    fraction = judged.paths.ocean_fraction
    counted: dict[str, object] = {"n": len(judged)}
    if judged.probability.sum() < FEWEST_FOR_CRUST:
        reason = f"fewer than {FEWEST_FOR_CRUST} readings of the wave have a known path"
        return [counted | {"reason": reason}] * 2
    mean = np.average(fraction, weights=judged.weight)
    spread = np.sqrt(np.average((fraction - mean) ** 2, weights=judged.weight))
    # Paths that are all of one crust give its velocity, and say nothing of the other's.
    pure = _FURTHEST_EXTRAPOLATION * spread <= min(mean, 1 - mean) < _AS_GOOD_AS_PURE
    found = judged.regress(crust_design(fraction * 0 + round(mean) if pure else fraction))
    rows: list[dict[str, object]] = []
    for index in range(len(CRUSTS)):
        beyond = abs(index - mean)
        if beyond > (_AS_GOOD_AS_PURE if pure else _FURTHEST_EXTRAPOLATION * spread):
            reason = f"the paths are too alike, {mean:.0%} ± {spread:.0%} oceanic"
        elif not found.clustered:
            reason = "the paths come from too few source regions"
        elif not found.half_widths[index] < _WIDEST_INTERVAL * found.coefficients[index]:
            reason = f"its interval is wider than ±{_WIDEST_INTERVAL:.0%}"
        else:
            reason = ""
        rows.append(counted | ({"reason": reason} if reason else found.velocity(index)))
    return rows
