"""A residual through the years, freed from its paths: its steps and drifts, and their intervals."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from stationtt.earth.geometry import Floats
from stationtt.station.body import episodes
from stationtt.station.body.episodes import Prices, Span
from stationtt.station.body.joint_fit import JointFit
from stationtt.station.body.path_effects import Residuals
from stationtt.station.body.scatter import mean_interval
from stationtt.station.fit.discordance import robust_sigma

FEWEST_READINGS, FEWEST_SEQUENCES = 30, 10
TOO_FEW = (
    f"it takes {FEWEST_READINGS} dated events, in {FEWEST_SEQUENCES} different regions or months"
)
YEAR_DAYS = 365.25
ERRATIC = "erratic: fits neither a step nor a drift"
ONE_SOURCE = "unconfirmed: may be the source region"
_QUIET_DAYS = 30.0
_ERRATIC_SIGMAS = 4
_MOST_ROUNDS = 4
_LEAST_SOUND_SHARE = 0.1
_EPOCH = np.datetime64("1970-01-01", "us")
_DAY = np.timedelta64(1, "D")


def episode_columns(unit: str) -> list[str]:
    """``unit`` is the ending of the names, such as ``_s``."""
    names = (
        "kind start_time end_time n offset{0} low{0} high{0} drift{0}_year drift_low{0}_year "
        "drift_high{0}_year start_offset{0} end_offset{0} start_earliest start_latest "
        "end_earliest end_latest evidence"
    )
    return names.format(unit).split()


@dataclass(frozen=True)
class Episode:
    #: All of ``episode_columns`` but the evidence.
    cells: list[object]
    #: The residuals that lie in it, and how far it moves each.
    rows: slice
    shift: Floats
    #: ``ERRATIC``, ``ONE_SOURCE``, or empty if it may be laid to the station.
    doubt: str


@dataclass(frozen=True)
class History:
    #: The residuals, less the usual level and the effects of their paths.
    values: Floats
    episodes: list[Episode]


def dated_residuals(
    time: np.ndarray, value: Floats, paths: pd.DataFrame, rows: np.ndarray, kind: np.ndarray
) -> Residuals:
    """``rows`` are positions in the ``paths`` of a selection, in the order of time."""
    day = (time - _EPOCH) / _DAY
    region = pd.factorize(paths["cluster"].to_numpy()[rows])[0]
    sequence = _sequences(day, region)
    distance, azimuth = (
        paths[name].to_numpy()[rows] for name in ("distance_deg", "backazimuth_deg")
    )
    return Residuals(day, value, distance, azimuth, kind, region.astype(np.int32), sequence)


def _sequences(day: Floats, region: np.ndarray) -> np.ndarray:
    """A region's events after a quiet month form a sequence, which ends after two months."""
    order = np.argsort(region, kind="stable")
    day = day[order]
    opens = (np.diff(region[order], prepend=-1) != 0) | (np.diff(day, prepend=0) > _QUIET_DAYS)
    age = (day - day[opens][np.cumsum(opens) - 1]) // (2 * _QUIET_DAYS)
    sequence = np.empty(len(day), int)
    sequence[order] = np.cumsum(opens | (np.diff(age, prepend=0) != 0))
    return pd.factorize(sequence)[0].astype(np.int32)


def find_history(
    points: Residuals, erratic_floor: float, level_margin: float = np.inf
) -> History | None:
    """None if the points are too few. A misfit under ``erratic_floor`` is never erratic.

    A step becomes the usual level if it lies nearer to zero by more than ``level_margin``.
    """
    sequences = points.sequence.max(initial=-1) + 1
    if len(points) < FEWEST_READINGS or sequences < FEWEST_SEQUENCES:
        return None
    # At these prices, pure noise shows an episode in fewer than one series of twenty, and a step
    # passes for a drift less often still.
    prices = Prices(episode=2 * np.log(sequences) + 9, drift=2 * np.log(sequences) + 2)
    fit, faint = JointFit(points), prices._replace(episode=prices.episode / 2)
    before: list[Span] = []
    for turn in range(_MOST_ROUNDS):
        # The search is blunt at first, while the paths hide in the series, and within a sequence.
        # A faint episode therefore gets its hearing in the joint fit.
        spans = fit.search(prices) if turn else []
        if not spans and (before or not turn):
            spans = fit.search(faint)
        if turn and not spans and not before:
            break
        fit.refit(spans)
        if turn and (spans == before or not (fit.profits(prices) > 0).any()):
            break
        fit.take_out_paths()
        before = spans
    spans = _proven(fit, spans, prices)
    if spans != before:
        fit.take_out_paths()
    if (level := _sounder_level(fit, spans, level_margin)) is not None:
        spans = fit.search(prices, level)
        fit.refit(spans)
        spans = _proven(fit, spans, prices)
        fit.take_out_paths()
    return History(fit.values, _describe(fit, spans, erratic_floor))


