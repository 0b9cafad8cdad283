"""The turns by which episodes, paths and the noise of a series are estimated."""

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.station.body import episodes
from stationtt.station.body.episodes import Prices, Span
from stationtt.station.body.path_effects import (
    Noise,
    PathModel,
    Residuals,
    region_effects,
    shared_part,
)

# The share of the variance that a region or a sequence usually has in common.
_USUAL_LIKENESS = 0.25


class JointFit:
    """Episodes, paths and the noise, each estimated in turn from what the others leave."""

    def __init__(self, points: Residuals) -> None:
        self.points, self.values = points, points.value
        self._in_region = _USUAL_LIKENESS
        self._excess = np.ones(points.kind.max() + 1)  # of each class's variance

    def search(self, prices: Prices, level: float | None = None) -> list[Span]:
        """``level`` is the usual one of ``values``, if it is known."""
        self.steady = episodes.steady_points(self.values)
        self.kept = kept = self.points[self.steady]
        values = self.values[self.steady]
        _, self._first, self._sequence = np.unique(
            kept.sequence, return_index=True, return_inverse=True
        )
        self._variance, likeness = _noise(values, self._first, self._sequence)
        variance = self._variance * self._excess[kept.kind]
        regional = self._in_region * float(np.median(self._variance))
        self._noise = Noise(variance * (1 - likeness), variance * likeness, regional)
        self.weight = self._noise.weights(self._sequence)
        if level is not None:
            return episodes.spans_off(kept.day, values - level, self.weight, prices)
        return episodes.find_spans(kept.day, values, self.weight, prices)

    def refit(self, spans: list[Span]) -> None:
        self.model = PathModel(self.kept, self._noise, spans)

    def profits(self, prices: Prices) -> Floats:
        model = self.model
        drift = (model.rates / model.rate_errors) ** 2 - prices.drift
        saved = (model.offsets / model.offset_errors) ** 2 + drift.clip(0)
        # The likelihood ratio when the scatter is itself estimated, which tells in a short record.
        return len(self.kept) * np.log1p(saved / len(self.kept)) - prices.episode

    def take_out_paths(self) -> None:
        points, kept, steady = self.points, self.kept, self.steady
        self.values = points.value - self.model.paths(points)
        misfit, weight = np.zeros((2, len(points)))
        misfit[steady] = self.values[steady] - self.model.shifts(kept.day)
        weight[steady] = self.weight
        regional = region_effects(points, misfit, weight, self._noise.region)
        self.values -= regional

        scatter = np.sqrt(self._variance)
        first, sequence = self._first, self._sequence
        means = np.bincount(sequence, misfit[steady] / scatter) / np.bincount(sequence)
        self._in_region = shared_part(means, kept.region[first], _USUAL_LIKENESS)
        left = (misfit - regional)[steady] / scatter
        # A class of few readings keeps near the common scatter.
        squares, count = (np.bincount(kept.kind, e, len(self._excess)) for e in (left**2, None))
        common = max(float(np.mean(left**2)), 1e-12)
        freedom = max(1 - self.model.size / len(kept), 0.5)
        self._excess = (squares / common + 20) / (count + 20) / freedom
        self._excess *= _wander((misfit - regional)[steady] * self.weight, sequence, self.model)


def _noise(values: Floats, first: np.ndarray, sequence: np.ndarray) -> tuple[Floats, float]:
    """Each point's variance, and the share of it that a sequence has in common.

    Both come from differences, between sequences and within them, which no episode can hide.
    """
    leaders = np.sort(first)
    scatter = np.interp(np.arange(len(values)), leaders, episodes.local_scatter(values[leaders]))
    order = np.argsort(sequence, kind="stable")
    within = (np.diff(values[order]) / scatter[order[1:]])[np.diff(sequence[order]) == 0]
    own = (np.sum(np.minimum(within**2 / 2, 9)) + 5) / (len(within) + 10)
    return scatter**2, max(1 - float(own), _USUAL_LIKENESS)


def _wander(scores: Floats, sequence: np.ndarray, model: PathModel) -> float:
    """How much more a long mean varies than independent sequences would make it; at least 1.

    Catalogues, analysts and seasons move residuals by tenths of a second for months on end. This is
    Bartlett's estimate of the long-run variance, allowing for the levels that were fitted.
    """
    scores = np.bincount(sequence, scores).astype(float)
    scores -= scores.mean()
    width = round(1.5 * np.sqrt(len(scores)))
    sums = np.convolve(scores, np.ones(width))
    fitted = min((1 + len(model.offsets)) * width / len(scores), 0.5)
    return max(float(sums @ sums / max(width * (scores @ scores), 1e-12)) / (1 - fitted), 1.0)
