"""The events of a typed catalogue."""

from typing import Any

import numpy as np
import pandas as pd

from stationtt.errors import InputError
from stationtt.readers.amplitudes import is_ms
from stationtt.readers.dialect import Dialect
from stationtt.readers.formats.accounting import WITHDRAWN_TYPES
from stationtt.readers.register.layout import find_layout
from stationtt.readers.register.register_times import filled_days, read_times, resolve_time_columns
from stationtt.readers.register.totals import without_totals
from stationtt.readers.tabular.cells import column_text, listed, quoted
from stationtt.readers.tabular.column_names import plain_key
from stationtt.readers.tabular.measurements import quantity
from stationtt.readers.tabular.sheet import Column, Sheet
from stationtt.readers.tabular.spellings import CATALOGUE
from stationtt.readers.tabular.times import instants
from stationtt.readings import MAGNITUDES, ORIGIN


def take_typed_ms(columns: Any, fields: dict[str, Column]) -> None:
    """A magnitude whose type is given as Ms is the catalogue's Ms too."""
    if "magnitude" in columns and "magnitude_type" in fields:
        typed = is_ms(column_text(fields["magnitude_type"].cells))
        named = columns.get("catalogue_ms", np.nan)
        columns["catalogue_ms"] = np.where(typed, columns["magnitude"], named)


def sheet_origins(sheet: Sheet, dialect: Dialect) -> pd.DataFrame:
    # ``columns`` is meant for the register; here it may only settle the unit of a depth.
    depths = {
        header: field
        for header, field in dialect.columns.items()
        if field.startswith("depth") and not header.isdigit()
    }
    sheet = without_totals(sheet)
    named = dict(zip(map(plain_key, sheet.header), sheet.columns, strict=True))
    if "depfix" in named:  # the ISC's rows run on past the header, with each further magnitude
        sheet.problems.messages.clear()
        keys = list(map(plain_key, sheet.header))
        if "mag" in keys and keys[keys.index("mag") - 1] == "type":
            sheet.header[keys.index("mag") - 1] = "magnitude_type"
    fields = find_layout(sheet, CATALOGUE, depths).fields
    resolve_time_columns(fields, sheet, has_arrivals=True)
    if absent := [name for name in ORIGIN[:3] if name not in fields]:
        raise InputError(
            f"{sheet.name} has no column for {listed(absent)}. Its columns are "
            f"{listed(map(quoted, sheet.header), 20)}. Rename them in the header."
        )
    origin, _, date = read_times(fields, sheet, dialect)
    day = filled_days(np.where(np.isnan(origin.day), date, origin.day), fields)
    sheet.problems.add(np.isnan(day) & np.isfinite(origin.second), "a time of day without a date")
    table = pd.DataFrame(
        {"origin_time": instants(day, origin.second), "time_precision_s": origin.precision_s}
    )
    table["event_id"] = column_text(fields["event_id"].cells) if "event_id" in fields else ""
    for name in fields.keys() & {*ORIGIN[1:], *MAGNITUDES}:
        table[name] = quantity(name, fields[name], sheet)
    take_typed_ms(table, fields)
    status = named.get("status", named.get("evaluationstatus"))
    table["status"] = "" if status is None else column_text(status).str.lower()
    for key in named.keys() & {"type", "eventtype"}:
        kind = column_text(named[key]).str.lower().str.replace("_", " ")
        table["status"] = table["status"].mask(kind.isin(WITHDRAWN_TYPES), "withdrawn")
    # How well ``locate`` knew the origin.
    if "depthstatus" in named:
        table["depth_status"] = column_text(named["depthstatus"])
    for name in ("semi_major_km", "depth_error_km"):
        if plain_key(name) in named:
            table[name] = pd.to_numeric(column_text(named[plain_key(name)]), errors="coerce")
    return table.assign(source_line=sheet.lines, problem=sheet.problems.column())
