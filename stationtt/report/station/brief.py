"""The few numbers that the terminal and a notebook show. Every mean has its n."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from stationtt.report.page import Table
from stationtt.report.wording import crossed, velocity_text
from stationtt.station.samples import BODY_WAVES, has_surface_wave
from stationtt.station.study import Study

_MEANS = "σ about the station's curves, then the mean residual against {} (n); all in s."


def _means(rows: Iterable[Any], heading: str, labels: Iterable[str]) -> pd.DataFrame:
    """Rows of a table ``quadrants``, gathered in a line for each label."""
    lines: dict[str, dict[str, object]] = {}
    sectors: dict[str, None] = {}
    for row, label in zip(rows, labels, strict=True):
        line = lines.setdefault(label, {heading: label, "n": row.n})
        sectors[row.quadrant] = None
        if row.quadrant == "all":
            own = row.against == "curve"
            line |= {"σ": row.sigma_s} if own else {"n": row.n, "all": row.mean_s}
        elif row.against != "curve" and row.n:
            line[row.quadrant] = f"{row.mean_s:z.2f} ({row.n})"
    columns = [
        c for c in [heading, "n", "σ", *sectors] if any(c in each for each in lines.values())
    ]
    return pd.DataFrame(list(lines.values()), columns=columns)


def residual_table(study: Study) -> Table:
    rows: list[Any] = list(study.quadrants.itertuples())
    rows = [row for row in rows if not has_surface_wave(row.quantity)]
    frame = _means(rows, "quantity", (row.quantity for row in rows))
    caption = _MEANS if "σ" in frame else "The mean residual against {} (n), in s."
    return Table(frame, caption.format(study.reference.name))


def best_recorded(stations: pd.DataFrame, quadrants: pd.DataFrame, count: int) -> Table:
    """From the tables of a survey: the body waves with most readings."""
    best = stations[stations["phase"].isin(BODY_WAVES)].nlargest(count, "n")
    if best.empty:
        return Table(pd.DataFrame(), "")
    keys = pd.DataFrame({"station": best["station"], "quantity": best["phase"] + "-O"})
    table = keys.merge(quadrants)
    labels = table["station"] + " " + table["quantity"].str.removesuffix("-O")
    against = next((name for name in table["against"] if name != "curve"), "the reference")
    caption = f"The best recorded: {_MEANS.format(against)}"
    return Table(_means(table.itertuples(), "station", labels), caption)


def best_velocities(stations: pd.DataFrame, count: int) -> Table:
    """From a survey's table of stations: the robust velocities with most readings."""
    best = stations.dropna(subset="robust_km_s")
    best = best.astype({"robust_n": int}).nlargest(count, "robust_n")
    names = {"robust_n": "n", "robust_km_s": "velocity", "robust_error_km_s": "s.e."}
    frame = best[["station", "phase", *names]].rename(columns=names)
    return Table(frame, "The best recorded surface waves: robust velocity in km/s.")


def pooled_crust(crust_velocities: pd.DataFrame) -> Table:
    table = crust_velocities.dropna(subset="velocity_km_s")
    frame = crossed(table, "crust", table["phase"], _velocity_cells(table))
    return Table(frame, "All stations pooled: velocity in km/s, ± its standard error (n).")


def _velocity_cells(table: pd.DataFrame) -> list[str]:
    return [f"{velocity_text(row)} ({row.n})" for row in table.itertuples()]


def velocity_table(study: Study) -> Table:
    """The robust velocities, or plain path averages for a wave that has none."""
    table = study.surface_waves.dropna(subset="velocity_km_s")
    robust = table["method"] == "robust"
    plain = (table["method"] == "path") & ~table["phase"].isin(table["phase"][robust])
    table = table[robust | plain]
    waves = table["phase"].where(table["method"] == "robust", table["phase"] + ", path average")
    frame = crossed(table, "quadrant", waves, _velocity_cells(table))
    return Table(frame, "Surface-wave velocity in km/s, ± its standard error (n).")
