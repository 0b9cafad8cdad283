"""The figure of one sector: its paths, and its residuals and velocities against distance."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stationtt.report.figures import WIDTH_IN, mark_readings, thinned
from stationtt.report.station import plotted
from stationtt.report.station.axes import DISTANCE, dots, label, placed, style, zero_line
from stationtt.report.station.polar_map import (
    draw_earth,
    draw_rings,
    map_radius,
    polar,
    strokes,
    wedge,
)
from stationtt.report.station.sections.curves import draw_curve, guide_title
from stationtt.station.samples import BODY_WAVES, Sample
from stationtt.station.study import Study
from stationtt.station.surface.great_circles import SurfacePaths

_HEIGHT_IN = 3.3
_MOST_PATHS = 250
#: Of all sectors together, so that many sectors do not swell the page.
_MOST_OWN, _MOST_OTHERS = 3000, 1000
_NARROWEST_MAP_DEG = 60.0
_COMPASS: dict[float, str] = {0: "N", 90: "E", 180: "S", 270: "W"}


def _phases(study: Study, index: int) -> list[str]:
    """The first body wave that the sector has, then its first surface wave, or else two alike."""
    body = [p for p in BODY_WAVES if (study.fit.phase(p).sector == index).any()]
    waves = [p for p in study.waves if (plotted.sound_paths(study, p).sector == index).any()]
    return [body[0], waves[0]] if body and waves else (body + waves)[:2]


def _most_paths(study: Study) -> int:
    return min(_MOST_PATHS, _MOST_OWN // len(study.sectors))


def sector_caption(study: Study, index: int, events: int) -> str:
    name, most = study.sectors.names[index], _most_paths(study)
    text = f"The great circles from {name}" + f" (a fair sample of {most})" * (events > most)
    text += ", north up" + ", with oceanic crust in blue" * bool(np.isfinite(study.position).all())
    text += f", and its readings against distance. Grey points are the other {study.sectors.noun}s."
    phases = _phases(study, index)
    if any(phase in BODY_WAVES and phase in study.fit.curves.stretches for phase in phases):
        text += " A curve is the station's own, from all directions, with its 95% band."
    if any(plotted.robust_velocity(study, phase, name) for phase in phases):
        text += f" The level line is the robust velocity from {name}; false readings are left out."
    return text


def sector_figure(study: Study, index: int, events: np.ndarray) -> Figure:
    figure = Figure(figsize=(WIDTH_IN, _HEIGHT_IN))
    _draw_paths(placed(figure, 0.2, 0.2, 2.85, 2.85), study, index, events)
    phases = _phases(study, index)
    height = (_HEIGHT_IN - 0.8 - 0.3 * (len(phases) - 1)) / len(phases)
    panels = [
        placed(figure, 3.85, 0.45 + (height + 0.3) * place, 3.2, height)
        for place in reversed(range(len(phases)))
    ]
    for axes, phase in zip(panels, phases, strict=True):
        (_draw_residuals if phase in BODY_WAVES else _draw_velocities)(axes, study, phase, index)
    limits = [axes.get_xlim() for axes in panels]
    for axes in panels:
        axes.set_xlim(max(np.min(limits), 0), np.max(limits))
    return figure


def _draw_paths(axes: Axes, study: Study, index: int, events: np.ndarray) -> None:
    bounds = study.sectors.bounds_deg[index]
    margin = max(_NARROWEST_MAP_DEG - (bounds[1] - bounds[0]), 0) / 2
    turn = bounds[0] - margin, bounds[1] + margin
    distance, azimuth = (plotted.path_column(study, n) for n in ("distance_deg", "backazimuth_deg"))
    radius = map_radius(distance[events])
    draw_earth(axes, study.position, radius, "crust", "coast", turn=turn)
    draw_rings(axes, radius, turn, turn[0] if bounds[0] % 180 < 90 else turn[1], 4)
    outline = wedge((0, radius), bounds)
    axes.plot(*np.vstack([outline, outline[:1]]).T, color="0.25", lw=0.7)
    for edge in {each % 360 for each in bounds}:
        name = _COMPASS.get(edge, f"{edge:03g}°")
        x, y = polar(1.06 * radius, edge)
        upright = edge in _COMPASS
        turned = 0 if upright else (90 - edge) % 180 - 90
        axes.text(float(x), float(y), name, ha="center", va="center", size=7, rotation=turned)

    rows = events[thinned(len(events), _most_paths(study))]
    x, y = polar(distance[rows], azimuth[rows])
    look = style(index)
    paths = [(np.array([0, a]), np.array([0, b])) for a, b in zip(x, y, strict=True)]
    strokes(axes, paths, color=look["color"], lw=0.35 if len(rows) > 30 else 0.7, alpha=0.5)
    axes.plot(x, y, ls="", ms=3, mew=0.3, mec="white", zorder=3, **look)
    mark_readings(axes, x, y, rows)
    corners = wedge((0, radius), turn)
    low, high = corners.min(axis=0) - 0.02 * radius, corners.max(axis=0) + 0.02 * radius
    axes.set_xlim(low[0], high[0])
    axes.set_ylim(low[1], high[1])


def _draw_points(
    axes: Axes, study: Study, index: int, readings: Sample | SurfacePaths, values: np.ndarray
) -> None:
    """A sector's points in colour, over those of the others."""
    own = readings.sector == index
    others = np.flatnonzero(~own)
    others = others[thinned(len(others), _MOST_OTHERS // max(len(study.sectors), 4))]
    axes.plot(readings.distance_deg[others], values[others], "o", ms=2, mew=0, color="0.78")
    mark_readings(axes, readings.distance_deg[others], values[others], readings.row[others])
    points = readings.distance_deg[own], values[own], readings.sector[own], readings.row[own]
    dots(axes, *points, size=3, most=_MOST_OWN // len(study.sectors))


def _draw_residuals(axes: Axes, study: Study, phase: str, index: int) -> None:
    sample = study.fit.phase(phase)
    _draw_points(axes, study, index, sample, sample.departure_s)
    draw_curve(axes, study, phase)
    zero_line(axes)
    axes.set_title(f"{phase} − {guide_title(study, phase)}")
    label(axes, DISTANCE if phase == _phases(study, index)[-1] else None, "Residual (s)")


def _draw_velocities(axes: Axes, study: Study, phase: str, index: int) -> None:
    paths = plotted.sound_paths(study, phase)
    _draw_points(axes, study, index, paths, 1 / paths.slowness_s_km)
    if velocity := plotted.robust_velocity(study, phase, study.sectors.names[index]):
        axes.axhline(velocity, color="k", lw=1)
    axes.set_title(f"Velocity of {phase}")
    label(axes, DISTANCE if phase == _phases(study, index)[-1] else None, "km/s")