def _proven(fit: JointFit, spans: list[Span], prices: Prices) -> list[Span]:
    """The search takes the paths as known. Only the joint fit tells what they could explain."""
    while spans and (profits := fit.profits(prices)).min() < 0:
        spans = [span for index, span in enumerate(spans) if index != profits.argmin()]
        fit.refit(spans)
    return spans


def _sounder_level(fit: JointFit, spans: list[Span], level_margin: float) -> float | None:
    """The offset of a step that lies far nearer to zero than the rest, which is then at fault."""
    usual = np.median(fit.kept.value - fit.model.shifts(fit.kept.day))
    offsets = [
        float(offset)
        for span, offset in zip(spans, fit.model.offsets, strict=True)
        if not span.drifts
        and span.stop - span.start >= _LEAST_SOUND_SHARE * len(fit.kept)
        and abs(usual) - abs(usual + offset) > level_margin
    ]
    return min(offsets, key=lambda offset: abs(usual + offset), default=None)


def _date(day: float) -> pd.Timestamp:
    return pd.Timestamp(_EPOCH + np.timedelta64(round(day * 86400), "s"))


def _describe(fit: JointFit, spans: list[Span], erratic_floor: float) -> list[Episode]:
    if not spans:
        return []
    model, kept, day = fit.model, fit.kept, fit.points.day
    ranges = _boundary_ranges(fit, spans)
    # Boundary k lies between edges k and k + 1.
    edges = np.concatenate([[day[0] - 1e-3], kept.day, [day[-1] + 1e-3]])
    middles = np.concatenate([edges[:1], (edges[1:-2] + edges[2:-1]) / 2, edges[-1:]])
    scatter = robust_sigma(np.diff(fit.values)) / np.sqrt(2)
    erratic = max(_ERRATIC_SIGMAS * scatter, erratic_floor)
    # The estimate of the wander has only so many degrees of freedom.
    freedom = max(np.sqrt(kept.sequence.max()) - len(spans) - 1, 8)
    found = []
    for index, (start, stop, drifts) in enumerate(spans):
        ends = middles[[start, stop]]
        rows = slice(np.searchsorted(day, ends[0]), np.searchsorted(day, ends[1], "right"))
        factors = np.array([0, -1, 1]) * special.stdtrit(min(stop - start - 2, freedom), 0.975)
        rate = (model.rates[index] + factors * model.rate_errors[index]) * YEAR_DAYS
        cells = [
            "drift" if drifts else "step",
            _date(ends[0]) + pd.Timedelta(seconds=1),  # so that neighbours do not overlap
            _date(ends[1]),
            rows.stop - rows.start,
            *(model.offsets[index] + factors * model.offset_errors[index]),
            *(rate if drifts else [np.nan] * 3),
            *model.shift(index, ends),
            *(_date(edges[ranges[edge][side] + side]) for edge in (start, stop) for side in (0, 1)),
        ]
        shift = model.shift(index, day[rows])
        doubt = _doubt(fit.points, fit.values[rows], rows, shift, erratic)
        found.append(Episode(cells, rows, shift, doubt))
    return found


def _boundary_ranges(fit: JointFit, spans: list[Span]) -> dict[int, tuple[int, int]]:
    """How far each boundary could move between its neighbours."""
    values, day = fit.values[fit.steady], fit.kept.day
    edges, ranges = sorted({edge for span in spans for edge in span[:2]}), {}
    for low, edge, high in zip([0, *edges], edges, [*edges[1:], len(day)], strict=False):
        before, after = (
            values[low:high]
            - sum(fit.model.shift(n, day[low:high]) for n, s in enumerate(spans) if s[end] == edge)
            for end in (1, 0)
        )
        first, last = episodes.boundary_range(before, after, fit.weight[low:high])
        ranges[edge] = min(low + first, edge), max(low + last, edge)
    return ranges


def _doubt(points: Residuals, values: Floats, rows: slice, shift: Floats, erratic: float) -> str:
    # One reading in five may be a misreading of its own.
    if np.quantile(np.abs(values - shift), 0.8, method="lower") > erratic:
        return ERRATIC
    # A sequence that runs on outside the episode has shown what its source does.
    sequence, sizes = points.sequence[rows], np.bincount(points.sequence)
    outside = sizes[sequence] - np.bincount(sequence)[sequence]
    if np.median(outside) >= episodes.FEWEST_IN_EPISODE:
        return ""
    # Does the shift still show when each source region has one vote?
    shares = pd.Series(values * shift / np.mean(shift**2)).clip(-2, 4)
    mean, _, half = mean_interval(shares.groupby(points.region[rows]).median().to_numpy())
    return "" if mean > half else ONE_SOURCE
