"""The record of each format. Detection, catalogues and the survey all loop over ``FORMATS``."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from stationtt.readers.dialect import Dialect
from stationtt.readers.file_chunks import Boundary, Chunk
from stationtt.readers.formats import isc_csv, obspy_events, parquet, tables
from stationtt.readers.formats.columnar import centennial, isf, nordic
from stationtt.readers.formats.quakeml import reader as quakeml
from stationtt.readers.result import ReaderResult
from stationtt.readers.tabular.text import TextFile
from stationtt.readers.tabular.workbook import is_workbook


@dataclass(frozen=True)
class Format:
    #: As ``attrs["sources"]`` and the reports give it.
    name: str
    #: Decides from the start of the file.
    recognises: Callable[[TextFile], bool]
    #: A result for each table. With none, the next format that recognises the file is tried.
    read: Callable[[TextFile, Dialect], list[ReaderResult]]
    #: For a format that serves as a catalogue: a row an event, with ``problem``, the columns of
    #: ``read_catalogue`` and any ``remark`` (see ``accounting``).
    #: With None, the next format is tried.
    read_origins: Callable[[TextFile, Dialect], pd.DataFrame | None] | None = None
    #: Where a large file may be cut into chunks, given its first lines; None if nowhere.
    boundary: Callable[[list[bytes]], Boundary | None] = lambda lines: None
    #: The chunks of about so many bytes, for a format that is not cut between lines.
    cut: Callable[[Path, int], list[Chunk]] = lambda path, chunk_bytes: []
    #: Readings by station, for a file that can load one station without the others.
    station_counts: Callable[[Path], dict[str, int] | None] = lambda path: None
    #: Whether the format compresses its content, which is then much larger than the file.
    compressed: bool = False


def _any_file(file: TextFile) -> bool:
    return True


#: In the order in which they are tried: a format stands before any that it resembles.
FORMATS = [
    Format(
        "Parquet",
        parquet.is_parquet,
        parquet.read,
        cut=parquet.cut,
        station_counts=parquet.station_counts,
        compressed=True,
    ),
    Format("register", is_workbook, tables.read, tables.read_origins, compressed=True),
    Format("QuakeML", quakeml.is_quakeml, quakeml.read, quakeml.read_origins),
    Format("Nordic", nordic.is_nordic, nordic.read, nordic.read_origins),
    Format("GSE2.0", isf.is_gse2, isf.read, isf.read_origins, isf.boundary),
    Format("ISF", isf.is_isf, isf.read, isf.read_origins, isf.boundary),
    Format("Centennial", centennial.is_centennial, centennial.read, centennial.read_origins),
    Format("ObsPy events", obspy_events.is_known, obspy_events.read, obspy_events.read_origins),
    Format("ISC arrivals", isc_csv.is_isc_csv, tables.read_isc_csv),
    # These two can be told only by reading.
    Format("register", _any_file, tables.read, tables.read_origins, tables.boundary),
    Format("ObsPy events", _any_file, obspy_events.read, obspy_events.read_origins),
]
