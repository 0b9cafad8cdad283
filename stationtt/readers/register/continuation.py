"""What a register writes only once: the date, and the earthquake of several rows."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stationtt.earth.geometry import Floats
from stationtt.readers.dialect import Dialect
from stationtt.readers.phase_names import is_first_arrival
from stationtt.readers.register.register_times import filled_days, read_times
from stationtt.readers.register.totals import TOTALS
from stationtt.readers.tabular.cells import Mask, as_text, blank, map_numbers
from stationtt.readers.tabular.sheet import Column, Sheet
from stationtt.readers.tabular.times import DAY_S, Times, instants, naive, whole_times
from stationtt.readings import MAGNITUDES, TIME

_OF_EVENT = ("event_id", "event_latitude", "event_longitude", "depth_km", *MAGNITUDES)
_OF_PATH = ("given_distance_deg", "given_backazimuth_deg")
#: A record lies within this many seconds of its origin, a misread hour included.
_RECORD_S = (-2 * 3600, 4 * 3600)


def date_readings(
    fields: dict[str, Column], columns: dict[str, Any], sheet: Sheet, dialect: Dialect, wide: bool
) -> dict[str, NDArray]:
    """The time columns. Rows that continue an earthquake get its values in ``columns``."""
    rows = len(sheet.lines)
    if (plain := _plain_times(fields, rows, dialect)) and not wide:
        return plain
    origin, arrival, date = read_times(fields, sheet, dialect)
    if not wide and _fully_dated(origin, arrival):
        return _columns(origin, arrival, columns)
    own_day = np.where(np.isnan(origin.day), date, origin.day)
    day = filled_days(np.where(np.isnan(own_day), arrival.day, own_day), fields)
    undated = np.isnan(own_day) & np.isnan(arrival.day)

    first = _first_rows(
        fields, columns, origin, arrival, day, sheet.lines, undated if wide else None
    )
    _inherit(columns, first, sheet)
    # Where only the arrival is dated, an origin just before midnight is on the day before.
    origin_day = (
        day - (np.isnan(own_day) & ~undated & (origin.second > arrival.second + DAY_S / 2))
    )[first]
    origin_second = origin.second[first]
    elapsed = arrival.second - origin_second
    arrival_day = np.where(
        np.isnan(origin_second),
        day
        + _past_midnight(
            arrival.second, day, undated, sheet.lines if wide else columns.get("event_id")
        ),
        origin_day + (elapsed < -DAY_S / 2),
    )
    arrival_day = np.where(np.isnan(arrival.day), arrival_day, arrival.day)
    lost = (np.isfinite(arrival.second) & np.isnan(arrival_day)) | (
        np.isfinite(origin_second) & np.isnan(origin_day)
    )
    sheet.problems.add(lost, "a time of day without a date; give the date in a column named date")

    elapsed += DAY_S * (arrival_day - origin_day)
    if "arrival_time" in fields:
        longest = np.where(columns["phase"].str.match("[PSps]"), 3600, _RECORD_S[1])
        doubtful = np.isfinite(arrival.precision_s) & ((elapsed < -60) | (elapsed > longest))
        message = (
            "arrival_time {} is far from the origin; it may be minutes and seconds without the hour"
        )
        sheet.problems.add(doubtful & np.isnan(arrival.day), message, fields["arrival_time"].cells)
    origin = replace(
        origin, day=origin_day, second=origin_second, precision_s=origin.precision_s[first]
    )
    times = _columns(origin, replace(arrival, day=arrival_day), columns)
    return times | ({"event_number": sheet.lines[first]} if wide else {})


def _columns(origin: Times, arrival: Times, columns: dict[str, Any]) -> dict[str, NDArray]:
    precision = np.fmax(origin.precision_s, arrival.precision_s)
    return {
        "origin_time": instants(origin.day, origin.second),
        "arrival_time": instants(arrival.day, arrival.second),
        "time_precision_s": np.fmax(precision, columns.get("time_precision_s", np.nan)),
    }


def _fully_dated(origin: Times, arrival: Times) -> bool:
    """Whether every row dates its own times, and so needs nothing from another."""
    dated = (np.isfinite(origin.day) | np.isnan(origin.second)) & np.isfinite(arrival.day)
    return bool(np.all(dated | arrival.bad))


def _plain_times(fields: dict[str, Column], rows: int, dialect: Dialect) -> dict[str, NDArray]:
    """The times as they stand, if they are complete and in UTC; otherwise nothing."""
    times = {"origin_time": np.full(rows, "NaT", TIME)}
    if "arrival_time" not in fields or dialect.utc_offset_h:
        return {}
    for name in fields.keys() & {"origin_time", "arrival_time"}:
        values = whole_times(fields[name].cells)
        if values is None or fields[name].zone == "local":
            return {}
        times[name] = naive(values)
    by_travel_time = "given_travel_time_s" in fields and "problem" not in fields
    return {} if by_travel_time and np.isnat(times["arrival_time"]).any() else times


def _first_rows(
    fields: dict[str, Column],
    columns: dict[str, Any],
    origin: Times,
    arrival: Times,
    day: Floats,
    lines: NDArray,
    wide_undated: Mask | None,
) -> NDArray:
    """For each row, the row that describes its earthquake: itself, or one above."""
    described = np.zeros(len(day), bool)
    for name in fields.keys() & {"origin_time", "event_latitude", "event_longitude"}:
        described |= ~blank(fields[name].cells)
    for name in fields.keys() & {"event_id", *_OF_PATH}:
        cells = as_text(fields[name].cells)
        described |= ((cells != "") & (cells != cells.mask(cells == "").ffill().shift())).to_numpy()
    first = _last_marked(described)

    # Rows that cannot belong to the record above are another earthquake, of unknown origin.
    reference = np.where(np.isnan(origin.second), arrival.second, origin.second)[first]
    elapsed = arrival.second - reference + DAY_S * np.nan_to_num(day - day[first])
    elapsed += DAY_S * (elapsed < -DAY_S / 2)
    apart = (
        ~described[first]
        | np.isfinite(arrival.day)
        | (elapsed < _RECORD_S[0])
        | (elapsed > _RECORD_S[1])
    )
    second_onset = map_numbers(columns["phase"], is_first_arrival) > 0
    second_onset &= np.abs(arrival.second - arrival.second[first]) % (DAY_S - 120) > 120
    if "event_id" in columns:
        second_onset &= blank(columns["event_id"])
    apart |= second_onset & _same_station(columns, first)
    if wide_undated is None:
        return _last_marked(described | apart)
    opens = np.isin(lines, lines[described | apart | ~wide_undated])
    return _last_marked(opens & (np.diff(lines, prepend=0) > 0))


def _inherit(columns: dict[str, Any], first: NDArray, sheet: Sheet) -> None:
    continues = first != np.arange(len(first))
    if not continues.any():
        return
    same_station = _same_station(columns, first)
    own_code = _last_marked(~blank(columns["station"])) if "station" in columns else first
    for name in columns.keys() & {*_OF_EVENT, *_OF_PATH, "station", "network"}:
        cells = pd.Series(columns[name])
        wanted = continues & blank(cells) & (same_station | (name not in _OF_PATH))
        source = own_code if name in ("station", "network") else first
        filled = cells.mask(wanted, cells.take(source).set_axis(cells.index))
        columns[name] = filled if filled.dtype == "str" else filled.to_numpy()
    faults = sheet.problems.messages
    for row in np.flatnonzero(continues & np.isin(first, list(faults))).tolist():
        fault = faults[first[row]]
        if not fault.startswith(("arrival_time", "given_travel_time_s")):
            faults.setdefault(row, f"its earthquake, on line {sheet.lines[first[row]]}: {fault}")
    below = sheet.lines != sheet.lines[first]
    below[[row for row, fault in faults.items() if fault == TOTALS]] = False
    if count := len(np.unique(sheet.lines[below])):
        sheet.notes.append(
            f"{sheet.name}: {count} rows without an earthquake of their own continue the row above."
        )


def _same_station(columns: dict[str, Any], first: NDArray) -> Mask:
    if "station" not in columns:
        return np.ones(len(first), bool)
    codes = pd.factorize(columns["station"])[0][_last_marked(~blank(columns["station"]))]
    return codes == codes[first]


def _past_midnight(second: Floats, day: Floats, undated: Mask, record: Any) -> Mask:
    """Without an origin: times early in the day that follow a late one under the same date."""
    times = pd.Series(second)
    late = (
        times.fillna(-np.inf)
        .groupby(np.cumsum(np.diff(day, prepend=np.nan) != 0))
        .cummax()
        .to_numpy()
    )
    past = undated & (second < late - DAY_S + _RECORD_S[1])
    if record is not None:
        late = times.groupby([np.asarray(record), day]).transform("max").to_numpy()
        past |= (second < late - DAY_S + _RECORD_S[1]) & (np.asarray(record, object) != "")
    return past


def _last_marked(marked: Mask) -> NDArray:
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), 0))
