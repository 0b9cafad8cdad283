"""What a residual owes to its path, fitted together with the episodes in time.

Earthquakes come in sequences, so place and time are confounded: a curve fitted first would swallow
part of a step, and a step fitted first would take a region's delay for its own. This is a linear
mixed model, with fixed effects of distance, azimuth and class, and random ones of the source
region and of the sequence within it.
"""

from dataclasses import dataclass, fields

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.earth.station_terms import harmonics
from stationtt.station.body.episodes import Span

_READINGS_A_KNOT, _MOST_KNOTS = 40, 20
_ROWS_AT_ONCE = 16_384
# Effects of the path are taken to be within ten times the scatter. That only settles what the
# data leave open, such as a class that is seen in one period alone.
_RIDGE = 10.0**-2


@dataclass(frozen=True)
class Residuals:
    """One for each event, in the order of time."""

    day: Floats
    value: Floats
    distance_deg: Floats
    backazimuth_deg: Floats
    #: Numbers the classes, such as deep events, that have a level and a scatter of their own.
    kind: np.ndarray
    region: np.ndarray
    #: Numbers the groups of one region and month.
    sequence: np.ndarray

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Residuals":
        return Residuals(*(getattr(self, each.name)[chosen] for each in fields(self)))


@dataclass(frozen=True)
class Noise:
    """Variances: each point's own, and those that a sequence and a region have in common."""

    own: Floats
    sequence: Floats  # for each point
    region: float

    def weights(self, sequence: np.ndarray) -> Floats:
        """Those under which points may be taken as independent: a sequence counts as few."""
        return 1 / (self.own + np.bincount(sequence)[sequence] * self.sequence)


class PathModel:
    """Generalized least squares. Each episode has an offset, and a drift a rate a day as well."""

    def __init__(self, points: Residuals, noise: Noise, spans: list[Span]) -> None:
        weight = noise.weights(points.sequence)
        # Distances that repeat count once, or one sequence would draw all the knots to itself.
        distances = np.unique(points.distance_deg.round(1))
        knots = np.clip(len(points) // _READINGS_A_KNOT, 2, _MOST_KNOTS)
        self._knots = np.unique(np.quantile(distances, np.linspace(0, 1, knots)))
        self._kinds = np.unique(points.kind)
        self.size = size = len(self._knots) + len(self._kinds) + 5
        #: The day at which each episode has its offset.
        self.centres = [np.average(points.day[a:b], weights=weight[a:b]) for a, b, _ in spans]
        self._spans = spans

        width = size + 2 * len(spans)
        normal = self._normal_equations(points, noise, width + 1)
        ridge = np.where(np.arange(width) < size, _RIDGE, 1e-9) * weight.mean()
        ridge[0] = 0
        covariance = np.linalg.inv(normal[:-1, :-1] + np.diag(ridge))
        coefficients = covariance @ normal[:-1, -1]
        self._coefficients = coefficients[:size]
        self.offsets, self.rates = coefficients[size:].reshape(-1, 2).T
        self.offset_errors, self.rate_errors = np.sqrt(np.diag(covariance)[size:]).reshape(-1, 2).T

    def _normal_equations(self, points: Residuals, noise: Noise, width: int) -> Floats:
        """The values are the last column. Random effects are eliminated group by group."""
        _, first, sequence = np.unique(points.sequence, return_index=True, return_inverse=True)
        normal, sums = np.zeros((width, width)), np.zeros((len(first), width))
        for start in range(0, len(points), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            part = points[rows]
            design = np.column_stack([self._paths(part), self._episodes(part, start), part.value])
            weighted = design / noise.own[rows, None]
            normal += design.T @ weighted
            present, index = np.unique(sequence[rows], return_inverse=True)
            sums[present] += _sums(weighted, index)
        variance = noise.sequence[first, None]
        left = sums / (1 + sums[:, :1] * variance)
        normal -= sums.T @ (left * variance)
        sums = _sums(left, points.region[first])
        return normal - sums.T @ (sums / (sums[:, :1] + 1 / noise.region))

    def _paths(self, points: Residuals) -> Floats:
        numbers = np.arange(len(self._knots))
        place = np.interp(points.distance_deg, self._knots, numbers)
        hats = (1 - np.abs(place[:, None] - numbers)).clip(0)
        waves = np.nan_to_num(harmonics(points.backazimuth_deg)[:, 1:])
        kinds = points.kind[:, None] == self._kinds
        return np.column_stack([np.ones(len(points)), waves, hats, kinds])

    def _episodes(self, points: Residuals, first: int) -> Floats:
        columns = np.zeros((len(points), len(self._spans), 2))
        for index, (start, stop, drifts) in enumerate(self._spans):
            rows = slice(max(start - first, 0), max(stop - first, 0))
            columns[rows, index, 0] = 1
            columns[rows, index, 1] = drifts * (points.day[rows] - self.centres[index])
        return columns.reshape(len(points), -1)

    def paths(self, points: Residuals) -> Floats:
        """The usual level and the fixed effects, for any points."""
        parts = (points[at : at + _ROWS_AT_ONCE] for at in range(0, len(points), _ROWS_AT_ONCE))
        return np.concatenate([self._paths(part) @ self._coefficients for part in parts])

    def shift(self, index: int, day: Floats) -> Floats:
        """How far an episode stands off the usual level."""
        return self.offsets[index] + self.rates[index] * (day - self.centres[index])

    def shifts(self, day: Floats) -> Floats:
        """For the points that were fitted."""
        shifts = np.zeros(len(day))
        for index, (start, stop, _) in enumerate(self._spans):
            shifts[start:stop] = self.shift(index, day[start:stop])
        return shifts


def _sums(rows: Floats, group: np.ndarray) -> Floats:
    return np.column_stack([np.bincount(group, column) for column in rows.T])


def region_effects(points: Residuals, misfit: Floats, weight: Floats, variance: float) -> Floats:
    """Each region's delay as its other sequences show it, so that none explains itself away."""

    def of_others(values: Floats) -> Floats:
        region, sequence = points.region, points.sequence
        return np.bincount(region, values)[region] - np.bincount(sequence, values)[sequence]

    return of_others(weight * misfit) / (of_others(weight) + 1 / variance)


def shared_part(values: Floats, group: np.ndarray, usual: float) -> float:
    """The correlation of two members of a group, drawn towards ``usual`` if groups are few."""
    count, total, squares = (np.bincount(group, values**power) for power in (0, 1, 2))
    several = count > 1
    products = (total**2 - squares)[several] / (count * (count - 1))[several]
    say = np.minimum(count[several] - 1, 10)
    shared = say @ products / max(float(np.mean(values**2)), 1e-12)
    return float(np.clip((shared + 10 * usual) / (say.sum() + 10), 0.05, 0.9))
