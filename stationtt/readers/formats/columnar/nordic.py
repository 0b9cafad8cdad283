"""SEISAN's Nordic and Nordic2 formats, read as arrays of bytes."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stationtt.earth.geometry import KM_PER_DEG
from stationtt.readers.amplitudes import components
from stationtt.readers.dialect import Dialect
from stationtt.readers.formats.accounting import Tally, distinct, event_notes, with_shortfall
from stationtt.readers.formats.columnar.fixed_width import (
    DIGITS,
    Fields,
    Span,
    either,
    whole_events,
)
from stationtt.readers.formats.columnar.nordic_events import WIDTH, Catalogue, clock
from stationtt.readers.formats.core_branches import settle_pkp1
from stationtt.readers.phase_names import onset_code, parse_phases, polarity_code
from stationtt.readers.result import ReaderResult
from stationtt.readers.tabular.cells import Mask, Problems, quoted, text_at
from stationtt.readers.tabular.measurements import out_of_range
from stationtt.readers.tabular.text import TextFile
from stationtt.readers.tabular.times import DAY_S, instants, time_ids
from stationtt.readings import BAD_CLOCK, MAGNITUDES, NOT_DEFINING, ORIGIN

_DATED = r" [ \d]{2}\d\d [ \d]\d[ \d]\d.[ \d]{4}.[ \d.]{4}"
# Without its type, a header is known by the letter of its distance class.
_SIGNS = re.compile(
    rf"(?m)^{_DATED}(?:.{{59}}1 *+$|.[LRD][ A-Za-z*](?:[ \d.-]{{20}}|[ \d.-]{{0,19}}$))"
    r"|^ STAT (?:SP IPHASW|COM NTLO)"
)
_BEFORE_EVENT = re.compile(rb"\n *+\n")
_EVENT_LINE = re.compile(rb"\n *+\n" + _DATED.encode() + rb"(?:.{59}[ 1]|.{0,59}(?=\n))")
_READING_LINE = re.compile(
    rb"\n(?!.{79}[^ 4\n]) \S(?:.{16}[ \d]{3}\d|.{24}[ \d]{3}\d )[ \d]{2}(?:\d\.|\.\d)"
)
_TIMED = re.compile(r"\d[ \d]{2}\d\.\d")
_OF_EVENT = (*ORIGIN, *MAGNITUDES, "time_precision_s", "problem", "day", "second")
#: By the analyst's code. 9 is left out: it says that the clock is wrong, not that the pick is bad.
WEIGHTS = {" ": 1.0, "0": 1.0, "1": 0.75, "2": 0.5, "3": 0.25} | dict.fromkeys("45678", 0.0)
# Velocities in nm/s, and spectral levels.
_NOT_NM = r"I?V|AS[PS]"


@dataclass(frozen=True)
class _Version:
    network: Span
    onset: int
    hour: int
    seconds: Span
    polarity: int
    amplitude: Span
    period: Span
    component: Span


# Seconds above 100 run on into the free column after them.
_NORDIC = _Version((0, 0), 9, 18, (22, 29), 16, (33, 40), (40, 45), (7, 8))
_NORDIC2 = _Version((10, 12), 15, 26, (30, 37), 43, (37, 44), (44, 50), (8, 9))
_STATION, _FINAL_WEIGHT, _DISTANCE_KM, _AZIMUTH = (1, 6), (68, 70), (70, 75), (76, 79)


def is_nordic(file: TextFile) -> bool:
    return bool(_SIGNS.search(file.head[:2000]))


def read(file: TextFile, dialect: Dialect) -> list[ReaderResult]:
    parts, listed, before = [], [], 0
    tally = Tally(_EVENT_LINE, _READING_LINE)
    for block, line in whole_events(file, _BEFORE_EVENT):
        tally.add(b"\n" + block)
        catalogue = Catalogue(block, line)
        events = catalogue.events()
        part = _readings(catalogue, events)
        events["readings"] = np.bincount(part["event_number"], minlength=len(events))
        part["event_number"] += before
        before += len(events)
        parts.append(part)
        listed.append(events)
    table, events = pd.concat(parts, ignore_index=True), _named(listed)
    table["event_id"] = text_at(events["event_id"], table.pop("event_number").to_numpy())
    events = events[events["listed"]]
    notes = event_notes(file.name, events, tally.shortfall(len(events), len(table)))
    return [ReaderResult(table, notes + settle_pkp1(file.name, table))]


def read_origins(file: TextFile, dialect: Dialect) -> pd.DataFrame:
    parts, tally = [], Tally(_EVENT_LINE)
    for block, line in whole_events(file, _BEFORE_EVENT):
        tally.add(b"\n" + block)
        parts.append(Catalogue(block, line).events())
    events = _named(parts)
    events = events[events["listed"]]
    return with_shortfall(events, tally.shortfall(len(events), 0))


def _named(parts: list[pd.DataFrame]) -> pd.DataFrame:
    events = pd.concat(parts, ignore_index=True)
    times = events["origin_time"].fillna(pd.Series(instants(events["day"], np.zeros(len(events)))))
    return events.assign(event_id=distinct(time_ids(times).fillna("")))


def _readings(catalogue: Catalogue, events: pd.DataFrame) -> pd.DataFrame:
    rows, event = catalogue.rows[catalogue.is_reading], catalogue.event[catalogue.is_reading]
    # The help line is optional and files are mixed, so the place of the time tells the version.
    fields = Fields(catalogue.lines, rows, WIDTH)
    old, new = (
        fields.among(DIGITS + " ", at, at + 1, at + 2) & fields.among(DIGITS, at + 3)
        for at in (_NORDIC.hour, _NORDIC2.hour)
    )
    votes = np.bincount(event, (new & ~old) - old.astype(float), len(events))
    is_new = ~old & (new | (votes[event] > 0))
    parts = [
        _phase_lines(catalogue, rows[chosen], event[chosen], version, events)
        for version, chosen in ((_NORDIC, ~is_new), (_NORDIC2, is_new))
        if chosen.any() or (version is _NORDIC and not len(rows))
    ]
    return pd.concat(parts).sort_values("source_line", ignore_index=True)


def _phase_lines(
    catalogue: Catalogue, rows: NDArray, event: NDArray, version: _Version, events: pd.DataFrame
) -> pd.DataFrame:
    fields, problems = Fields(catalogue.lines, rows, WIDTH), Problems(len(rows))
    columns = {name: events[name].array.take(event) for name in _OF_EVENT}
    station = fields.text(*_STATION)
    broken = ~fields.blank_at([0]) | fields.blank_at([1, 2]) | ~fields.among(" 4", WIDTH - 1)
    broken |= fields.lengths <= version.hour
    for row in np.flatnonzero(fields.lengths > WIDTH + version.hour).tolist():  # two lines in one?
        broken[row] |= bool(_TIMED.search(catalogue.lines.text(rows[row]), WIDTH))
    for row in np.flatnonzero(broken).tolist():
        text = quoted(catalogue.lines.text(rows[row]))
        problems.messages[row] = f"{text} does not fill the columns of a Nordic reading"
    columns |= {"station": station.mask(broken, ""), "network": fields.text(*version.network)}

    name, code, has_polarity = _names_and_weights(fields, version)
    columns |= parse_phases(name) | {"reported_phase": name}
    columns["onset"] = either(fields.code(version.onset, onset_code), columns["onset"])
    polarity = fields.code(version.polarity, polarity_code).where(has_polarity, "")
    columns["polarity"] = either(polarity, columns["polarity"])
    weights = np.array([WEIGHTS.get(chr(each), np.nan) for each in range(256)])
    columns["given_weight"] = weights[code]
    unused = (weights[code] == 0) | (fields.packed_number(*_FINAL_WEIGHT)[0] == 0)
    verdict = np.where(code == ord("9"), 2, unused)
    columns["verdict"] = text_at(["", NOT_DEFINING, BAD_CLOCK], verdict)

    second, precision, bad = clock(fields, version.hour, version.seconds, last_hour=48)
    problems.add(bad, "{} is not a time of day", fields.text(version.hour, version.seconds[1]))
    # The next day should be written as hours past 24, but often the clock just starts again.
    elapsed = second - np.asarray(columns.pop("second"))
    eve = (elapsed > DAY_S - 3600) & (second < DAY_S)
    day = np.asarray(columns.pop("day")) + (elapsed < -DAY_S / 2) - eve
    columns["arrival_time"] = instants(day, second)
    columns["time_precision_s"] = np.fmax(precision, np.asarray(columns["time_precision_s"]))

    # In Nordic2, the same columns hold a coda's length, or a back-azimuth and a velocity.
    measured = name.str.match("I?[AV]").to_numpy() | (version is _NORDIC)
    in_nm = measured & ~name.str.match(_NOT_NM).to_numpy()
    for column, span, valid in (
        ("amplitude_nm", version.amplitude, in_nm),
        ("period_s", version.period, measured),
    ):
        columns[column] = np.where(valid, fields.checked(column, span, problems, True), np.nan)
    columns["component"] = components(fields.text(*version.component), columns["amplitude_nm"])
    # The path only repeats what the positions say, so a bad one spoils no reading.
    for column, values in (
        ("given_distance_deg", fields.packed_number(*_DISTANCE_KM)[0] / KM_PER_DEG),
        ("event_azimuth_deg", fields.packed_number(*_AZIMUTH)[0]),
    ):
        columns[column] = np.where(out_of_range(column, values), np.nan, values)
    columns["problem"] = either(problems.column(), pd.Series(columns["problem"]))
    columns |= {"source_line": rows + catalogue.first_line, "event_number": event}
    return pd.DataFrame(columns, copy=False)


def _names_and_weights(fields: Fields, version: _Version) -> tuple[pd.Series, NDArray, Mask]:
    """The phase, the character of its weight, and whether there is room for a polarity."""
    if version is _NORDIC2:
        return fields.text(16, 24), fields.bytes[:, 24], fields.blank_at([37, 38, 39, 40, 41, 42])
    # A name of over four letters covers the weight and the polarity; its weight moves to the left.
    moved = fields.among(DIGITS, 8)
    long = ~fields.blank_at([13]) & ~fields.blank_at([14]) & (moved | ~fields.among(DIGITS, 14))
    name = fields.text(10, 14).mask(long, fields.text(10, 18).str.replace(" .*", "", regex=True))
    moved &= long | fields.blank_at([14])
    code = np.where(moved, fields.bytes[:, 8], np.where(long, ord(" "), fields.bytes[:, 14]))
    return name, code, ~long | fields.blank_at([15])
