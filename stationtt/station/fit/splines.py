"""Cubic B-splines over distance, in which a station's departures from a curve are expanded."""

from dataclasses import dataclass
from functools import cache
from math import ceil

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.station.fit.smoothing import Correlations, Posterior, solve_smoothed

_WIDEST_KNOTS_DEG = 3.0
_CORRELATION_KNOTS = np.array([2, 4, 8, 16])
# The four splines that overlap between two knots, by the powers of the way from one to the next.
_PIECES = np.array([[1, -3, 3, -1], [4, 0, -6, 3], [1, 3, 3, -3], [0, 0, 0, 1]]) / 6
_FOUR = np.arange(4)[:, None]
_READINGS_AT_ONCE = 2**14


@dataclass(frozen=True)
class Basis:
    """A design matrix X, as the four entries of each reading that are not zero: (4, reading)."""

    columns: np.ndarray
    values: Floats
    size: int

    def __matmul__(self, coefficients: Floats) -> Floats:
        return np.einsum("ij,ij->j", self.values, coefficients[self.columns])

    def dense(self) -> Floats:
        matrix = np.zeros((self.values.shape[1], self.size))
        matrix[np.arange(len(matrix)), self.columns] = self.values
        return matrix

    def moment(self, values: Floats) -> Floats:
        """Xᵀy."""
        terms = (self.values * values).ravel()
        return np.bincount(self.columns.ravel(), terms, self.size).astype(float, copy=False)

    def cross(self, other: "Basis", weights: Floats) -> Floats:
        """XᵀWZ, where Z is the other design at the same readings."""
        sums = np.zeros(self.size * other.size)
        for start in range(0, len(weights), _READINGS_AT_ONCE):
            rows = slice(start, start + _READINGS_AT_ONCE)
            cells = (self.columns[:, None, rows] * other.size) + other.columns[:, rows]
            terms = (self.values[:, None, rows] * weights[rows]) * other.values[:, rows]
            sums += np.bincount(cells.ravel(), terms.ravel(), len(sums))
        return sums.reshape(self.size, other.size)

    def fit(self, values: Floats, kept: np.ndarray) -> Posterior:
        values, count = np.where(kept, values, 0), int(np.count_nonzero(kept))
        gram, square = self.cross(self, kept.astype(float)), float(values @ values)
        return solve_smoothed(gram, self.moment(values), square, count, _matern(self.size))


@dataclass(frozen=True)
class Splines:
    """On even knots. Beyond their range they hold their end values."""

    low: float
    high: float
    intervals: int

    @classmethod
    def over(cls, distance_deg: Floats) -> "Splines":
        low = float(distance_deg.min())
        high = max(float(distance_deg.max()), low + 0.1)
        return cls(low, high, max(30, ceil((high - low) / _WIDEST_KNOTS_DEG)))

    def basis(self, distance_deg: Floats) -> Basis:
        place = (distance_deg - self.low) * (self.intervals / (self.high - self.low))
        place = np.minimum(np.maximum(place, 0), self.intervals)
        knot = np.fmin(place, self.intervals - 1).astype(np.intp)
        powers = np.empty((4, len(place)))
        powers[0], powers[1] = 1, place - knot
        powers[2] = powers[1] * powers[1]
        powers[3] = powers[2] * powers[1]
        return Basis(knot + _FOUR, _PIECES @ powers, self.intervals + 3)


@cache
def _matern(size: int) -> Correlations:
    """Matérn-3/2 correlations: smooth, yet able to follow a bend."""
    apart = np.abs(np.subtract.outer(np.arange(size), np.arange(size))) * np.sqrt(3)
    scaled = apart / _CORRELATION_KNOTS[:, None, None]
    return Correlations((1 + scaled) * np.exp(-scaled))
