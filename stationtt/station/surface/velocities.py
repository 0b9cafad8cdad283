"""Surface-wave velocity by quadrant: Båth's way (Table 5), and as the plain path average."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from stationtt.earth.geometry import KM_PER_DEG, Floats
from stationtt.earth.phases import SURFACE_WAVES
from stationtt.station.body.scatter import FEWEST_FOR_SCATTER
from stationtt.station.fit.clustered import FEWEST_CLUSTERS, clustered_mean
from stationtt.station.fit.fitting import Fit
from stationtt.station.fit.groups import numbered
from stationtt.station.fit.lines import Line
from stationtt.station.results import result_table
from stationtt.station.samples import SURFACE_WAVE_LIMIT_DEG, Sample, band_index
from stationtt.station.sectors import Sectors
from stationtt.station.surface.crust_velocities import PERIOD_EDGES_S
from stationtt.station.surface.judged_paths import VELOCITY_COLUMNS
from stationtt.station.surface.robust import RobustWave
from stationtt.station.surface.robust_velocities import (
    NO_SURFACE_WAVES,
    ROBUST_COLUMNS,
    sector_rows,
)

WAVE_COLUMNS = ["phase", "method", "quadrant", *VELOCITY_COLUMNS, "reason", *ROBUST_COLUMNS]
BAND_DEG = 10.0
# Table 5 begins here. Nearer, T is so short that ΔT/T is mostly noise.
NEAREST_RATIO_DEG = 20.0
_BANDS = round(SURFACE_WAVE_LIMIT_DEG / BAND_DEG)
_JACKKNIFE_GROUPS = 100
_TOO_FEW = f"fewer than {FEWEST_FOR_SCATTER} readings"


def surface_samples(fit: Fit) -> dict[str, Sample]:
    return {phase: fit.phase(phase) for phase in SURFACE_WAVES if len(fit.phase(phase))}


def velocity_row(count: int, velocity: float, error: float, freedom: float) -> dict[str, object]:
    half = special.stdtrit(freedom, 0.975) * error
    values = [count, velocity, error, velocity - half, velocity + half]
    return dict(zip(VELOCITY_COLUMNS, values, strict=True))


def path_average(sample: Sample) -> dict[str, object]:
    """Total length over total time; a mean of each Δ/T would be biased by the short paths."""
    count = len(sample)
    if count < FEWEST_FOR_SCATTER:
        return {"n": count, "reason": _TOO_FEW}
    length = sample.distance_deg * KM_PER_DEG
    velocity = length.sum() / sample.time_s.sum()
    error, freedom = clustered_mean(length - velocity * sample.time_s, sample.region)
    return velocity_row(count, velocity, error / sample.time_s.mean(), freedom)


@dataclass(frozen=True)
class BathRatios:
    """Table 5, from cells of sector by band from 0°. Leading axes hold repeats of the table."""

    count: Floats
    residual_s: Floats  # mean in each cell
    time_s: Floats  # on the line, in each band
    base: int

    @classmethod
    def from_cells(cls, count: Floats, residual_s: Floats, time_s: Floats) -> "BathRatios":
        """The base, like his NW, is the fastest of the sectors that span most bands."""
        lateness = (count * residual_s / time_s).sum(axis=1) / np.maximum(count.sum(axis=1), 1)
        return cls(
            count, residual_s, time_s, int(np.lexsort((lateness, -(count > 0).sum(axis=1)))[0])
        )

    @property
    def delay_s(self) -> Floats:
        return self.residual_s - self.residual_s[..., [self.base], :]

    @property
    def weight(self) -> Floats:
        """The inverse variance of a difference of two means."""
        base = self.count[..., [self.base], :]
        weight = self.count * base / np.maximum(self.count + base, 1)
        return weight * (np.arange(weight.shape[-1]) * BAND_DEG >= NEAREST_RATIO_DEG)

    def mean_change(self) -> Floats:
        """Each sector's weighted mean of Δc/c = −ΔT/T."""
        total = self.weight.sum(axis=-1)
        change = (self.weight * -self.delay_s / self.time_s).sum(axis=-1)
        return change / np.where(total > 0, total, np.nan)

    def velocities(self, mean_km_s: Floats | float) -> Floats:
        """Scaled so that their mean, weighted by the number of readings, is that of the line."""
        ratio = 1 + self.mean_change()
        count = self.count.sum(axis=-1) * np.isfinite(ratio)
        mean = np.nansum(count * ratio, axis=-1) / np.maximum(count.sum(axis=-1), 1)
        return ratio * (mean_km_s / np.where(mean > 0, mean, np.nan))[..., None]


