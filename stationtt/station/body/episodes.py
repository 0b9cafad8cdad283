"""Stretches of a time series that stand off its usual level, as a step or as a drift.

The best set of episodes, each at a fixed price, is found by dynamic programming.
"""

import math
from typing import NamedTuple

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.station.fit.discordance import robust_sigma, running_median

FEWEST_IN_EPISODE = 5
_FEWEST_IN_DRIFT = 12
_FEWEST_AT_END = 10
_WILD_SIGMAS = 3.5
_MOST_BOUNDARIES = 400
_FREEDOM = 6
_SCATTER_WINDOW = 101
_SMALLEST_SCATTER = 0.02
# χ² within which a boundary is not told from the best one, at 95% (Siegmund 1988).
_BOUNDARY_CHI2 = 7.35


class Span(NamedTuple):
    """Points ``start`` to ``stop − 1``."""

    start: int
    stop: int
    drifts: bool


class Prices(NamedTuple):
    """The χ² that an episode must save, and that a drift must save beyond a step."""

    episode: float
    drift: float


def steady_points(values: Floats) -> np.ndarray:
    """A mask without the wild points; a run of four or more stays."""
    limit = _WILD_SIGMAS * local_scatter(values)
    # Beside a jump, a wild point agrees with the running median, but with neither neighbour.
    jumps = np.pad(np.abs(np.diff(values)), 1, constant_values=np.inf)
    lone = np.minimum(jumps[:-1], jumps[1:]) > np.sqrt(2) * limit
    return ~lone & (np.abs(values - running_median(values, 7)) <= limit)


def local_scatter(values: Floats) -> Floats:
    """From successive differences, which steps hardly touch; local, since timing improves."""
    jumps = np.abs(np.diff(values)) / np.sqrt(2)
    ceiling = _WILD_SIGMAS * np.maximum(
        1.4826 * running_median(jumps, _SCATTER_WINDOW), robust_sigma(jumps)
    )
    kernel = np.ones(min(_SCATTER_WINDOW, len(jumps)))
    ordinary = jumps <= np.maximum(ceiling, 1.0)  # whole-second readings often do not differ at all
    total, count = (np.convolve(each, kernel, "same") for each in (ordinary * jumps**2, ordinary))
    scatter = np.sqrt(total / np.maximum(count, 1))
    # Where it differs from the whole record's only by chance, a quiet stretch would show episodes.
    chance = 1 + 2 / np.sqrt(len(kernel))
    scatter = np.clip(np.median(scatter), scatter / chance, scatter * chance)
    return np.maximum(np.append(scatter, scatter[-1]), _SMALLEST_SCATTER)


class _Sums:
    """Running sums, from which any stretch's fit follows at once."""

    def __init__(self, time: Floats, values: Floats, weight: Floats) -> None:
        self.count = len(time)
        terms = weight * np.array([np.ones(len(time)), time, time**2, values, time * values])
        self._running = np.pad(np.cumsum(terms, axis=1), ((0, 0), (1, 0)))

    def fit(self, start: np.ndarray | int, stop: np.ndarray | int) -> tuple[Floats, ...]:
        """Total weight, mean time, mean value, spread of time, and slope."""
        weight, t, tt, y, ty = (row[stop] - row[start] for row in self._running)
        weight = np.where(weight > 0, weight, np.nan)
        spread = np.maximum(tt - t * t / weight, 1e-9)
        return weight, t / weight, y / weight, spread, (ty - t * y / weight) / spread

    def gains(self, start: np.ndarray | int, stop: np.ndarray | int) -> tuple[Floats, Floats]:
        """The χ² that a step saves, and what a drift saves besides."""
        weight, _, mean, spread, slope = self.fit(start, stop)
        length = np.subtract(stop, start)
        return (
            np.where(length >= FEWEST_IN_EPISODE, weight * mean**2, -np.inf),
            np.where(length >= _FEWEST_IN_DRIFT, spread * slope**2, 0),
        )


