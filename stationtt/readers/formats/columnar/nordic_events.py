"""The structure of a Nordic file: the type of each line, its events and their origins."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stationtt.earth.geometry import Floats
from stationtt.readers.formats.accounting import first_of_each
from stationtt.readers.formats.columnar.fixed_width import DIGITS, Fields, Lines, calendar_days
from stationtt.readers.tabular.cells import Mask, Problems
from stationtt.readers.tabular.measurements import out_of_range
from stationtt.readers.tabular.times import DAY_S, instants

WIDTH = 80
_TYPE = 79
# Macroseismic data, comments, errors, waveforms, help, solutions, ids, pictures and spectra.
_OTHER_TYPES = "23567AEFHIMPS#"
_PLACE = {"event_latitude": (23, 30), "event_longitude": (30, 38), "depth_km": (38, 43)}
_EXACT_PLACE = {"event_latitude": (23, 32), "event_longitude": (33, 43), "depth_km": (44, 52)}
_MAGNITUDES = (55, 63, 71)  # each is a value of four columns, and the letter of its type
# How far apart one event's origins may lie: without readings, and above readings.
_ONE_EVENT_S, _ONE_READ_EVENT_S = 60, 600
_SHORT_YEAR = "have a year of two digits, which is taken as 19xx"


class Catalogue:
    """The lines of some whole events, each assigned to its event."""

    def __init__(self, text: bytes, first_line: int) -> None:
        self.lines = lines = Lines(text)
        self.first_line = first_line
        blank = lines.blank()
        filled = np.flatnonzero(~blank)
        fields = Fields(lines, filled, WIDTH)
        ends = fields.among("0", _TYPE) & fields.blank_at(list(range(_TYPE)))
        #: The lines that are not blank. The arrays below have an element for each.
        self.rows = rows = filled[~ends]
        fields = Fields(lines, rows, WIDTH)
        after_blank = np.diff(rows, prepend=-2) > 1

        dated = fields.among(DIGITS, 3, 4, 7, 9) & fields.among(DIGITS + " ", 1, 2, 6, 8)
        dated &= fields.blank_at([0, 5])
        typed = fields.among("1", _TYPE)
        other = fields.among(_OTHER_TYPES, _TYPE)
        # A reading that has slipped one column ends with a digit of its azimuth.
        slipped = fields.blank_at([0, 1]) & fields.among(".", 26) & fields.among(DIGITS, 22, 25)
        slipped &= fields.among(DIGITS, _TYPE) & ~fields.among("35", _TYPE)
        self._is_header = (typed & ~slipped) | (dated & fields.blank_at([_TYPE]))
        #: All that is not known to be something else, so that a damaged line gets a row.
        self.is_reading = ~self._is_header & (~other | slipped) & ~fields.among("#", 0)
        titles = fields.text(0, 9).isin(["STAT SP", "STAT COM"]).to_numpy()
        self.is_reading &= ~titles
        self._is_exact = fields.among("H", _TYPE)

        opens = after_blank.copy()
        # A header straight after readings begins an event whose blank line is lost.
        marks = np.flatnonzero(self._is_header | self.is_reading)
        lost = self._is_header[marks[1:]] & dated[marks[1:]] & self.is_reading[marks[:-1]]
        paragraph = np.cumsum(after_blank)
        opens[marks[1:][lost & (paragraph[marks[1:]] == paragraph[marks[:-1]])]] = True
        # An undated line of type 1 among readings is more likely one of them.
        if len(marks):
            latest = np.maximum.accumulate(np.where(self.is_reading, np.arange(len(rows)), -1))
            event = np.cumsum(opens)
            stray = self._is_header & ~dated & (latest >= 0) & (event[latest] == event)
            self._is_header &= ~stray
            self.is_reading |= stray
        if first_line == 1 and self._is_header.all() and len(rows) == len(lines):
            opens[:] = True  # a compact file, which has one line an event
        else:
            opens[self._compact_lines(np.cumsum(opens))] = True
        self.event = np.cumsum(opens) - 1
        self.count = int(opens.sum())

    def _compact_lines(self, paragraph: NDArray) -> NDArray:
        """Headers with no blank line between, over more time than one event's origins span."""
        rows = np.flatnonzero(self._is_header)
        if not (np.diff(paragraph[rows]) == 0).any():
            return rows[:0]
        fields = Fields(self.lines, self.rows[rows], WIDTH)
        time = DAY_S * _date(fields)[0] + clock(fields, 11, (16, 20), last_hour=24)[0]
        times = pd.Series(time).groupby(paragraph[rows])
        several = (times.transform("max") - times.transform("min") > _ONE_EVENT_S).to_numpy()
        # A line that repeats the time only adds magnitudes.
        step = np.abs(np.diff(time, prepend=np.nan))
        read = np.isin(paragraph[rows], paragraph[self.is_reading])
        return rows[
            np.where(read, step > _ONE_READ_EVENT_S, several & np.isfinite(time) & (step != 0))
        ]

    def events(self) -> pd.DataFrame:
        """The first origin of each event, by event number. ``day`` dates the readings."""
        headers = np.flatnonzero(self._is_header)
        main = headers[np.unique(self.event[headers], return_index=True)[1]]
        rows, event = self.rows[main], self.event[main]
        fields, problems = Fields(self.lines, rows, WIDTH), Problems(len(rows))
        day, short_year = _date(fields)
        second, precision, bad = clock(fields, 11, (16, 20), last_hour=24)
        problems.add(bad | np.isnan(day), "its time {} is not valid", fields.text(0, 20))
        columns = {
            name: fields.checked(name, span, problems, packed=True) for name, span in _PLACE.items()
        } | {"second": second}
        self._sharpen(columns, event, day)
        for index, message in problems.messages.items():
            problems.messages[index] = (
                f"the origin, line {rows[index] + self.first_line}: {message}"
            )
        columns |= {
            "day": day,
            "origin_time": instants(day, columns["second"]),
            "time_precision_s": precision,
            "remark": np.where(short_year, _SHORT_YEAR, ""),
        }
        table = pd.DataFrame(columns | {"problem": problems.column().array}, index=event)
        table = table.reindex(range(self.count))
        table["listed"] = table.index.isin(event)
        table["magnitude"], table["catalogue_ms"] = self._magnitudes(headers)
        lost = "no line of type 1 above it gives the date; is there a stray blank line?"
        return table.fillna({"problem": lost, "remark": ""})

    def _sharpen(self, columns: dict[str, Floats], event: NDArray, day: Floats) -> None:
        """Take the digits of a line of type H, if it repeats the origin and not another."""
        rows = np.flatnonzero(self._is_exact & np.isin(self.event, event))
        fields, of = Fields(self.lines, self.rows[rows], WIDTH), self.event[rows]
        at = np.searchsorted(event, of)
        exact = {name: fields.packed_number(*span)[0] for name, span in _EXACT_PLACE.items()}
        exact["second"] = clock(fields, 11, (16, 22), last_hour=24)[0]
        agrees = _date(fields)[0] == day[at]
        for name, values in exact.items():
            rounding = 0.1 if name in ("second", "depth_km") else 0.001
            own = columns[name][at]
            agrees &= (np.abs(values - own) <= rounding) | (np.isnan(values) & np.isnan(own))
        for name, values in exact.items():
            columns[name][at[agrees][::-1]] = values[agrees][::-1]

    def _magnitudes(self, headers: NDArray) -> Floats:
        """The magnitude of each event (Mw, else ML, else the first), and its first Ms."""
        fields = Fields(self.lines, self.rows[headers], WIDTH)
        value = np.column_stack([fields.packed_number(at, at + 4)[0] for at in _MAGNITUDES]).ravel()
        value[out_of_range("magnitude", value)] = np.nan
        letter = fields.bytes[:, np.add(_MAGNITUDES, 4)].ravel()
        event = np.repeat(self.event[headers], len(_MAGNITUDES))
        best = first_of_each(event, np.isnan(value), letter != ord("W"), letter != ord("L"))
        magnitudes = np.full((2, self.count), np.nan)
        magnitudes[0, event[best]] = value[best]
        ms = np.where(np.isin(letter, list(b"sS")), value, np.nan)
        best = first_of_each(event, np.isnan(ms), letter != ord("s"))
        magnitudes[1, event[best]] = ms[best]
        return magnitudes


