"""A wide register (a row an earthquake, a column a phase) turned into a row a reading."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stationtt.errors import InputError
from stationtt.readers.phase_names import is_first_arrival, parse_phase
from stationtt.readers.register.layout import Layout
from stationtt.readers.tabular.cells import Problems, listed, missing, quoted, text_at, tidied
from stationtt.readers.tabular.sheet import Column, Sheet

_TIMES = ("arrival_time", "given_travel_time_s")
#: Any of these makes a reading: an amplitude needs no time.
_READINGS = (*_TIMES, "amplitude_nm")
# Letters before the time, as in "i 14 05 33" or "eSKS 14 15 02", and signs of doubt around it.
_MARKED = r"^([+-]?[A-Za-z(\[*][A-Za-z()\[\]*'/ +-]*?) ?(\(?\d.*)$"


def wide_to_long(sheet: Sheet, layout: Layout) -> tuple[Sheet, dict[str, Column]]:
    """The sheet and fields of the same readings as a long register."""
    phases = {name: parts for name, parts in layout.phases.items() if parts.keys() & _READINGS}
    layout.ignored += [
        c.header for n in layout.phases.keys() - phases for c in layout.phases[n].values()
    ]
    _assign_to_phases(layout, phases, sheet)
    _note_untimed_values(phases, sheet)
    pieces = [_readings_of(name, parts) for name, parts in phases.items()]
    # A row with no reading stays, as an earthquake that was not recorded or as a bad line.
    unrecorded = pd.RangeIndex(len(sheet.lines)).difference(
        np.concatenate([p.index for p in pieces])
    )
    long = pd.concat([*pieces, pd.DataFrame(index=unrecorded)]).sort_index(kind="stable")
    rows = long.index.to_numpy(np.int64)
    long = long.reset_index(drop=True).astype("str").fillna("")

    fields = {
        name: replace(column, cells=column.cells.take(rows).reset_index(drop=True))
        for name, column in layout.fields.items()
    }
    fields["phase"] = Column("phase", long.pop("phase"))
    for name, cells in long.items():
        first, *others = (parts[name] for parts in phases.values() if name in parts)
        for other in others:
            if other.zone != first.zone or (other.unit != first.unit and name != "arrival_time"):
                raise InputError(
                    f"{sheet.name}: columns {quoted(first.header)} and {quoted(other.header)} have "
                    "different units or time zones. Make them the same."
                )
        fields[name] = replace(first, cells=cells)
    problems = Problems(len(rows))
    for row in np.flatnonzero(np.isin(rows, list(sheet.problems.messages))).tolist():
        problems.messages[row] = sheet.problems.messages[rows[row]]
    return replace(sheet, lines=sheet.lines[rows], problems=problems), fields


def _assign_to_phases(layout: Layout, phases: dict[str, dict[str, Column]], sheet: Sheet) -> None:
    """A lone period or amplitude is that of M, and a lone first motion or onset that of P."""
    standard = {name: parse_phase(name).phase for name in phases}
    first = [name for name in phases if is_first_arrival(standard[name])]
    maxima = sorted(name for name in phases if standard[name] == "M")
    owners = {"period_s": maxima, "amplitude_nm": maxima, "polarity": first, "onset": first}
    if any("given_weight" in parts for parts in phases.values()):
        owners["given_weight"] = []
    for field, names in owners.items():
        if field in layout.fields:
            column, names = layout.fields.pop(field), names or list(phases)[: len(phases) == 1]
            if names and field not in phases[names[0]]:
                phases[names[0]][field] = column
                sheet.notes.append(
                    f"{sheet.name}: column {quoted(column.header)} is taken as that of {names[0]}."
                )
            else:
                layout.ignored.append(column.header)
    # The components of a maximum often share one column of periods.
    periods = [phases[name]["period_s"] for name in maxima if "period_s" in phases[name]]
    for name in maxima if len(periods) == 1 else ():
        if not phases[name].keys() & _TIMES:
            phases[name].setdefault("period_s", periods[0])
    for parts in phases.values():
        timed = parts.get("arrival_time")
        if (
            timed
            and timed.unit in ("s", "sec")
            and not tidied(timed.cells).str.contains(r"[:h ]").any()
        ):
            parts.setdefault("given_travel_time_s", parts.pop("arrival_time"))


def _note_untimed_values(phases: dict[str, dict[str, Column]], sheet: Sheet) -> None:
    for phase, parts in phases.items():
        untimed = np.all([missing(parts[name].cells) for name in parts.keys() & _READINGS], axis=0)
        for name in sorted(parts.keys() & {"period_s", "polarity"}):
            if (lost := untimed & ~missing(parts[name].cells)).any():
                sheet.notes.append(
                    f"{sheet.name}: {quoted(parts[name].header)} is not read where {phase} has no "
                    f"time: line {listed(sheet.lines[lost])}."
                )


def _readings_of(phase: str, parts: dict[str, Column]) -> pd.DataFrame:
    table = pd.DataFrame({name: tidied(column.cells) for name, column in parts.items()})
    table = table[~np.all([missing(table[name]) for name in parts.keys() & _READINGS], axis=0)]
    names = text_at([phase], np.zeros(len(table), int)).set_axis(table.index)
    for name in parts.keys() & _TIMES:
        cells = table[name]
        marked = cells.str.fullmatch(_MARKED)
        marked &= ~cells.str.contains(r"\d{4}")  # a date may begin with its month
        marks = cells.str.replace(_MARKED, r"\1", regex=True).where(marked, "")
        cells = cells.mask(marked, cells.str.replace(_MARKED, r"\2", regex=True))
        only_onset = marks.str.fullmatch(r"[+-]?\(?(?:ei|[ieIE])?\)?[+-]?")
        bare = phase.lstrip("ie")
        names = names.mask(marked, (marks.str.lower() + bare).where(only_onset, marks))
        names = names.mask(cells.str.contains(r"[)?]$"), names.str.replace("(", "") + "?")
        table[name] = cells.str.strip("()? ")
    return table.assign(phase=names)
