"""What can be said of one sector, in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from stationtt.earth.references import reference_title
from stationtt.report.station import plotted
from stationtt.report.station.directions import Row, confounding, is_masked, size, turned
from stationtt.report.wording import (
    counted,
    listed,
    number,
    second_places,
    span,
    velocity_text,
)
from stationtt.station.body.quadrant_differences import FEWEST_COMPARED, REST
from stationtt.station.fit.clustered import FEWEST_CLUSTERS
from stationtt.station.samples import BODY_WAVES
from stationtt.station.study import Study

_MOST_NAMED, _MOST_PHASES = 4, 3


def _names(names: list[str], noun: str) -> str:
    return listed(names) if len(names) <= _MOST_NAMED else f"{len(names)} other {noun}s"


def body_conclusion(study: Study, name: str, comparisons: dict[str, list[Row]]) -> Iterator[str]:
    """``comparisons`` are those of ``directions.travel_time_rows``."""
    noun, alike, said = study.sectors.noun, {}, False
    for phase, rows in comparisons.items():
        rows = [turned(row) if row.other == name else row for row in rows]
        rows = [row for row in rows if row.quadrant == name]
        pairs = [row for row in rows if row.other != REST]
        rest = next((row for row in rows if row.other == REST and np.isfinite(row.p_value)), None)
        others = [row.other for row in pairs if np.isfinite(row.p_value)]
        whole = len(others) == len(study.sectors) - 1 > 1
        against = f"the other {noun}s" if whole else _names(others, noun) if others else ""
        if sure := [row for row in pairs if row.differs]:
            yield f"At like distances, {phase} from {name} is {_sure_pairs(sure)}."
            if rest and len(others) > 1:
                yield f"Against {against} together it differs by {_signed(rest)}."
        elif rest and rest.low_s * rest.high_s > 0:
            yield (
                f"At like distances, {phase} from {name} seems to differ from {against}, by"
                f" {_signed(rest)}, but no single pair does significantly."
            )
        elif rest:
            alike[phase] = against, rest
        if masked := [row for row in pairs if is_masked(row)]:
            row = min(masked, key=lambda row: row.raw_p_value)
            yield f"Distance and direction are confounded. {confounding(study, phase, row)}"
        said = said or bool(sure or rest or masked)
    if alike:
        phase, (against, row) = next(iter(alike.items()))
        which = f"; for {phase} it is" if len(alike) > 1 else ":"
        yield (
            f"At like distances, no difference from {against} is shown for {listed(alike)}{which}"
            f" {_signed(row)}."
        )
    if not said and len(study.sectors) > 1:
        yield from _why_not_compared(study, name, comparisons)


def _signed(row: Row) -> str:
    places = second_places(row.standard_error_s)
    return f"{number(row.difference_s, places, True)} s (95%: {size(row)[1]})"


def _sure_pairs(sure: list[Row]) -> str:
    parts = []
    for row in sorted(sure, key=lambda row: row.p_value)[:_MOST_NAMED]:
        late = row.difference_s > 0
        difference, interval = size(row if late else turned(row))
        way = "later" if late else "earlier"
        parts.append(f"{difference} s {way} than from {row.other} (95%: {interval})")
    return listed(parts)


def _why_not_compared(study: Study, name: str, comparisons: dict[str, list[Row]]) -> Iterator[str]:
    index, noun = study.sectors.names.index(name), study.sectors.noun
    for phase in comparisons:
        sample = study.fit.phase(phase)
        own = sample.sector == index
        regions = sample.region[own]
        if not len(regions):
            continue
        count, sources = counted(len(regions), "reading"), len(np.unique(regions))
        if len(regions) < FEWEST_COMPARED:
            why = f"it has only {count} of {phase}"
        elif sources < FEWEST_CLUSTERS:
            why = f"its {count} of {phase} come from only {counted(sources, 'source region')}"
            if sources < len(np.unique(plotted.path_column(study, "region")[sample.row[own]])):
                why += ", as a sequence that crosses a border counts once"
        else:
            why = f"no other has {FEWEST_CLUSTERS} source regions at like distances"
        yield f"Whether {name} is early or late against the other {noun}s is not determined: {why}."
        return


def level(study: Study, means: list[Any]) -> Iterator[str]:
    """From a sector's rows of the table ``quadrants``."""
    for row in means:
        if row.quantity == "P-O" and row.against == study.reference.name and row.n:
            places = second_places(row.standard_error_s)
            interval = span(row.clustered_low_s, row.clustered_high_s, places)
            basis = f"95%: {interval}; " * bool(interval) + counted(row.n, "reading")
            yield (
                f"The {'mean ' * (row.n > 1)}residual of P against {study.reference_title} is"
                f" {number(row.mean_s, places, True)} s ({basis})."
            )


def other_phases(means: list[Any]) -> Iterator[str]:
    """From a sector's rows of the table ``phases``: the best recorded that Båth's tables lack."""
    rows = [
        row
        for row in means
        if row.depths == "all" and row.phase not in BODY_WAVES and np.isfinite(row.low_s)
    ]
    sizes = [
        f"{number(row.mean_s, 2, True)} ± {row.standard_error_s:.2f} s for {row.phase} against"
        f" {reference_title(row.against)} ({counted(row.n, 'reading')})"
        for row in sorted(rows, key=lambda row: -row.n)[:_MOST_PHASES]
    ]
    if sizes:
        yield f"Of other phases, at all depths, the mean residual is {listed(sizes)}."


def surface_conclusion(study: Study, name: str, velocities: list[Any]) -> Iterator[str]:
    """From a sector's rows of the table ``surface_waves``."""
    sure = [r for r in study.velocity_differences.itertuples() if r.differs and not r.confounded]
    for phase in dict.fromkeys(row.phase for row in velocities):
        methods = {row.method: row for row in velocities if row.phase == phase}
        known = [m for m in ("robust", "path") if m in methods and methods[m].reason == ""]
        # A plain average stands in only where the readings were too few to be judged.
        if "robust" in methods and np.isfinite(methods["robust"].false_share):
            known = [method for method in known if method == "robust"]
        if not known:
            row = methods.get("robust") or methods["path"]
            if row.n:
                yield f"The velocity of {phase} is not determined: {row.reason}."
            continue
        row = methods[known[0]]
        basis = counted(row.n, "reading")
        if known[0] == "path":
            basis = f"a plain average of {basis}"
        elif row.false_share >= 0.05:
            basis += f", about {row.false_share:.0%} of them false"
        oceanic = f", on paths that are {row.ocean_fraction:.0%} oceanic"
        own = [each for each in sure if each.phase == phase]
        sides = {
            "faster": [each.other for each in own if each.quadrant == name],
            "slower": [each.quadrant for each in own if each.other == name],
        }
        ranks = [f"{k} than from {_names(v, study.sectors.noun)}" for k, v in sides.items() if v]
        yield (
            f"{phase} travels at {velocity_text(row)} km/s"
            f" ({basis}){oceanic * bool(np.isfinite(row.ocean_fraction))}."
            + f" That is significantly {', and '.join(ranks)}."
            * bool(ranks)
        )
