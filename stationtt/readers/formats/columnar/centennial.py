"""Engdahl and Villaseñor's Centennial catalogue, as the USGS distributes it."""

import re

import numpy as np
import pandas as pd

from stationtt.readers.amplitudes import is_ms
from stationtt.readers.dialect import Dialect
from stationtt.readers.formats.columnar.fixed_width import Fields, Lines, calendar_days
from stationtt.readers.result import NotReadings, ReaderResult
from stationtt.readers.tabular.cells import Problems
from stationtt.readers.tabular.measurements import out_of_range
from stationtt.readers.tabular.text import TextFile
from stationtt.readers.tabular.times import instants

_LINE = re.compile(
    r"(?m)^.{12}\d{4}( [ \d]\d){2} ( [ \d]\d){2} [ \d]\d\.\d\d ([ \d-]{4}\.\d{3}){2}[ \d-]{4}\.\d"
    r"[ \d]{8}"
)
_TIME = ((12, 16), (16, 19), (19, 22), (23, 26), (26, 29), (29, 35))
_PLACE = {"event_latitude": (36, 44), "event_longitude": (44, 52), "depth_km": (52, 58)}
_STATIONS, _MAGNITUDE = (62, 66), (66, 70)
# Each is a value of four columns, a blank, a type of two, a blank and a source of five.
_MAGNITUDES = range(66, 66 + 12 * 13, 13)


def is_centennial(file: TextFile) -> bool:
    return bool(_LINE.search(file.head[:2000]))


def read(file: TextFile, dialect: Dialect) -> list[ReaderResult]:
    raise NotReadings(f"{file.name} is a catalogue of origins. Give it as `events`.")


def read_origins(file: TextFile, dialect: Dialect) -> pd.DataFrame:
    lines = Lines(file.text().encode())
    rows = np.flatnonzero(~lines.blank())
    fields, problems = Fields(lines, rows, _MAGNITUDES.stop), Problems(len(rows))
    year, month, day, hour, minute, second = (fields.packed_number(*span)[0] for span in _TIME)
    valid = (np.min([hour, minute, second], axis=0) >= 0) & (hour <= 24)
    valid &= (minute <= 60) & (second <= 61)
    seconds = np.where(valid, 3600 * hour + 60 * minute + second, np.nan)
    time = instants(calendar_days(year, month, day), seconds)
    # A day of 0 is the catalogue's way to say that the date is not known.
    problems.add(np.isnat(time) & (day != 0), "{} is not a time", fields.text(12, 35))
    table = pd.DataFrame(
        {name: fields.checked(name, span, problems, packed=True) for name, span in _PLACE.items()}
    )
    magnitude, stations = (fields.packed_number(*span)[0] for span in (_MAGNITUDE, _STATIONS))
    unknown = (magnitude == 0) | out_of_range("magnitude", magnitude)
    ms = np.full(len(rows), np.nan)
    for at in reversed(_MAGNITUDES):  # the preferred come first
        value = fields.packed_number(at, at + 4)[0]
        sound = is_ms(fields.text(at + 5, at + 7)) & (value > 0) & ~out_of_range("magnitude", value)
        ms[sound] = value[sound]
    return table.assign(
        catalogue_ms=ms,
        origin_time=time,
        event_id="",
        magnitude=np.where(unknown, np.nan, magnitude),
        # The format has no blanks. Origins that were never computed are given to the minute.
        time_precision_s=np.where((second == 0) & (stations == 0), 60.0, np.nan),
        source_line=rows + 1,
        problem=problems.column(),
    )
