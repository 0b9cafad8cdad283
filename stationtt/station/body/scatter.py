"""Scatter by quadrant and distance: Båth's σ table and Table 4, and its normality."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special, stats

from stationtt.earth.geometry import Floats
from stationtt.station.fit.clustered import clustered_means
from stationtt.station.fit.fitting import Fit
from stationtt.station.results import result_table, stacked
from stationtt.station.samples import (
    SURFACE_WAVE_LIMIT_DEG,
    Sample,
    band_index,
    is_surface_reflection,
)
from stationtt.station.sectors import Sectors

FEWEST_FOR_SCATTER = 3
FEWEST_FOR_NORMALITY = 20
_MOST_FOR_SHAPIRO = 5000  # beyond this its p-value is not known to hold
NO_READINGS = "no reading is usable"
NO_CURVE = "no quantity has readings enough for a curve"

QUADRANT_COLUMNS = [
    *("quantity", "against", "quadrant", "n", "mean_s", "sigma_s", "std_s", "standard_error_s"),
    *("sigma_over_root_n_s", "low_s", "high_s", "regions", "clustered_low_s", "clustered_high_s"),
    *("sigma_low_s", "sigma_high_s", "reason"),
]
_BAND_COLUMNS = [
    *("quantity", "quadrant", "from_deg", "to_deg", "n", "min_s", "max_s", "mean_s"),
    "mean_correction_s",
]


def mean_interval(values: Floats) -> tuple[float, float, float]:
    """The mean, its standard error and the half width of its 95% interval."""
    count = len(values)
    if count < FEWEST_FOR_SCATTER:
        return float(values.mean()) if count else np.nan, np.nan, np.nan
    error = float(values.std(ddof=1) / np.sqrt(count))
    return float(values.mean()), error, error * float(special.stdtrit(count - 1, 0.975))


def quadrant_table(fit: Fit, sectors: Sectors, reference_name: str) -> pd.DataFrame:
    """For all stations at once; the index is the station's number."""
    parts, places = [], len(sectors) + 1
    for quantity, sample in fit.samples.items():
        for against, column in [("curve", sample.curve_s), (reference_name, sample.reference_s)]:
            known = np.flatnonzero(np.isfinite(column))
            if not len(known):
                continue
            station = fit.selection.station(sample)[known]
            first = np.diff(station, prepend=-1) != 0
            stations, whole = station[first], (first.cumsum() - 1) * places
            # Each reading counts in all, and again in its sector.
            aimed = np.flatnonzero(sample.sector[known] >= 0)
            group = np.concatenate([whole, whole[aimed] + 1 + sample.sector[known[aimed]]])
            rows = np.concatenate([known, known[aimed]])
            cost = np.tile([1.0, 0.0], (len(stations), 1))
            if column is sample.curve_s:
                cost = _cost_of_curves(fit, quantity.split("-")[0], stations)
            found = _statistics(column[rows], sample.region[rows], group, *cost.repeat(places, 0).T)
            count = len(stations) * places
            labels = {
                "station": stations.repeat(places),
                "quantity": np.full(count, quantity, object),
                "against": np.full(count, against, object),
                "quadrant": np.tile(np.array(["all", *sectors.names], object), len(stations)),
            }
            parts.append(labels | found)
    if not parts:
        return result_table([], QUADRANT_COLUMNS, NO_READINGS)
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    station = columns.pop("station")
    order = station.argsort(kind="stable")
    too_few = (columns["n"][order] < FEWEST_FOR_SCATTER).astype(int)
    reasons = pd.array(["", f"fewer than {FEWEST_FOR_SCATTER} readings"], dtype="str")
    ordered = {name: column[order] for name, column in columns.items()}
    return pd.DataFrame(
        ordered | {"reason": reasons.take(too_few)}, station[order], QUADRANT_COLUMNS
    )


def _cost_of_curves(fit: Fit, phase: str, stations: np.ndarray) -> Floats:
    """The share of the degrees of freedom that each curve leaves, and the doubt it adds to σ."""
    counts, costs = np.bincount(fit.selection.station(fit.phase(phase))), []
    for station in stations.tolist():
        curves = fit.station_curves[station]
        smooth = curves.departures.fits.get(phase)
        costs.append([curves.freedom(phase) / counts[station], smooth.sigma_doubt if smooth else 0])
    return np.array(costs)


