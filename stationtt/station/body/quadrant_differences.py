"""How much later one sector is than another at like distances, and whether that can be told.

Each sector sees its own distances, so a station's curve takes up part of any difference between
them, and the residuals from it understate that difference. Here the departures from the guide
are fitted anew: a broken line in distance, and a constant for each sector.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats
from stationtt.station.fit.clustered import FEWEST_CLUSTERS, cluster_weights, clustered_fit
from stationtt.station.fit.fitting import Fit
from stationtt.station.pairs import SIGNIFICANCE, pair_count, simultaneous, welch_freedom
from stationtt.station.results import result_table
from stationtt.station.samples import Sample, has_surface_wave
from stationtt.station.sectors import Sectors

#: In the column ``other``: all the sectors with which one can be compared.
REST = "rest"
FEWEST_COMPARED = 5
#: Beyond this share, allowing for distance more than doubles the error of a difference.
CONFOUNDED_SHARE = 0.75
_KNOT_STEPS = 10
_SMALLEST_ERROR_S = 1e-3  # exact times differ by their rounding
_TOLERANCE = 1e-8

COLUMNS = [
    *("quantity", "against", "quadrant", "other", "n", "other_n", "regions", "other_regions"),
    *("raw_s", "raw_p_value", "curve_s", "distance_share", "confounded", "difference_s"),
    *("standard_error_s", "low_s", "high_s", "p_value", "differs", "reason"),
]


@dataclass(frozen=True)
class _Effects:
    """The sectors' constants, of which only differences have a meaning."""

    values: Floats
    covariance: Floats  # clustered by source region; NaN with too few
    #: The covariance for independent readings of unit variance, which the distances alone fix.
    design_covariance: Floats
    #: Projects on the combinations that the distances leave determined.
    estimable: Floats
    #: For each sector: its readings at each degree, its weight in the fit, its source regions,
    #: and how many they are worth.
    at_degree: Floats
    weight: Floats
    regions: np.ndarray
    effective_regions: Floats


def difference_table(fit: Fit, sectors: Sectors) -> pd.DataFrame:
    """For each body wave: every pair of sectors, then each sector against the rest."""
    parts = []
    for quantity, sample in fit.samples.items():
        if not has_surface_wave(quantity):
            guide = fit.curves.guides[quantity.split("-")[0]]
            if found := _differences(sample, sectors, fit.curves.step_deg):
                labels = {"quantity": quantity, "against": guide.name}
                parts.append({k: np.full(len(found["n"]), v) for k, v in labels.items()} | found)
    if not parts:
        reason = f"fewer than two {sectors.noun}s have {FEWEST_COMPARED} readings of a body wave"
        return result_table([], COLUMNS, reason)
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    # Each phase is one more chance of a false finding.
    tested = {q for q in table["quantity"][np.isfinite(table["p_value"])] if q.endswith("-O")}
    table["differs"] = table["p_value"] < SIGNIFICANCE / max(len(tested), 1)
    return result_table(table, COLUMNS)


def _differences(sample: Sample, sectors: Sectors, step_deg: float) -> dict[str, np.ndarray]:
    usable = np.isfinite(sample.departure_s) & (sample.sector >= 0)
    counts = np.bincount(sample.sector[usable], minlength=len(sectors))
    filled = np.flatnonzero(counts >= FEWEST_COMPARED)
    if len(filled) < 2:
        return {}
    usable &= np.isin(sample.sector, filled)
    sector, counts = np.searchsorted(filled, sample.sector[usable]), counts[filled]
    departure, curve = sample.departure_s[usable], sample.curve_s[usable]
    effects = _fit_effects(
        departure, sector, sample.distance_deg[usable], sample.region[usable], step_deg
    )
    first, others, is_rest, determined = _comparisons(effects)
    contrasts = np.eye(len(filled))[first] - others

    # What a reader sees who sets the means side by side, and takes the events as independent.
    means = np.bincount(sector, departure) / counts
    raw_variance, freedom = contrasts**2 @ (1 / counts), len(sector) - len(filled)
    scatter = np.sum((departure - means[sector]) ** 2) / freedom
    raw_error = np.sqrt(scatter * raw_variance).clip(_SMALLEST_ERROR_S)
    raw_p_value = simultaneous(contrasts @ means, raw_error, freedom, pair_count(len(filled)))[1]

    on_curve = np.isfinite(curve)
    covered = np.bincount(sector[on_curve], minlength=len(filled))
    curve_means = np.bincount(sector[on_curve], curve[on_curve], len(filled)) / covered.clip(1)
    uncovered = (contrasts[:, covered == 0] != 0).any(axis=1)

    share = _distance_share(contrasts, effects)
    names = np.array(sectors.names)[filled]
    return {
        "quadrant": names[first],
        "other": np.where(is_rest, REST, names[others.argmax(axis=1)]),
        "n": counts[first],
        "other_n": (others > 0) @ counts,
        "regions": effects.regions[first],
        "other_regions": (others > 0) @ effects.regions,
        "raw_s": contrasts @ means,
        "raw_p_value": raw_p_value,
        "curve_s": np.where(uncovered, np.nan, contrasts @ curve_means),
        "distance_share": share,
        "confounded": share > CONFOUNDED_SHARE,
    } | _estimates(contrasts, is_rest, determined, effects)


