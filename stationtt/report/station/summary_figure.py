"""The figure of the first page: the residual sphere, and what each sector gives."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stationtt.report.page import Plot
from stationtt.report.station import plotted
from stationtt.report.station.axes import (
    DISTANCE,
    dots,
    estimates,
    label,
    placed,
    style,
    zero_line,
)
from stationtt.report.station.directions import is_masked, travel_time_rows
from stationtt.report.station.sections.curves import draw_curve, guide_title
from stationtt.report.station.sections.sphere import Sphere, draw_sphere, spheres
from stationtt.station.body.quadrant_differences import REST
from stationtt.station.sectors import Sectors
from stationtt.station.study import Study

_WIDTH_IN, _SPHERE_IN, _PANEL_IN = 3.6, 3.7, 1.55
_MOST_NAMED = 4
#: Draws a panel, and says what it shows.
Panel = tuple[Callable[[Axes], None], str]


def summary_plot(study: Study) -> Plot | None:
    sphere = next(iter(spheres(study)), None)
    panels = [panel for panel in (_body_panel(study), _velocity_panel(study)) if panel]
    if not sphere and not panels:
        return None
    captions = [caption for _, caption in panels]
    if sphere:
        captions.insert(
            0,
            f"{sphere.phase} by direction (north up) and distance, against {sphere.datum}; dense"
            " cells show their mean.",
        )
    draw = partial(_figure, study, sphere, [draw for draw, _ in panels])
    return Plot("summary", draw, " ".join(captions))


def _figure(study: Study, sphere: Sphere | None, panels: list[Callable[[Axes], None]]) -> Figure:
    below = _PANEL_IN * len(panels)
    figure = Figure(figsize=(_WIDTH_IN, below + (_SPHERE_IN if sphere else 0.2)))
    if sphere:
        draw_sphere(placed(figure, 0.33, below + 0.6, 2.94, 2.94), study, sphere)
    for place, draw in enumerate(reversed(panels)):
        draw(placed(figure, 0.62, place * _PANEL_IN + 0.4, 2.85, _PANEL_IN - 0.65))
    return figure


def _body_panel(study: Study) -> Panel | None:
    """Each sector against the rest; where that cannot be told, the residuals that show why."""
    phase = next(iter(plotted.body_phases(study)), None)
    if phase is None:
        return None
    table, noun = study.quadrant_differences, study.sectors.noun
    rows = table[(table["other"] == REST) & table["quantity"].isin(["P-O", "S-O"])]
    rows = rows.dropna(subset="low_s")
    if rows.empty or any(map(is_masked, travel_time_rows(study)[phase])):
        by = f" by {noun}" * plotted.has_directions(study)
        caption = f"Residuals of {phase} against distance{by}, with the station's curve."
        return partial(_draw_by_distance, study=study, phase=phase), caption
    series = {
        quantity[0]: part[["quadrant", "difference_s", "low_s", "high_s"]]
        for quantity, part in rows.groupby("quantity")
    }

    def draw(axes: Axes) -> None:
        zero_line(axes)
        _draw_by_sector(axes, study.sectors, series, f"Less the other {noun}s", "Later (s)")

    return draw, f"Each {noun} less the others at like distances, with 95% intervals."


def _velocity_panel(study: Study) -> Panel | None:
    table = study.surface_waves
    rows = table[(table["method"] == "robust") & (table["quadrant"] != "all")]
    series = {
        str(phase): part[["quadrant", "velocity_km_s", "low_km_s", "high_km_s"]]
        for phase, part in rows.dropna(subset="velocity_km_s").groupby("phase", sort=False)
    }
    if not series:
        return None

    def draw(axes: Axes) -> None:
        _draw_by_sector(axes, study.sectors, series, "Surface-wave velocity", "km/s")

    return draw, "Robust velocities, with 95% intervals."


def _draw_by_sector(
    axes: Axes, sectors: Sectors, series: dict[str, pd.DataFrame], title: str, unit: str
) -> None:
    """Each frame holds the sector's name, the value and the ends of its interval."""
    middles = dict(zip(sectors.names, np.mean(sectors.bounds_deg, axis=1) % 360, strict=True))
    for index, (name, rows) in enumerate(series.items()):
        shift = (index - (len(series) - 1) / 2) * 60 / max(len(sectors), 4)
        place = rows["quadrant"].map(middles).to_numpy(float) + shift
        # Black and grey, since colour stands for the sector in the other figures.
        look = {"color": ["0.1", "0.55"][index % 2], "marker": style(index)["marker"]}
        estimates(axes, place, *rows.iloc[:, 1:].to_numpy(float).T, label=name, **look)
    label(axes, "", unit)
    if len(sectors) <= _MOST_NAMED:
        axes.set_xticks(list(middles.values()), list(middles))
    else:
        axes.set_xticks(range(0, 361, 90), [*"NESWN"])
    axes.set_xlim(0, 360)
    axes.set_title(title, size=8.5)
    _key(axes)


def _draw_by_distance(axes: Axes, study: Study, phase: str) -> None:
    sample, names = study.fit.phase(phase), study.sectors.names
    dots(axes, sample.distance_deg, sample.departure_s, sample.sector, sample.row, 3.2, 800)
    draw_curve(axes, study, phase)
    label(axes, DISTANCE, f"{phase} − {guide_title(study, phase, short=True)} (s)")
    if len(names) <= _MOST_NAMED and (sample.sector >= 0).any():
        for index, name in enumerate(names):
            axes.plot([], [], ls="", ms=4, label=name, **style(index))
        _key(axes)


def _key(axes: Axes) -> None:
    """Above the panel, at its right."""
    spacing = {"columnspacing": 0.5, "handletextpad": 0.1, "handlelength": 1, "borderpad": 0}
    axes.legend(loc="lower right", bbox_to_anchor=(1.03, 1), ncols=4, borderaxespad=0.3, **spacing)
