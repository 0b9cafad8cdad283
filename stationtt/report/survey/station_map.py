"""The map of a survey's stations."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stationtt.report.figures import link_points, panels
from stationtt.report.maps import draw_land
from stationtt.report.wording import number


def station_map(stations: pd.DataFrame) -> Figure:
    """A row a station: its place, ``anchor``, and ``n`` and ``mean_s`` if it is to be coloured."""
    longitude = stations["station_longitude"].to_numpy(float)
    latitude, mean = (stations[name].to_numpy(float) for name in ("station_latitude", "mean_s"))
    # A regional network across the date line stays in one piece.
    if np.ptp(longitude % 360) < min(np.ptp(longitude) - 1e-6, 180):
        longitude = longitude % 360
    margin = max(0.08 * np.ptp(longitude), 0.08 * np.ptp(latitude), 0.2)
    west, east = longitude.min() - margin, longitude.max() + margin
    south, north = max(latitude.min() - margin, -90), min(latitude.max() + margin, 90)
    if east - west > 300:
        west, east, south, north = -180, 180, -90, 90
    stretch = 1 / max(np.cos(np.radians((south + north) / 2)), 0.3)
    height = float(np.clip(5.5 * stretch * (north - south) / (east - west), 2, 5.5))
    figure, (axes,) = panels(height_in=height + 0.8, top=0.3, right=1.0)
    if east - west > 8:  # the land grid is too coarse for a local map
        x, y = np.meshgrid(np.linspace(west, east, 600), np.linspace(south, north, 300))
        draw_land(axes, x, y, y, x)
    known = np.isfinite(mean)
    axes.plot(longitude[~known], latitude[~known], "^", color="0.6", ms=2.5, mew=0, zorder=1)
    if known.any():
        middle = np.median(mean[known])
        reach = max(np.quantile(np.abs(mean[known] - middle), 0.9), 0.1)
        edges = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(middle - reach, middle + reach)
        colours = colormaps["RdYlBu_r"]
        scale = ScalarMappable(BoundaryNorm(edges, colours.N, extend="both"), colours)
        classes, size = np.digitize(mean, edges), 4.2 if known.sum() > 50 else 7
        for index in np.unique(classes[known]):  # a line of markers is far lighter than a scatter
            own = known & (classes == index)
            colour = scale.to_rgba(mean[own][:1])[0]
            axes.plot(longitude[own], latitude[own], "^", ms=size, mfc=colour, mec="0.2", mew=0.3)
        figure.colorbar(
            scale, figure.add_axes((0.885, 0.22, 0.018, 0.6)), label="Mean residual (s)"
        )
    axes.set(xlim=(west, east), ylim=(south, north), aspect=stretch)
    axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    order = np.argsort(stations["n"].fillna(0).to_numpy(), kind="stable")
    order = order[stations["anchor"].to_numpy()[order] != ""]
    linked = stations.iloc[order]
    titles = [
        f"{code}: {number(value, 2, True)} s, n = {n:.0f}" if np.isfinite(value) else code
        for code, value, n in zip(linked["station"], mean[order], linked["n"], strict=True)
    ]
    link_points(axes, longitude[order], latitude[order], linked["anchor"].tolist(), titles)
    return figure
