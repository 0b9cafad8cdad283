"""How the body waves differ between the directions, in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from stationtt.earth.references import reference_title
from stationtt.report.station.finding import ALLOWING, Finding, Rank
from stationtt.report.wording import counted, degrees, listed, number, second_places, span
from stationtt.station.body.quadrant_differences import FEWEST_COMPARED, REST
from stationtt.station.fit.clustered import FEWEST_CLUSTERS
from stationtt.station.pairs import SIGNIFICANCE
from stationtt.station.samples import BODY_WAVES
from stationtt.station.study import Study

#: A row of the table ``quadrant_differences``.
Row = Any
_SIGNED = ("raw_s", "curve_s", "difference_s")
# A curve that leaves less than this share of a difference has taken up a notable part.
_NOTABLE_SHARE = 0.75
_MOST_NAMED = 4


def travel_time_rows(study: Study) -> dict[str, list[Row]]:
    """The comparisons of each body wave that the station has."""
    rows = list(study.quadrant_differences.itertuples())
    return {
        phase: [row for row in rows if row.quantity == f"{phase}-O"]
        for phase in BODY_WAVES
        if len(study.fit.phase(phase))
    }


def turned(row: Row) -> Row:
    """The same comparison from the other side."""
    swapped = {name: -getattr(row, name) for name in _SIGNED}
    swapped |= {"low_s": -row.high_s, "high_s": -row.low_s}
    for one, other in [("quadrant", "other"), ("n", "other_n"), ("regions", "other_regions")]:
        swapped |= {one: getattr(row, other), other: getattr(row, one)}
    return row._replace(**swapped)


def later_first(row: Row, by: str = "difference_s") -> Row:
    return turned(row) if getattr(row, by) < 0 else row


def clearest(rows: list[Row]) -> Row:
    return later_first(max(rows, key=lambda row: abs(row.difference_s) / row.standard_error_s))


def is_masked(row: Row) -> bool:
    """Whether the plain means differ, and distance cannot be told from direction as the cause."""
    return row.confounded and not row.differs and row.raw_p_value < SIGNIFICANCE


def size(row: Row) -> tuple[str, str]:
    """The difference and its interval, without unit."""
    places = second_places(row.standard_error_s)
    return number(row.difference_s, places), span(row.low_s, row.high_s, places)


def findings(study: Study) -> Iterator[Finding]:
    if len(study.sectors) < 2:
        return
    pairs = {
        phase: [row for row in rows if row.other != REST]
        for phase, rows in travel_time_rows(study).items()
    }
    tests = study.quadrant_tests
    overall = dict(zip(tests["quantity"], tests["clustered_p_value"], strict=True))
    alike: dict[str, list[Row]] = {}
    apart: dict[str, list[str]] = {}
    differing = masked = unsure = 0
    for phase, rows in pairs.items():
        tested = [row for row in rows if np.isfinite(row.p_value)]
        if hidden := [row for row in rows if is_masked(row)]:
            text = confounding(study, phase, min(hidden, key=lambda row: row.raw_p_value))
            rank = Rank.DETAIL if masked else Rank.WARNING
            yield Finding(text, rank, "Distance and direction are confounded.")
            masked += 1
        elif untold := [row for row in rows if row.confounded and np.isnan(row.difference_s)]:
            apart.setdefault(_named(untold), []).append(phase)
        if sure := [row for row in tested if row.differs]:
            yield from _difference(phase, sure, Rank.RESULT if differing else Rank.ANSWER)
            differing += 1
        elif tested and np.fmin(overall[f"{phase}-O"], clearest(tested).p_value) < SIGNIFICANCE:
            yield Finding(
                f"The clearest is {_pair(clearest(tested))}.",
                Rank.DETAIL if differing or masked or unsure else Rank.RESULT,
                f"No two {study.sectors.noun}s are shown to differ for {phase}, though some may.",
            )
            unsure += 1
        elif tested and not hidden:
            alike[phase] = tested
            yield from _only_apparent(phase, tested)
    for named, phases in apart.items():
        yield Finding(
            f"{named} lie at such different distances that, for {listed(phases)}, direction cannot"
            " be told from distance."
        )
    if alike:
        yield _no_difference(study, alike, Rank.DETAIL if differing or masked else Rank.RESULT)
    elif pairs and not masked and not any(np.isfinite(r.p_value) for p in pairs for r in pairs[p]):
        yield _not_determined(study, *next(iter(pairs.items())))


def _pair(row: Row) -> str:
    difference, interval = size(row)
    return f"{row.quadrant} later than {row.other} by {difference} s (95%: {interval})"


def _named(rows: list[Row]) -> str:
    if len(rows) > 2:
        return f"The two sides of {len(rows)} pairs"
    return ", and also ".join(f"{row.quadrant} and {row.other}" for row in rows)


def _difference(phase: str, sure: list[Row], rank: Rank) -> Iterator[Finding]:
    """Of the pairs that differ, the one furthest apart."""
    sure = sorted(map(later_first, sure), key=lambda row: -row.difference_s)
    row = sure[0]
    difference, interval = size(row)
    yield Finding(
        f"at like distances (95%: {interval} s, {ALLOWING}; {row.n:,} and {row.other_n:,} events).",
        rank,
        f"{phase} from {row.quadrant} is {difference} s later than from {row.other}",
    )
    if others := [_pair(each) for each in sure[1:_MOST_NAMED]]:
        more = f" In all, {len(sure)} pairs differ." * (len(sure) > _MOST_NAMED)
        yield Finding(f"For {phase}, also significant: {listed(others)}.{more}")
    if row.curve_s < _NOTABLE_SHARE * row.difference_s:
        places = second_places(row.standard_error_s)
        yield Finding(
            f"The station's curve of {phase} takes up part of the difference between"
            f" {row.quadrant} and {row.other}: the residuals from it differ by only"
            f" {number(row.curve_s, places)} s. Those from {reference_title(row.against)} differ"
            f" by {number(row.raw_s, places)} s, which mixes direction with distance."
        )


def confounding(study: Study, phase: str, row: Row) -> str:
    row, sample = later_first(row, "raw_s"), study.fit.phase(phase)

    def side(name: str, count: int, regions: int) -> str:
        own = sample.distance_deg[sample.sector == study.sectors.names.index(name)]
        few = f", {counted(regions, 'source region')}" * (regions < FEWEST_CLUSTERS)
        return f"{name} ({counted(count, 'event')} at {degrees(own)}{few})"

    places = second_places(row.raw_s / 5)
    taken = min(row.raw_s - row.curve_s, row.raw_s)
    curve = ""
    if taken > (1 - _NOTABLE_SHARE) * row.raw_s:
        curve = (
            f" The station's curve takes up {number(taken, places)} s of this, and holds only for"
            " these directions."
        )
    return (
        f"Against {reference_title(row.against)}, {phase} from"
        f" {side(row.quadrant, row.n, row.regions)} is {number(row.raw_s, places)} s later than"
        f" from {side(row.other, row.other_n, row.other_regions)}, but the two share too few"
        f" distances to tell which is the cause.{curve}"
    )


def curve_warnings(study: Study) -> Iterator[str]:
    """For the station's curves: where their shape is in part a difference of direction."""
    bent = [
        phase
        for phase, rows in travel_time_rows(study).items()
        if any(
            is_masked(row) or (row.differs and row.curve_s / row.difference_s < _NOTABLE_SHARE)
            for row in rows
            if row.other != REST
        )
    ]
    if bent:
        noun = study.sectors.noun
        yield (
            f"Each {noun} sees its own distances, so the bends in the curve of {listed(bent)} may"
            f" in part be differences between the {noun}s. Do not read them as structure in depth."
        )


