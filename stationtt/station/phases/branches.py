"""Which branch a reading under a bare name such as PKP belongs to.

The nearest branch will not do: where branches lie closer than the scatter, it hands the late half
of one to the next, and a station's delay passes for a later branch. So a station's readings are
taken as a mixture of the branches, with one delay and one scatter, fitted by expectation
maximisation. A later branch then gets a doubtful reading only as far as the station reads it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats

# What is believed before any reading is seen, and how many readings that is worth.
_PRIOR_COUNTS = np.array([1.0, 0.5, 0.25])  # of df, bc and ab
_PRIOR_DELAY_S = 3.0  # one standard deviation about 0
_PRIOR_SIGMA_S, _PRIOR_SIGMA_COUNT = 1.5, 2.0
_FALSE_DENSITY = 0.05 / 120  # per s: one reading in twenty, anywhere within a minute
_ROUNDS = 30
_MOST_FITTED = 500  # readings of one station
_ZONES = 2 ** len(_PRIOR_COUNTS)


@dataclass(frozen=True)
class _Mixture:
    delay_s: Floats  # (stations,)
    sigma_s: Floats  # (stations,)
    #: (branches, stations × zones). A zone is a set of branches that exist together.
    counts: Floats

    def log_density(self, residuals: Floats, station: np.ndarray, zone: np.ndarray) -> Floats:
        """Of shape (branches, readings); −inf where a branch does not exist."""
        counts, sigma = self.counts[:, zone], self.sigma_s[station]
        share = counts / (counts * np.isfinite(residuals)).sum(axis=0)
        standard = (residuals - self.delay_s[station]) / sigma
        density = np.log(share / (sigma * np.sqrt(2 * np.pi))) - standard**2 / 2
        return np.where(np.isnan(residuals), -np.inf, density)


def likeliest_branch(residuals: Floats, station: np.ndarray) -> np.ndarray:
    """The row of ``residuals``, which is (df bc ab, readings), for each reading.

    A residual is NaN where the reading cannot be of that branch; each reading has at least one.
    """
    exists = np.isfinite(residuals)
    if (exists.sum(axis=0) == 1).all():
        return exists.argmax(axis=0)
    station = pd.factorize(station)[0]
    zone = station * _ZONES + 2 ** np.arange(len(exists)) @ exists
    first = residuals[exists.argmax(axis=0), np.arange(len(station))]
    by_station = pd.Series(first).groupby(station)
    stride = -(-np.bincount(station) // _MOST_FITTED)
    fitted = by_station.cumcount().to_numpy() % stride[station] == 0
    # Either the tables are about right, or most readings are of the first branch, however late.
    starts = np.zeros(len(stride)), by_station.median().to_numpy()
    fits = [_fit(residuals[:, fitted], station[fitted], zone[fitted], each) for each in starts]
    choices = [each.log_density(residuals, station, zone).argmax(axis=0) for each, _ in fits]
    return np.where((fits[0][1] >= fits[1][1])[station], *choices)


def _fit(
    residuals: Floats, station: np.ndarray, zone: np.ndarray, delay_s: Floats
) -> tuple[_Mixture, Floats]:
    """From a first guess of the delays: the mixture, and its log posterior at each station."""
    stations, known = len(delay_s), np.nan_to_num(residuals)
    prior = np.repeat(_PRIOR_COUNTS[:, None], stations * _ZONES, axis=1)
    mixture = _Mixture(delay_s, np.full(stations, _PRIOR_SIGMA_S), prior)

    def total(values: Floats) -> np.ndarray:
        return np.bincount(station, values.sum(axis=0), stations)

    for _ in range(_ROUNDS):
        density = np.exp(mixture.log_density(residuals, station, zone))
        likelihood = density.sum(axis=0, keepdims=True) + _FALSE_DENSITY
        weight = density / likelihood
        count = total(weight)
        delay = total(weight * known) / (count + (mixture.sigma_s / _PRIOR_DELAY_S) ** 2)
        squares = total(weight * (known - delay[station]) ** 2)
        squares += _PRIOR_SIGMA_COUNT * _PRIOR_SIGMA_S**2
        counts = prior + [np.bincount(zone, each, prior.shape[1]) for each in weight]
        mixture = _Mixture(delay, np.sqrt(squares / (count + _PRIOR_SIGMA_COUNT)), counts)
    return mixture, total(np.log(likelihood)) - (mixture.delay_s / _PRIOR_DELAY_S) ** 2 / 2
