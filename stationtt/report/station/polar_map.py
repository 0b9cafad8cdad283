"""Maps about a station: back-azimuth clockwise from north, and distance as the radius.

They are drawn on plain axes without ticks, which cost a fraction of Matplotlib's polar ones.
"""

from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from stationtt.earth.crust import is_oceanic
from stationtt.earth.geometry import Floats, destination
from stationtt.report.maps import LAND_COLOUR, OCEANIC_COLOUR, contour_path, land_fraction
from stationtt.report.wording import dash
from stationtt.station.sectors import Sectors

Pair = tuple[float, float]
WHOLE_TURN = (0.0, 360.0)
# The land grid is too coarse for a local map.
_SMALLEST_WITH_LAND_DEG = 5.0
_MOST_NAMED = 12
_COAST_ZORDER = 1.5  # over painted cells, and under lines and points
_RING_LABEL: dict[str, Any] = {
    "textcoords": "offset points",
    "size": 7,
    "color": "0.2",
    "va": "bottom",
    "zorder": 6,
    "bbox": {"facecolor": "white", "alpha": 0.6, "lw": 0, "pad": 0.3},
}


def polar(distance_deg: Floats | float, azimuth_deg: Floats | float) -> tuple[Floats, Floats]:
    """Azimuthal equidistant coordinates, north up."""
    angle = np.radians(azimuth_deg)
    return distance_deg * np.sin(angle), distance_deg * np.cos(angle)


def map_radius(distance_deg: Floats) -> float:
    """Rounded up, so that maps of like reach share their coastlines."""
    reach = max(1.04 * float(distance_deg.max()), 0.1)
    step = 10 ** np.floor(np.log10(reach)) / 2 if reach < 50 else 10
    return float(min(np.ceil(reach / step) * step, 180))


def wedge(distances_deg: Pair, azimuths_deg: Pair) -> Floats:
    """The corners of a cell, as (points, 2)."""
    arc = np.linspace(*azimuths_deg, int((azimuths_deg[1] - azimuths_deg[0]) / 3) + 2)
    return np.hstack([polar(distances_deg[0], arc), polar(distances_deg[1], arc[::-1])]).T


def strokes(axes: Axes, lines: list[tuple[Floats, Floats]], **look: Any) -> None:
    """Many lines as one artist."""
    if lines:
        x, y = (np.concatenate([np.r_[line[k], np.nan] for line in lines]) for k in (0, 1))
        axes.plot(x, y, **look)


@lru_cache(maxsize=8)
def _outline(position: Pair, radius_deg: float, turn: Pair, kind: str) -> Path:
    distance, azimuth = np.meshgrid(
        np.linspace(0, radius_deg, 120), np.linspace(*turn, int(1.4 * (turn[1] - turn[0])))
    )
    place = destination(*position, distance, azimuth)
    cover = is_oceanic(*place) * 1.0 if kind == "crust" else land_fraction(*place)
    return contour_path(*polar(distance, azimuth), cover, filled=kind != "coast")


def draw_earth(
    axes: Axes, position: Pair, radius_deg: float, *kinds: str, turn: Pair = WHOLE_TURN
) -> None:
    """Any of ``land``, ``coast`` and the oceanic ``crust``."""
    if not np.isfinite(position).all() or radius_deg < _SMALLEST_WITH_LAND_DEG:
        return
    for kind in kinds:
        path = _outline(position, radius_deg, turn, kind)
        if kind == "coast":
            patch = PathPatch(path, fill=False, color="0.3", lw=0.35, zorder=_COAST_ZORDER)
        else:
            colour = LAND_COLOUR if kind == "land" else OCEANIC_COLOUR
            patch = PathPatch(path, color=colour, lw=0, zorder=0)
        # Unlike add_patch, this does not walk the whole coast for the limits.
        axes.add_artist(patch)


def draw_rings(axes: Axes, radius_deg: float, turn: Pair, label_at_deg: float, most: int) -> None:
    arc = np.linspace(*turn, 121)
    rings = np.asarray(MaxNLocator(most, steps=[1, 2, 3, 5, 10]).tick_values(0, radius_deg))
    rings = rings[(rings > 0) & (rings < radius_deg * 0.97)]
    strokes(axes, [polar(ring, arc) for ring in rings], color="0.55", lw=0.5, ls=(0, (3, 2)))
    for ring in rings:
        x, y = polar(ring, label_at_deg)
        axes.annotate(f"{ring:g}°", (float(x), float(y)), (2, 1), **_RING_LABEL)
    axes.plot(0, 0, "^", color="k", ms=5, zorder=5)
    axes.set_axis_off()
    axes.set_aspect("equal")


def draw_frame(axes: Axes, radius_deg: float, sectors: Sectors, rings: int = 4) -> None:
    """Rings of distance, and the sectors with their names."""
    draw_rings(axes, radius_deg, WHOLE_TURN, 180, rings)
    edges = [polar(np.array([0, radius_deg]), edge) for edge in sectors.edges_deg]
    colour = "0.3" if len(sectors) <= _MOST_NAMED else "0.75"
    strokes(axes, edges, color=colour, lw=0.6)
    axes.plot(*polar(radius_deg, np.linspace(*WHOLE_TURN, 181)), color="0.25", lw=0.7)
    names = dict(zip(sectors.names, np.mean(sectors.bounds_deg, axis=1), strict=True))
    if len(sectors) > _MOST_NAMED:
        names = dict(zip("NESW", range(0, 360, 90), strict=True))
    for name, azimuth in names.items():
        x, y = polar(radius_deg * (1.11 if len(name) == 2 else 1.06), azimuth)
        turned = 0 if len(name) <= 2 else (90 - azimuth) % 180 - 90
        size = 9 if len(name) <= 2 else 7
        axes.text(float(x), float(y), name, ha="center", va="center", rotation=turned, size=size)
    reach = (1.04 if sectors.noun == "quadrant" else 1.12) * radius_deg
    axes.set_xlim(-reach, reach)
    axes.set_ylim(-reach, reach)


def colour_key(axes: Axes, scale: ScalarMappable, label: str) -> None:
    """A bar of colour under a map; Matplotlib's own would take another axes and its ticks."""
    low, high = scale.get_clim()
    edges = np.linspace(0.15, 0.85, 29)
    place: dict[str, Any] = {"transform": axes.transAxes, "clip_on": False}
    boxes = [
        [(left, -0.055), (right, -0.055), (right, -0.02), (left, -0.02)]
        for left, right in pairwise(edges)
    ]
    colours = scale.to_rgba(np.linspace(low, high, len(boxes)))
    axes.add_collection(PolyCollection(boxes, color=colours, lw=0.2, **place), autolim=False)
    values = np.asarray(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)).round(9)
    values = values[(values >= low) & (values <= high)]
    across = np.interp(values, [low, high], edges[[0, -1]])
    marks = [(np.array([x, x]), np.array([-0.055, -0.067])) for x in across]
    strokes(axes, marks, color="k", lw=0.6, **place)
    for x, value in zip(across, values, strict=True):
        axes.text(x, -0.075, dash(f"{value:zg}"), size=8, ha="center", va="top", **place)
    axes.text(0.5, -0.135, label, size=8, ha="center", va="top", **place)