def _only_apparent(phase: str, tested: list[Row]) -> Iterator[Finding]:
    row = later_first(min(tested, key=lambda row: row.raw_p_value), "raw_s")
    if row.raw_p_value < SIGNIFICANCE:
        difference, interval = size(row)
        yield Finding(
            f"The plain means of {phase} put {row.quadrant} later than {row.other} by"
            f" {number(row.raw_s, second_places(row.standard_error_s))} s."
            " At like distances, and with the events of one source region counted together, that"
            f" is {difference} s (95%: {interval})."
        )


def _no_difference(study: Study, alike: dict[str, list[Row]], rank: Rank) -> Finding:
    phase, rows = next(iter(alike.items()))
    noun, row = study.sectors.noun, clearest(rows)
    compared = {name for each in rows for name in (each.quadrant, each.other)}
    among = ""
    if len(compared) < len(study.sectors):
        names = [name for name in study.sectors.names if name in compared]
        which = listed(names) if len(names) <= _MOST_NAMED else f"{len(names)} {noun}s"
        among = f" Only {which} can be compared."
    return Finding(
        f"At like distances the clearest for {phase} is {_pair(row)}, from {row.n:,} and"
        f" {row.other_n:,} events.{among}",
        rank,
        f"No difference between the {noun}s is shown for {listed(alike)}.",
    )


def _not_determined(study: Study, phase: str, rows: list[Row]) -> Finding:
    noun = study.sectors.noun
    sides = [side for row in rows for side in (row, turned(row))]
    few = {
        r.quadrant: f"{r.quadrant} has {r.regions}" for r in sides if r.regions < FEWEST_CLUSTERS
    }
    if (study.fit.phase(phase).sector < 0).all():
        why = "The readings have no epicentres or back-azimuths."
    elif not rows:
        why = f"Fewer than two {noun}s have {FEWEST_COMPARED} readings of {phase}."
    elif few:
        why = f"A region's events err alike, so each side needs {FEWEST_CLUSTERS} source regions"
        why += f". For {phase}, {listed(few.values())}." if len(few) <= _MOST_NAMED else "."
        if sizes := [abs(row.difference_s) for row in rows if np.isfinite(row.difference_s)]:
            why += (
                f" As they stand, the {len({side.quadrant for side in sides})} {noun}s with"
                f" {FEWEST_COMPARED} readings of {phase} lie within {max(sizes):.2f} s of each"
                " other at like distances."
            ) * (len(sizes) == len(rows))
    else:
        why = "Distance and direction are confounded: no two of them share enough distances."
    lead = f"Whether the body waves differ between the {noun}s is not determined."
    # With fewer events, the first page already says that there are no statistics.
    return Finding(
        why, Rank.RESULT if len(study.event_rows) >= FEWEST_COMPARED else Rank.DETAIL, lead
    )
