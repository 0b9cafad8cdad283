"""Least squares for readings that come in clusters, such as the aftershocks of one region."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.regression.linear_model import WLS, RegressionResults

from stationtt.earth.geometry import Floats
from stationtt.station.fit.groups import numbered
from stationtt.station.fit.regression import named

FEWEST_CLUSTERS = 5


@dataclass(frozen=True)
class ClusteredFit:
    coefficients: Floats
    covariance: Floats  # NaN with too few clusters
    clusters: int
    freedom: float
    design: Floats
    values: Floats
    weights: Floats

    @property
    def errors(self) -> Floats:
        return np.sqrt(self.covariance.diagonal())

    @property
    def half_widths(self) -> Floats:
        """Of the 95% intervals."""
        return special.stdtrit(self.freedom, 0.975) * self.errors

    def p_value(self, tested: slice) -> float:
        """Hotelling's test that the chosen coefficients are all zero."""
        values, covariance = self.coefficients[tested], self.covariance[tested, tested]
        count, freedom = len(values), self.freedom - len(values) + 1
        if not count or not freedom > 0 or not np.isfinite(covariance).all():
            return np.nan
        square = values @ pseudo_inverse(covariance)[0] @ values
        return float(special.fdtrc(count, freedom, square * freedom / (count * self.freedom)))

    def regression(self, response: str, covariates: Sequence[str]) -> RegressionResults:
        """The same fit by statsmodels, with these errors, or plain ones if clusters are too few."""
        result = named(WLS(self.values, self.design, self.weights), response, covariates).fit()
        if np.isfinite(self.freedom):
            # As RegressionResults.get_robustcov_results records a covariance of its own.
            fitted = result.get_robustcov_results("fixed scale", use_t=True)
            fitted.cov_params_default, fitted.df_resid_inference = self.covariance, self.freedom
            fitted.cov_type = "cluster jackknife"
            fitted.cov_kwds = {"description": "Errors by the jackknife over source regions."}
            return fitted
        return result


def clustered_fit(
    design: Floats, values: Floats, cluster: np.ndarray, weights: Floats | None = None
) -> ClusteredFit:
    """Errors by the jackknife over clusters, which holds up when a few clusters are large.

    ``design`` is (readings, coefficients). Each cluster's share is subtracted from the normal
    equations, where statsmodels would refit; benchmarks/bench_statistics.py times both.
    """
    index, sizes = numbered(cluster)
    weights = np.ones(len(values)) if weights is None else weights
    data, size = (design, values, weights), design.shape[1]
    grams, moments = np.empty((len(sizes), size, size)), np.empty((len(sizes), size))
    for row, column in enumerate(design.T):
        weighted = column * weights
        moments[:, row] = np.bincount(index, weighted * values)
        for other in range(row + 1):
            grams[:, row, other] = np.bincount(index, weighted * design[:, other])
            grams[:, other, row] = grams[:, row, other]
    gram, moment = grams.sum(axis=0), moments.sum(axis=0)
    inverse, conditioning = pseudo_inverse(gram)
    coefficients = inverse @ moment
    leverage = grams.reshape(len(sizes), -1) @ inverse.ravel()
    # A cluster that says nothing about the coefficients tells nothing of their errors.
    count = np.count_nonzero(leverage > 1e-9)
    if count < max(FEWEST_CLUSTERS, size + 2):
        return ClusteredFit(coefficients, np.full(gram.shape, np.nan), len(sizes), np.nan, *data)
    rest, others = gram - grams, (moment - moments)[..., None]
    if conditioning * (1 - leverage.max()) < 1e-8:  # one cluster alone fixes a coefficient
        without = np.linalg.pinv(rest, rtol=1e-10, hermitian=True) @ others
    else:
        without = others / rest if size == 1 else np.linalg.solve(rest, others)
    shifts = without[..., 0] - coefficients
    misfit = weights @ (values - design @ coefficients) ** 2 / (len(values) - size)
    covariance = _at_least(shifts.T @ shifts * ((count - 1) / count), misfit * inverse)
    # Clusters of unequal leverage are worth fewer degrees of freedom than their number.
    freedom = min(max(leverage.sum() ** 2 / (leverage @ leverage), size + 2), count - 1)
    return ClusteredFit(coefficients, covariance, len(sizes), float(freedom), *data)


