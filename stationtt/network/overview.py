"""One row for each phase of a station, as a survey lists it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stationtt.earth.station_terms import TERM_COLUMNS
from stationtt.station.fit.fitting import Fit
from stationtt.station.samples import STUDIED_PHASES
from stationtt.station.sectors import Sectors
from stationtt.station.surface.crust_regression import CRUSTS
from stationtt.station.surface.robust import RobustWave

_KEY = ["station", "phase"]
_VELOCITY_NAMES = {"path": "velocity", "robust": "robust"}


def overview_columns(sectors: Sectors) -> list[str]:
    by_sector = ["n_{}", "mean_{}_s", "velocity_{}_km_s"]
    return [
        *("station", "phase", "n", "mean_s", "std_s", "standard_error_s", "sigma_s"),
        *("station_latitude", "station_longitude", "harmonics", *TERM_COLUMNS),
        *("velocity_km_s", "velocity_error_km_s"),
        *(pattern.format(name) for pattern in by_sector for name in sectors.names),
        *("robust_n", "false_share", "robust_km_s", "robust_error_km_s"),
        *(f"robust_{name}_km_s" for name in sectors.names),
        *(f"{crust}{part}_km_s" for crust in CRUSTS for part in ("", "_error")),
    ]


def overview(
    fit: Fit,
    waves: Mapping[tuple[int, str], RobustWave],
    tables: Mapping[str, pd.DataFrame],
    places: pd.DataFrame,
    sectors: Sectors,
) -> pd.DataFrame:
    """Means are against the reference, σ about the station's curve. Stations go by number."""
    width = len(sectors) + 1  # the last is for an unknown direction
    counts = np.zeros((len(places), len(STUDIED_PHASES), width), int)
    for index, phase in enumerate(STUDIED_PHASES):
        sample = fit.phase(phase)
        cell = fit.selection.station(sample) * np.intp(width) + sample.sector % width
        counts[:, index] = np.bincount(cell, minlength=len(places) * width).reshape(-1, width)
    listed = counts.sum(axis=2) > 0
    crusts = []
    for (station, phase), wave in waves.items():
        if wave.judged:
            listed[station, STUDIED_PHASES.index(phase)] = True
            for crust, row in zip(CRUSTS, wave.crusts, strict=True):
                crusts.append({"station": station, "phase": phase, "crust": crust} | row)
    stations, phases = np.nonzero(listed)
    columns = {"station": stations, "phase": np.array(STUDIED_PHASES)[phases]}
    columns["n"] = counts[listed].sum(axis=1)
    columns |= {f"n_{name}": counts[listed][:, i] for i, name in enumerate(sectors.names)}
    columns |= {name: column.to_numpy()[stations] for name, column in places.items()}

    phase_numbers = pd.Index(STUDIED_PHASES)

    def take(rows: pd.DataFrame, **names: str) -> None:
        at = rows["station"].to_numpy(int), phase_numbers.get_indexer(rows["phase"])
        for name, source in names.items():
            grid = np.full(listed.shape, np.nan)
            grid[at] = rows[source].to_numpy(float)
            columns[name] = grid[listed]

    velocity, error = "velocity_km_s", "standard_error_km_s"
    scatter = tables["quadrants"][tables["quadrants"]["quantity"].str.endswith("-O")]
    scatter = scatter.assign(phase=scatter["quantity"].str.removesuffix("-O"))
    for (against, quadrant), rows in scatter.groupby(["against", "quadrant"]):
        if quadrant == "all":
            names = ["sigma_s"] if against == "curve" else ["mean_s", "std_s", "standard_error_s"]
            take(rows, **{name: name for name in names})
        elif against != "curve":
            take(rows, **{f"mean_{quadrant}_s": "mean_s"})
    take(tables["station_terms"], **{name: name for name in ("harmonics", *TERM_COLUMNS)})
    for (method, quadrant), rows in tables["surface_waves"].groupby(["method", "quadrant"]):
        if (name := _VELOCITY_NAMES.get(method)) and quadrant != "all":
            take(rows, **{f"{name}_{quadrant}_km_s": velocity})
        elif name:
            own = {"robust_n": "n", "false_share": "false_share"} if name == "robust" else {}
            take(rows, **{f"{name}_km_s": velocity, f"{name}_error_km_s": error}, **own)
    for crust, rows in pd.DataFrame(crusts, columns=[*_KEY, "crust", velocity, error]).groupby(
        "crust"
    ):
        take(rows, **{f"{crust}_km_s": velocity, f"{crust}_error_km_s": error})
    return pd.DataFrame(columns).reindex(columns=overview_columns(sectors))
