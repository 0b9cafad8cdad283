"""Finds the files that were named, and tells each one's format from its content."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from stationtt.output.staging import MANIFEST
from stationtt.readers.dialect import Dialect
from stationtt.readers.file_chunks import Chunk, cut_at
from stationtt.readers.formats.records import FORMATS, Format
from stationtt.readers.result import NotReadings, ReaderResult
from stationtt.readers.tabular.cells import quoted
from stationtt.readers.tabular.column_names import columns_argument
from stationtt.readers.tabular.text import TextFile


def files_in(paths: Iterable[Path]) -> dict[Path, bool]:
    """Each file once, and whether it was named itself. Folders are searched in depth."""
    found: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        for file in _walk(path) if path.is_dir() else [path]:
            if file is path or file.resolve() not in found:
                found[file.resolve()] = file, file is path
    return dict(found.values())


def _walk(folder: Path) -> Iterable[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")):  # hidden, or a spreadsheet's lock
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not path.is_symlink() and not (path / MANIFEST).exists():
            yield from _walk(path)


def likely_format(file: TextFile) -> Format:
    """The format that is tried first."""
    return next(each for each in FORMATS if each.recognises(file))


def cut(path: Path, chunk_bytes: int) -> list[Chunk]:
    """The file in chunks, if it is larger than one and its format allows."""
    if (file := TextFile(path)).is_compressed:
        return [Chunk(path)]
    kind = likely_format(file)
    if path.stat().st_size > chunk_bytes and (
        boundary := kind.boundary(file.start.splitlines(keepends=True))
    ):
        return cut_at(boundary, path, chunk_bytes)
    return kind.cut(path, chunk_bytes) or [Chunk(path)]


def read_file(path: Path, dialect: Dialect) -> tuple[str, list[ReaderResult]]:
    """The name of the file's format, and its tables."""
    file = TextFile(path, dialect.encoding)
    for each in FORMATS:
        if each.recognises(file) and (results := each.read(file, dialect)):
            return results[0].format or each.name, results
    raise NotReadings(_why_unknown(file))


def read_origins(file: TextFile, dialect: Dialect) -> pd.DataFrame:
    """The events of a catalogue; no rows if it is in no known format."""
    for each in FORMATS:
        if each.read_origins and each.recognises(file):
            origins = each.read_origins(file, dialect)
            if origins is not None:
                return origins
    return pd.DataFrame(columns=["problem"])


def _why_unknown(file: TextFile) -> str:
    if not file.head.strip():
        return f"{file.name} is empty. Save or download it again."
    first = next(line for line in file.head.splitlines() if line.strip())
    begins = "" if file.is_binary else f" It begins {quoted(first)}."
    example = columns_argument({"HEADER1": "phase", "HEADER2": "arrival_time"})
    return (
        f"{file.name} is in no format that stationtt knows.{begins} A table needs a header; "
        f"name its columns as in {example}."
    )
