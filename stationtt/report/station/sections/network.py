"""The errors of the origins, as the other stations find them."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stationtt.earth.geometry import Floats
from stationtt.earth.references import reference_title
from stationtt.report.figures import COLOURS, mark_readings, panels, thinned
from stationtt.report.page import Block, Details, Note, Plot, Section, Table
from stationtt.report.station.finding import Finding, Rank
from stationtt.report.wording import counted, is_telling, number, second_places, span
from stationtt.station.body.scatter import FEWEST_FOR_SCATTER
from stationtt.station.fit.selection import ORIGIN_ERROR
from stationtt.station.samples import Sample
from stationtt.station.study import Study

TITLE = "Errors of the origins"
_EVENTS_SHOWN = 15


def offer(study: Study) -> str:
    """Empty unless the input would allow the option that was not given."""
    if study.network or not study.other_stations:
        return ""
    return (
        f"The input has {counted(study.other_stations, 'other station')}. With --network, their "
        "readings of the same events would take the errors of the origins out of these times."
    )


def _p_wave(study: Study) -> tuple[Sample, Floats]:
    """The used readings that the reference times, and the errors of their origins."""
    sample = study.fit.phase("P")
    sample = sample[np.isfinite(sample.reference_s)]
    return sample, study.input[ORIGIN_ERROR].to_numpy()[sample.row]


def findings(study: Study) -> Iterator[Finding]:
    if not study.network:
        if text := offer(study):
            yield Finding(text, Rank.MINOR)
        return
    events, (sample, error) = study.event_terms, _p_wave(study)
    controlled = events[events["reason"] == ""]
    effect = ""
    if len(sample) >= FEWEST_FOR_SCATTER:
        before, after = (np.std(sample.reference_s + each, ddof=1) for each in (error, 0))
        effect = (
            f" The standard deviation of P goes from {before:.2f} to {after:.2f} s"
            f" (n = {len(sample):,})."
        )
    rest = "; the rest are left out" if len(controlled) < len(events) else ""
    yield Finding(
        f"Other stations control the origins of {len(controlled):,} of"
        f" {counted(len(events), 'event')}{rest}.{effect}",
        Rank.WARNING,
        "All times are corrected for the errors of the origins.",
    )
    if (groups := controlled["subnetwork"].nunique()) > 1:
        yield Finding(
            f"The other stations fall into {groups} groups that share no event, and each group has"
            " its own datum. A difference between their events, or their years, need not be this"
            " station's.",
            Rank.WARNING,
        )
    for row in study.depth_delay.itertuples():
        half = row.high_s - row.delay_s
        places = second_places(half / 2)
        basis = f"95%: ± {half:.{places}f} s; " * bool(np.isfinite(half))
        yield Finding(
            f"({basis}{counted(row.n, 'event')}) against the network's stations and"
            f" {reference_title(row.against)}.",
            Rank.RESULT if is_telling(row.delay_s, half) else Rank.DETAIL,
            f"Apart from depth, P comes {abs(row.delay_s):.{places}f} s"
            f" {'late' if row.delay_s > 0 else 'early'}",
        )
        yield Finding(
            f"By {row.depth_from}, the mean depth of {counted(row.depth_n, 'event')} is"
            f" {number(row.depth_km, 0)} km (95%: {span(row.low_km, row.high_km, 0)})."
            if row.depth_n
            else f"The network gives {row.reason}."
        )


def sections(study: Study) -> Iterator[Section]:
    found = study.network
    if not found:
        if offer(study):
            text = (
                "Every residual here holds the error of its origin's time and position, which one"
                " station cannot tell from its own."
            )
            yield Section(TITLE, [text], appendix=True)
        return
    blocks: list[Block] = [
        "Each origin's time, epicentre and depth were solved together with the stations' terms,"
        f" from {counted(found.readings, 'reading')} at {counted(found.sites, 'site')}. No"
        " reading of this station's site enters its own corrections.",
        Note(f"The datum: {found.datum}. What all of them share cannot be seen."),
    ]
    if len(_p_wave(study)[0]) >= FEWEST_FOR_SCATTER:
        caption = (
            f"Residuals of P against {study.reference_title}. Left: from the given origins, against"
            " the error that the other stations find; on the line, that error explains all but the"
            " station's mean. Right: before and after it is taken out."
        )
        blocks.append(Plot("network", partial(network_figure, study), caption))
    blocks.append(Details("The largest errors of origin", [_largest(study.event_terms)]))
    yield Section(TITLE, blocks)


def _largest(events: pd.DataFrame) -> Table:
    events = events[events["reason"] == ""]
    moved_km = np.hypot(events["north_shift_km"], events["east_shift_km"])
    # A distant P changes by about a second for each 15 km.
    rows = events.loc[(events["time_shift_s"].abs() + moved_km / 15).nlargest(_EVENTS_SHOWN).index]
    frame = {
        "Event": rows["event_id"],
        "Date": rows["origin_time"].astype("str").str[:10],
        "Sites": rows["sites"].astype(int),
        "Time (s)": rows["time_shift_s"],
        "North (km)": rows["north_shift_km"],
        "East (km)": rows["east_shift_km"],
        "Depth (km)": rows["depth_shift_km"],
    }
    caption = "What the network adds to the given origins. The file has all, with their errors."
    return Table(pd.DataFrame(frame), caption, "event_terms", 1)


def network_figure(study: Study) -> Figure:
    figure, (left, right) = panels(1, 2, 2.5, top=0.25)
    sample, error = _p_wave(study)
    after = sample.reference_s
    both = np.concatenate([after + error, after])
    low, high = np.quantile(both, [0.002, 0.998])
    limits = np.array([low, high]) + np.array([-1, 1]) * (0.08 * (high - low) + 0.01)
    left.plot(limits - after.mean(), limits, color="0.5", lw=0.8)
    drawn = thinned(len(after))
    points = error[drawn], (after + error)[drawn]
    left.plot(*points, "o", ms=3, mew=0, alpha=0.75, color=COLOURS[0])
    mark_readings(left, *points, sample.row[drawn])
    left.set(xlabel="Error of the origin (s)", ylabel="Residual, uncorrected (s)", ylim=limits)
    left.set_xlim(limits - after.mean())
    edges = np.linspace(limits[0], limits[1], int(np.clip(3 * len(after) ** 0.5, 10, 60)))
    before = np.histogram(after + error, edges)[0]
    right.stairs(before, edges, fill=True, color="0.8", label="before")
    right.stairs(np.histogram(after, edges)[0], edges, color=COLOURS[0], lw=1.3, label="after")
    right.set(xlabel="Residual (s)", ylabel="Events")
    right.set_ylim(0, 1.15 * right.get_ylim()[1])
    right.legend(loc="upper left", ncols=2, borderaxespad=0.1)
    return figure
