"""Parquet files: our own, of which only the wanted stations are loaded, and any other table."""

import json
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stationtt.errors import InputError
from stationtt.output.parquet import METADATA_KEY, ORDER_COLUMN
from stationtt.readers.dialect import Dialect
from stationtt.readers.file_chunks import Chunk
from stationtt.readers.formats.tables import PLAIN_COLUMNS, read_frame
from stationtt.readers.result import ReaderResult
from stationtt.readers.tabular.text import MAX_BYTES, TextFile, check_size
from stationtt.station_codes import station_key
from stationtt.version import FORMAT_VERSION

if TYPE_CHECKING:
    import pyarrow.parquet as pq


# About what a reading takes as text.
_ROW_BYTES = 160


@dataclass(frozen=True)
class _Rows(Chunk):
    """``start`` and ``size`` count rows."""

    def write(self, folder: Path) -> Path:
        import pyarrow.parquet as pq

        with _opened(self.path) as file:
            sizes = [file.metadata.row_group(each).num_rows for each in range(file.num_row_groups)]
            starts = [0, *accumulate(sizes)]
            first = bisect_right(starts, self.start) - 1
            parts, at, stop = [], starts[first], self.start + (self.size or 0)
            for part in file.iter_batches(row_groups=range(first, len(sizes)), use_threads=False):
                if at + len(part) > self.start:
                    parts.append(part[max(self.start - at, 0) : stop - at])
                if (at := at + len(part)) >= stop:
                    break
        pq.write_table(pa.Table.from_batches(parts), folder / self.path.name, compression="none")
        return folder / self.path.name


def cut(path: Path, chunk_bytes: int) -> list[Chunk]:
    """Another program's plain table of readings, in runs of rows; no chunks for any other."""
    with _opened(path) as file:
        rows, size = file.metadata.num_rows, chunk_bytes // _ROW_BYTES
        if rows <= size or _about(file, path) or not set(file.schema_arrow.names) >= PLAIN_COLUMNS:
            return []
    return [_Rows(path, b"", start, size, start) for start in range(0, rows, size)]


def is_parquet(file: TextFile) -> bool:
    return file.start.startswith(b"PAR1")


def station_counts(path: Path) -> dict[str, int] | None:
    """Readings by station, from the metadata alone; None unless stationtt wrote the file."""
    with _opened(path) as file:
        return _about(file, path).get("stations")


def read(file: TextFile, dialect: Dialect) -> list[ReaderResult]:
    with _opened(file.path) as parquet:
        if about := _about(parquet, file.path):
            return [
                ReaderResult(
                    _stored_rows(parquet, file.name, about["stations"], dialect.stations),
                    about["notes"],
                    simulated=about["simulated"],
                    stored=True,
                    station_counts=about["stations"],
                )
            ]
        frame = _load(parquet, file.name, range(parquet.num_row_groups)).to_pandas()
    return [replace(read_frame(frame, file.name, dialect), format="")]


def _stored_rows(
    file: "pq.ParquetFile", name: str, present: Iterable[str], wanted: Sequence[str] | None
) -> pd.DataFrame:
    """The rows of some stations, or of all, in the order that they had before writing."""
    groups = range(file.num_row_groups)
    if wanted is None:
        table = _load(file, name, groups)
    else:
        folded = {station_key(code).code for code in wanted}
        codes = [code for code in present if station_key(code).code in folded]
        table = _load(file, name, [group for group in groups if _may_hold(file, group, codes)])
        table = table.filter(pc.is_in(table["station"], pa.array(codes, pa.large_string())))
    order = pc.sort_indices(table[ORDER_COLUMN])
    table, columns = table.drop_columns(ORDER_COLUMN), {}
    for column in table.column_names:  # one at a time, so that the table is never held twice
        columns[column], table = table[column].take(order).to_pandas(), table.drop_columns(column)
    return pd.DataFrame(columns, copy=False)


def _load(file: "pq.ParquetFile", name: str, groups: Sequence[int]) -> pa.Table:
    size = sum(file.metadata.row_group(group).total_byte_size for group in groups)
    check_size(name, size, size, MAX_BYTES)
    return file.read_row_groups(list(groups), use_threads=False)


@contextmanager
def _opened(path: Path) -> Iterator["pq.ParquetFile"]:
    import pyarrow.parquet as pq

    try:
        with path.open("rb") as stream, pq.ParquetFile(stream) as file:
            yield file
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not readable as Parquet ({error}). Write it again.") from None


def _about(file: "pq.ParquetFile", path: Path) -> dict[str, Any]:
    about = json.loads((file.schema_arrow.metadata or {}).get(METADATA_KEY, "{}"))
    if about and about["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {about['format_version']}, and this stationtt reads up to "
            f"{FORMAT_VERSION}. Upgrade stationtt."
        )
    # Other programs keep the metadata of a table that they have changed.
    intact = about and ORDER_COLUMN in file.schema_arrow.names
    return about if intact and sum(about["stations"].values()) == file.metadata.num_rows else {}


def _may_hold(file: "pq.ParquetFile", group: int, codes: list[str]) -> bool:
    span = (
        file.metadata.row_group(group).column(file.schema_arrow.names.index("station")).statistics
    )
    return not (span and span.has_min_max) or any(span.min <= code <= span.max for code in codes)