def _sums(sample: Sample, sectors: Sectors) -> Floats:
    """Σ1, Σr, ΣΔ, ΣΔ², ΣT and ΣΔ·T by jackknife group, sector and band."""
    group, regions = numbered(sample.region)
    group = (
        group if len(regions) >= FEWEST_CLUSTERS else np.arange(len(sample))
    ) % _JACKKNIFE_GROUPS
    x, t = sample.distance_deg, sample.time_s
    place = (group, sample.sector, band_index(x, BAND_DEG))
    shape = (group.max() + 1, len(sectors), _BANDS)
    cell = np.ravel_multi_index(place, shape)
    terms = [np.ones(len(x)), sample.curve_s, x, x * x, t, x * t]
    return np.reshape([np.bincount(cell, term, np.prod(shape)) for term in terms], (6, *shape))


def _ratios(sums: Floats, line: Line) -> BathRatios:
    count, residual, distance = sums[:3]
    middle = distance.sum(axis=0) / np.maximum(count.sum(axis=0), 1)
    time = np.where(count.any(axis=0), np.maximum(line(middle), 1), np.inf)
    return BathRatios.from_cells(count, residual / np.maximum(count, 1), time)


def _mean_velocity(sums: Floats) -> Floats:
    """From lines of one intercept and a slope to each sector.

    One line through all readings would be tilted by a slow sector that happens to lie near.
    """
    count, _, x, xx, t, xt = sums.sum(axis=-1)
    inverse = 1 / np.where(xx > 1e-9, xx, np.inf)
    spread = (count - x * x * inverse).sum(axis=-1)
    intercept = (t - x * xt * inverse).sum(axis=-1) / np.where(spread > 1e-6, spread, np.nan)
    slope = ((xt - intercept[..., None] * x) * inverse * count).sum(axis=-1) / count.sum(axis=-1)
    return KM_PER_DEG / np.where(slope > 0, slope, np.nan)


def _in_filled_sectors(sample: Sample) -> Sample:
    sample = sample[sample.sector >= 0]
    return sample[np.bincount(sample.sector)[sample.sector] >= FEWEST_FOR_SCATTER]


def _bath_rows(sample: Sample, line: Line | None, sectors: Sectors) -> list[dict[str, object]]:
    """For all sectors together, then for each; errors by the jackknife over regions."""
    counts = [len(sample), *np.bincount(sample.sector + 1, minlength=len(sectors) + 1)[1:].tolist()]
    sample = _in_filled_sectors(sample)
    if line is None or not len(sample):
        reason = "too few readings, or too narrow a range of distance, for a line"
        return [{"n": count, "reason": reason} for count in counts]
    groups = _sums(sample, sectors)
    whole = groups.sum(axis=1)
    ratios = _ratios(whole, line)
    # The whole comes first, then the whole less each group.
    sums = np.concatenate([whole[:, None], whole[:, None] - groups], axis=1)
    repeats = BathRatios(sums[0], sums[1] / np.maximum(sums[0], 1), ratios.time_s, ratios.base)
    mean = _mean_velocity(sums)
    found = np.column_stack([mean, repeats.velocities(mean)])
    errors = found[1:].std(axis=0) * np.sqrt(len(found) - 2)
    rows = []
    in_group = groups[0].sum(axis=-1) > 0
    clusters = [len(in_group), *in_group.sum(axis=0)]
    for count, velocity, error, seen in zip(counts, found[0], errors, clusters, strict=True):
        row = velocity_row(count, velocity, error, max(seen - 1, 1))
        if count < FEWEST_FOR_SCATTER:
            row = {"n": count, "reason": _TOO_FEW}
        elif np.isnan(error):
            row = {
                "n": count,
                "reason": (
                    f"too few bands beyond {NEAREST_RATIO_DEG:g}° shared with"
                    f" {sectors.names[ratios.base]}"
                ),
            }
        elif error > velocity / 4:
            row = {"n": count, "reason": "the slope of the line is too uncertain"}
        rows.append(row)
    return rows