def clock(
    fields: Fields, start: int, seconds: tuple[int, int], last_hour: int
) -> tuple[Floats, Floats, Mask]:
    """Seconds of the day, the precision (60 if seconds are blank), and bad cells.

    The hour and the minute stand at ``start``. Seconds may run past 60, as SEISAN lets them.
    """
    spans = ((start, start + 2), (start + 2, start + 4), seconds)
    (hour, minute, second), faults = zip(*(fields.packed_number(*s) for s in spans), strict=True)
    given = np.isfinite(minute) | np.isfinite(second)
    # As in Fortran, a blank hour or minute before other digits is 0.
    hour, minute = (np.where(given, np.nan_to_num(each), each) for each in (hour, minute))
    bad = np.any(faults, axis=0) | (np.isfinite(hour) & ~given)
    bad |= (hour > last_hour) | (minute > 60) | (second >= 1000)
    bad |= (hour < 0) | (minute < 0) | (second < 0) | (hour % 1 > 0) | (minute % 1 > 0)
    total = np.where(bad, np.nan, 3600 * hour + 60 * minute + np.nan_to_num(second))
    return total, np.where(np.isfinite(total) & np.isnan(second), 60.0, np.nan), bad


def _date(fields: Fields) -> tuple[Floats, Mask]:
    """Days since 1970, and which years have two digits, as SEISAN wrote them until 1999."""
    year, month, day = (fields.packed_number(*span)[0] for span in ((1, 5), (6, 8), (8, 10)))
    short = fields.blank_at([1, 2]) & (year >= 0)
    return calendar_days(year + 1900 * short, month, day), short
