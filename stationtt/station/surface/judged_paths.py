"""Paths with their probabilities of being the wave, and the regressions weighted by them."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from stationtt.earth.geometry import Floats
from stationtt.station.fit.clustered import clustered_fit, pseudo_inverse
from stationtt.station.fit.groups import numbered
from stationtt.station.surface.great_circles import SurfacePaths

VELOCITY_COLUMNS = ["n", "velocity_km_s", "standard_error_km_s", "low_km_s", "high_km_s"]
# The share by which one source region's slowness is taken to stray from its sector's.
_REGION_SCATTER = 0.03


@dataclass(frozen=True)
class Estimate:
    coefficients: Floats
    errors: Floats
    freedom: float
    #: Whether there were source regions enough for the jackknife.
    clustered: bool

    @property
    def half_widths(self) -> Floats:
        return special.stdtrit(self.freedom, 0.975) * self.errors

    def velocity(self, index: int) -> dict[str, float]:
        """The columns of a velocity, from a coefficient that is a slowness."""
        slowness, half = self.coefficients[index], self.half_widths[index]
        return {
            "velocity_km_s": 1 / slowness,
            "standard_error_km_s": self.errors[index] / slowness**2,
            "low_km_s": 1 / (slowness + half),
            "high_km_s": 1 / (slowness - half),
        }


@dataclass(frozen=True)
class JudgedPaths:
    """Arrays over the paths. A reading at an impossible velocity has no probability or weight."""

    paths: SurfacePaths
    probability: Floats
    #: Below 1 where a source region's readings err alike.
    independence: Floats
    #: Of the slowness, in (km/s)².
    precision: Floats
    #: The slowness, with its residual enlarged for the doubt about which readings are the wave.
    #: Least squares on these gives the errors of the mixture (Huber's pseudo-observations).
    slowness_s_km: Floats

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, chosen: np.ndarray | slice) -> "JudgedPaths":
        return JudgedPaths(*[column[chosen] for column in vars(self).values()])

    @property
    def weight(self) -> Floats:
        return self.probability * self.independence

    def mean(self, values: Floats) -> float:
        """Over the whole length that the wave has travelled."""
        known, weight = np.isfinite(values), self.weight * self.paths.distance_deg
        total = weight[known].sum()
        return float(weight[known] @ values[known] / total) if total > 0 else np.nan

    def regress(self, design: Floats, precision: Floats | None = None) -> Estimate:
        """Slowness on a design of (path, coefficient), with errors clustered by source region."""
        weight = self.weight * (self.precision if precision is None else precision)
        rows = np.flatnonzero(self.probability > 1e-3)
        design = design[rows]  # frees the whole one before more is allocated
        values, weight = self.slowness_s_km[rows], weight[rows]
        found = clustered_fit(design, values, self.paths.region[rows], weight)
        # The error for as many independent readings as these are worth is the least allowed.
        freedom = max(self.weight.sum() - design.shape[1], 1)
        scatter = (weight * self.probability[rows]) @ (values - design @ found.coefficients) ** 2
        inverse = pseudo_inverse(np.einsum("ri,r,rj->ij", design, weight, design))[0]
        least = np.sqrt(np.maximum(inverse.diagonal(), 0) * scatter / freedom)
        clustered = bool(np.isfinite(found.freedom))
        errors = np.fmax(found.errors, least)
        if not clustered:  # too few regions to measure what they have in common
            shares = np.bincount(numbered(self.paths.region[rows])[0], weight) / weight.sum()
            errors = np.hypot(errors, _REGION_SCATTER * found.coefficients * np.linalg.norm(shares))
        return Estimate(found.coefficients, errors, np.fmin(found.freedom, freedom), clustered)
