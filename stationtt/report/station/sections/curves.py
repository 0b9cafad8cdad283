"""The station's own curves (Båth's Table 1)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stationtt.earth.references import reference_title
from stationtt.report.figures import mark_readings, panels, thinned
from stationtt.report.page import Block, Details, Note, Plot, Section
from stationtt.report.station.axes import (
    DISTANCE,
    dots,
    grid,
    label,
    sector_legend,
    style,
    zero_line,
)
from stationtt.report.station.directions import curve_warnings
from stationtt.report.station.plotted import has_directions
from stationtt.report.wording import crossed, dash, minutes_seconds, table_block
from stationtt.station.fit.fitting import DISCORDANT
from stationtt.station.samples import STUDIED_PHASES, has_surface_wave
from stationtt.station.study import Study

_FEW = 100


def sections(study: Study) -> Iterator[Section]:
    if study.curves.empty:
        return
    fitted = study.fit.curves
    every, places = 5 * fitted.step_deg, 0 if fitted.step_deg == 1 else 1
    body = (
        f"Times are reduced to the mean depth of {fitted.depth_km:g} km, an unknown depth counting"
        " as 33 km. Each body-wave curve is a robust smooth fit, which also uses the differences"
        " between phases of one event. "
    ) * bool(fitted.departures.fits)
    lines = "Surface waves get straight lines, to 90°. " * bool(fitted.lines)
    blocks: list[Block] = [
        (
            f"{body}{lines}A curve is blank where there are no readings. Residuals are observed"
            " minus reference throughout."
        ),
        *map(Note, curve_warnings(study)),
        Plot(
            "residuals-distance",
            partial(residuals_by_distance, study),
            "Residuals against distance, with the station's curve and its 95% band. Crosses are "
            "discordant readings, drawn on the edge if they lie beyond it.",
        ),
    ]
    caption = "The station's curves over the readings used."
    times: list[Block] = [Plot("curves", partial(curves_over_readings, study), caption)]
    for name, column, noun in [
        ("curves", "phase", "Travel times"),
        ("differences", "difference", "Differences"),
    ]:
        table = getattr(study, name).dropna(subset="time_s")
        sparse = table[(table["distance_deg"].astype(float) / every).round(6) % 1 == 0]
        table = sparse if len(sparse) else table
        cells = [
            f"{time / 60:.1f}m" if surface else minutes_seconds(time, places)
            for time, surface in zip(
                table["time_s"], table[column].map(has_surface_wave), strict=True
            )
        ]
        frame = crossed(table, "distance_deg", table[column].map(dash), cells)
        caption = (
            f"{noun} (Båth's Table 1). The file has every {fitted.step_deg:g}°, with the band."
        )
        times += table_block(frame, caption, name, places)
    blocks.append(Details("The travel times (Båth's Table 1)", times))
    yield Section("The station's own curves", blocks)


def curves_over_readings(study: Study) -> Figure:
    figure, (axes,) = panels(height_in=4.8, top=0.25)
    unit, name = (60, "min") if study.fit.curves.step_deg == 1 else (1, "s")
    for index, phase in enumerate(p for p in STUDIED_PHASES if len(study.fit.phase(p))):
        sample = study.fit.phase(phase)
        sample = sample[thinned(len(sample), 600)]
        size = 2.6 if len(sample) > 20 else 5
        points = (sample.distance_deg, sample.time_s / unit)
        axes.plot(*points, ls="", ms=size, mew=0, alpha=0.75, label=phase, **style(index))
        mark_readings(axes, *points, sample.row)
        curve = study.curves[study.curves["phase"] == phase]
        axes.plot(curve["distance_deg"], curve["time_s"] / unit, color="0.15", lw=0.7)
    label(axes, DISTANCE, f"Travel time ({name})")
    axes.set(xlim=(0, None), ylim=(0, None))
    for handle in axes.legend(loc="upper left", ncols=2).legend_handles:
        handle.set_markersize(5)
    return figure


def guide_title(study: Study, phase: str, short: bool = False) -> str:
    guide = study.fit.curves.guides.get(phase)
    return reference_title(guide.name, short=short) if guide else "its line"


def draw_curve(axes: Axes, study: Study, phase: str) -> None:
    """The station's curve with its band, less its guide; a line has only the band."""
    zorder = 2.1 if len(study.fit.phase(phase)) > _FEW else 1.9  # so as to hide no point of a few
    own = (study.curves["phase"] == phase).to_numpy()
    if not own.any():
        return
    nodes, time, low, high = (
        study.curves[name].to_numpy(float)[own]
        for name in ("distance_deg", "time_s", "low_s", "high_s")
    )
    guide = study.fit.curves.guides.get(phase)
    base = guide.time(phase, nodes, study.fit.curves.depth_km) if guide else time
    axes.fill_between(nodes, low - base, high - base, color="0.3", alpha=0.2, lw=0)
    axes.plot(nodes, time - base, color="k", lw=1, zorder=zorder)


def residuals_by_distance(study: Study) -> Figure:
    """Body waves against their guide, so that the curve's shape shows; the rest against lines."""
    fit = study.fit
    phases = [phase for phase in STUDIED_PHASES if phase in fit.curves.stretches]
    figure, axes = grid(len(phases), DISTANCE, "Residual (s)")
    for each, phase in zip(axes, phases, strict=True):
        onsets = fit.onsets[phase]
        values = onsets.departure_s if phase in fit.curves.guides else onsets.curve_s
        reasons = fit.reasons.iloc[onsets.row]
        used = (reasons == "").to_numpy()
        dots(each, onsets.distance_deg[used], values[used], onsets.sector[used], onsets.row[used])
        draw_curve(each, study, phase)
        zero_line(each)
        wild = np.flatnonzero(reasons.str.startswith(DISCORDANT))
        wild = wild[thinned(len(wild), 200)]
        limits = each.get_ylim()
        points = onsets.distance_deg[wild], np.clip(values[wild], *limits)
        each.plot(*points, "x", color="k", ms=4, mew=0.7, clip_on=False)
        mark_readings(each, *points, onsets.row[wild])
        each.set_ylim(limits)
        each.set_title(f"{phase} − {guide_title(study, phase)}")
    if has_directions(study):
        sector_legend(figure, study.sectors)
    return figure
