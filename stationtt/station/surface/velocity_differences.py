"""How much faster a surface wave is in one sector than in another."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from stationtt.station.pairs import SIGNIFICANCE, pair_count, simultaneous, welch_freedom
from stationtt.station.results import result_table
from stationtt.station.sectors import Sectors
from stationtt.station.surface.robust import RobustWave

COLUMNS = [
    *("phase", "quadrant", "other", "n", "other_n", "difference_km_s", "standard_error_km_s"),
    *("low_km_s", "high_km_s", "p_value", "differs"),
]
NOTABLE_DELAY_S = 5.0
_SMALLEST_ERROR_KM_S = 1e-4  # exact times differ by their rounding


def velocity_difference_table(surface_waves: pd.DataFrame, noun: str) -> pd.DataFrame:
    """Every pair of robust velocities in the table ``surface_waves``, the faster first."""
    known = surface_waves[
        (surface_waves["method"] == "robust") & (surface_waves["quadrant"] != "all")
    ].dropna(subset="velocity_km_s")
    parts = [_pairs(rows) for _, rows in known.groupby("phase", sort=False) if len(rows) > 1]
    if not parts:
        return result_table([], COLUMNS, f"no wave has a robust velocity in two {noun}s")
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    # Each wave is one more chance of a false finding.
    table["differs"] = table["p_value"] < SIGNIFICANCE / len(parts)
    return result_table(table, COLUMNS)


def _pairs(rows: pd.DataFrame) -> dict[str, np.ndarray]:
    rows = rows.sort_values("velocity_km_s", ascending=False)
    velocity, error, low, high = (
        rows[f"{name}_km_s"].to_numpy(float)
        for name in ("velocity", "standard_error", "low", "high")
    )
    error = error.clip(_SMALLEST_ERROR_KM_S)
    # Each interval is Student's, in slowness, and so tells its degrees of freedom.
    factor = (1 / low - 1 / high) / 2 / (error / velocity**2)
    freedom = special.stdtridf(0.975, factor.clip(1.961))
    pair = np.column_stack(np.triu_indices(len(rows), 1))
    difference, variances = -np.diff(velocity[pair])[:, 0], error[pair] ** 2
    error = np.sqrt(variances.sum(axis=1))
    half, p_value = simultaneous(
        difference, error, welch_freedom(variances, freedom[pair]), pair_count(len(rows))
    )
    names, counts = rows["quadrant"].to_numpy()[pair], rows["n"].to_numpy()[pair]
    return {
        "phase": rows["phase"].to_numpy()[pair[:, 0]],
        "quadrant": names[:, 0],
        "other": names[:, 1],
        "n": counts[:, 0],
        "other_n": counts[:, 1],
        "difference_km_s": difference,
        "standard_error_km_s": error,
        "low_km_s": difference - half,
        "high_km_s": difference + half,
        "p_value": p_value,
    }


def notable_delays(reading_delay: pd.DataFrame) -> list[Any]:
    """Each wave is one more chance of a false finding, so the bar is above two standard errors."""
    rows: list[Any] = list(reading_delay.dropna(subset="delay_s").itertuples())
    return [r for r in rows if abs(r.delay_s) > max(2.5 * r.standard_error_s, NOTABLE_DELAY_S)]


def with_delay(
    pairs: pd.DataFrame,
    waves: Mapping[str, RobustWave],
    reading_delay: pd.DataFrame,
    sectors: Sectors,
) -> pd.DataFrame:
    """Adds what a delay in reading does, which slows the sector of the shorter paths.

    A pair is confounded if it differs, but would not without a delay that its wave shows.
    """
    delays = {row.phase: row.delay_s for row in notable_delays(reading_delay)}
    sides: dict[tuple[str, str], tuple[float, float]] = {}
    keys = [list(zip(pairs["phase"], pairs[side], strict=True)) for side in ("quadrant", "other")]
    for phase, name in {*keys[0], *keys[1]}:
        judged = waves[phase].judged
        assert judged is not None
        own = judged[judged.paths.sector == sectors.names.index(name)]
        on_time = own.slowness_s_km - delays.get(phase, np.nan) / own.paths.length_km
        sides[phase, name] = 1 / own.mean(1 / own.paths.distance_deg), 1 / own.mean(on_time)
    first, second = (np.reshape([sides[key] for key in each], (-1, 2)).T for each in keys)
    without = first[1] - second[1]
    half = (pairs["high_km_s"] - pairs["difference_km_s"]).to_numpy(float)
    return pairs.assign(
        distance_deg=first[0],
        other_distance_deg=second[0],
        without_delay_km_s=without,
        confounded=pairs["differs"].to_numpy(bool) & (without < half),
    )
