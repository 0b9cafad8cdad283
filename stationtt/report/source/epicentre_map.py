"""The map of epicentres, their ellipses and the stations."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from stationtt.earth import geometry
from stationtt.earth.geometry import KM_PER_DEG, Floats
from stationtt.output.origin_status import DOUBTED
from stationtt.report.figures import COLOURS, panels, thinned
from stationtt.report.maps import draw_land

MOST_ELLIPSES = 300
_WORLD_MAP_KM = 5000.0
_COASTLESS_KM = 150.0  # on a smaller map the land grid would be a few blocks
Projection = Callable[[ArrayLike, ArrayLike], Floats]


def epicentre_map(origins: pd.DataFrame, stations: pd.DataFrame) -> Figure:
    """``origins`` are the located events."""
    figure, (axes,) = panels(height_in=5.6, right=0.9, top=0.4)
    events = origins[["event_latitude", "event_longitude"]].to_numpy().T
    sites = stations[["station_latitude", "station_longitude"]].to_numpy().T
    mirrors = origins[["mirror_latitude", "mirror_longitude"]].dropna().to_numpy().T
    centre = geometry.coordinates(np.median(geometry.unit_vectors(*events), axis=0))
    reach = KM_PER_DEG * max(
        np.quantile(geometry.distance_azimuth(*centre, *places)[0], share, method="higher")
        for places, share in ((events, 0.98), (sites, 0.75))
    )
    if reach > _WORLD_MAP_KM:
        figure.set_figheight(4.0)
        project = _world(axes)
    else:
        project = _local(axes, centre, 1.15 * reach + 0.5)
        _ellipses(axes, origins.iloc[thinned(len(origins), MOST_ELLIPSES)], project)
    few = sites.shape[1] < 100
    axes.plot(
        *project(*sites[:, thinned(sites.shape[1])]),
        "^",
        color=COLOURS[1] if few else COLOURS[7],
        markersize=6 if few else 2,
        label="Station",
    )
    if mirrors.size:
        shown = mirrors[:, thinned(mirrors.shape[1])]
        axes.plot(*project(*shown), "x", color=COLOURS[3], markersize=4, label="Mirror solution")
    drawn = thinned(len(origins))
    dots = axes.scatter(
        *project(*events[:, drawn]),
        c=origins["depth_km"].iloc[drawn],
        s=30 if len(origins) < 50 else 12,
        cmap="viridis_r",
        vmin=min(0, origins["depth_km"].min()),
        vmax=max(1, origins["depth_km"].quantile(0.98)),
        edgecolors="black",
        linewidths=0.2,
        zorder=3,
        label="Epicentre",
    )
    doubted = events[:, origins["status"].isin(DOUBTED)]
    if doubted.size:
        shown = doubted[:, thinned(doubted.shape[1])]
        axes.plot(
            *project(*shown),
            "s",
            color=COLOURS[3],
            markersize=8,
            fillstyle="none",
            label="In doubt",
        )
    bar = figure.colorbar(dots, axes.inset_axes([1.02, 0.15, 0.02, 0.7]), label="Depth (km)")
    bar.ax.invert_yaxis()
    axes.set_aspect("equal")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4)
    return figure


def _world(axes: Axes) -> Projection:
    longitude, latitude = np.meshgrid(np.arange(-180.0, 181), np.arange(-90.0, 91))
    draw_land(axes, longitude, latitude, latitude, longitude)
    axes.set(xlim=(-180, 180), ylim=(-90, 90), xlabel="Longitude (°)", ylabel="Latitude (°)")
    return lambda latitude, longitude: np.array([geometry.wrap_longitude(longitude), latitude])


def _local(axes: Axes, centre: tuple[Floats, Floats], reach_km: float) -> Projection:
    """Azimuthal equidistant, which is at home on the date line and at the poles."""

    def project(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        distance, azimuth = geometry.distance_azimuth(*centre, latitude, longitude)
        angle = np.radians(azimuth)
        return KM_PER_DEG * distance * np.array([np.sin(angle), np.cos(angle)])

    x, y = np.meshgrid(*(np.linspace(-1, 1, 160) * reach_km * side for side in (1.15, 1)))
    away = np.hypot(x, y) / KM_PER_DEG, np.degrees(np.arctan2(x, y))
    latitude, longitude = geometry.destination(*centre, *away)
    if reach_km > _COASTLESS_KM:
        draw_land(axes, x, y, latitude, longitude)
    east = (longitude - centre[1] + 180) % 360 - 180 + centre[1]
    parallels, meridians = (
        MaxNLocator(6, steps=[1, 2, 3, 5, 10]).tick_values(each.min(), each.max())
        for each in (latitude, east)
    )
    along = np.linspace(latitude.min(), latitude.max(), 60), np.linspace(east.min(), east.max(), 90)
    lines: list[tuple[ArrayLike, ArrayLike]] = [(each, along[1]) for each in parallels]
    for line in lines + [(along[0], each) for each in meridians]:
        axes.plot(*project(*line), color="#cccccc", linewidth=0.4, zorder=1)
    axes.set(
        xlim=(x.min(), x.max()),
        ylim=(y.min(), y.max()),
        xlabel=f"km east of longitude {centre[1]:.2f}°".replace("-", "−"),
        ylabel=f"km north of latitude {centre[0]:.2f}°".replace("-", "−"),
    )
    return project


def _ellipses(axes: Axes, origins: pd.DataFrame, project: Projection) -> None:
    turn = np.append(np.linspace(0, 2 * np.pi, 33), np.nan)
    names = ["event_latitude", "event_longitude", "semi_major_km", "semi_minor_km"]
    latitude, longitude, major, minor, azimuth = (
        origins[[name]].to_numpy() for name in (*names, "major_azimuth_deg")
    )
    along, across = major * np.cos(turn), minor * np.sin(turn)
    away = np.hypot(along, across) / KM_PER_DEG, azimuth + np.degrees(np.arctan2(across, along))
    x, y = project(*geometry.destination(latitude, longitude, *away))
    axes.plot(x.ravel(), y.ravel(), color=COLOURS[0], linewidth=0.4, alpha=0.6, zorder=2)