def velocity_rows(
    phase: str, wave: RobustWave, sample: Sample | None, line: Line | None, sectors: Sectors
) -> list[dict[str, object]]:
    """Of one station's wave, by each method. ``sample`` holds the readings of Båth's tables."""
    methods = {}
    if sample:
        methods["bath"] = _bath_rows(sample, line, sectors)
        methods["path"] = [path_average(part) for _, part in sample.by_sector(sectors)]
    names = ["all", *sectors.names]
    return [
        {"phase": phase, "method": method, "quadrant": name} | row
        for method, found in (methods | {"robust": sector_rows(wave, sectors)}).items()
        for name, row in zip(names, found, strict=True)
    ]


def velocity_table(fit: Fit, waves: Mapping[str, RobustWave], sectors: Sectors) -> pd.DataFrame:
    rows = []
    for phase, wave in waves.items():
        rows += velocity_rows(phase, wave, fit.phase(phase), fit.curves.lines.get(phase), sectors)
    return result_table(rows, WAVE_COLUMNS, NO_SURFACE_WAVES)


def ratio_table(fit: Fit, sectors: Sectors) -> pd.DataFrame:
    """Table 5: each sector against the base sector, band by band."""
    rows = []
    for phase, line in fit.curves.lines.items():
        sample = _in_filled_sectors(fit.phase(phase))
        if not len(sample):
            continue
        ratios = _ratios(_sums(sample, sectors).sum(axis=1), line)
        for sector, band in np.argwhere(ratios.weight > 0):
            if sector != ratios.base:
                delay = ratios.delay_s[sector, band]
                names = [phase, sectors.names[sector], sectors.names[ratios.base]]
                values = [delay, -delay / ratios.time_s[band], ratios.weight[sector, band]]
                rows.append([*names, (band + 0.5) * BAND_DEG, *values])
    columns = ["phase", "quadrant", "base", "distance_deg", "delay_s", "velocity_change", "weight"]
    return result_table(
        rows,
        columns,
        f"no two {sectors.noun}s have surface waves in one band beyond {NEAREST_RATIO_DEG:g}°",
    )


def dispersion_table(fit: Fit, sectors: Sectors, period_s: Floats) -> pd.DataFrame:
    """Group velocity against period, as the path average in each band of period."""
    rows = []
    for phase, sample in surface_samples(fit).items():
        for name, part in sample[period_s[sample.row] > 0].by_sector(sectors):
            periods = period_s[part.row]
            bands = np.searchsorted(PERIOD_EDGES_S, periods, "right")
            for band in np.flatnonzero(np.bincount(bands) >= FEWEST_FOR_SCATTER):
                labels = {
                    "phase": phase,
                    "quadrant": name,
                    "period_s": periods[bands == band].mean(),
                }
                rows.append(labels | path_average(part[bands == band]))
    reason = f"no surface wave has {FEWEST_FOR_SCATTER} readings of like period"
    return result_table(rows, ["phase", "quadrant", "period_s", *VELOCITY_COLUMNS], reason)
