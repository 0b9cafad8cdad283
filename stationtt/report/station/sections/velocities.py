"""Surface-wave velocity by quadrant and period."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stationtt.earth.phases import SURFACE_WAVES
from stationtt.report.page import Block, Details, Note, Plot, Section, Table
from stationtt.report.station.axes import (
    VELOCITY,
    estimates,
    grid,
    legend,
    sector_legend,
    style,
)
from stationtt.report.station.sections.quadrants import MOST_ACROSS
from stationtt.report.station.wave_findings import METHODS
from stationtt.report.wording import (
    crossed,
    listed,
    number,
    shown,
    spans,
    table_block,
    velocity_text,
)
from stationtt.station.study import Study
from stationtt.station.surface.great_circles import FARTHEST_DEG


def sections(study: Study) -> Iterator[Section]:
    table, noun = study.surface_waves, study.sectors.noun
    if table["velocity_km_s"].isna().all():
        return
    table = table[table["quadrant"].isin(table["quadrant"][table["n"] > 0])]
    waves = table["phase"].map(SURFACE_WAVES.index)
    table = table.iloc[np.lexsort((table["method"] != "robust", waves))]
    rows = table.assign(Wave=table["phase"] + ", " + table["method"].map(METHODS))
    cells = [f"{cell} ({n})" for cell, n in zip(velocity_cells(table), table["n"], strict=True)]
    frame = crossed(rows, "Wave", table["quadrant"], cells)
    if len(study.sectors) > MOST_ACROSS:
        frame = crossed(rows, "quadrant", rows["Wave"], cells)
    caption = (
        "Velocity in km/s, ± its standard error, with n in brackets. A dash is not determined; the"
        " file says why."
    )
    chief: list[Block] = [Table(frame, caption, "surface_waves")]
    if (table["phase"] == "LR").any():
        chief.append(
            Note(
                "A modern LR mostly times an amplitude measurement, not the onset, and so is slower"
                " than Båth's L."
            )
        )
    blocks: list[Block] = [
        (
            f"The robust velocity is total length over total time, to {FARTHEST_DEG:g}°, with each"
            " reading counted as far as it is likely to be the wave and not a body wave, a later"
            " maximum, another earthquake or a wave by the long arc. The other two end at 90°, and"
            f" false readings drag them. Båth's method compares the {noun}s band by band, Δc/c ="
            " −ΔT/T, and scales the result to the slope of the travel-time line, so a constant"
            " delay in reading does not touch it. The path average is the plain total length over"
            " total time."
        ),
    ]
    if table["velocity_km_s"].count() > 1:
        caption = f"Velocity by {noun}, with 95% intervals."
        blocks.append(Plot("velocities", partial(velocity_figure, study), caption))
    robust = table.dropna(subset="false_share")
    if (robust["false_share"] >= 0.005).any():
        frame = crossed(robust, "phase", robust["quadrant"], 100 * robust["false_share"])
        blocks += table_block(frame, "False readings, in %.", "surface_waves", 0)
    delays = study.reading_delay.dropna(subset="delay_s")
    extra = {
        "Delay (s)": delays["delay_s"],
        "95% interval": spans(delays, "low_s", "high_s", 0),
        "Mean velocity without it (km/s)": delays["velocity_km_s"],
    }
    caption = "A constant delay in reading. Of the velocities above, only Båth's are free of it."
    blocks += table_block(
        shown(delays, "phase", "n", **extra), caption, "reading_delay", {"Delay (s)": 0}
    )
    ratios = study.velocity_ratios
    if len(ratios):
        headings = ratios["phase"] + "\n" + ratios["quadrant"] + " − " + ratios["base"]
        cells = [
            f"{number(r.delay_s / 60, 1, True)} ({number(r.velocity_change, 2, True)})"
            for r in ratios.itertuples()
        ]
        caption = (
            f"ΔT in minutes, and Δc/c in brackets, of each {noun} against the base (Båth's"
            " Table 5)."
        )
        blocks.append(
            Table(crossed(ratios, "distance_deg", headings, cells), caption, "velocity_ratios", 0)
        )
    if len(study.dispersion):
        caption = (
            f"Group velocity against period by {noun}, with standard errors; the dashed line is for"
            " all together."
        )
        blocks.append(Plot("dispersion", partial(dispersion_figure, study), caption))
    topics = ["The three methods"] + ["Båth's Table 5"] * bool(len(ratios))
    title = listed(topics + ["velocity against period"] * bool(len(study.dispersion)))
    yield Section("Surface-wave velocity", [*chief, Details(title, blocks)])


def velocity_cells(table: pd.DataFrame) -> list[str]:
    return [velocity_text(r) if r.reason == "" else "–" for r in table.itertuples()]


def velocity_figure(study: Study) -> Figure:
    table = study.surface_waves.dropna(subset="velocity_km_s")
    names, phases = [*study.sectors.names, "all"], table["phase"].unique()
    figure, axes = grid(len(phases), "Direction", VELOCITY)
    handles = {}
    for each, phase in zip(axes, phases, strict=True):
        for index, (method, label) in enumerate(METHODS.items()):
            rows = table[(table["phase"] == phase) & (table["method"] == method)]
            place = rows["quadrant"].map(names.index).to_numpy(float) + 0.2 * (index - 1)
            values = rows[["velocity_km_s", "low_km_s", "high_km_s"]].to_numpy(float).T
            handles[method] = estimates(each, place, *values, label=label, **style(index))
        crowded = len(names) > 5
        labels = [name.split("-")[0] for name in names] if crowded else names
        each.set_xticks(
            range(len(names)), labels, size=6 if crowded else None, rotation=90 * (len(names) > 13)
        )
        each.set(title=phase, xlim=(-0.6, len(names) - 0.4))
    legend(figure, list(handles.values()))
    return figure


def dispersion_figure(study: Study) -> Figure:
    table, sectors = study.dispersion, study.sectors
    phases = table["phase"].unique()
    figure, axes = grid(len(phases), "Period (s)", "Group velocity (km/s)")
    for each, phase in zip(axes, phases, strict=True):
        for index, name in enumerate([*sectors.names, "all"]):
            rows = table[(table["phase"] == phase) & (table["quadrant"] == name)]
            if name == "all":
                each.plot(rows["period_s"], rows["velocity_km_s"], "k_--", lw=0.8)
            elif len(rows):
                velocity, error = rows["velocity_km_s"], rows["standard_error_km_s"]
                bars = velocity - error, velocity + error
                estimates(each, rows["period_s"], velocity, *bars, ls="-", **style(index))
        each.set_title(phase)
    sector_legend(figure, sectors)
    return figure
