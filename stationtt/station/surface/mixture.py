"""Telling a surface wave from false readings: a mixture model for the slowness T/length.

A reading is the wave, with slowness normal about a linear model, or it is false in one of several
ways. The model, the scatter and the share of each kind are found together by expectation and
maximization (the EM algorithm).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import lapack

from stationtt.earth.geometry import KM_PER_DEG, Floats
from stationtt.earth.references import named_reference
from stationtt.earth.traveltimes import NORMAL_DEPTH_KM
from stationtt.station.fit.groups import median
from stationtt.station.fit.selection import SURFACE_VELOCITY_RANGE_KM_S

_MOST_S_KM, _LEAST_S_KM = (1 / velocity for velocity in SURFACE_VELOCITY_RANGE_KM_S)
_NARROWEST_S_KM = 0.06
# Body waves strong enough to pass for a maximum, and the lag and the scatter of their peak.
_BODY_WAVES, _BODY_LAG_S, _BODY_SCATTER_S = ("SS", "SSS"), 30.0, 50.0
# Other places where false readings may gather, as multiples of the wave's slowness.
_CLUSTERS, _CLUSTER_WIDTH = np.array([0.56, 0.65, 0.75, 1.35, 1.55, 1.8]), 0.07
# Later maxima, in the wave's own coda, follow a gamma law whose mode is this share of its time.
_CODA_DELAY = 0.1
# σ of the slowness falls as Δ to one of these powers: 0 if it is set by the path's structure, 0.5
# if errors add up along the path, 1 if they are those of reading.
_DECAYS = np.linspace(0, 1, 5)
_DECAY_PRIOR = ((_DECAYS - 0.5) / 0.3) ** 2
# Shares of the slowness. The usual scatter counts as one more reading, which keeps σ from
# collapsing on a few that happen to agree.
_USUAL_SCATTER, _START_SCATTER = 0.05, 0.1
_MOST_ROUNDS, _SETTLED = 200, 2e-5
# A histogram of the logarithm of the slowness, smoothed by the usual scatter out to 4 σ.
_BINS = 250
_BIN_WIDTH = np.log(_MOST_S_KM / _LEAST_S_KM) / _BINS
_REACH = round(4 * _USUAL_SCATTER / _BIN_WIDTH)
_KERNEL = np.exp(-0.5 * (np.arange(-_REACH, _REACH + 1) * _BIN_WIDTH / _USUAL_SCATTER) ** 2)


@dataclass(frozen=True)
class Law:
    """The parameters of a mixture. Slownesses are in s/km."""

    level: float
    #: In units of their priors.
    coefficients: Floats
    #: σ at the median distance, and the power of the distance by which it falls.
    sigma: float
    median_deg: float
    decay: float
    wave_share: float
    false_shares: Floats

    def expected(self, covariates: Floats) -> Floats:
        return self.level + self.coefficients @ covariates

    def judge(
        self, distance_deg: Floats, slowness_s_km: Floats, covariates: Floats, false: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Each reading's residual, σ and probability of being the wave."""
        residual = slowness_s_km - self.expected(covariates)
        sigma = self.sigma * np.exp(-self.decay * _log_distance(distance_deg, self.median_deg))
        wave = self.wave_share * _normal(residual, sigma)
        return residual, sigma, wave / (wave + self.false_shares @ false + 1e-300)


@dataclass(frozen=True)
class Mixture:
    law: Law
    #: The arrays run over the readings, in s/km.
    residual: Floats
    sigma: Floats
    #: Of being the wave.
    probability: Floats
    #: The number of coefficients that the readings, and not their priors, determine.
    parameters: float
    log_likelihood: float

    @property
    def influence(self) -> Floats:
        """The slope of probability·residual: how far each reading's pull follows its time."""
        standard = self.residual / self.sigma
        return self.probability * (1 - (1 - self.probability) * standard**2)


def commonest_slowness(slowness_s_km: Floats, weight: Floats) -> float:
    """The peak of the smoothed histogram."""
    bins = (np.log(slowness_s_km / _LEAST_S_KM) / _BIN_WIDTH).astype(np.intp)
    counts = np.bincount(np.minimum(bins, _BINS - 1), weight, _BINS)
    peak = np.convolve(counts, _KERNEL, "same").argmax()
    return float(_LEAST_S_KM * np.exp((peak + 0.5) * _BIN_WIDTH))


@cache
def _body_wave_times() -> tuple[Floats, Floats]:
    distance = np.arange(181.0)
    return distance, named_reference("jb").time(
        np.array(_BODY_WAVES)[:, None], distance, NORMAL_DEPTH_KM
    )


