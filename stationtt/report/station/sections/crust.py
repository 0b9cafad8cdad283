"""Continent and ocean along a station's paths, and whether they explain its quadrants."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from stationtt.report.crust import crust_blocks, crust_findings
from stationtt.report.figures import mark_readings, panels, thinned
from stationtt.report.maps import OCEANIC_COLOUR
from stationtt.report.page import Block, Details, Plot, Section
from stationtt.report.station.axes import VELOCITY, legend
from stationtt.report.station.finding import Finding
from stationtt.report.station.polar_map import (
    colour_key,
    draw_earth,
    draw_frame,
    map_radius,
    polar,
    strokes,
)
from stationtt.report.wording import shown, table_block
from stationtt.station.study import Study

_MOST_PATHS = 600
_SHADES = 9
_FALSE: dict[str, Any] = {"ls": "", "marker": "x", "ms": 3, "mew": 0.5, "color": "0.35"}


def findings(study: Study) -> Iterator[Finding]:
    tables = study.crust_velocities, study.velocity_validation
    return crust_findings(*tables, study.sectors.noun)


def sections(study: Study) -> Iterator[Section]:
    maps: list[Block] = []
    for phase, wave in study.waves.items():
        if wave.judged and np.isfinite(wave.paths.ocean_fraction).any():
            sample = f" A fair sample of {_MOST_PATHS} is drawn." * (len(wave.paths) > _MOST_PATHS)
            caption = (
                f"The great circles of {phase}, coloured by velocity, over the oceanic crust. They"
                f" are straight in this azimuthal equidistant projection.{sample}"
            )
            maps.append(Plot(f"paths-{phase}", partial(path_map, study, phase), caption))
    noun = study.sectors.noun
    blocks = crust_blocks(study.waves, study.tables, noun, one_station=True)
    table = study.surface_waves.dropna(subset="predicted_km_s").query("quadrant != 'all'")
    extra = {
        "Oceanic (%)": 100 * table["ocean_fraction"],
        "From its crust (km/s)": table["predicted_km_s"],
        "Unexplained (km/s)": table["velocity_km_s"] - table["predicted_km_s"],
    }
    frame = shown(table, "phase", "quadrant", "velocity_km_s", "standard_error_km_s", **extra)
    caption = (
        f"Does the crust explain the {noun}s? Each one's robust velocity, and that predicted from"
        " its paths."
    )
    maps += table_block(frame, caption, "surface_waves", {"Oceanic (%)": 0})
    blocks += [Details(f"The paths over the crust, and each {noun}'s share", maps)] * bool(maps)
    yield Section("Continent and ocean", blocks)


def path_map(study: Study, phase: str) -> Figure:
    judged = study.waves[phase].judged
    assert judged is not None
    judged = judged[np.isfinite(judged.paths.ocean_fraction)]
    judged = judged[thinned(len(judged), _MOST_PATHS)]
    paths, wave = judged.paths, judged.probability >= 0.5
    backazimuth = study.fit.selection.paths["backazimuth_deg"].to_numpy()[paths.row]
    ends = np.column_stack(polar(paths.distance_deg, backazimuth))
    velocity = 1 / paths[wave].slowness_s_km
    figure, (axes,) = panels(height_in=5.2, width_in=4.8, left=0.3, right=0.3, top=0.3, bottom=0.7)
    radius = map_radius(paths.distance_deg)
    draw_earth(axes, study.position, radius, "crust", "coast")
    draw_frame(axes, radius, study.sectors)
    low, high = np.quantile(velocity, [0.05, 0.95]) if len(velocity) else (3, 4)
    scale = ScalarMappable(Normalize(low - 0.01, high + 0.01), "plasma_r")
    # The paths of one shade are one line, which is far quicker to draw than each by itself.
    shades = np.linspace(*scale.get_clim(), _SHADES)
    nearest = np.abs(velocity[:, None] - shades).argmin(axis=1)
    for index, colour in enumerate(scale.to_rgba(shades)):
        own = ends[wave][nearest == index]
        lines = [(np.array([0, x]), np.array([0, y])) for x, y in own]
        strokes(axes, lines, color=colour, lw=0.4, alpha=0.6, zorder=2)
        axes.plot(*own.T, "o", color=colour, ms=3.2, mew=0.2, mec="0.15", zorder=3)
    axes.plot(*ends[~wave].T, zorder=1.5, **_FALSE)
    mark_readings(axes, ends[:, 0], ends[:, 1], paths.row)
    colour_key(axes, scale, f"{VELOCITY} of {phase}")
    false = [Line2D([], [], label="probably false", **_FALSE)] * (not wave.all())
    legend(figure, [Patch(color=OCEANIC_COLOUR, label="oceanic crust"), *false])
    return figure