def _comparisons(effects: _Effects) -> tuple[np.ndarray, Floats, np.ndarray, np.ndarray]:
    """Each one's first sector, the others' weights, and whether it is REST and is determined."""
    unit, counts = np.eye(len(effects.values)), effects.at_degree
    first, second = np.triu_indices(len(unit), 1)
    share = _distance_share(unit[first] - unit[second], effects)
    # Without readings side by side, a confounded difference would rest on the line's stiffness.
    beside = np.minimum(counts[first], counts[second]).sum(axis=1) >= FEWEST_COMPARED
    determined = (share <= CONFOUNDED_SHARE) | (beside & (share < 1))
    comparable = np.zeros(unit.shape, bool)
    comparable[first, second] = comparable[second, first] = determined
    enough = effects.regions >= FEWEST_CLUSTERS
    rest = comparable * np.outer(enough, enough * effects.weight)
    own = np.flatnonzero(rest.any(axis=1))
    others = np.vstack([unit[second], rest[own] / rest[own].sum(axis=1, keepdims=True)])
    is_rest = np.arange(len(others)) >= len(first)
    return np.r_[first, own], others, is_rest, np.r_[determined, is_rest[is_rest]]


def _estimates(
    contrasts: Floats, is_rest: np.ndarray, determined: np.ndarray, effects: _Effects
) -> dict[str, Floats]:
    enough = effects.regions >= FEWEST_CLUSTERS
    difference = np.where(determined, contrasts @ effects.values, np.nan)
    error = np.sqrt(_variances(contrasts, effects.covariance).clip(_SMALLEST_ERROR_S**2))
    error[~determined | (contrasts[:, ~enough] != 0).any(axis=1)] = np.nan
    worth = effects.effective_regions
    freedom = welch_freedom(contrasts**2 / worth, (worth - 1).clip(FEWEST_CLUSTERS - 1))
    pairs = pair_count(enough.sum())
    chances = np.where(is_rest, min(is_rest.sum(), pairs), pairs)
    half, p_value = simultaneous(difference, error, freedom, chances)
    reasons = ["they share too few distances", "too few source regions for an interval"]
    return {
        "difference_s": difference,
        "standard_error_s": error,
        "low_s": difference - half,
        "high_s": difference + half,
        "p_value": p_value,
        "reason": np.select([~determined, np.isnan(error)], reasons, ""),
    }


def _distance_share(contrasts: Floats, effects: _Effects) -> Floats:
    """The share of the information on a difference that distance alone could account for."""
    estimable = np.abs(contrasts @ effects.estimable - contrasts).max(axis=1) < 1e-4
    alone = contrasts**2 @ (1 / effects.at_degree.sum(axis=1))
    beside = np.where(estimable, _variances(contrasts, effects.design_covariance), np.inf)
    return (1 - alone / beside).clip(0)


def _variances(contrasts: Floats, covariance: Floats) -> Floats:
    return (contrasts @ covariance * contrasts).sum(axis=1)


def _fit_effects(
    values: Floats, sector: np.ndarray, distance_deg: Floats, region: np.ndarray, step_deg: float
) -> _Effects:
    """Readings of one region, sector and degree are pooled, so that a million cost little."""
    steps, count = distance_deg / step_deg, int(sector.max()) + 1
    node = steps.astype(int)
    key = ((region - region.min()).astype(int) * count + sector) * (node.max() + 1) + node
    _, first, cell, sizes = np.unique(key, True, True, True)
    means = np.bincount(cell, values) / sizes
    member = np.eye(count)[sector[first]]
    knots = np.bincount(cell, steps) / sizes / _KNOT_STEPS
    line = (1 - np.abs(knots[:, None] - np.arange(int(knots.max()) + 2))).clip(0)

    rest, design, plain = _apart_from(line, means, member, sizes)
    fitted = means - rest + design @ (design.T @ (sizes * rest))
    weights: np.ndarray = np.bincount(cell, cluster_weights(values - fitted[cell], region))
    rest, design, to_effects = _apart_from(line, means, member, weights)
    values, covariance = np.zeros(count), np.zeros((count, count))
    if design.shape[1]:
        found = clustered_fit(design, rest, region[first], weights)
        values = to_effects @ found.coefficients
        covariance = to_effects @ found.covariance @ to_effects.T
        # The line has taken its own degrees of freedom from the residuals.
        covariance *= len(means) / max(len(means) - int(line.any(axis=0).sum()), 1)

    index = np.unique(region[first], return_inverse=True)[1]
    by_region = np.stack([np.bincount(index, weights * column) for column in member.T])
    weight = by_region.sum(axis=1)
    return _Effects(
        values=values,
        covariance=covariance,
        design_covariance=plain @ plain.T,
        estimable=to_effects @ np.linalg.pinv(to_effects),
        at_degree=np.stack([np.bincount(node[first], sizes * column) for column in member.T]),
        weight=weight,
        regions=(by_region > 0).sum(axis=1),
        effective_regions=weight**2 / (by_region**2).sum(axis=1),
    )


def _apart_from(
    line: Floats, values: Floats, member: Floats, weights: np.ndarray
) -> tuple[Floats, Floats, Floats]:
    """What the line leaves of the values, and of the sectors as an orthonormal design.

    The last matrix turns the coefficients of that design into the sectors' constants.
    """

    def whitening(columns: Floats) -> Floats:
        sizes, vectors = np.linalg.eigh((columns.T * weights) @ columns)
        kept = sizes > _TOLERANCE * weights.sum()
        return vectors[:, kept] / np.sqrt(sizes[kept])

    line, both = line @ whitening(line), np.column_stack([values, member])
    both -= line @ ((line.T * weights) @ both)
    turn = whitening(both[:, 1:])
    return both[:, 0], both[:, 1:] @ turn, turn