def false_densities(
    distance_deg: Floats, slowness_s_km: Floats, wave_s_km: Floats | float
) -> Floats:
    """The density of each kind of false reading at each slowness, as (kind, reading)."""
    noise = np.full(len(distance_deg), 1 / (_MOST_S_KM - _LEAST_S_KM))  # or another earthquake
    early = (slowness_s_km < wave_s_km) / np.maximum(wave_s_km - _LEAST_S_KM, _NARROWEST_S_KM)
    late, mode = np.maximum(slowness_s_km - wave_s_km, 0), _CODA_DELAY * wave_s_km
    later_maximum = late / mode**2 * np.exp(-late / mode)
    long_arc = wave_s_km * (360 - distance_deg) / distance_deg
    by_long_arc = _normal(slowness_s_km - long_arc, _USUAL_SCATTER * long_arc)
    length, (nodes, times) = distance_deg * KM_PER_DEG, _body_wave_times()
    peaks = (
        np.array([np.interp(distance_deg, nodes, each) + _BODY_LAG_S for each in times]) / length
    )
    # Near the station these run into the wave, and cannot be told from it.
    apart = peaks < wave_s_km * (1 - _USUAL_SCATTER)
    named = np.where(apart, _normal(slowness_s_km - peaks, _BODY_SCATTER_S / length), 0)
    return np.vstack([noise, early, later_maximum, by_long_arc, named])


def cluster_densities(slowness_s_km: Floats, wave_s_km: Floats) -> Floats:
    """Further kinds, without which a distant cluster would swell one that reaches the wave."""
    centres = _CLUSTERS[:, None] * wave_s_km
    return _normal(slowness_s_km - centres, _CLUSTER_WIDTH * centres)


def log_likelihood_without_wave(false: Floats, weight: Floats) -> float:
    shares, part = np.full(len(false), 1 / len(false)), weight / weight.sum()
    for _ in range(20):
        shares *= false @ (part / (shares @ false + 1e-300))
    return float(weight @ np.log(shares @ false + 1e-300))


def fit_mixture(
    distance_deg: Floats,
    departure_s_km: Floats,
    weight: Floats,
    covariates: Floats,
    false: Floats,
    wave_s_km: float,
) -> Mixture:
    """Fit the departures from ``wave_s_km`` of readings in the possible range.

    ``covariates`` is (coefficient, reading), scaled so that each coefficient has a standard normal
    prior. ``weight`` is 1 for an independent reading, and ``false`` holds ``false_densities``.
    """
    median_deg = median(distance_deg)
    log_distance = _log_distance(distance_deg, median_deg)
    precisions = np.exp(2 * _DECAYS[:, None] * log_distance)  # (decay, reading), relative
    peaks = np.sqrt(precisions / (2 * np.pi))
    residual, parameters, total_weight = departure_s_km, 0.0, float(weight.sum())
    squared, variance, decay = residual**2, (_START_SCATTER * wave_s_km) ** 2, 0
    wave_share, false_shares = 0.8, np.full(len(false), 0.2 / len(false))
    likelihood, identity, part = -np.inf, np.eye(len(covariates)), weight / total_weight
    for _ in range(_MOST_ROUNDS):
        # Expectation: each reading's probability of being the wave.
        precision = precisions[decay] / variance
        wave = np.exp(-0.5 * squared * precision) * peaks[decay] * (wave_share / variance**0.5)
        total = wave + false_shares @ false + 1e-300
        probability = wave / total
        before, likelihood = likelihood, float(weight @ np.log(total))
        if abs(likelihood - before) < _SETTLED * total_weight:
            break
        # Maximization: the shares, the coefficients by weighted least squares, and the scatter.
        counted, wave_share = weight * probability, float(part @ probability)
        false_shares *= false @ (part / total)
        weighted = covariates * (counted * precision)
        covariance = lapack.dposv(weighted @ covariates.T + identity, identity)[1]
        coefficients = covariance @ (weighted @ departure_s_km)
        residual = departure_s_km - coefficients @ covariates
        parameters, squared = len(identity) - float(np.vdot(covariance.T, identity)), residual**2
        waves = wave_share * total_weight
        squares = precisions @ (counted * squared) + (_USUAL_SCATTER * wave_s_km) ** 2
        misfit = waves * np.log(squares) - _DECAYS * (2 * (counted @ log_distance))
        decay = int((misfit + _DECAY_PRIOR).argmin())
        variance = float(squares[decay]) / (max(waves - parameters, 0) + 1)
    scatter = variance**0.5, median_deg, _DECAYS[decay]
    law = Law(wave_s_km, coefficients, *scatter, wave_share, false_shares)
    return Mixture(law, residual, precision**-0.5, probability, parameters, likelihood)


def _log_distance(distance_deg: Floats, median_deg: float) -> Floats:
    return np.log(np.maximum(distance_deg / median_deg, 0.05))


def _normal(residual: Floats, sigma: Floats) -> Floats:
    return np.exp(-0.5 * (residual / sigma) ** 2) / (sigma * (2 * np.pi) ** 0.5)
