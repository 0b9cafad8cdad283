"""The station and its events."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from stationtt.earth.geometry import KM_PER_DEG
from stationtt.earth.phases import SURFACE_WAVES
from stationtt.report.figures import panels
from stationtt.report.page import Block, Plot, Section, Table
from stationtt.report.station import plotted
from stationtt.report.station.axes import dots
from stationtt.report.station.finding import Finding, Rank
from stationtt.report.station.polar_map import draw_earth, draw_frame, map_radius, polar
from stationtt.report.wording import counted, region_title, shown
from stationtt.station.fit.discordance import FEWEST_FOR_CURVE
from stationtt.station.fit.selection import event_times
from stationtt.station.study import Study


def findings(study: Study) -> Iterator[Finding]:
    readings = study.readings
    used = readings["used"]
    if study.simulated:
        text = "These readings are simulated. They say nothing about the real Earth."
        yield Finding(text, Rank.SCOPE)
    others = int(((readings["used_in"] != "") & ~used).sum())
    if not used.any():
        reason = readings["reason"].mode().iloc[0]
        usable = f"usable for Båth's tables, though {others:,} enter other results"
        yield Finding(
            f"Commonest reason: {reason}.",
            Rank.WARNING,
            f"None of the {counted(len(readings), 'reading')} is {usable if others else 'usable'}.",
        )
        return
    years, distance = event_times(readings)[used].dt.year, readings["distance_deg"][used]
    period = "–".join(dict.fromkeys(f"{y:.0f}" for y in years.agg(["min", "max"]).dropna()))
    reach = " to ".join(dict.fromkeys(f"{d:.1f}°" for d in distance.agg(["min", "max"])))
    verb = "is" if used.sum() == 1 else "are"
    yield Finding(
        f"Of {counted(len(readings), 'reading')}, {used.sum():,} {verb} used in Båth's tables,"
        f" from {counted(len(study.event_rows), 'event')} at {reach}"
        f"{f' in {period}' if period else ''}."
        + (f" Other results use {others:,} more." if others else ""),
        Rank.SCOPE,
    )
    if len(plotted.event_rows(study)) < FEWEST_FOR_CURVE:
        yield _few_events(study)


def _few_events(study: Study) -> Finding:
    events = study.readings[["quadrant", "region"]].iloc[study.event_rows]
    places = (
        f"{name} ({region_title(region)})" if region else name
        for name, region in events.drop_duplicates().to_numpy()
        if name
    )
    where = f" Seen from the station: {'; '.join(found)}." if (found := list(places)) else ""
    return Finding(
        f"The report lists the readings.{where}",
        Rank.WARNING,
        f"With only {counted(len(events), 'event')}, there are no statistics.",
    )


def sections(study: Study) -> Iterator[Section]:
    blocks: list[Block] = []
    if (plotted.path_column(study, "sector")[plotted.event_rows(study)] >= 0).any():
        caption = (
            "Epicentres of the events used, in an azimuthal equidistant projection about the "
            "station (triangle), north up. Rings give the distance."
        )
        blocks.append(Plot("map", partial(event_map, study), caption))
    if 0 < len(study.event_rows) < FEWEST_FOR_CURVE:
        used = study.readings[study.readings["used"]]
        frame = shown(
            used,
            "event_id",
            "distance_deg",
            "backazimuth_deg",
            Phase=used["curve"],
            **{"Travel time (s)": used["travel_time_s"], "Residual (s)": used["residual_s"]},
        )
        if (waves := used["curve"].isin(SURFACE_WAVES)).any():
            velocity = used["distance_deg"] * KM_PER_DEG / used["travel_time_s"]
            frame["Velocity (km/s)"] = velocity.where(waves)
        caption = f"The readings used, and their residuals against {study.reference_title}."
        blocks.append(Table(frame, caption, "readings"))
    # The sectors' own pages have the same events, larger.
    yield Section("The station and its events", blocks, appendix=plotted.has_directions(study))


def event_map(study: Study) -> Figure:
    rows = plotted.event_rows(study)
    distance, azimuth, sector = (
        plotted.path_column(study, name) for name in ("distance_deg", "backazimuth_deg", "sector")
    )
    rows = rows[np.isfinite(distance[rows] + azimuth[rows])]
    radius = map_radius(distance[rows])
    figure, (axes,) = panels(height_in=4.4, width_in=4.4, left=0.1, right=0.1, top=0.2, bottom=0)
    draw_earth(axes, study.position, radius, "land")
    draw_frame(axes, radius, study.sectors, rings=6)
    dots(axes, *polar(distance[rows], azimuth[rows]), sector[rows], rows, 3.6)
    return figure
