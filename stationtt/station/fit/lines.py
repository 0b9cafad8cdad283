"""Straight travel-time lines for the surface waves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from statsmodels.regression.linear_model import OLS, RegressionResults

from stationtt.earth.geometry import Floats
from stationtt.station.fit import discordance
from stationtt.station.fit.discordance import (
    FEWEST_FOR_CURVE,
    FEWEST_FOR_SECTOR,
    SURFACE_WAVE_FLOOR_S,
)
from stationtt.station.fit.groups import median
from stationtt.station.fit.regression import least_squares, named, with_intercept
from stationtt.station.samples import Sample

# Readings from one place fix no slope: they must span this share of their mean distance.
_LEAST_SPAN = 0.2
_GREATEST_LEVERAGE = 0.99
_POWERS = np.arange(0, 2.1, 0.5)


@dataclass(frozen=True)
class Line:
    """T = intercept + slope·Δ, by ordinary least squares."""

    coefficients: Floats
    sigma: float
    freedom: float
    distance_deg: Floats
    time_s: Floats

    def __call__(self, distance_deg: Floats) -> Floats:
        return self.coefficients[0] + self.coefficients[1] * distance_deg

    @property
    def regression(self) -> RegressionResults:
        """With HC3 errors, since the scatter grows with distance."""
        design = with_intercept(self.distance_deg)
        model = named(OLS(self.time_s, design), "time_s", ["intercept_s", "slope_s_deg"])
        # HC3 is 0/0 for a reading that alone fixes the slope.
        apart = (self.distance_deg - self.distance_deg.mean()) ** 2
        alone = 1 / len(apart) + apart.max() / apart.sum() > _GREATEST_LEVERAGE
        return model.fit(cov_type="nonrobust" if alone else "HC3", use_t=True)

    @cached_property
    def covariance(self) -> Floats:
        return self.regression.cov_params()

    def variance(self, distance_deg: Floats) -> Floats:
        (first, mixed), (_, second) = self.covariance
        return first + 2 * mixed * distance_deg + second * distance_deg**2


def spans_a_range(distance_deg: Floats) -> bool:
    enough = len(distance_deg) >= FEWEST_FOR_CURVE
    return enough and bool(np.ptp(distance_deg) > _LEAST_SPAN * distance_deg.mean())


def fit_line(distance_deg: Floats, time_s: Floats) -> Line:
    count = len(time_s)
    middle = distance_deg.sum() / count
    apart = distance_deg - middle
    if (spread := apart @ apart) > 1e-9 * count:
        slope = apart @ time_s / spread
        coefficients = np.array([time_s.sum() / count - slope * middle, slope])
    else:
        coefficients = least_squares(with_intercept(distance_deg), time_s)
    residuals = time_s - coefficients[0] - coefficients[1] * distance_deg
    freedom = max(count - 2, 1)
    sigma = float(np.sqrt(residuals @ residuals / freedom))
    return Line(coefficients, sigma, freedom, distance_deg, time_s)


def relative_variance(distance_deg: Floats, residuals: Floats) -> Floats:
    """How the scatter grows with distance: the likeliest power of it, from 0 to 2, scaled to 1."""
    scaled = np.maximum(distance_deg * (len(distance_deg) / distance_deg.sum()), 0.05)
    logs = np.log(scaled)
    # Scaled to a geometric mean of 1, the likeliest power leaves the least sum of squares.
    misfit = np.exp(_POWERS[:, None] * (logs.sum() / len(logs) - logs)) @ (residuals**2 + 1e-12)
    return scaled ** _POWERS[misfit.argmin()]


def concordant_surface_waves(sample: Sample) -> np.ndarray:
    """A well-filled sector is judged by its own line, lest a fast or slow one be thrown out."""
    kept = _about_line(sample.distance_deg, sample.time_s)
    for sector in np.flatnonzero(np.bincount(sample.sector + 1) >= FEWEST_FOR_SECTOR) - 1:
        rows = np.flatnonzero(sample.sector == sector)
        kept[rows] = _about_line(sample.distance_deg[rows], sample.time_s[rows])
    return kept


def _about_line(distance_deg: Floats, time_s: Floats) -> np.ndarray:
    def refit(kept: np.ndarray) -> tuple[Floats, float, float]:
        distance = distance_deg[kept]
        line = fit_line(distance, time_s[kept])
        residuals = time_s - line(distance_deg)
        growth, order = relative_variance(distance, residuals[kept]), distance.argsort()
        # Far readings are allowed their wider scatter; near ones never less than the common one.
        allowed = np.maximum(np.interp(distance_deg, distance[order], growth[order]), 1)
        return residuals / np.sqrt(allowed), line.sigma, line.freedom

    start = time_s - median(time_s / distance_deg) * distance_deg
    return discordance.concordant(start - median(start), refit, SURFACE_WAVE_FLOOR_S)
