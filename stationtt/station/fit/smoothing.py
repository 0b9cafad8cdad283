"""Smooth fits whose smoothness the data choose: Gaussian processes on a few coefficients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from stationtt.earth.geometry import Floats

SMALLEST_SIGMA_S = 1e-3
# Size of the smooth signal over that of the noise, and the width of its log-normal prior.
_RATIOS = np.geomspace(0.003, 1000, 46)
_SQUARES, _LOGS = _RATIOS**2, np.log(_RATIOS)
_PRIOR_WIDTH = 0.8
# The likeliest smoothness flattens small real bends, and its band then misses them.
_UNDERSMOOTHING = 2.0


@dataclass(frozen=True)
class Posterior:
    """Coefficients of a smoothed least-squares fit."""

    mean: Floats
    covariance: Floats
    prior_precision: Floats
    resolution: Floats  # the diagonal of the resolution matrix
    sigma: float
    freedom: float
    #: The variance of log σ² that comes from not knowing the smoothness.
    sigma_doubt: float


@dataclass(frozen=True)
class Correlations:
    """The rival correlations of a field, as (rival, coefficient, coefficient)."""

    matrices: Floats

    @cached_property
    def roots(self) -> Floats:
        return np.linalg.cholesky(self.matrices).astype(float, copy=False)


def solve_smoothed(
    gram: Floats,
    moment: Floats,
    square: float,
    count: int,
    correlations: Correlations,
    expected_ratio: float = 0.5,
) -> Posterior:
    """Fit y = X·c from XᵀX, Xᵀy and yᵀy, where c is a free level plus a correlated field.

    The field's size and correlation are averaged by their marginal likelihood.
    ``expected_ratio`` is a first guess at its size, in units of the noise.
    """
    level, whole, least = gram.sum(axis=0), moment.sum(), count * SMALLEST_SIGMA_S**2
    share = level / level.sum()
    log_determinant, explained = _marginals(
        gram - share[:, None] * level, moment - share * whole, correlations.roots
    )
    log_left = np.log(np.maximum(max(square - whole**2 / level.sum(), least) - explained, least))
    prior = ((_LOGS - np.log(expected_ratio)) / _PRIOR_WIDTH) ** 2
    deviance = prior + log_determinant + (count - 1) * log_left
    weights = np.exp((deviance.min() - deviance) / 2)
    weights /= weights.sum()
    # The mixture's own covariance, so that doubt about the smoothness widens the errors.
    mixed = _UNDERSMOOTHING * (weights @ _SQUARES) @ correlations.matrices.reshape(len(weights), -1)
    precision = _inverse(mixed.reshape(gram.shape))
    pull = precision.sum(axis=0)
    precision -= pull[:, None] * (pull / pull.sum())  # the level is free

    inverse = _inverse(gram + precision)
    mean, blur = inverse @ moment, inverse @ gram
    resolution = blur.diagonal().copy()
    freedom = max(float(count - 2 * resolution.sum() + np.vdot(blur, blur.T)), 1.0)
    misfit = float(square - mean @ (2 * moment - gram @ mean))
    variance = max(misfit / freedom, SMALLEST_SIGMA_S**2)
    doubt = np.vdot(weights, (log_left - np.vdot(weights, log_left)) ** 2)
    return Posterior(
        mean, inverse * variance, precision / variance, resolution, variance**0.5, freedom, doubt
    )


def _marginals(gram: Floats, moment: Floats, roots: Floats) -> tuple[Floats, Floats]:
    """log |I + r²A| and r²·bᵀ(I + r²A)⁻¹b as (root, ratio), where A = RᵀGR and b = Rᵀm.

    Householder's reduction of A, bordered by b, makes it tridiagonal and turns b onto the last
    axis. Both answers are then in the pivots of LDLᵀ, at a fifth of the cost of eigenvalues.
    """
    rivals, size, _ = roots.shape
    bordered = np.zeros((rivals, size + 1, size + 1))
    bordered[:, :-1, :-1] = roots.transpose(0, 2, 1) @ gram @ roots
    bordered[:, -1, :-1] = moment @ roots
    diagonal, beside = np.empty((2, rivals, 1, size))
    for rival, matrix in enumerate(bordered):
        _, main, beside[rival], *_ = lapack.dsytrd(matrix.T, overwrite_a=True)
        diagonal[rival] = main[:-1]
    length_squared = beside[..., -1] ** 2
    beside[..., -1] = 0  # so that all the systems can be factored as one
    squares = _SQUARES[:, None]
    pivots = lapack.dpttrf((1 + squares * diagonal).ravel(), (squares * beside).ravel()[:-1], 1, 1)
    pivots = np.maximum(pivots[0], 1).reshape(rivals, -1, size)
    # Eight pivots multiply without overflow, and spare seven logarithms.
    products = np.multiply.reduceat(pivots, np.arange(0, size, 8), axis=2)
    return np.log(products).sum(axis=2), _SQUARES * length_squared / pivots[..., -1]


def _inverse(positive: Floats) -> Floats:
    """Of a symmetric matrix, by Cholesky's factor unless rounding has made it indefinite."""
    factor, failed = lapack.dpotrf(positive)
    if failed:
        return np.linalg.inv(positive).astype(float, copy=False)
    root = lapack.dtrtri(factor, overwrite_c=True)[0]
    return root @ root.T
