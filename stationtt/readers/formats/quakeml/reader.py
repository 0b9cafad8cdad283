"""Events as readings or as a catalogue, whether they come from QuakeML or from ObsPy."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stationtt.readers.dialect import Dialect
from stationtt.readers.formats.accounting import distinct, event_notes, shortfall, with_shortfall
from stationtt.readers.formats.core_branches import settle_pkp1
from stationtt.readers.formats.quakeml.document import Document
from stationtt.readers.formats.quakeml.event_names import separate
from stationtt.readers.formats.quakeml.model import Event
from stationtt.readers.formats.quakeml.origins import (
    chosen_origin,
    event_row,
    event_table,
    origin_of_readings,
)
from stationtt.readers.formats.quakeml.picks import pick_rows, pick_table, restore_comments
from stationtt.readers.formats.xml_document import root_name
from stationtt.readers.result import ReaderResult
from stationtt.readers.tabular.cells import text_at
from stationtt.readers.tabular.text import TextFile
from stationtt.readers.tabular.times import time_ids

BATCH_PICKS = 20_000  # so many are held as Python objects
_AMPLITUDES = "amplitudes are not read, since they are no displacement of a pick, or not its first"


@dataclass
class Picks:
    #: ``source_line`` is the number that the pick came with.
    table: pd.DataFrame
    notes: list[str]
    events: int


def is_quakeml(file: TextFile) -> bool:
    return root_name(file).lower() in ("quakeml", "eventparameters")


def read(file: TextFile, dialect: Dialect) -> list[ReaderResult]:
    document = Document(file)
    found = readings(document.events(), file.name)
    table, notes, lines = found.table, found.notes, document.lines("pick")
    picks = table["source_line"].nunique()  # in QuakeML-RT, two events may share one
    table["source_line"] = lines[table["source_line"]] if len(lines) == picks else 0
    counts = {"events": (len(document.lines("event")), found.events), "picks": (len(lines), picks)}
    if missing := shortfall(counts):
        notes.append(f"{file.name}: {missing}.")
    if document.stray_origins:
        notes.append(f"{file.name}: {document.stray_origins} origins belong to no event.")
    return [ReaderResult(table, notes)]


def read_origins(file: TextFile, dialect: Dialect) -> pd.DataFrame:
    document = Document(file)
    table = origins(document.events())
    return with_shortfall(table, shortfall({"events": (len(document.lines("event")), len(table))}))


def origins(events: Iterable[Event]) -> pd.DataFrame:
    table = event_table([event_row(each, *chosen_origin(each)) for each in events if each.listed])
    return table.assign(event_id=separate(table)[0])


def readings(events: Iterable[Event], name: str) -> Picks:
    """A row for each pick; the arrivals of the chosen origin name the phases."""
    unread: Counter[str] = Counter()
    listed, parts, before = [], [], 0
    for of_events, of_picks in _batches(events, unread):
        of_picks["event_number"] += before
        before += len(of_events)
        listed.append(of_events)
        parts.append(of_picks)
    table, found = pd.concat(parts, ignore_index=True), pd.concat(listed, ignore_index=True)
    ids, renamed = separate(found)
    # Unnamed events of one second stay apart. Those without a time are named by their picks.
    made = time_ids(found["origin_time"]).fillna("")
    found["event_id"] = ids.mask(ids == "", distinct(made.where(ids == "", "")))
    number = table["event_number"].to_numpy()
    table["event_id"] = text_at(found["event_id"], number)
    hashes = pd.util.hash_array(found["uri"].to_numpy(object)).astype(float)
    table["event_uri_hash"] = np.where(ids == "", np.nan, hashes)[number]
    table["event_number"] = np.where(found["listed"].to_numpy()[number], number, np.nan)

    unread["events share a name with another, and get a longer id"] = renamed
    unread["picks belong to no event"] = found["readings"][~found["listed"]].sum()
    notes = event_notes(name, found[found["listed"]])
    notes += [f"{name}: {count} {what}." for what, count in unread.items() if count]
    return Picks(table, notes + settle_pkp1(name, table), int(found["listed"].sum()))


def _batches(
    events: Iterable[Event], unread: Counter[str]
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Tables of events and of their picks; ``unread`` counts what enters neither."""
    described: list[tuple[Any, ...]] = []
    rows: list[tuple[Any, ...]] = []
    counts: list[int] = []
    comments: dict[int, list[str]] = {}

    def tables() -> tuple[pd.DataFrame, pd.DataFrame]:
        of_events = event_table(described).assign(readings=np.array(counts, int))
        of_picks = pick_table(rows, of_events)
        if comments:
            restore_comments(of_picks, comments)
        unread[_AMPLITUDES] -= int(of_picks["amplitude_nm"].count())
        return of_events, of_picks

    for event in events:
        origin, remark = origin_of_readings(event)
        described.append(event_row(event, origin, remark))
        if event.pick_comments:
            for row, pick in enumerate(event.picks, len(rows)):
                comments[row] = event.pick_comments.get(pick[0], [])
        rows += pick_rows(event, origin)
        counts.append(len(event.picks))
        absent = origin.arrivals.keys() - {pick[0] for pick in event.picks}
        unread["arrivals refer to picks that their event lacks"] += len(absent)
        unread[_AMPLITUDES] += len(event.amplitudes)
        if len(rows) + len(counts) >= BATCH_PICKS:
            yield tables()
            described, rows, counts, comments = [], [], [], {}
    yield tables()
