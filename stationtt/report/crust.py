"""Continent and ocean, as the reports of a station and of a survey both show them."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from stationtt.report.figures import COLOURS, mark_readings, thinned
from stationtt.report.page import Block, Details, Note, Plot, Table
from stationtt.report.station.axes import VELOCITY, estimates, grid, legend, style
from stationtt.report.station.finding import Finding, Rank
from stationtt.report.wording import (
    counted,
    crossed,
    listed,
    shown,
    spans,
    table_block,
    velocity_text,
)
from stationtt.station.fit.selection import SURFACE_VELOCITY_RANGE_KM_S
from stationtt.station.surface.crust_regression import CRUSTS, crust_design
from stationtt.station.surface.held_out import FOLDS
from stationtt.station.surface.judged_paths import JudgedPaths
from stationtt.station.surface.robust import RobustWave

Tables = Mapping[str, pd.DataFrame]
# A miss above this share of that of one velocity is no gain to speak of.
_LEAST_GAIN = 0.95
_WAVE: dict[str, Any] = {
    "ls": "",
    "marker": "o",
    "ms": 3,
    "mew": 0,
    "alpha": 0.7,
    "color": COLOURS[0],
}
_FALSE: dict[str, Any] = {
    "ls": "",
    "marker": "x",
    "ms": 3.5,
    "mew": 0.6,
    "color": "0.55",
    "clip_on": False,
}


def crust_findings(
    velocities: pd.DataFrame, validation: pd.DataFrame, noun: str
) -> Iterator[Finding]:
    """A headline only where the crust predicts best; else its velocities may be the sectors'."""
    known: list[Any] = list(velocities.dropna(subset="velocity_km_s").itertuples())
    for phase in dict.fromkeys(row.phase for row in known):
        rows = [row for row in known if row.phase == phase]
        values = (f"{velocity_text(r)} km/s over {r.crust}" for r in rows)
        miss = {r.model: r.median_miss_percent for r in validation.itertuples() if r.phase == phase}
        text, rank = f"(± one standard error; {counted(rows[0].n, 'reading')}).", Rank.DETAIL
        if "crust" in miss:
            text += (
                f" For unseen source regions, the crust misses its travel time by a median of"
                f" {miss['crust']:.1f}%, the {noun}s by {miss['quadrants']:.1f}% and one"
                f" velocity by {miss['one velocity']:.1f}%."
            )
            if miss["crust"] > _LEAST_GAIN * miss["one velocity"]:
                text += " The crust therefore explains little here."
            elif miss["crust"] >= miss["quadrants"]:
                text += f" The contrast may therefore be that of the {noun}s."
            elif len(rows) == len(CRUSTS):
                rank = Rank.RESULT
        yield Finding(text, rank, f"{phase} travels at {listed(values)}")


def crust_blocks(
    waves: Mapping[str, RobustWave], tables: Tables, noun: str, one_station: bool = False
) -> list[Block]:
    """``tables`` has ``crust_velocities``, ``velocity_validation`` and ``crust_dispersion``."""
    table = tables["crust_velocities"]
    judged = {
        phase: wave.judged
        for phase, wave in waves.items()
        if wave.judged and np.isfinite(wave.paths.ocean_fraction).any()
    }
    if not judged:
        return []
    frame = shown(table, "phase", "crust", "n", "velocity_km_s", "standard_error_km_s")
    frame.insert(5, "95% interval", spans(table, "low_km_s", "high_km_s", 2))
    blocks: list[Block] = [
        Plot(
            "crust",
            partial(_crust_figure, judged, table, one_station),
            "Velocity against the path's share of oceanic crust. The line is the fit, and its ends"
            " are the two velocities, with 95% intervals. False readings beyond the scale are"
            " drawn on its edge.",
        ),
        Table(frame, "Velocity over continental and oceanic crust.", "crust_velocities"),
        Note(
            "The crust is that of CRUST1.0, in which shelf seas are continental. Each velocity is a"
            " mean over these paths and the periods that were read. A delay in reading, or longer"
            " periods on longer paths, passes in part for crust where the oceanic paths are the"
            " longer ones."
        ),
    ]
    more: list[Block] = []
    misses = tables["velocity_validation"]
    if len(misses):
        models = misses["model"].replace({"quadrants": f"{noun}s"}).str.capitalize()
        caption = (
            f"Median miss in travel time, in %, for source regions left out of the fit ({FOLDS}"
            " folds). False readings between 1.5 and 6 km/s count too, alike for every model."
        )
        frame = crossed(misses, "phase", models, misses["median_miss_percent"])
        more += table_block(frame, caption, "velocity_validation", 1)
    dispersion = tables["crust_dispersion"]
    if by_period := bool(dispersion.duplicated(["phase", "crust"]).any()):
        caption = "Group velocity against period for each crust, with 95% intervals."
        more.append(Plot("crust-dispersion", partial(_dispersion_figure, dispersion), caption))
    ways = ["on unseen regions"] * bool(len(misses)) + ["by period"] * by_period
    return blocks + [Details(f"The crust {', and '.join(ways)}", more)] * bool(more)


def _crust_figure(waves: Mapping[str, JudgedPaths], table: pd.DataFrame, marked: bool) -> Figure:
    figure, axes = grid(len(waves), "Share of oceanic crust", VELOCITY, row_in=2.1)
    along = np.linspace(0, 1, 21)
    for each, (phase, judged) in zip(axes, waves.items(), strict=True):
        judged = judged[thinned(len(judged))]
        fraction, wave = judged.paths.ocean_fraction, judged.probability >= 0.5
        slowest, fastest = SURFACE_VELOCITY_RANGE_KM_S
        velocity = 1 / judged.paths.slowness_s_km.clip(1 / fastest, 1 / slowest)
        each.plot(fraction[wave], velocity[wave], **_WAVE)
        ends = table[table["phase"] == phase]
        velocities = ends["velocity_km_s"].to_numpy(float)
        each.plot(along, 1 / (crust_design(along) @ (1 / velocities)), "k", lw=1.2)
        bars = ends["low_km_s"], ends["high_km_s"]
        estimates(each, [0, 1], velocities, *bars, color="k", marker="s")
        low, high = each.get_ylim()
        limits = max(low - 0.3, slowest), min(high + 0.6, fastest)
        each.plot(fraction[~wave], velocity[~wave].clip(*limits), zorder=1, **_FALSE)
        if marked:
            mark_readings(each, fraction, velocity.clip(*limits), judged.paths.row)
        each.set(title=phase, xlim=(-0.04, 1.04), ylim=limits)
    legend(
        figure,
        [
            Line2D([], [], label="the wave", **_WAVE),
            Line2D([], [], label="probably false", **_FALSE),
        ],
    )
    return figure


def _dispersion_figure(table: pd.DataFrame) -> Figure:
    phases, handles = table["phase"].unique(), {}
    figure, axes = grid(len(phases), "Period (s)", "Group velocity (km/s)")
    for each, phase in zip(axes, phases, strict=True):
        for crust, index in zip(CRUSTS, (1, 0), strict=True):
            rows = table[(table["phase"] == phase) & (table["crust"] == crust)]
            if len(rows):
                values = rows[["period_s", "velocity_km_s", "low_km_s", "high_km_s"]].to_numpy().T
                handles[crust] = estimates(each, *values, ls="-", label=crust, **style(index))
        each.set_title(phase)
    legend(figure, list(handles.values()))
    return figure
