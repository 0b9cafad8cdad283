"""Input too large for memory, read in pieces and dealt once into a file for each batch."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from stationtt.api.reading import read
from stationtt.readers.assembly.identity import unify_events
from stationtt.readers.assembly.positions import place_from_readings, unify_codes
from stationtt.readers.file_chunks import Chunk
from stationtt.readers.result import NotReadings
from stationtt.readings import Provenance

# Which of the files a row came from.
_INPUT = "input"
_COMPRESSED = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)


@dataclass(frozen=True)
class Piece:
    """A file, or a chunk of one, and where its rows are put."""

    chunk: Chunk
    #: Whether a file without readings is an error, as it is if the user named it.
    named: bool
    input: int
    target: Path


def convert(options: Mapping[str, Any], piece: Piece) -> tuple[Provenance, dict[str, int]]:
    """Read a piece into its target, and give its provenance and its readings by station."""
    with tempfile.TemporaryDirectory(dir=piece.target.parent) as name:
        folder, chunk = Path(name), piece.chunk
        try:
            readings = read(chunk.write(folder), **options)
        except NotReadings:
            if piece.named:
                raise
            return Provenance(notes=[f"Passed over: {chunk.path.name} has no readings."]), {}
        if chunk.line_shift:
            readings["source_line"] += (
                readings["source_file"] == chunk.path.name
            ) * chunk.line_shift
        provenance, readings.attrs = Provenance.of(readings), {}
        table = pa.Table.from_pandas(readings.assign(**{_INPUT: piece.input}), preserve_index=False)
        _append(table.replace_schema_metadata(), folder / piece.target.name)
        (folder / piece.target.name).replace(piece.target)  # whole, even if the worker is killed
    return provenance, readings["station"].value_counts().to_dict()


def deal(pieces: Sequence[Path], batch_of: Mapping[str, int], batches: Sequence[Path]) -> None:
    """Move the rows of each piece to the ends of their stations' batches."""
    for piece in pieces:
        table = _load(piece)
        code, codes = pd.factorize(table["station"].to_pandas())
        batch = np.array([batch_of[each] for each in codes.tolist()], int)[code]
        table, start = table.take(np.argsort(batch, kind="stable")), 0
        for index, size in enumerate(np.bincount(batch).tolist()):
            if size:
                _append(table.slice(start, size), batches[index])
            start += size
        piece.unlink()


def load_batch(path: Path) -> pd.DataFrame:
    """The rows have been through ``read``. What it does across files remains to be done."""
    readings = _load(path).to_pandas()
    unify_codes(readings)
    unify_events(readings, readings.pop(_INPUT).to_numpy())
    place_from_readings(readings, None)
    return readings


def _append(table: pa.Table, path: Path) -> None:
    with path.open("ab") as sink, pa.ipc.new_stream(sink, table.schema, options=_COMPRESSED) as out:
        out.write_table(table)


def _load(path: Path) -> pa.Table:
    def streams() -> Iterator[pa.Table]:
        with pa.OSFile(str(path)) as source:
            while source.tell() < source.size():
                yield pa.ipc.open_stream(source).read_all()

    return pa.concat_tables(streams())
