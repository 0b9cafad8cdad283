"""Typed registers, long or wide, and the project's own CSV."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stationtt.earth.phases import standard_name
from stationtt.readers.amplitudes import components
from stationtt.readers.dialect import Dialect
from stationtt.readers.phase_names import (
    onset_code,
    parse_phase,
    parse_phases,
    polarity_codes,
    spellings_of,
)
from stationtt.readers.register.continuation import date_readings
from stationtt.readers.register.id_column import check_ids
from stationtt.readers.register.layout import Layout, find_layout, missing_column, repeat_dittos
from stationtt.readers.register.origins import take_typed_ms
from stationtt.readers.register.register_times import resolve_time_columns
from stationtt.readers.register.totals import without_totals
from stationtt.readers.register.weights import read_weights
from stationtt.readers.register.wide import wide_to_long
from stationtt.readers.result import ReaderResult
from stationtt.readers.tabular.cells import (
    Mask,
    as_text,
    blank,
    column_text,
    listed,
    map_text,
    network_codes,
    numbers,
    quoted,
)
from stationtt.readers.tabular.column_names import column_name, columns_argument
from stationtt.readers.tabular.measurements import RANGES, quantity
from stationtt.readers.tabular.sheet import Column, Sheet, is_stored
from stationtt.readers.tabular.spellings import REGISTER
from stationtt.readers.tabular.times import shifted
from stationtt.readings import COLUMNS
from stationtt.station_codes import split_code

_TEXT = [name for name, dtype in COLUMNS.items() if dtype == "str"]
_TIMES = {"arrival_time", "given_travel_time_s"}


def read_register(sheet: Sheet, dialect: Dialect) -> ReaderResult:
    """The readings of one table."""
    complete = is_stored(sheet.header)
    sheet = sheet if complete else without_totals(sheet)
    layout = find_layout(sheet, REGISTER, dialect.columns)
    sheet, table = (_read_complete if complete else _read_typed)(sheet, layout, dialect)
    return ReaderResult(
        table,
        [f"{sheet.name}: {note}" for note in layout.notes] + sheet.notes,
        simulated=sheet.simulated,
        stored=complete and not _lacks_codes(table),
        obeys_utc_offset=not complete,
        matched_columns=layout.used,
    )


def _read_complete(sheet: Sheet, layout: Layout, dialect: Dialect) -> tuple[Sheet, pd.DataFrame]:
    """A table with all the standard columns. It is checked, and what is in order is left as is."""
    fields = layout.fields
    resolve_time_columns(fields, sheet, has_arrivals=False)
    columns = _values(fields, sheet, verbatim=True)
    _standardise_phases(columns)
    times = date_readings(fields, columns, sheet, replace(dialect, utc_offset_h=0), wide=False)
    columns = times | columns
    _add_source_and_problem(columns, fields, sheet)
    return sheet, _frame({name: columns[name] for name in COLUMNS if name in columns}, fields)


def _read_typed(sheet: Sheet, layout: Layout, dialect: Dialect) -> tuple[Sheet, pd.DataFrame]:
    wide = any(parts.keys() & _TIMES for parts in layout.phases.values())
    layout.fields = {name: repeat_dittos(column) for name, column in layout.fields.items()}
    resolve_time_columns(layout.fields, sheet, has_arrivals=wide)
    sheet, fields = wide_to_long(sheet, layout) if wide else (sheet, layout.fields)
    check_ids(fields, sheet)
    columns = _values(fields, sheet, verbatim=False)
    take_typed_ms(columns, fields)
    _name_components(columns)
    _name_stations(columns)
    _name_phases(columns, sheet)
    _detect_station_position(columns, fields, sheet)
    columns |= date_readings(fields, columns, sheet, dialect, wide)
    _complete_arrivals(columns, fields, sheet)
    _note_assumptions(fields, layout.ignored, sheet)
    _add_source_and_problem(columns, fields, sheet)
    table = _frame(columns, fields)
    if wide:  # the order of the columns is the typist's
        order = [name for name in ("arrival_time", "given_travel_time_s") if name in table]
        table = table.sort_values(["source_line", *order], kind="stable", ignore_index=True)
    return sheet, table


def _values(fields: dict[str, Column], sheet: Sheet, verbatim: bool) -> dict[str, Any]:
    """The columns of numbers and of text."""
    if not fields.keys() & {"phase", "reported_phase"}:
        raise missing_column(sheet, "the phase, nor one named after a phase", "phase")
    if not fields.keys() & _TIMES:
        raise missing_column(sheet, "the arrival time", "arrival_time")
    columns: dict[str, Any] = {}
    for name, column in fields.items():
        if name in RANGES:
            columns[name] = quantity(name, column, sheet)
        elif name in _TEXT:
            columns[name] = _text(column.cells, sheet, verbatim)
    read_weights(columns, fields, sheet)
    return columns


def _name_components(columns: dict[str, Any]) -> None:
    """From a column of their own, or from the channel in ``IU.KONO.00.BHZ``."""
    channels = columns.pop("component", None)
    if "amplitude_nm" not in columns:
        return
    if channels is None and "station" in columns:
        channels = columns["station"].where(columns["station"].str.count(r"\.") == 3, "")
    if channels is not None:
        columns["component"] = components(channels, columns["amplitude_nm"])


def _name_stations(columns: dict[str, Any]) -> None:
    """The channels of a station are one station, so ``IU.KONO.00.BHZ`` is taken apart."""
    if "network" in columns:
        columns["network"] = network_codes(columns["network"])
    written = columns.get("station")
    if written is None or not (seed := written.str.contains(r"\..*\.")).any():
        return
    network = map_text(written, lambda text: split_code(text)[0]).where(seed, "")
    columns["network"] = network.mask(network == "", columns.get("network", ""))
    columns["station"] = written.mask(seed, map_text(written, lambda text: split_code(text)[1]))


def _text(cells: pd.Series, sheet: Sheet, verbatim: bool) -> pd.Series:
    return column_text(cells, verbatim) if sheet.guarded else as_text(cells)


def _frame(columns: dict[str, Any], fields: dict[str, Column]) -> pd.DataFrame:
    """The table. An array that is a view of its cells is replaced by them.

    pandas then knows that the memory is shared with the caller's frame, and copies on writing.
    """
    for name in columns.keys() & fields.keys():
        values, cells = columns[name], fields[name].cells
        if isinstance(values, np.ndarray) and not values.flags.writeable:
            is_view = cells.dtype == values.dtype and np.may_share_memory(values, cells.to_numpy())
            columns[name] = cells if is_view else values.copy()
    return pd.DataFrame(columns, pd.RangeIndex(len(columns["source_line"])), copy=False)


def _lacks_codes(table: pd.DataFrame) -> bool:
    """Whether a usable row has no station, which is never so in what stationtt wrote."""
    return "station" not in table or bool(np.any(blank(table["station"]) & blank(table["problem"])))


def _standardise_phases(columns: dict[str, Any]) -> None:
    """Old names become standard. Without a reported name, ``iP`` and the like are parsed too.

    Beside a reported name, such a spelling may be the user's own, from ``phase_map``.
    """
    if not columns.keys() >= {"phase", "reported_phase"}:
        return
    written = columns["phase"]
    names = [name for name in written.unique().tolist() if parse_phase(name).phase != name]
    if not names:
        return
    unparsed = written.isin(names).to_numpy() & blank(columns["reported_phase"])
    parsed = parse_phases(written)
    columns["phase"] = map_text(written, standard_name).mask(unparsed, parsed["phase"])
    columns["reported_phase"] = columns["reported_phase"].mask(unparsed, written)
    for name in columns.keys() & {"onset", "polarity"}:
        columns[name] = columns[name].mask(unparsed & blank(columns[name]), parsed[name])


def _detect_station_position(
    columns: dict[str, Any], fields: dict[str, Column], sheet: Sheet
) -> None:
    """In a list of picks, a bare latitude and longitude that go with the station are its own."""
    place = ["event_latitude", "event_longitude"]
    if fields.keys() & {"origin_time", "given_travel_time_s", "station_latitude"}:
        return
    if not all(name in fields and not fields[name].chosen for name in place):
        return
    if not column_name(fields[place[0]].header).key.startswith(("lat", "φ")):
        return
    rows = pd.DataFrame({name: columns.get(name, "") for name in ("station", "network", *place)})
    rows = rows.dropna().drop_duplicates()
    if (
        len(rows)
        and not rows.duplicated(["station", "network"]).any()
        and not rows.duplicated(place).any()
    ):
        for name in place:
            columns[name.replace("event", "station")] = columns.pop(name)
        sheet.notes.append(f"{sheet.name}: latitude and longitude are taken as the station's.")


def _name_phases(columns: dict[str, Any], sheet: Sheet) -> None:
    written = columns["phase" if "phase" in columns else "reported_phase"]
    reported = columns.get("reported_phase", written)
    if reported is not written:
        # An amplitude or a dummy stays so, whatever phase an agency has attached it to.
        no_onset = reported.str.match("PFAKE|I?AM|IAm|IVM|IVm|[ps]max")
        written = written.mask((written == "") | no_onset, reported)
        reported = reported.mask(reported == "", written)
    parsed = parse_phases(written)
    marks = parsed if reported is written else parse_phases(reported)
    columns |= {"phase": parsed["phase"], "reported_phase": reported}
    if spellings_of("PKP1", written):
        sheet.notes.append(
            f"{sheet.name}: PKP1 is PKPdf, as Hodgson meant, unless it is renamed. For the ISC's "
            'meaning, add `phase_map={"PKP1": "PKPbc"}`.'
        )
    for name in ("onset", "polarity"):
        cells = columns.get(name)
        if cells is None:
            columns[name] = marks[name]
            continue
        codes, remark = (
            polarity_codes(cells) if name == "polarity" else (map_text(cells, onset_code), "")
        )
        if remark:
            sheet.notes.append(f"{sheet.name}: {remark}")
        if (unknown := codes == "?").any():
            sheet.notes.append(
                f"{sheet.name}: {name} {listed(map(quoted, cells[unknown].unique()))} "
                "is not known, and is left empty."
            )
        columns[name] = codes.mask(unknown | (codes == ""), marks[name])


def _complete_arrivals(columns: dict[str, Any], fields: dict[str, Column], sheet: Sheet) -> None:
    """Add travel times to origins, and mark the rows that then say nothing."""
    arrival, origin = columns["arrival_time"], columns["origin_time"]
    empty: Mask = np.isnat(arrival)
    if "given_travel_time_s" in columns:
        columns["arrival_time"] = np.where(
            empty, shifted(origin, columns["given_travel_time_s"]), arrival
        )
        empty &= np.isnan(columns["given_travel_time_s"])
    for name in columns.keys() & {"amplitude_nm", "period_s"}:  # these need no time
        empty &= np.isnan(columns[name]) | blank(columns["reported_phase"])
    if empty.any():
        unrecorded = blank(columns["reported_phase"])  # an earthquake with no reading is no fault
        unrecorded = unrecorded & ("origin_time" in fields and ~blank(fields["origin_time"].cells))
        sheet.problems.add(empty & blank(columns["polarity"]) & ~unrecorded, "no arrival time")


def _note_assumptions(fields: dict[str, Column], ignored: list[str], sheet: Sheet) -> None:
    if ignored:
        note = f"{sheet.name}: columns not read: {listed(map(quoted, ignored), 12)}."
        azimuths = [name for name in ignored if name.lower().startswith("az")]
        if azimuths and not fields.keys() & {"event_latitude", "given_backazimuth_deg"}:
            note += f" If {quoted(azimuths[0])} is from station to epicentre, "
            note += f"add {columns_argument({azimuths[0]: 'backazimuth'})}."
        sheet.notes.append(note)
    if (amplitude := fields.get("amplitude_nm")) and not amplitude.unit:
        sheet.notes.append(
            f"{sheet.name}: amplitudes are taken as nm. For microns, add "
            f"{columns_argument({amplitude.header: 'amplitude_um'})}."
        )


def _add_source_and_problem(
    columns: dict[str, Any], fields: dict[str, Column], sheet: Sheet
) -> None:
    """A row keeps the source that it names, unless its fault is in this file."""
    problem = sheet.problems.column()
    fresh = ~blank(problem)
    if "problem" in columns:
        problem = problem.mask(~fresh, columns["problem"]) if fresh.any() else columns["problem"]
    columns |= {"problem": problem, "source_line": sheet.lines}
    if "source_file" in columns and "source_line" in fields:
        cells = fields["source_line"].cells
        if cells.dtype == np.int64 and not fresh.any():
            columns["source_line"] = cells
            return
        lines = numbers(cells, lambda _: np.nan)[0]
        fresh |= ~(np.abs(lines) < 2**53)
        columns["source_line"] = np.where(fresh, sheet.lines, lines).astype(np.int64)
        columns["source_file"] = columns["source_file"].mask(fresh, "")
