"""A station's departures from the guide curves of the body waves, fitted together.

As in the paper, a later phase is regressed on an earlier one of the same event, so that an error
of the origin, the epicentre or the clock, which both share, largely cancels.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from stationtt.earth.geometry import Floats
from stationtt.earth.phases import PHASES
from stationtt.station.fit.discordance import FEWEST_FOR_CURVE
from stationtt.station.fit.smoothing import SMALLEST_SIGMA_S, Posterior
from stationtt.station.fit.splines import Splines
from stationtt.station.samples import BODY_WAVES, Sample, shared_events

EARLIER_PHASE = {name: PHASES[name].partners[0] for name in BODY_WAVES if PHASES[name].partners}
FEWEST_PAIRS = 10


@dataclass(frozen=True)
class Verdicts:
    """For each phase, masks over its readings."""

    kept: dict[str, np.ndarray]
    #: Not kept, but off by as much as the earlier phase, so that their difference holds.
    shifted: dict[str, np.ndarray]


@dataclass(frozen=True)
class PhaseFit:
    """One station's fit of one phase, to the readings of a mask."""

    splines: Splines
    kept: np.ndarray
    posterior: Posterior


@dataclass(frozen=True)
class Departures:
    splines: dict[str, Splines]
    fits: dict[str, Posterior]  # of each phase alone
    #: Where each phase's coefficients stand among all.
    places: dict[str, slice]
    mean: Floats
    precision: Floats

    @cached_property
    def covariance(self) -> Floats:
        return np.linalg.inv(self.precision).astype(float, copy=False)

    def design(self, phase: str, distance_deg: Floats) -> Floats:
        design = np.zeros((len(distance_deg), len(self.mean)))
        design[:, self.places[phase]] = self.splines[phase].basis(distance_deg).dense()
        return design

    def __call__(self, phase: str, distance_deg: Floats) -> Floats:
        return self.splines[phase].basis(distance_deg) @ self.mean[self.places[phase]]


def fit_departures(
    samples: Mapping[str, Sample], verdicts: Verdicts, earlier_fits: Mapping[str, PhaseFit]
) -> Departures:
    """Generalized least squares on one station's phases that have enough readings.

    An earlier fit to the same readings is not repeated.
    """
    splines, bases, fits, places, size = {}, {}, {}, {}, 0
    for phase, sample in samples.items():
        kept, before = verdicts.kept[phase], earlier_fits.get(phase)
        if np.count_nonzero(kept) >= FEWEST_FOR_CURVE:
            splines[phase] = Splines.over(sample.distance_deg[kept])
            bases[phase] = basis = splines[phase].basis(sample.distance_deg)
            if before and before.splines == splines[phase] and (before.kept == kept).all():
                fits[phase] = before.posterior
            else:
                fits[phase] = basis.fit(sample.departure_s, kept)
            places[phase], size = slice(size, size + basis.size), size + basis.size

    normal, moment = np.zeros((size, size)), np.zeros(size)
    residuals = {p: samples[p].departure_s - bases[p] @ fit.mean for p, fit in fits.items()}
    for phase, fit in fits.items():
        sample, basis, own = samples[phase], bases[phase], places[phase]
        values, weight = sample.departure_s.copy(), verdicts.kept[phase] / fit.sigma**2
        if (earlier := EARLIER_PHASE.get(phase, "")) in fits:
            here, there = shared_events(sample, samples[earlier])
            both = verdicts.kept[phase][here] & verdicts.kept[earlier][there]
            slope, spread, apart = _regression_on_earlier(
                residuals[phase][here[both]], residuals[earlier][there[both]], fit, fits[earlier]
            )
            shifted, share = verdicts.shifted[phase][here], np.zeros(len(sample))
            share[here] = np.where(both, slope, shifted)
            values[here] -= share[here] * samples[earlier].departure_s[there]
            weight[here[both]], weight[here[shifted]] = spread**-2, apart**-2
            if share.any():  # a row is then its own splines less a share of the earlier phase's
                partner, other = splines[earlier].basis(sample.distance_deg), places[earlier]
                mixed = basis.cross(partner, -share * weight)
                normal[own, other], normal[other, own] = mixed, mixed.T
                normal[other, other] += partner.cross(partner, share**2 * weight)
                moment[other] -= partner.moment(share * weight * values)
        normal[own, own] += fit.prior_precision + basis.cross(basis, weight)
        moment[own] += basis.moment(weight * values)
    _, mean, failed = lapack.dposv(normal, moment) if size else (None, moment, False)
    mean = np.linalg.solve(normal, moment).astype(float) if failed else mean
    return Departures(splines, fits, places, mean, normal)


def _regression_on_earlier(
    own: Floats, other: Floats, fit: Posterior, earlier: Posterior
) -> tuple[float, float, float]:
    """The slope of a phase's residual on the earlier one's, σ about it, σ of their difference."""
    if len(own) < FEWEST_PAIRS or other.std() < SMALLEST_SIGMA_S:
        return 0.0, fit.sigma, float(np.hypot(fit.sigma, earlier.sigma))
    slope = float(np.clip(own @ other / (other @ other), 0, 2.5))
    freedom = (len(own) - 1) * fit.freedom / (fit.freedom + fit.resolution.sum())

    def scatter(values: Floats) -> float:
        return max(float(np.sqrt(values @ values / freedom)), SMALLEST_SIGMA_S)

    return slope, scatter(own - slope * other), scatter(own - other)
