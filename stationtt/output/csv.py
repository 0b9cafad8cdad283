"""CSV that a spreadsheet opens as text, and that reads back unchanged."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# A leading apostrophe stops a spreadsheet from running a cell. Text that already looks guarded
# gets another, so that removing one always restores it.
_FORMULA = r"('*[=+\-@\t\r])"
_CHUNK_ROWS = 20_000
_CSV_DECIMALS = 6


def unguard(text: pd.Series) -> pd.Series:
    """Text as it was before ``write_csv`` guarded it."""
    return text.str.replace(f"^'{_FORMULA}", r"\1", regex=True)


def write_csv(table: pd.DataFrame, target: Path | IO[bytes], decimals: int | None = None) -> None:
    """Write UTF-8 CSV with ISO times; numbers keep every digit unless ``decimals`` is given."""
    if isinstance(target, Path):
        with target.open("wb") as stream:
            return write_csv(table, stream, decimals)
    header = _text_cells(pa.array(list(map(str, table.columns)), pa.string()))
    target.write((",".join(header.to_pylist()) + "\n").encode())
    for columns in column_chunks(table, decimals):
        lines = pc.binary_join_element_wise(*map(_cells, columns), ",", null_handling="replace")
        target.write(("\n".join(lines.to_pylist()) + "\n").encode())
    return None


def column_chunks(table: pd.DataFrame, decimals: int | None) -> Iterator[list[pa.Array]]:
    """Some rows at a time, as columns of truth values, times, numbers or text; blanks are null."""
    columns = [column.array for _, column in table.items()]
    for start in range(0, len(table), _CHUNK_ROWS):
        yield [_typed(column[start : start + _CHUNK_ROWS], decimals) for column in columns]


def iso_times(times: pa.Array) -> pa.Array:
    text = pc.utf8_rtrim(pc.utf8_rtrim(times.cast(pa.string()), "0"), ".")
    return pc.replace_substring(text, " ", "T")


def _typed(column: pd.api.extensions.ExtensionArray, decimals: int | None) -> pa.Array:
    kind = column.dtype.kind
    if kind == "f" and decimals is not None:
        values = np.round(column.to_numpy(float), decimals) + 0.0
    elif kind == "M":
        values = column.astype("datetime64[us]")
    elif kind in "biuf":
        values = column.to_numpy() if isinstance(column, pd.arrays.NumpyExtensionArray) else column
    else:
        values = pd.array(column, "str")
    array = pa.array(values, from_pandas=True)
    array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    return array if kind in "biufM" else array.cast(pa.string())


def _cells(column: pa.Array) -> pa.Array:
    if pa.types.is_boolean(column.type):
        return pc.if_else(column, "True", "False")
    if pa.types.is_timestamp(column.type):
        return iso_times(column)
    return _text_cells(column) if pa.types.is_string(column.type) else column.cast(pa.string())


def _text_cells(column: pa.Array) -> pa.Array:
    coded = column.dictionary_encode()
    text = pc.replace_substring_regex(coded.dictionary, f"^{_FORMULA}", r"'\1")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    text = pc.if_else(pc.match_substring_regex(text, r'[",;\t\r\n]|^\s|\s$'), quoted, text)
    return text.take(coded.indices)


def decimals_of(name: str) -> int | None:
    """Readings keep every digit, so that they read back unchanged."""
    return None if name == "readings" else _CSV_DECIMALS


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write each as ``tables/<name>.csv``."""
    (folder / "tables").mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        write_csv(table, folder / "tables" / f"{name}.csv", decimals_of(name))