def find_spans(time: Floats, values: Floats, weight: Floats, prices: Prices) -> list[Span]:
    """The episodes off the usual level. ``time`` is sorted.

    The usual level is the one that needs the fewest episodes, and then the one of most points.
    """

    def settle(level: float) -> tuple[float, list[Span], list[float]]:
        """The cost, the episodes and the levels of the steps, the longest first."""
        for _ in range(4):
            sums = _Sums(time - time.mean(), values - level, weight)
            spans = _partition(sums, prices)
            steps = sorted((s for s in spans if not s.drifts), key=lambda s: s.start - s.stop)
            levels = [level + float(sums.fit(*step[:2])[2]) for step in steps]
            usual = ~inside(spans, len(values))
            before = level
            if usual.sum() >= FEWEST_IN_EPISODE:
                level = float(np.average(values[usual], weights=weight[usual]))
            elif levels:
                level = levels[0]
            if abs(level - before) * np.sqrt(weight.sum()) < 0.5:
                break
        saved = sum(float(_profit(sums, *span[:2], prices)[0]) for span in spans)
        cost = weight @ (values - before) ** 2 - saved + prices.episode / 4 * np.mean(~usual)
        return cost, spans, levels

    tried = [settle(float(np.median(values)))]
    _, spans, levels = tried[0]
    # The median may lie in an episode, or between two levels.
    if inside(spans, len(values)).mean() > 1 / 3:
        tried += [settle(level) for level in levels[:3]]
    return min(tried)[1]


def spans_off(time: Floats, values: Floats, weight: Floats, prices: Prices) -> list[Span]:
    """The episodes off the level zero. ``time`` is sorted."""
    return _partition(_Sums(time - time.mean(), values, weight), prices)


def inside(spans: list[Span], count: int) -> np.ndarray:
    mask = np.zeros(count, bool)
    for span in spans:
        mask[span.start : span.stop] = True
    return mask


def _profit(
    sums: _Sums, start: np.ndarray | int, stop: np.ndarray | int, prices: Prices
) -> tuple[Floats, np.ndarray]:
    """What an episode saves beyond its price, and whether it is a drift."""
    step, drift = sums.gains(start, stop)
    # A few readings at an end of the record are poor proof that the usual level holds there.
    stubs = [(left > 0) & (left < _FEWEST_AT_END) for left in (start, sums.count - stop)]
    price = prices.episode * (1 + (stubs[0] | stubs[1]) / 2)
    return step + np.maximum(drift - prices.drift, 0) - price, drift > prices.drift


def _partition(sums: _Sums, prices: Prices) -> list[Span]:
    """The best episodes off the level zero.

    A long series is cut coarsely and at its sharpest jumps, then ever more finely around the
    boundaries found. A jump between two cuts would pass for a short, steep drift.
    """
    count = sums.count
    places = np.arange(3, count - 2)
    change = np.abs(sums.fit(places, places + 3)[2] - sums.fit(places - 3, places)[2])
    cuts = min(4 * math.isqrt(count), _MOST_BOUNDARIES)
    jumps = places[np.argsort(-change)[: cuts // 2]]
    spacing = -(-count // cuts)
    spans = _best_episodes(sums, np.union1d([*range(0, count, spacing), count], jumps), prices)
    while spans and spacing > 1:
        spacing = -(-spacing // 2)
        near = np.array(spans)[:, :2, None] + spacing * np.arange(-2, 3)
        spans = _best_episodes(sums, np.union1d(near.clip(0, count), jumps), prices)
    return spans


def _best_episodes(sums: _Sums, cuts: np.ndarray, prices: Prices) -> list[Span]:
    profit, drifts = _profit(sums, cuts[:, None], cuts, prices)
    best, came_from = np.zeros(len(cuts)), np.full(len(cuts), -1)
    for stop in range(1, len(cuts)):
        totals = best[:stop] + profit[:stop, stop]
        start = int(np.argmax(totals))
        best[stop] = max(totals[start], best[stop - 1])
        came_from[stop] = start if totals[start] > best[stop - 1] else -1
    spans, stop = [], len(cuts) - 1
    while stop > 0:
        start = came_from[stop]
        if start >= 0:
            spans.append(Span(int(cuts[start]), int(cuts[stop]), bool(drifts[start, stop])))
        stop = start if start >= 0 else stop - 1
    return spans[::-1]


def boundary_range(before: Floats, after: Floats, weight: Floats) -> tuple[int, int]:
    """The first and last places at which one level could give way to another.

    ``before`` and ``after`` are the points' misfits to each. They are taken as Student's t, since
    one stray reading beside a long gap would otherwise settle on which side of it a date lies.
    """
    early, late = (np.log1p(weight * each**2 / (_FREEDOM - 2)) for each in (before, after))
    cost = (_FREEDOM + 1) * np.append(0, np.cumsum(early - late))
    near = np.flatnonzero(cost <= cost.min() + _BOUNDARY_CHI2)
    return int(near[0]), int(near[-1])
