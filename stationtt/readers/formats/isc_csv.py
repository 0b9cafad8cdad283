"""The ISC's station-arrival CSV, as downloaded or saved again under other column names."""

import re
from collections.abc import Iterator

import pandas as pd

from stationtt.readers.tabular.column_names import plain_key
from stationtt.readers.tabular.heading import Score
from stationtt.readers.tabular.sheet import Sheet, text_sheet
from stationtt.readers.tabular.text import TextFile

# BAZ is passed over: despite its name it is the azimuth from the event to the station.
_FIELDS = [
    "event_id", "-", "station", "station_latitude", "station_longitude", "station_elevation_m",
    "component", "given_distance_deg", "-", "phase", "reported_phase", "arrival_date",
    "arrival_time", "-", "-", "amplitude_nm", "period_s", "-", "origin_date", "origin_time",
    "event_latitude", "event_longitude", "depth_km", "-", "magnitude_type", "magnitude",
]  # fmt: skip
_FIELDS_28 = [_FIELDS[0], "-", *_FIELDS[1:3], "network", *_FIELDS[3:]]  # with TYPE and NET
_IN_ORDER = {
    "lat": ("station_latitude", "event_latitude"),
    "lon": ("station_longitude", "event_longitude"),
    "date": ("arrival_date", "origin_date"),
    "time": ("arrival_time", "origin_time"),
}
_HEADER = re.compile(r"(?m)^[ \t]*+EVENTID *+,.*ISCPHASE")
_CELL, _DATED = r"[^,;\t\n]*+(?P=mark)", r" *+\d{4}-\d\d-\d\d(?P=mark)\d\d:[\d:. ]++(?P=mark)"
_ROW = re.compile(
    rf"(?m)^ *\d+(?P<mark>[,;\t])(?:{_CELL}){{10}}(?:{_CELL}{_CELL})?{_DATED}{_CELL}"
    rf"(?i:true|false|) *(?P=mark)(?:{_CELL}){{3}}{_DATED}(?:{_CELL}){{5}}[^,;\t\n]*$"
)
_LOST_COMMA = re.compile(
    rb"(?m)^((?:[^,\n]*+,){4}(?: *+[A-Za-z\d]{1,9})?+) *+((?<= )\d++\.\d++,|-\d++\.\d++,)"
)


def is_isc_csv(file: TextFile) -> bool:
    return bool(_HEADER.search(file.head) or _ROW.search(file.head))


def isc_sheets(file: TextFile, score: Score) -> list[Sheet]:
    """The table of a reply, or of a file whose rows are the ISC's under any header or none."""
    if _HEADER.search(file.head):
        sheet = text_sheet(file.name, _table_blocks(file), score)
    elif row := _ROW.search(file.head):
        fields = _FIELDS_28 if row[0].count(row["mark"]) == len(_FIELDS_28) - 1 else _FIELDS
        sheet = text_sheet(file.name, _without_titles(file), lambda _: 0, fields)
    else:
        return []
    return [sheet] if sheet else []


def _without_titles(file: TextFile) -> Iterator[bytes]:
    blocks = file.blocks()
    first = next(blocks)
    timed = re.search(rb"\d:\d\d", first)
    start = first.rfind(b"\n", 0, timed.start() if timed else 0) + 1
    yield b"\n" * first.count(b"\n", 0, start) + first[start:]
    yield from blocks


def _table_blocks(file: TextFile) -> Iterator[bytes]:
    """The text with all but the table blanked, so that lines keep their numbers."""
    inside = has_network = False
    for block in file.blocks():
        pieces = re.split(rb"(?m)^(?= *+EVENTID *+,|STOP[ \t]*+$)", block)
        for index, piece in enumerate(pieces):
            if index:
                inside = not piece.startswith(b"STOP")
                has_network = b",NET" in piece[:60]
            if not inside:
                pieces[index] = b"\n" * piece.count(b"\n")
            elif has_network:
                pieces[index] = _LOST_COMMA.sub(rb"\1,\2", piece)
        yield b"".join(pieces)


def name_isc_columns(sheet: Sheet) -> bool:
    """Give the columns their standard names, if this is the ISC's table."""
    keys = [re.sub(r"(?<=\D)\d$", "", plain_key(name)) for name in sheet.header]
    for fields in (_FIELDS, _FIELDS_28):
        for start in (0, 1):  # pandas saves its index first
            if not any(keys[start + len(fields) :]) and _has_shape(sheet, ["-"] * start + fields):
                _rename(sheet, ["-"] * start + fields)
                return True
    if not {"iscphase", "repphase"} & set(keys):
        return False
    names = [
        "-" if key.endswith("baz") else name for key, name in zip(keys, sheet.header, strict=True)
    ]
    for key, pair in _IN_ORDER.items():
        places = [index for index, each in enumerate(keys) if each == key]
        if len(places) == 2:
            names[places[0]], names[places[1]] = pair
    if "mag" in keys and keys[keys.index("mag") - 1] == "type":
        names[keys.index("mag") - 1] = "magnitude_type"
    _rename(sheet, names)
    return True


def without_overlap(readings: pd.DataFrame) -> pd.DataFrame:
    """Drop what a reply repeats of the one before, at the instant where their spans meet."""
    keys = [name for name in readings if not name.startswith("source_")]
    first = readings.groupby(keys, dropna=False, sort=False)["source_file"].transform("first")
    return readings[(readings["source_file"] == first) | (readings["problem"] != "")].reset_index(
        drop=True
    )


def _has_shape(sheet: Sheet, fields: list[str]) -> bool:
    """Whether dates, times and numbers stand where the ISC has them."""
    if len(sheet.header) < len(fields):
        return False
    if not len(sheet.lines):
        return plain_key(sheet.header[fields.index("phase")]) == "iscphase"
    shapes = {"date": r"\d+[-/.]\w+[-/.]\d.*|\d{4,5}", "time": r"\d+:\d.*", "itude": r"-?[\d.,]+"}
    for name, column in zip(fields, sheet.columns, strict=False):
        for ending, shape in shapes.items():
            cells = column.iloc[:50].astype("str")
            if (
                name.endswith(ending)
                and name != "magnitude"
                and not cells.str.fullmatch(shape).any()
            ):
                return False
    return True


def _rename(sheet: Sheet, names: list[str]) -> None:
    kept = [index for index, name in enumerate(names) if name != "-"]
    sheet.header = [names[index] for index in kept]
    sheet.columns = [sheet.columns[index] for index in kept]