def pseudo_inverse(symmetric: Floats) -> tuple[Floats, float]:
    """As ``np.linalg.pinv``, with the least eigenvalue over the greatest."""
    if len(symmetric) == 1:
        return (1 / symmetric, 1.0) if symmetric[0, 0] else (symmetric, 0.0)
    values, vectors = np.linalg.eigh(symmetric)
    greatest = max(values[-1], -values[0], 1e-300)
    values_kept = np.where(np.abs(values) > 1e-15 * greatest, values, np.inf)
    return vectors / values_kept @ vectors.T, float(values[0] / greatest)


def _at_least(covariance: Floats, floor: Floats) -> Floats:
    """A few clusters may agree by chance; clustering never makes an error smaller."""
    if len(floor) == 1:
        return np.maximum(covariance, floor)
    values, vectors = np.linalg.eigh(covariance - floor)
    return floor + vectors * np.maximum(values, 0) @ vectors.T


def clustered_mean(values: Floats, cluster: np.ndarray) -> tuple[float, float]:
    """Standard error of the mean and its degrees of freedom; plain ones if clusters are too few."""
    found = clustered_fit(np.ones((len(values), 1)), values, cluster)
    if np.isnan(found.freedom):
        return float(values.std(ddof=1) / np.sqrt(len(values))), len(values) - 1.0
    return float(found.errors[0]), found.freedom


def clustered_means(
    deviations: Floats, cluster: np.ndarray, group: np.ndarray, groups: int
) -> tuple[np.ndarray, Floats, Floats]:
    """For many groups at once, what ``clustered_fit`` gives a mean: clusters, variance, freedom.

    ``deviations`` are from each group's own mean. The freedom is NaN with too few clusters.
    """
    index, sizes = numbered(cluster)
    cell, cells = pd.factorize(group * np.int64(len(sizes)) + index)
    owner, size = cells // max(len(sizes), 1), np.bincount(cell)
    count, clusters = np.bincount(group, minlength=groups), np.bincount(owner, minlength=groups)
    shifts = np.bincount(cell, deviations) / np.maximum(count[owner] - size, 1)
    jackknife = np.bincount(owner, shifts**2, groups) * (clusters - 1) / np.maximum(clusters, 1)
    plain = np.bincount(group, deviations**2, groups) / np.maximum(count * (count - 1), 1)
    worth = count**2 / np.maximum(np.bincount(owner, size**2, groups), 1)
    freedom = np.where(clusters < FEWEST_CLUSTERS, np.nan, worth.clip(3, clusters - 1))
    return clusters, np.maximum(jackknife, plain), freedom


def likeness(residuals: Floats, cluster: np.ndarray) -> float:
    """The intraclass correlation: the share of the variance that a cluster has in common."""
    index, sizes = numbered(cluster)
    if len(sizes) < 2 or len(sizes) == len(residuals):
        return 0.0
    means = np.bincount(index, residuals) / sizes
    within = ((residuals - means[index]) ** 2).sum() / (len(residuals) - len(sizes))
    means -= means.sum() / len(sizes)
    between = max(means @ means / (len(sizes) - 1) - within * (1 / sizes).sum() / len(sizes), 0)
    return between / (between + within) if between else 0.0


def cluster_weights(residuals: Floats, cluster: np.ndarray) -> Floats:
    """Weights that count a cluster as less than its readings, as far as they are alike."""
    index, sizes = numbered(cluster)
    return 1 / (1 + (sizes[index] - 1) * likeness(residuals, cluster))


def within_groups(values: Floats, group: np.ndarray, weights: Floats | None = None) -> Floats:
    """Columns less their mean in each group, which allows for the groups in a regression."""
    index = numbered(group)[0]
    weights = np.ones(len(values)) if weights is None else weights
    sums = np.column_stack([np.bincount(index, column * weights) for column in values.T])
    return values - (sums / np.bincount(index, weights)[:, None])[index]
