"""Land and oceanic crust, drawn from the packaged grids in any projection."""

from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.path import Path
from scipy.ndimage import map_coordinates

from stationtt.earth.geometry import Floats

LAND_COLOUR, OCEANIC_COLOUR = "#e4e1d8", "#dcebf5"
LAND_CITATION = "Land outlines: Natural Earth (public domain), 1:50 million."


@cache
def _land_cover() -> np.ndarray:
    with (files("stationtt.report") / "data" / "land.npz").open("rb") as stream:
        return np.load(stream)["cover"]


def land_fraction(latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    """Share of land, 0 to 1, around each point. The grid has cells of 0.25°."""
    cover = _land_cover()
    rows, columns = cover.shape
    row = np.clip((latitude_deg + 90) / 180 * rows - 0.5, 0, rows - 1)
    column = (longitude_deg + 180) / 360 * columns - 0.5
    land = map_coordinates(cover, [row, column], output=float, order=1, mode="grid-wrap")
    return land / cover.max()


def contour_path(x: Floats, y: Floats, cover: Floats, filled: bool) -> Path:
    """Where ``cover`` is over a half, or the edge of that, lightly enough for a small map."""
    contours = contour_generator(x, y, cover, line_type="Separate", fill_type="OuterOffset")
    lines: Any
    if filled:
        areas = zip(*contours.filled(0.5, 2), strict=True)
        lines = [ring for points, starts in areas for ring in np.split(points, starts[1:-1])]
    else:
        lines = contours.lines(0.5)
    # Every other point, and no specks: a page holds a dozen such maps.
    parts = [Path(np.vstack([line[:-1:2], line[-1]])) for line in lines if len(line) > 7]
    return Path.make_compound_path(*parts)


def draw_land(
    axes: Axes, x: Floats, y: Floats, latitude: Floats, longitude: Floats, outline: bool = False
) -> None:
    """Fill or outline the land, given a mesh of plot coordinates and each point's position."""
    land = land_fraction(latitude, longitude)
    if land.max() <= 0.5:
        return
    if not outline:
        axes.contourf(x, y, land, [0.5, 2], colors=LAND_COLOUR, zorder=0)
    elif land.min() < 0.5:
        axes.contour(x, y, land, [0.5], colors="0.25", linewidths=0.35, zorder=1)
