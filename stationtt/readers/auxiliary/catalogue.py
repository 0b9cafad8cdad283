"""Catalogues of origins: CSV of the USGS or ISC-GEM, FDSN text, ISF, QuakeML and others."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from stationtt.errors import InputError
from stationtt.options.location import MAX_ERROR_KM
from stationtt.output.origin_status import DEPTH_HELD, DOUBTED, HELD, HELD_REMARK, NOT_LOCATED
from stationtt.readers.dialect import Dialect
from stationtt.readers.formats import obspy_events
from stationtt.readers.formats.accounting import WITHDRAWN, event_notes
from stationtt.readers.formats.detection import read_origins
from stationtt.readers.register.origins import sheet_origins
from stationtt.readers.tabular.delimited import frame_sheet
from stationtt.readers.tabular.text import TextFile
from stationtt.readings import MAGNITUDES, ORIGIN

_COLUMNS = ["event_id", *ORIGIN, *MAGNITUDES, "time_precision_s", "status"]
_UNRELIABLE = (*DOUBTED, NOT_LOCATED)
_ERRORS = ["semi_major_km", "depth_error_km"]
_WITHDRAWN = ("deleted", "rejected", "withdrawn", "not existing")
_INCOMPLETE = "lack a time or an epicentre, and are not used"
_UNCERTAIN = f"are uncertain by more than {MAX_ERROR_KM:g} km, and may spoil the results"


@dataclass(frozen=True)
class Catalogue:
    #: ``event_id``, the origin, the magnitudes, ``time_precision_s`` and ``status``, in order of
    #: time. ``status`` is empty unless ``locate`` found the origin unreliable.
    events: pd.DataFrame
    #: The lines that could not be read, each with its number and reason.
    faults: list[str]
    #: On the events that are left out, or whose origin had to be chosen.
    notes: list[str]


def read_catalogue(source: Any, dialect: Dialect) -> Catalogue:
    """The events that have a time and an epicentre, from a path, DataFrame or ObsPy Catalog."""
    name, table = _all_rows(source, replace(dialect, utc_offset_h=None))  # catalogues are in UTC
    bad = table[table["problem"] != ""]
    faults = [
        f"{name}{f', line {line}' if line else ''}: {problem}"
        for line, problem in zip(
            bad.get("source_line", [0] * len(bad)), bad["problem"], strict=True
        )
    ]
    table = table[table["problem"] == ""]
    remark, table = _remarks(table), table.reindex(columns=_COLUMNS)
    complete = table[ORIGIN[:3]].notna().all(axis=1)
    remark = remark.mask(~complete & remark.isin(["", HELD_REMARK, _UNCERTAIN]), _INCOMPLETE)
    remark = remark.mask(table["status"].isin(_WITHDRAWN), WITHDRAWN)
    notes = event_notes(Path(name).name, table.assign(remark=remark))
    table = table[complete & (remark != WITHDRAWN)]
    if table.empty:
        why = faults[0] if faults else notes[0].rstrip(".") if notes else name
        raise InputError(
            f"{why}: no event has a time, a latitude and a longitude. "
            "Give `events` a catalogue that has."
        )
    table = table.drop_duplicates(_COLUMNS[:4]).sort_values(
        "origin_time", kind="stable", ignore_index=True
    )
    table["status"] = table["status"].where(table["status"].isin(_UNRELIABLE), "")
    return Catalogue(table, faults, notes)


def _remarks(table: pd.DataFrame) -> pd.Series:
    """The reader's remark on each event, or else a caution on an origin that will be used."""
    table = table.reindex(columns=["remark", "status", "depth_status", *_ERRORS])
    remark = table["remark"].astype("str").fillna("")
    passing = (remark == "") & ~table["status"].isin(_UNRELIABLE)
    held = (table["status"] == DEPTH_HELD) | (table["depth_status"] == HELD)
    uncertain = (table[_ERRORS] > MAX_ERROR_KM).any(axis=1)
    return remark.mask(passing & held, HELD_REMARK).mask(passing & uncertain, _UNCERTAIN)


def _all_rows(source: Any, dialect: Dialect) -> tuple[str, pd.DataFrame]:
    name = "The table of events"
    if isinstance(source, pd.DataFrame):
        return name, sheet_origins(frame_sheet(source, name), dialect)
    if hasattr(source, "events"):
        return name, obspy_events.origins(source)
    file = TextFile(Path(source), dialect.encoding)
    return file.name, read_origins(file, dialect)
