"""How far the readings scatter, and how far the origins err, as the solution itself shows."""

from dataclasses import dataclass

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.network.solution.bulletin import DEFINING

#: Each phase has a scatter, and a correction to its curve, between any two of these distances.
_EDGES_DEG = np.array([0.25, 0.5, 1, 2, 4, 7, 10, 13, 16, 20, 24, 28, *range(35, 180, 5)])
BANDS = len(DEFINING) * (len(_EDGES_DEG) + 1)
_BAND_AT_QUARTERS = np.searchsorted(_EDGES_DEG, np.arange(721) / 4, "right").astype(np.int32)
_MEDIAN_TO_SIGMA = 1.4826
_FINEST_S = 0.01
_ENOUGH = 100_000  # readings, for the scatter of the bands
# A scatter is drawn towards that of the larger group, as by this many readings.
_PRIOR_READINGS = 10
# Of Student's distribution: most origins err alike, and a few by far more.
_FREEDOM = 3


def band_of(phase: np.ndarray, distance_deg: Floats) -> np.ndarray:
    first = phase.astype(np.int32) * (len(_EDGES_DEG) + 1)
    return first + _BAND_AT_QUARTERS[(4 * distance_deg).astype(np.int32)]


def medians(values: Floats, group: np.ndarray, count: int) -> tuple[Floats, np.ndarray]:
    """Each group's median (0 if it is empty) and size, by one sort of plain numbers."""
    sizes = np.bincount(group, minlength=count)
    squeezed = 0.5 * values / (1 + np.abs(values))  # within ±0.5, so that the groups stay apart
    ordered, first = np.append(np.sort(group + squeezed), 0), np.cumsum(sizes) - sizes
    middle = ordered[[first + (sizes - 1) // 2, first + sizes // 2]] - np.arange(count)
    middle = np.where(sizes > 0, middle, 0)
    return (middle / (0.5 - np.abs(middle))).mean(axis=0), sizes


def _sigmas(sizes: Floats, group: np.ndarray, count: int, usual: Floats | float) -> Floats:
    median, readings = medians(sizes, group, count)
    # The few readings of a band may all be false, as from a station that is wrongly placed.
    ratio = np.clip(_MEDIAN_TO_SIGMA * median / usual, 0.1, 10)
    return usual * ratio ** (readings / (readings + _PRIOR_READINGS))


@dataclass(frozen=True)
class Scatter:
    """A reading's standard deviation is the product of its band's, station's and event's."""

    band_s: Floats
    station: Floats
    #: 1 or more; large for the events of a coarser age, and for a fit that has not yet settled.
    event: Floats

    @classmethod
    def of(
        cls, residual_s: Floats, band: np.ndarray, term: np.ndarray, terms: int, event: np.ndarray
    ) -> "Scatter":
        size, per_phase = np.abs(residual_s), BANDS // len(DEFINING)
        some, bands = (each[:: 1 + len(size) // _ENOUGH] for each in (size, band))
        overall = max(_MEDIAN_TO_SIGMA * float(np.median(some)), _FINEST_S)
        by_phase = _sigmas(some, bands // per_phase, len(DEFINING), overall)
        by_band = _sigmas(some, bands, BANDS, np.repeat(by_phase, per_phase)).clip(_FINEST_S)
        size = size / by_band[band]
        # The median of few readings is chancy, so a factor counts only beyond its own error.
        by_station = _beyond_chance(*medians(size, term, terms)).clip(0.5)
        by_event = _beyond_chance(*medians(size / by_station[term], event, event[-1] + 1))
        return cls(by_band, by_station, by_event.clip(1))


def _beyond_chance(median: Floats, count: np.ndarray) -> Floats:
    chance, factor = 1 + 1.5 / np.sqrt(np.maximum(count, 1)), _MEDIAN_TO_SIGMA * median
    return np.where(count > 2, np.clip(1, factor / chance, factor * chance), 1)


def prior_variances(
    square: Floats, doubt: Floats, variance: Floats, guess: float, dimensions: int = 1
) -> Floats:
    """New prior variances of some unknowns, by empirical Bayes for Student's distribution.

    ``square`` is their estimates squared, and ``doubt`` their variances under the priors
    ``variance``, each summed over the dimensions. The ``guess`` of their size counts as one more.
    """
    resolved = (dimensions - doubt / variance).clip(0)
    common = float(np.median(variance))
    for _ in range(3):
        own = (_FREEDOM * common + square + doubt) / (_FREEDOM + dimensions)
        common = (square @ (common / own) + guess**2) / (resolved @ (common / own) + 1)
    return (_FREEDOM * common + square + doubt) / (_FREEDOM + dimensions)
