"""The robust method: each reading's probability of being the wave, and regressions under it.

One mixture a wave gives the probabilities. Its model allows for all that is known of a path
(sector, crust, distance and period), so that a sound reading on an unusual path is not called
false. Each result is then a regression weighted by those probabilities.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.station.fit.clustered import likeness
from stationtt.station.fit.groups import median, numbered
from stationtt.station.fit.selection import SURFACE_VELOCITY_RANGE_KM_S
from stationtt.station.surface import mixture
from stationtt.station.surface.crust_regression import CRUSTS, crust_design, crust_rows
from stationtt.station.surface.great_circles import SurfacePaths
from stationtt.station.surface.judged_paths import JudgedPaths

FEWEST_FOR_ROBUST = 5
FEWEST_WAVES = 3
# Among readings at random times, a few always lie where the wave would.
LEAST_WAVE_SHARE = 1 / 3
# The gain in log likelihood, beyond 1 a coefficient, that readings at random times seldom reach.
_LEAST_EVIDENCE = 4.0
# Prior standard deviations. They are wide, and matter only where the readings are few.
_LEVEL_S_KM, _SECTOR_S_KM, _OCEAN_S_KM, _LOG_PERIOD_S_KM, _DELAY_S = 0.1, 0.03, 0.07, 0.04, 60.0
_CONTINUOUS_PRIORS = np.array([[_OCEAN_S_KM], [_LOG_PERIOD_S_KM], [_DELAY_S]])
_LEAST_INFLUENCE = 0.2
_CLEAR_MAJORITY = 0.6
# Shares of the slowness. Real maxima scatter by up to 10%.
_MOST_SCATTER, _MOST_SECTOR_EFFECT = 0.15, 0.2
# An even selection of so many paths fixes the mixture, by which all are then judged.
_MOST_FITTED = 100_000


@dataclass(frozen=True)
class RobustWave:
    paths: SurfacePaths
    #: None if no wave could be told from the false readings; ``reason`` then says why.
    judged: JudgedPaths | None
    reason: str = ""

    @cached_property
    def crusts(self) -> list[dict[str, object]]:
        """The velocity of continent, then that of ocean."""
        undetermined = [{"n": len(self.paths), "reason": self.reason}] * len(CRUSTS)
        return undetermined if self.judged is None else crust_rows(self.judged)

    def predicted_slowness(self) -> Floats:
        """Of each path, from its crust; NaN unless both velocities are determined."""
        velocities = np.array([row.get("velocity_km_s", np.nan) for row in self.crusts])
        return crust_design(self.paths.ocean_fraction) @ (1 / velocities)


@dataclass(frozen=True)
class _Covariates:
    sectors: np.ndarray
    #: Of the share of ocean, the logarithm of the period, and 1/length; 0 if none is known.
    means: Floats

    @classmethod
    def of(cls, paths: SurfacePaths) -> "_Covariates":
        values = cls._continuous(paths)
        known = np.isfinite(values)
        means = np.where(known, values, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
        return cls(np.flatnonzero(np.bincount(paths.sector + 1)) - 1, means)

    @staticmethod
    def _continuous(paths: SurfacePaths) -> Floats:
        return np.array([paths.ocean_fraction, np.log(paths.period_s), 1 / paths.length_km])

    def __call__(self, paths: SurfacePaths) -> Floats:
        """As (coefficient, path), sectors first, each scaled by its prior standard deviation."""
        centred = self._continuous(paths) - self.means[:, None]
        return np.concatenate(
            [
                _SECTOR_S_KM * (paths.sector == self.sectors[:, None]),
                np.full((1, len(paths)), _LEVEL_S_KM),
                np.where(np.isfinite(centred), centred, 0) * _CONTINUOUS_PRIORS,
            ]
        )


def judge_paths(paths: SurfacePaths) -> RobustWave:
    return _judge(paths, np.flatnonzero(paths.possible))


def _judge(paths: SurfacePaths, rows: np.ndarray) -> RobustWave:
    """All but these ``rows`` are false."""
    if len(rows) < FEWEST_FOR_ROBUST:
        return RobustWave(
            paths, None, f"fewer than {FEWEST_FOR_ROBUST} readings at a possible velocity"
        )
    fitted = paths[rows[:: -(-len(rows) // _MOST_FITTED)]]
    distance, slowness = fitted.distance_deg, fitted.slowness_s_km
    region, sizes = numbered(fitted.region)
    # Until the likeness within regions is known, one long sequence must not pass for the wave.
    weight: Floats = 1 / np.sqrt(sizes[region])
    design = _Covariates.of(fitted)
    covariates, sectors = design(fitted), design.sectors
    first = _first_fit(fitted, weight, covariates)
    effects = _SECTOR_S_KM * first.law.coefficients[: len(sectors)]
    astray = np.abs(effects - median(effects)) > _MOST_SECTOR_EFFECT * median(slowness)
    # Such a sector, whose crust does not explain it, was read for something else throughout.
    if 0 < astray.sum() < len(sectors) / 2:
        return _judge(paths, rows[~np.isin(paths.sector[rows], sectors[astray])])

    likely = first.probability > 0.5
    alike = likeness((first.residual / first.sigma)[likely], region[likely])
    weight = 1 / (1 + (sizes[region] - 1) * alike)
    counted = weight * first.probability + 1e-300
    wave = float((slowness - first.residual) @ counted / counted.sum())

    def false_densities(own: SurfacePaths, covariates: Floats) -> Floats:
        # Early and late now count from each path's own velocity.
        expected = first.law.expected(covariates).clip(wave / 1.5, wave * 1.5)
        named = mixture.false_densities(own.distance_deg, own.slowness_s_km, expected)
        return np.concatenate([named, mixture.cluster_densities(own.slowness_s_km, expected)])

    false = false_densities(fitted, covariates)
    found = mixture.fit_mixture(distance, slowness - wave, weight, covariates, false, wave)
    gain = found.log_likelihood - mixture.log_likelihood_without_wave(false, weight)
    precision = weight / found.sigma**2
    influence = float(precision @ found.influence / (precision @ found.probability + 1e-300))
    stands_out = gain - found.parameters >= _LEAST_EVIDENCE and influence >= _LEAST_INFLUENCE
    # Noise makes a broad hump, or one that touches the edge of the possible range.
    scatter, edge = median(found.sigma), 1 / SURFACE_VELOCITY_RANGE_KM_S[1]
    stands_out &= bool(scatter < min(_MOST_SCATTER * wave, (wave - edge) / 2.5))
    if not stands_out or found.probability @ weight < LEAST_WAVE_SHARE * weight.sum():
        return RobustWave(paths, None, "no wave stands out from readings at random times")

    columns = np.zeros((4, len(paths)))
    region, sizes = numbered(paths.region[rows])
    columns[1, rows] = 1 / (1 + (sizes[region] - 1) * alike)
    for start in range(0, len(rows), _MOST_FITTED):
        own = paths[block := rows[start : start + _MOST_FITTED]]
        if len(fitted) < len(rows):
            covariates = design(own)
            false = false_densities(own, covariates)
        slowness = own.slowness_s_km
        residual, sigma, columns[0, block] = found.law.judge(
            own.distance_deg, slowness, covariates, false
        )
        columns[2:, block] = sigma**-2, slowness + residual * (1 / influence - 1)
    return RobustWave(paths, JudgedPaths(paths, *columns))


def _first_fit(paths: SurfacePaths, weight: Floats, covariates: Floats) -> mixture.Mixture:
    distance, slowness = paths.distance_deg, paths.slowness_s_km

    def from_peak(counted: Floats) -> mixture.Mixture:
        start = mixture.commonest_slowness(slowness, counted)
        false = mixture.false_densities(distance, slowness, start)
        return mixture.fit_mixture(distance, slowness - start, weight, covariates, false, start)

    first = from_peak(weight)
    if first.probability @ weight >= _CLEAR_MAJORITY * weight.sum():
        return first
    # The highest peak may be a tight minority. The wave is the cluster with most readings.
    rest = weight * (1 - first.probability)
    second = from_peak(rest)
    return second if rest @ second.probability > weight @ first.probability else first
