"""Splits a survey's input into batches of stations that each fit in memory."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from stationtt.api import partition
from stationtt.api.reading import as_readings, read
from stationtt.api.workers import Runner
from stationtt.readers.assembly.checks import SIDE_TABLES, require_readings
from stationtt.readers.assembly.gathering import source_entry
from stationtt.readers.formats.detection import cut, files_in, likely_format
from stationtt.readers.tabular.text import TextFile
from stationtt.readings import Provenance
from stationtt.station.origin_errors import OriginErrors
from stationtt.station.settings import Settings
from stationtt.station_codes import split_code, station_key

# Text of this size takes well under 1 GB to read. More is read in chunks.
CHUNK_BYTES = 64 * 2**20
BATCH_READINGS = 200_000
BATCH_STATIONS = 1000
# A report takes seconds, and is held in memory until its batch is done.
BATCH_REPORTS = 10
# Parquet files of our own are read station by station if one of them has so many readings.
_INDEXED_READINGS = 1_000_000
_COMPRESSION_RATIO = 8
_MOST_NOTES = 100


@dataclass(frozen=True)
class Batch:
    """Some codes, each in all its networks, and either their rows or how to get them."""

    stations: int
    source: pd.DataFrame | Callable[[], pd.DataFrame]
    provenance: Provenance

    def load(self) -> pd.DataFrame:
        """The rows, with the provenance of the whole input."""
        rows = self.source() if callable(self.source) else self.source
        simulated = self.provenance.simulated or Provenance.of(rows).simulated
        replace(self.provenance, simulated=simulated).attach(rows)
        return rows


@dataclass(frozen=True)
class Plan:
    stations: int
    provenance: Provenance
    batches: Iterable[Batch]
    network: OriginErrors | None = None


def input_files(inputs: Any) -> dict[Path, bool]:
    """The files, and whether each was named itself; none if any input is in memory."""
    items = inputs if isinstance(inputs, list | tuple) else [inputs]
    on_disk = all(isinstance(item, str | os.PathLike) for item in items)
    return files_in(Path(item).absolute() for item in items) if on_disk else {}


def plan(
    inputs: Any,
    options: Mapping[str, Any],
    run: Runner,
    scratch: Path,
    progress: Callable[[int, int], None],
    settings: Settings,
    reports: bool,
) -> Plan:
    files, most = input_files(inputs), BATCH_REPORTS if reports else BATCH_STATIONS
    whole = settings.options.network or options.get("station")
    if files and all(path.is_file() for path in files) and not whole:
        if indexed := _indexed(list(files), options, most):
            return indexed
        if sum(_text_bytes(path) for path in files) > CHUNK_BYTES:
            return _partitioned(files, options, run, scratch, progress, most)
    readings = read(inputs, **options) if options else as_readings(inputs)
    require_readings(readings, True, has_catalogue=options.get("events") is not None)
    if not settings.options.network:
        return _in_memory(readings, most)
    from stationtt.network.correction import solve_network

    columns, network = solve_network(readings, settings)
    return replace(_in_memory(readings.assign(**columns), most), network=network)


def _groups(counts: Mapping[str, int], most: int) -> list[dict[str, list[str]]]:
    """For each batch, its codes and the ways in which they are spelt."""
    spellings: dict[str, list[str]] = {}
    for text in sorted(counts, key=lambda text: split_code(text)[1]):
        spellings.setdefault(station_key(text).code, []).append(text)
    groups: list[dict[str, list[str]]] = []
    size = 0
    for code, texts in spellings.items():
        count = sum(counts[text] for text in texts)
        if not groups or len(groups[-1]) == most or size + count > BATCH_READINGS:
            groups.append({})
            size = 0
        groups[-1][code] = texts
        size += count
    return groups


def _batch_numbers(groups: list[dict[str, list[str]]]) -> dict[str, int]:
    return {t: index for index, group in enumerate(groups) for ts in group.values() for t in ts}


def _in_memory(readings: pd.DataFrame, most: int) -> Plan:
    provenance, readings = Provenance.of(readings), readings.copy(deep=False)
    readings.attrs = {}  # pandas copies them at every step
    groups = _groups(readings["station"].value_counts().to_dict(), most)
    rows = readings.groupby(readings["station"].map(_batch_numbers(groups))).indices
    batches = (
        Batch(len(each), readings.take(rows[i]), provenance) for i, each in enumerate(groups)
    )
    return Plan(sum(map(len, groups)), provenance, batches)


def _indexed(paths: list[Path], options: Mapping[str, Any], most: int) -> Plan | None:
    """Batches that load their own stations, if every file's format allows that."""
    sources, total = [], Counter[str]()
    for path in paths:
        kind = likely_format(file := TextFile(path))
        if file.is_compressed or (counts := kind.station_counts(path)) is None:
            return None
        total.update(counts)
        sources.append((path, kind.name, sum(counts.values())))
    if len(paths) > 1 and max(rows for *_, rows in sources) < _INDEXED_READINGS:
        return None  # every batch would open every file
    provenance, groups = Provenance([source_entry(*each) for each in sources]), _groups(total, most)
    batches = []
    for group in groups:
        codes = [split_code(texts[0])[1] for texts in group.values()]
        load = partial(read, paths, **{**options, "station": codes})
        batches.append(Batch(len(codes), load, provenance))
    return Plan(sum(map(len, groups)), provenance, batches)


def _partitioned(
    files: dict[Path, bool],
    options: Mapping[str, Any],
    run: Runner,
    scratch: Path,
    progress: Callable[[int, int], None],
    most: int,
) -> Plan:
    pieces = [
        partition.Piece(chunk, named, number, scratch.absolute() / f"piece-{number}-{chunk.start}")
        for number, (path, named) in enumerate(files.items())
        for chunk in cut(path, CHUNK_BYTES)
    ]
    read_as, total = {}, Counter[str]()
    for index, (own, counts) in run(partial(partition.convert, options), pieces):
        read_as[index] = own
        total.update(counts)
        progress(len(read_as), len(pieces))
    rows: Counter[tuple[Path, str]] = Counter()
    for index, piece in enumerate(pieces):
        for source in read_as[index].sources:
            if source["format"] not in SIDE_TABLES:
                rows[piece.chunk.path, source["format"]] += source["rows"]
    notes = dict.fromkeys(note for index in sorted(read_as) for note in read_as[index].notes)
    provenance = Provenance(
        [source_entry(path, kind, count) for (path, kind), count in rows.items()],
        list(notes)[:_MOST_NOTES],
        any(each.simulated for each in read_as.values()),
    )
    groups = _groups(total, most)
    targets = [scratch.absolute() / f"batch-{index}" for index in range(len(groups))]
    written = [piece.target for piece in pieces if piece.target.exists()]
    partition.deal(written, _batch_numbers(groups), targets)
    batches = [
        Batch(len(group), partial(partition.load_batch, target), provenance)
        for group, target in zip(groups, targets, strict=True)
    ]
    return Plan(sum(map(len, groups)), provenance, batches)


def _text_bytes(path: Path) -> int:
    file = TextFile(path)
    compressed = file.is_compressed or file.is_archive or likely_format(file).compressed
    return path.stat().st_size * (_COMPRESSION_RATIO if compressed else 1)