def _statistics(
    residuals: Floats, region: np.ndarray, group: np.ndarray, share: Floats, doubt: Floats
) -> dict[str, np.ndarray]:
    """Of each group. ``share`` and ``doubt`` run over the groups."""
    groups = len(share)
    n = np.bincount(group, minlength=groups)
    mean = np.bincount(group, residuals, groups) / np.where(n > 0, n, np.nan)
    count, deviations = np.where(n >= FEWEST_FOR_SCATTER, n, np.nan), residuals - mean[group]
    # A curve lies closer to its own readings than the truth does, by what it takes to fit it.
    widening = share**-0.5
    std = widening * np.sqrt(np.bincount(group, deviations**2, groups) / (count - 1))
    half = std / np.sqrt(count) * special.stdtrit(count - 1, 0.975)
    squares = residuals**2
    square = np.bincount(group, squares, groups)
    sigma = widening * np.sqrt(square / count)
    regions, variance, cluster_freedom = clustered_means(deviations, region, group, groups)
    clustered = widening * np.sqrt(variance) * special.stdtrit(cluster_freedom, 0.975)
    # Heavy tails make σ less certain than the normal law says.
    kurtosis = count * np.bincount(group, squares**2, groups) / np.maximum(square**2, 1e-300)
    freedom = 2 / (np.maximum(kurtosis - 1, 2) / (count * share) + doubt)
    return {
        "n": n,
        "mean_s": mean,
        "sigma_s": sigma,
        "std_s": std,
        "standard_error_s": std / np.sqrt(count),
        "sigma_over_root_n_s": sigma / np.sqrt(count),
        "low_s": mean - half,
        "high_s": mean + half,
        "regions": regions,
        "clustered_low_s": mean - clustered,
        "clustered_high_s": mean + clustered,
        "sigma_low_s": sigma * np.sqrt(freedom / special.chdtri(freedom, 0.025)),
        "sigma_high_s": sigma * np.sqrt(freedom / special.chdtri(freedom, 0.975)),
    }


def band_table(fit: Fit, sectors: Sectors) -> pd.DataFrame:
    """Table 4. As there, reflections go in bands of 20°, and L and M run on beyond 90°."""
    parts = []
    for quantity, sample in fit.samples.items():
        phase, earlier = quantity.split("-")
        segments = [sample]
        if earlier == "O" and phase in fit.curves.lines:
            segments.append(
                fit.onsets[phase][fit.onsets[phase].distance_deg > SURFACE_WAVE_LIMIT_DEG]
            )
        distance, sector, residual = (
            np.concatenate([getattr(segment, name) for segment in segments])
            for name in ("distance_deg", "sector", "curve_s")
        )
        known, width = np.isfinite(residual), 10 * fit.curves.step_deg
        band, sector, residual = band_index(distance[known], width), sector[known], residual[known]
        paired = is_surface_reflection(phase)
        if paired:
            band = np.where(band == 0, 0, (band - 1) // 2 * 2 + 1)
        # Each reading counts in its sector, and again in all.
        bands, aimed = band.max(initial=0) + 1, sector >= 0
        cell = np.concatenate(
            [sector[aimed] * np.intp(bands) + band[aimed], len(sectors) * bands + band]
        )
        residual = np.concatenate([residual[aimed], residual])
        least, most = np.full((2, (len(sectors) + 1) * bands), [[np.inf], [-np.inf]])
        np.minimum.at(least, cell, residual)
        np.maximum.at(most, cell, residual)
        count = np.bincount(cell)
        cells = np.flatnonzero(count)
        mean = np.bincount(cell, residual)[cells] / count[cells]
        sector, band = np.divmod(cells, bands)
        end = (band + 1 + (paired & (band > 0))) * width
        values = [quantity, np.array([*sectors.names, "all"])[sector], band * width]
        values += [np.minimum(end, 180) if paired else end, count[cells], least[cells], most[cells]]
        parts.append(dict(zip(_BAND_COLUMNS, [*values, mean, -mean], strict=True)))
    return stacked(parts, _BAND_COLUMNS, NO_CURVE)


def normality_table(samples: Mapping[str, Sample]) -> pd.DataFrame:
    """Shapiro and Wilk's test on the residuals from the curves, the discordant ones left out."""
    rows = []
    for quantity, sample in samples.items():
        residuals = sample.curve_s[np.isfinite(sample.curve_s)]
        row = {"quantity": quantity, "n": len(residuals)}
        if len(residuals) < FEWEST_FOR_NORMALITY:
            row["reason"] = f"fewer than {FEWEST_FOR_NORMALITY} readings on a curve"
        elif residuals.std() < 1e-6:
            row["reason"] = "no scatter"
        else:
            standard = (residuals - residuals.mean()) / residuals.std()
            tested = standard[:: -(-len(standard) // _MOST_FOR_SHAPIRO)]
            row["skewness"], row["excess_kurtosis"] = stats.skew(standard), stats.kurtosis(standard)
            row["p_value"] = stats.shapiro(tested).pvalue
        rows.append(row)
    columns = ["quantity", "n", "skewness", "excess_kurtosis", "p_value", "reason"]
    return result_table(rows, columns, NO_READINGS)
