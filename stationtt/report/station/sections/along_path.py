"""Surface-wave velocity along the path: shells and steps."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from stationtt.report.figures import panels
from stationtt.report.page import Block, Note, Plot, Section, Table
from stationtt.report.station.axes import VELOCITY
from stationtt.report.station.finding import Finding, Rank
from stationtt.report.station.polar_map import colour_key, draw_earth, draw_frame, wedge
from stationtt.report.station.sections.velocities import velocity_cells
from stationtt.report.wording import (
    chance,
    counted,
    crossed,
    filled,
    shown,
    span,
    spans,
    table_block,
)
from stationtt.station.study import Study
from stationtt.station.surface.shells import LEAST_RESOLUTION, RESOLVED_ERROR

SHELL_METHODS = {"steps": "step by step", "smooth": "smoothed"}


def findings(study: Study) -> Iterator[Finding]:
    steps = study.velocity_steps
    for r in steps[steps["detected"]].itertuples():
        yield Finding(
            f"at about {r.distance_deg:.0f}° (95%: {span(r.low_deg, r.high_deg, 0)}°;"
            f" {counted(r.n, 'reading')}).",
            Rank.MINOR,
            f"Towards {r.quadrant}, the velocity of {r.phase} changes from {r.near_km_s:.2f} to"
            f" {r.far_km_s:.2f} km/s",
        )


def sections(study: Study) -> Iterator[Section]:
    blocks: list[Block] = []
    for phase, table in study.shells.groupby("phase", sort=False):
        if table["velocity_km_s"].isna().all():
            continue
        if _mapped_methods(table):
            caption = (
                f"Velocity of {phase} in shells of distance. Only shells with a standard error"
                f" under {RESOLVED_ERROR:.0%} and a resolution of at least {LEAST_RESOLUTION:g} are"
                " painted."
            )
            blocks.append(Plot(f"shells-{phase}", partial(shell_map, study, phase), caption))
        else:
            blocks.append(Note(f"Too few shells of {phase} are resolved for a map."))
        resolution = table["resolution"].map(lambda r: f"\n[{r:.2f}]" if pd.notna(r) else "")
        width = study.settings.options.shell_deg
        joined = table["to_deg"] - table["from_deg"] > width + 1e-6
        reach = table["to_deg"].map("\nto {:g}°".format).where(joined, "")
        headings = table["quadrant"] + "\n" + table["method"].map(SHELL_METHODS)
        frame = crossed(table, "from_deg", headings, velocity_cells(table) + resolution + reach)
        caption = (
            f"Velocity of {phase} in km/s in each shell, ± its standard error, with the resolution"
            " in square brackets."
        )
        caption += " A dash is not determined." * bool(table["velocity_km_s"].isna().any())
        blocks.append(Table(frame.rename(columns={"from_deg": "From Δ (°)"}), caption, "shells", 0))
    if blocks:
        blocks.insert(
            0,
            "The shells take the robust weights, at all distances. "
            "Båth proposed finding the velocity shell by shell, outward from the station. Done step"
            " by step, an error in one shell returns with the opposite sign in the next, so thin"
            " shells are joined until the error falls to 10%. The smoothed inversion trades that"
            " noise for blur. Both take the velocity as the same across a sector, and put any"
            " constant delay in reading into the first shell.",
        )
    steps = study.velocity_steps.copy()
    estimates = ["distance_deg", "low_deg", "high_deg", "near_km_s", "far_km_s"]
    steps[estimates] = steps[estimates].where(steps["detected"], axis=0)
    extra = {
        "95% interval (°)": spans(steps, "low_deg", "high_deg", 0),
        "Nearer (km/s)": steps["near_km_s"],
        "Further (km/s)": steps["far_km_s"],
        "p": steps["p_value"].map(chance),
        "Detected": steps["detected"],
    }
    caption = "The search for a single change of velocity along each direction, as at a coast."
    blocks += table_block(
        filled(shown(steps, "phase", "quadrant", "n", "distance_deg", **extra)),
        caption,
        "velocity_steps",
        {"Δ (°)": 0},
    )
    yield Section("Velocity along the path", blocks, appendix=True)


def _mapped_methods(shells: pd.DataFrame) -> list[str]:
    """One shell alone shows no contrast."""
    resolved = shells["method"][shells["resolved"]]
    return [method for method in SHELL_METHODS if (resolved == method).sum() > 1]


def shell_map(study: Study, phase: str) -> Figure:
    sectors = study.sectors
    table = study.shells.query("phase == @phase and resolved")
    methods = _mapped_methods(table)
    table = table[table["method"].isin(methods)]
    bounds = dict(zip(sectors.names, sectors.bounds_deg, strict=True))
    least, most = table["velocity_km_s"].agg(["min", "max"])
    middle, reach = (least + most) / 2, max((most - least) / 2, 0.1)
    scale = ScalarMappable(Normalize(middle - reach, middle + reach), "RdYlBu")
    radius = float(table["to_deg"].max())
    figure, axes = panels(
        1, len(methods), 4.0, left=0.2, right=0.2, top=0.4, bottom=0.6, across=0.3
    )
    for each, method in zip(axes, methods, strict=True):
        rows = table[table["method"] == method]
        wedges = [wedge((r.from_deg, r.to_deg), bounds[r.quadrant]) for r in rows.itertuples()]
        velocities = rows["velocity_km_s"].to_numpy(float)
        each.add_collection(
            PolyCollection(
                wedges, array=velocities, cmap=scale.cmap, norm=scale.norm, lw=0, zorder=0
            )
        )
        draw_earth(each, study.position, radius, "coast")
        draw_frame(each, radius, sectors, rings=3)
        each.set_title(f"{phase}, {SHELL_METHODS[method]}")
        colour_key(each, scale, VELOCITY)
    return figure
