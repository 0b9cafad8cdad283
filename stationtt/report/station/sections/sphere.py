"""The residual sphere: residuals by back-azimuth and distance."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from stationtt.earth.geometry import Floats
from stationtt.earth.references import reference_title
from stationtt.report.figures import mark_readings, panels, thinned
from stationtt.report.page import Plot
from stationtt.report.station import plotted
from stationtt.report.station.polar_map import (
    colour_key,
    draw_earth,
    draw_frame,
    map_radius,
    polar,
    wedge,
)
from stationtt.report.wording import counted, number
from stationtt.station.study import Study

FEWEST_IN_CELL = 5
_CELL_AZIMUTH_DEG = 10
_RINGS = 12
_CELLS_HIDING_LAND = 120
_MOST_IN_CELLS = 600


@dataclass(frozen=True)
class Sphere:
    """A phase's residuals about their mean."""

    phase: str
    row: np.ndarray
    distance_deg: Floats
    backazimuth_deg: Floats
    values: Floats
    unit: str
    #: What the values count from.
    datum: str

    @cached_property
    def radius_deg(self) -> float:
        """A few distant events must not squeeze a local station's into the centre."""
        return map_radius(self.distance_deg.clip(max=2 * np.quantile(self.distance_deg, 0.95)))

    @property
    def caption(self) -> str:
        beyond = bool(self.distance_deg.max() > self.radius_deg)
        return (
            f"The residual sphere of {self.phase} ({counted(len(self.row), 'reading')}), against"
            f" {self.datum}. North is up, and the rings give the distance. Red is late and blue"
            " early; the scale's ends hold all beyond them. A cell with"
            f" {FEWEST_IN_CELL} readings or more is painted with their mean."
            + " More distant events stand on the rim."
            * beyond
        )


def spheres(study: Study) -> list[Sphere]:
    """For each phase with readings enough, the body waves first."""
    found = [_body_sphere(study, phase) for phase in plotted.body_phases(study)]
    found += [_surface_sphere(study, phase) for phase in plotted.surface_phases(study)]
    return [each for each in found if each]


def _body_sphere(study: Study, phase: str) -> Sphere | None:
    sample, against = study.fit.phase(phase), study.reference_title
    values = sample.reference_s
    if np.isnan(values).all():
        values, against = sample.departure_s, reference_title(study.fit.curves.guides[phase].name)
    known = np.flatnonzero(np.isfinite(values + sample.backazimuth_deg))
    if len(known) < plotted.FEWEST_IN_PANEL:
        return None
    mean = values[known].mean()
    place = sample.distance_deg[known], sample.backazimuth_deg[known]
    datum = f"{against}, less the station's mean of {number(mean, 2, True)} s"
    return Sphere(phase, sample.row[known], *place, values[known] - mean, "s", datum)


def _surface_sphere(study: Study, phase: str) -> Sphere | None:
    """In per cent, since the delay of a slow path grows with its length."""
    paths = plotted.sound_paths(study, phase)
    paths = paths[paths.sector >= 0]
    if len(paths) < plotted.FEWEST_IN_PANEL:
        return None
    velocity = plotted.robust_velocity(study, phase) or paths.length_km.sum() / paths.time_s.sum()
    place = paths.distance_deg, plotted.path_column(study, "backazimuth_deg")[paths.row]
    values = 100 * (paths.slowness_s_km * velocity - 1)
    datum = f"the travel time at {velocity:.2f} km/s, the mean of these paths"
    return Sphere(phase, paths.row, *place, values, "%", datum)


def sphere_plot(study: Study, sphere: Sphere) -> Plot:
    name = f"residual-sphere-{sphere.phase}"
    return Plot(name, partial(sphere_figure, study, sphere), sphere.caption)


def sphere_figure(study: Study, sphere: Sphere) -> Figure:
    figure, (axes,) = panels(height_in=4.7, width_in=4.4, left=0.3, right=0.3, top=0.2, bottom=0.7)
    draw_sphere(axes, study, sphere)
    return figure


def draw_sphere(axes: Axes, study: Study, sphere: Sphere) -> None:
    radius = sphere.radius_deg
    distance = sphere.distance_deg.clip(max=0.999 * radius)
    draw_frame(axes, radius, study.sectors)
    # Rings of 10° for a distant station, and of a like share of the map for a local one.
    ring = 10.0 if radius > 60 else radius / _RINGS
    turns = 360 // _CELL_AZIMUTH_DEG
    cell = (distance // ring).astype(int) * turns
    cell += (sphere.backazimuth_deg // _CELL_AZIMUTH_DEG).astype(int) % turns
    counts = np.bincount(cell)
    dense = np.flatnonzero(counts >= FEWEST_IN_CELL)
    means = np.bincount(cell, sphere.values)[dense] / counts[dense]
    draw_earth(axes, study.position, radius, "land" if len(dense) < _CELLS_HIDING_LAND else "coast")
    pooled = counts[cell] >= FEWEST_IN_CELL
    alone, inside = np.flatnonzero(~pooled), np.flatnonzero(pooled)
    inside = inside[thinned(len(inside), _MOST_IN_CELLS)]

    # The scale is that of what is painted, in which a few wild readings do not count.
    reach = max(float(np.quantile(np.abs(np.r_[means, sphere.values[alone]]), 0.9)), 0.05)
    scale = ScalarMappable(Normalize(-reach, reach), "RdBu_r")
    cells = [
        wedge((k * ring, min((k + 1) * ring, radius)), (a, a + _CELL_AZIMUTH_DEG))
        for k, a in np.column_stack([dense // turns, dense % turns * _CELL_AZIMUTH_DEG]).tolist()
    ]
    look: dict[str, Any] = {"cmap": scale.cmap, "norm": scale.norm, "edgecolor": "0.3", "lw": 0.3}
    axes.add_collection(PolyCollection(cells, array=means, zorder=1, **look), autolim=False)
    shown = np.r_[inside, alone]
    x, y = polar(distance[shown], sphere.backazimuth_deg[shown])
    split = len(inside)
    axes.plot(x[:split], y[:split], "o", ms=0.9, mew=0, color="0.1", alpha=0.6, zorder=3.5)
    size = 14 if len(shown) > 40 else 30
    axes.scatter(x[split:], y[split:], size, sphere.values[alone], zorder=4, **look)
    mark_readings(axes, x, y, sphere.row[shown])
    colour_key(axes, scale, f"early  ←  {sphere.phase} about its mean ({sphere.unit})  →  late")
