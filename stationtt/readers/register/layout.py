"""Which column of a typed table holds what."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from stationtt.errors import InputError
from stationtt.readers.phase_names import CASE_DECIDES, is_phase, parse_phase
from stationtt.readers.register.compound_columns import whole_columns
from stationtt.readers.result import NotReadings
from stationtt.readers.tabular.cells import is_text, listed, missing, quoted, tidied
from stationtt.readers.tabular.column_names import column_name, columns_argument, plain_key
from stationtt.readers.tabular.sheet import Column, Sheet
from stationtt.readers.tabular.spellings import Vocabulary, chosen_field

_DITTO = ('"', "''", "〃", "„", "»", "do", "do.", "ditto", "Ditto")
_FILLERS = {"time", "times", "arrival", "arr", "onset", "t", "phase", "wave", "pick", "max"}
_PER_PHASE = {"period": "period_s", "per": "period_s", "amplitude": "amplitude_nm",
              "amp": "amplitude_nm", "a": "amplitude_nm", "quality": "quality", "q": "quality",
              "weight": "given_weight", "wt": "given_weight",
              "component": "component", "comp": "component",
              "polarity": "polarity", "o": "given_travel_time_s", "h": "given_travel_time_s",
              "traveltime": "given_travel_time_s", "tt": "given_travel_time_s"}  # fmt: skip
# A second column for one of these is passed over; for any other field it is an error.
_MAY_REPEAT = (
    "event_id",
    "magnitude",
    "magnitude_type",
    "catalogue_ms",
    "component",
    "quality",
    "period_s",
    "amplitude_nm",
    "onset",
    "polarity",
    "network",
    "given_weight",
)


@dataclass
class Layout:
    fields: dict[str, Column] = field(default_factory=dict)
    #: In a wide register, the columns of each phase, by its name as written.
    phases: dict[str, dict[str, Column]] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: Those of the user's choices that name a column of this table.
    used: set[str] = field(default_factory=set)


def header_score(vocabulary: Vocabulary, chosen: Mapping[str, str], cells: list[str]) -> int:
    """How many different names in a row are known. One alone may be chance, and counts as none."""
    keys = set(map(plain_key, chosen))
    known = {
        plain_key(cell)
        for cell in set(cells)
        if cell.strip()
        and (
            plain_key(cell) in keys
            or vocabulary.field(cell)
            or (vocabulary.wide and phase_column(cell))
        )
    }
    return len(known) if len(known) > 1 else 0


def find_layout(sheet: Sheet, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> Layout:
    """Give each column its field. ``chosen`` maps headers, or column numbers, to fields."""
    layout = Layout()
    candidates: dict[str, list[tuple[int, int, Column]]] = {}
    columns = whole_columns(sheet)
    names = [vocabulary.field(header) for _, header, _ in columns]
    wide = vocabulary.wide and "phase" not in {*names, *chosen.values()}
    if "station" in vocabulary.fields and "station" not in {*names, *chosen.values()}:
        seed = next((n for n, (_, *column) in enumerate(columns) if _holds_seed_ids(*column)), None)
        names = ["station" if n == seed else name for n, name in enumerate(names)]
    if {"used", "reason", "weight"} <= set(sheet.header):  # that of our own fit, not an analyst's
        names = ["" if c[1] == "weight" else name for c, name in zip(columns, names, strict=True)]
    for (number, header, cells), usual in zip(columns, names, strict=True):
        name = column_name(header)
        column = Column(header, cells, name.unit, name.zone)
        choice = _choice(chosen, column.header, number)
        target = chosen.get(choice, "")
        phase, part = phase_column(column.header) or ("", "")
        if target:
            layout.used.add(choice)
            meant, unit = chosen_field(target) or ("", "")
            column = replace(column, unit=unit or column.unit, chosen=True)
            phase, part = ("", "") if meant else phase_column(target) or ("", "")
        else:
            meant = _by_content(column) or usual
            if not wide or (meant and name.key != "t"):
                phase = ""
        if phase in CASE_DECIDES:
            phase = CASE_DECIDES[phase][0]
            layout.notes.append(f"column {quoted(column.header)} is taken as {phase}.")
        if phase:
            candidates.setdefault(f"{phase} {part}", []).append((not target, number, column))
        elif meant in vocabulary.fields:
            rank = 0 if target else 1 if plain_key(column.header) == plain_key(meant) else 2
            candidates.setdefault(meant, []).append((rank, number, column))
            if meant == "magnitude" and "ms" in (name.key, name.unit):
                candidates.setdefault("catalogue_ms", []).append((rank, number, column))
        elif meant != "ignore" and not missing(column.cells).all():
            layout.ignored.append(column.header or f"column {number}")
    for meant, same_field in candidates.items():
        (rank, number, column), *others = sorted(same_field, key=lambda candidate: candidate[:2])
        if others and others[0][0] == rank and meant not in _MAY_REPEAT:
            _, second, other = others[0]
            raise InputError(
                f"{sheet.name}: columns {number} ({quoted(column.header)}) and {second} "
                f"({quoted(other.header)}) both look like {meant}. Say what one of them holds, "
                f"as in {columns_argument({second: 'FIELD'})} or "
                f"{columns_argument({second: 'ignore'})}."
            )
        layout.ignored += [other.header for _, _, other in others]
        phase, _, part = meant.rpartition(" ")
        (layout.phases.setdefault(phase, {}) if phase else layout.fields)[part] = column
    if ms := layout.fields.get("catalogue_ms"):  # it is read, though another is the magnitude
        layout.ignored = [header for header in layout.ignored if header != ms.header]
    return layout


def missing_column(sheet: Sheet, what: str, example: str) -> NotReadings:
    return NotReadings(
        f"{sheet.name} has no column for {what}. Its columns are "
        f"{listed(map(quoted, sheet.header), 20) or 'none'}. Name it, as in "
        f"{columns_argument({'HEADER': example})}."
    )


def repeat_dittos(column: Column) -> Column:
    cells = column.cells
    if not is_text(cells) or not (ditto := cells.isin(_DITTO)).any():
        return column
    return replace(
        column, cells=cells.mask(ditto, cells.mask(ditto | (cells == "")).ffill()).fillna('"')
    )


def _choice(chosen: Mapping[str, str], header: str, number: int) -> str:
    """The key of ``chosen`` that names a column; only among phases does case count."""
    exact = [name for name in (header, str(number)) if name in chosen]
    loose = [name for name in chosen if plain_key(name) == plain_key(header) and not is_phase(name)]
    return next(iter(exact + loose), "")


def phase_column(header: str) -> tuple[str, str] | None:
    """The phase of a wide register's column, and the field: ``iP``, ``S time``, ``M period``."""
    name = column_name(header)
    words = [header.strip()] if is_phase(parse_phase(header.strip()).phase) else list(name.words)
    if len(words) == 1 and (joined := re.fullmatch(r"t_?(P|S)|(P|S)time", words[0], re.I)):
        words = [(joined[1] or joined[2]).upper()]
    for phase, rest in ((words[:1], words[1:]), (words[-1:], words[:-1])):
        for spelling in (*phase, *map(str.lower, phase)):
            known = parse_phase(spelling).phase
            if not (is_phase(known) or known in CASE_DECIDES):
                continue
            spelling = known if spelling.lower() == known.lower() else spelling
            key = "".join(rest).lower()
            if rest == ["T"] and known == "M":
                return spelling, "period_s"
            if key in _PER_PHASE:
                return spelling, _PER_PHASE[key]
            if {word.lower() for word in rest} <= _FILLERS:
                return spelling, "arrival_time"
    return None


def _holds_seed_ids(header: str, cells: pd.Series) -> bool:
    """As in ``IU.KONO.BHZ.00``, under a name such as Channel."""
    if not (is_text(cells) and re.search("chan|seed|nslc|scnl|id$", plain_key(header))):
        return False
    return (
        cells.iloc[:200].str.fullmatch(r"\w{1,2}\.[A-Z]\w+\.[\w-]{0,3}\.[\w?-]{0,3}").mean() > 0.5
    )


def _by_content(column: Column) -> str:
    """H is the origin time or the depth, and M the magnitude or the maximum phase."""
    key = column_name(column.header).key
    if key not in ("h", "m", "ms"):
        return ""
    cells = tidied(column.cells)
    cells = cells[~missing(cells)]
    timed = cells.str.contains(r"\d ?[:hH] ?\d|\d+[ .]\d+[ .]\d|^\d{6}|^0\.\d{5}").sum()
    if key == "h":
        return "origin_time" if 2 * timed > len(cells) else "depth_km"
    small = cells.str.match(r"\(?-?\d(?:[.,]\d\d?| ?\d/\d)?\)?$").sum()
    return "magnitude" if 2 * small > len(cells) else ""
