"""Tables with a header: registers and the readings table, as text, a workbook or a DataFrame."""

from dataclasses import replace
from functools import partial

import pandas as pd

from stationtt.readers.dialect import Dialect
from stationtt.readers.file_chunks import Boundary
from stationtt.readers.formats.isc_csv import isc_sheets, name_isc_columns
from stationtt.readers.register.layout import header_score
from stationtt.readers.register.origins import sheet_origins
from stationtt.readers.register.reader import read_register
from stationtt.readers.result import NotReadings, ReaderResult
from stationtt.readers.tabular.code_pages import WESTERN
from stationtt.readers.tabular.delimited import frame_sheet, read_sheets, refuse_garbled
from stationtt.readers.tabular.sheet import Sheet, is_stored
from stationtt.readers.tabular.spellings import CATALOGUE, REGISTER
from stationtt.readers.tabular.text import TextFile
from stationtt.readings import COLUMNS

#: In a table with these, every row stands on its own.
PLAIN_COLUMNS = {"station", "event_id", "origin_time", "arrival_time"}


def read(file: TextFile, dialect: Dialect) -> list[ReaderResult]:
    sheets = read_sheets(file, partial(header_score, REGISTER, dialect.columns))
    results = _read_sheets(sheets, file, dialect)
    used = ("station", "network", "event_id", "reported_phase", "quality", "problem")
    refuse_garbled(file, (r.table[name] for r in results for name in used if name in r.table))
    if results and file.guessed_encoding:
        page = "Windows-1252" if file.guessed_encoding == WESTERN else file.guessed_encoding
        results[0].notes.append(
            f"{file.name} is not UTF-8, and is read as {page}. If names look wrong, add `encoding`."
        )
    return results


def read_isc_csv(file: TextFile, dialect: Dialect) -> list[ReaderResult]:
    sheets = isc_sheets(file, partial(header_score, REGISTER, dialect.columns))
    return _read_sheets(sheets, file, dialect)


def read_frame(frame: pd.DataFrame, name: str, dialect: Dialect) -> ReaderResult:
    if is_stored(frame.columns.tolist()) and not dialect.columns:
        # As in a file, other columns are ignored.
        standard = frame.columns.isin(COLUMNS)
        frame = frame if standard.all() else frame.loc[:, standard]
    return _read_sheet(frame_sheet(frame, name), dialect)


def read_origins(file: TextFile, dialect: Dialect) -> pd.DataFrame | None:
    sheets = read_sheets(file, partial(header_score, CATALOGUE, {}))
    origins = [sheet_origins(sheet, dialect) for sheet in sheets]
    return pd.concat(origins, ignore_index=True) if origins else None


def boundary(lines: list[bytes]) -> Boundary | None:
    """Between the rows of a plain readings CSV. A register's rows may continue each other."""
    remarks = next((index for index, line in enumerate(lines) if not line.startswith(b"#")), 0)
    plain = set(lines[remarks].decode(errors="replace").strip().split(",")) >= PLAIN_COLUMNS
    return Boundary(header=b"".join(lines[: remarks + 1]), quote=b'"') if plain else None


def _read_sheets(sheets: list[Sheet], file: TextFile, dialect: Dialect) -> list[ReaderResult]:
    results, refusals = [], []
    for sheet in sheets:
        try:
            result = _read_sheet(sheet, dialect)
        except NotReadings as refusal:
            refusals.append(refusal)
        else:
            results.append(replace(result, sheet=sheet.name.removeprefix(file.name)))
    if refusals:
        if not results:
            raise refusals[0]
        results[0].notes += [f"Not read: {refusal}" for refusal in refusals]
    return results


def _read_sheet(sheet: Sheet, dialect: Dialect) -> ReaderResult:
    if is_stored(sheet.header):
        return replace(read_register(sheet, dialect), format="readings CSV")
    if name_isc_columns(sheet):
        result = read_register(sheet, Dialect(date_order=dialect.date_order))
        return replace(result, format="ISC arrivals", obeys_utc_offset=False)
    return replace(read_register(sheet, dialect), format="register")
