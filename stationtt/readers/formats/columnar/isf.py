"""ISF 1 (IMS1.0), ISF 2.1 and GSE2.0: bulletins and lists of arrivals, read as arrays of bytes."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stationtt.earth.geometry import distance_azimuth
from stationtt.errors import InputError
from stationtt.readers.amplitudes import components
from stationtt.readers.dialect import Dialect
from stationtt.readers.file_chunks import Boundary
from stationtt.readers.formats.accounting import Tally, distinct, event_notes, with_shortfall
from stationtt.readers.formats.columnar.fixed_width import Fields, either, whole_events
from stationtt.readers.formats.columnar.isf_events import (
    ARRIVALS,
    GSE_PHASES,
    PHASE_DETAILS,
    PHASES,
    Bulletin,
)
from stationtt.readers.formats.core_branches import settle_pkp1
from stationtt.readers.phase_names import onset_code, parse_phases, polarity_code
from stationtt.readers.result import ReaderResult
from stationtt.readers.tabular.cells import Problems, listed, quoted, text_at
from stationtt.readers.tabular.measurements import out_of_range
from stationtt.readers.tabular.text import TextFile
from stationtt.readers.tabular.times import DAY_S, Times, epoch_seconds, instants
from stationtt.readings import MAGNITUDES, NOT_DEFINING, ORIGIN

_SIGNS = re.compile(
    r"(?im)^data_type ++(bulletin|arrival\S*+) ++(ims|isf|gse2\.1)|^(net ++)?sta +dist +evaz +phase"
    r"|^ ++date +time +err +rms +latitude"
)
_GSE_SIGNS = re.compile(
    r"(?im)^data_type ++(bulletin|origin|arrival) ++gse2\.0|^sta +dist +evaz +phase +date"
    r"|^ ++date +time +latitude +longitude +depth +ndef +nsta +gap +mag1"
)
_BEFORE_EVENT = re.compile(rb"\n(?=E(?:vent|VENT) )")
_EVENT_LINE = re.compile(rb"\n(?i:event) ++[^\s\d]*+\d")
_READING_LINE = re.compile(
    rb"\n(?! ?\()(?:[^\n]{27} \d\d:\d\d|[^\n]{24,38} \d{4}/\d\d/\d\d \d\d:\d\d:\d\d\.)"
)
_LAYOUTS = {
    PHASES: {
        "station": (0, 5), "given_distance_deg": (6, 12), "event_azimuth_deg": (13, 18),
        "reported_phase": (19, 27), "time": (28, 40), "defining": (73, 74),
        "amplitude_nm": (83, 92), "period_s": (93, 98), "flags": (100, 102),
    },
    ARRIVALS: {
        "network": (0, 9), "station": (10, 15), "given_distance_deg": (16, 22),
        "event_azimuth_deg": (23, 28), "reported_phase": (29, 37), "date": (38, 48),
        "time": (49, 61), "defining": (92, 93), "amplitude_nm": (102, 111), "period_s": (112, 117),
        "flags": (119, 121),
    },
    GSE_PHASES: {
        "station": (0, 5), "given_distance_deg": (6, 12), "event_azimuth_deg": (13, 18),
        "flags": (20, 22), "reported_phase": (23, 30), "date": (31, 41), "time": (42, 52),
        "defining": (84, 85), "amplitude_nm": (94, 103), "period_s": (104, 109),
    },
}  # fmt: skip
_ARRIVAL_ID = (114, 125)
_NUMBERS = ("given_distance_deg", "event_azimuth_deg", "amplitude_nm", "period_s")
_POSITION = ("station_latitude", "station_longitude", "station_elevation_m")
_SAME_ORIGIN_S, _SAME_ORIGIN_DEG = 10, 1.0
_OF_EVENT = ("event_id", *ORIGIN, *MAGNITUDES, "time_precision_s", "problem", "dated_by")


def is_isf(file: TextFile) -> bool:
    return bool(_SIGNS.search(file.head))


def is_gse2(file: TextFile) -> bool:
    return bool(_GSE_SIGNS.search(file.head))


def read(file: TextFile, dialect: Dialect) -> list[ReaderResult]:
    parts, described, stopped = [], [], False
    tally = Tally(_EVENT_LINE, _READING_LINE)
    for block, line in whole_events(file, _BEFORE_EVENT):
        tally.add(block)
        bulletin = Bulletin(block, line)
        events = bulletin.events()
        parts += _readings(bulletin, events)
        counts = np.bincount(bulletin.event[bulletin.layout > 0], minlength=len(events))
        described.append(events.assign(readings=counts)[events["listed"]])
        stopped = bulletin.ends_with_stop()
        del bulletin  # before the next is built
    table = parts[0] if len(parts) == 1 else pd.concat(parts, ignore_index=True)
    if tally.readings and table.empty:
        raise InputError(
            f"{file.name} holds {tally.readings} readings in a layout that is not read. Get them "
            "as a BULLETIN, or as ARRIVAL:ASSOCIATED."
        )
    events = pd.concat(described, ignore_index=True)
    notes = _separate(file.name, events, table)
    notes += event_notes(file.name, events, tally.shortfall(len(events), len(table)))
    if not stopped:
        notes.append(f"{file.name} does not end with STOP, so it may be cut off.")
    return [ReaderResult(table, notes + settle_pkp1(file.name, table))]


def read_origins(file: TextFile, dialect: Dialect) -> pd.DataFrame:
    """The prime origin of each event, whether it has readings or not."""
    parts, tally = [], Tally(_EVENT_LINE)
    for block, line in whole_events(file, _BEFORE_EVENT):
        tally.add(block)
        parts.append(Bulletin(block, line).events())
    events = pd.concat([part[part["listed"]] for part in parts], ignore_index=True)
    return with_shortfall(events, tally.shortfall(len(events), 0))


def boundary(lines: list[bytes]) -> Boundary | None:
    """Between the events of a bulletin."""
    header = next((line for line in lines if line.startswith(b"DATA_TYPE BULLETIN")), None)
    event = next((line[:6] for line in lines if line.startswith((b"Event ", b"EVENT "))), None)
    return Boundary(header, before=event) if header and event else None


def _separate(name: str, events: pd.DataFrame, table: pd.DataFrame) -> list[str]:
    """Give a suffix to an event that has another's id, as when a writer cuts ids to the column.

    An event that is listed again, with nearly the same origin, keeps its id.
    """
    key = ["event_id", *ORIGIN[:3]]
    placed = events.loc[events["event_id"] != "", key].dropna()
    if not placed["event_id"].duplicated().any():
        return []
    ordered = placed.drop_duplicates().sort_values(key)
    ids, place = ordered["event_id"].to_numpy(object), ordered[ORIGIN[1:3]].to_numpy().T
    opens = (ids[1:] != ids[:-1]) | (np.diff(epoch_seconds(ordered[ORIGIN[0]])) > _SAME_ORIGIN_S)
    opens |= distance_azimuth(*place[:, 1:], *place[:, :-1])[0] > _SAME_ORIGIN_DEG
    origins = ordered.assign(number=np.cumsum(np.append(0, opens))).sort_index()
    once = origins.drop_duplicates("number").set_index("number")["event_id"]
    names = distinct(once)
    origins["name"] = names.loc[origins["number"]].array
    if not (shared := once[names != once]).size:
        return []
    for each in (events, table):
        found = pd.MultiIndex.from_frame(origins[key]).get_indexer(
            pd.MultiIndex.from_frame(each[key])
        )
        each["event_id"] = each["event_id"].mask(found >= 0, origins["name"].array.take(found))
    suffixed = f"{len(shared)} events have the id of another, and get a suffix"
    return [f"{name}: {suffixed}: {listed(shared, 5)}."]


def _readings(bulletin: Bulletin, events: pd.DataFrame) -> list[pd.DataFrame]:
    kinds = [kind for kind in _LAYOUTS if kind in bulletin.layout] or [PHASES]
    return [
        _phase_lines(bulletin, np.flatnonzero(bulletin.layout == kind), kind, events)
        for kind in kinds
    ]


def _phase_lines(
    bulletin: Bulletin, rows: NDArray, kind: int, events: pd.DataFrame
) -> pd.DataFrame:
    header = max(map(bulletin.lines.text, bulletin.headers[bulletin.kinds == kind].tolist()),
                 key=len, default="")  # fmt: skip
    spans = _LAYOUTS[kind] | _optional_spans(header)
    fields = Fields(bulletin.lines, rows, max(map(max, spans.values())) + 1)
    problems = Problems(len(rows))
    columns = {name: events[name].array.take(bulletin.event[rows]) for name in _OF_EVENT}
    for name in spans.keys() & {"network", "station", "reported_phase", "event_id"}:
        columns[name] = fields.text(*spans[name])
    columns |= parse_phases(columns["reported_phase"])
    flags = spans["flags"][0]
    columns["polarity"] = either(fields.code(flags, _polarity), columns["polarity"])
    columns["onset"] = either(fields.code(flags + 1, onset_code), columns["onset"])
    # A line that ends before its flags says nothing. GSE2.0 has a blank for ISF's underscore.
    defining = spans["defining"][0]
    undefining = fields.among("_-" + " " * (kind == GSE_PHASES), defining)
    undefining &= fields.lengths > defining
    columns["verdict"] = text_at(["", NOT_DEFINING], undefining.astype(np.int8))

    start, end = spans["time"]
    gaps = [spans[name][0] - 1 for name in (*_NUMBERS[:2], "reported_phase", "time")]
    nameless = (columns["station"] == "").to_numpy()
    broken = ~fields.blank_at([*gaps, end]) | nameless | (fields.lengths <= start)
    for row in np.flatnonzero(broken).tolist():
        text = quoted(bulletin.lines.text(rows[row]))
        form = "a GSE2.0" if kind == GSE_PHASES else "an ISF"
        problems.messages[row] = f"{text} does not fill the columns of {form} reading"
    if broken.any():
        columns["station"] = columns["station"].mask(broken, "")

    second, precision, bad = fields.clock(start, end)
    problems.add(bad, "{} is not a time of day", fields.text(start, end) if bad.any() else None)
    origin = Times.of(np.asarray(columns.pop("dated_by")))
    if "date" in spans:
        day = fields.date(spans["date"][0])
        problems.add(
            np.isnan(day) & np.isfinite(second), "{} is not a date", fields.text(*spans["date"])
        )
    else:
        elapsed = second - origin.second
        day = origin.day + (elapsed < -DAY_S / 2) - (elapsed > DAY_S - 3600)
        undated = np.isnan(day) & (columns["problem"] == "")
        problems.add(undated, "the event has no origin line to give the date")
    columns["arrival_time"] = instants(day, second)
    columns["time_precision_s"] = np.fmax(precision, np.asarray(columns["time_precision_s"]))
    for name in _NUMBERS:
        columns[name] = fields.checked(name, spans[name], problems)
    if "channel" in spans:
        columns["component"] = components(fields.text(*spans["channel"]), columns["amplitude_nm"])
    columns["problem"] = either(problems.column(), pd.Series(columns["problem"]))
    columns["source_line"] = rows + bulletin.first_line
    if kind == PHASES and PHASE_DETAILS in bulletin.kinds:
        network, columns["given_weight"] = _details(bulletin, rows)
        columns["network"] = either(network, columns.get("network", network))
    return pd.DataFrame(columns | _positions(bulletin, rows, header), copy=False)


def _polarity(letter: str) -> str:
    """A dash fills an empty flag, as an underscore does."""
    return polarity_code(letter) if letter.isalpha() else ""


def _optional_spans(header: str) -> dict[str, tuple[int, int]]:
    """The fields that only some versions have, which the header shows."""
    spans = {}
    if 100 < (start := header.find("OrigID")) < 400:
        spans["event_id"] = (start - 2, start + 9)
    if 100 < (start := header.find("Deploy")) < 400 and header.startswith("Sta"):
        spans["network"] = (start, start + 8)
    if 100 < (start := header.find(" ACh ")) < 400:  # the channel of the amplitude
        spans["channel"] = (start + 1, start + 4)
    return spans


def _details(bulletin: Bulletin, rows: NDArray) -> tuple[pd.Series, NDArray]:
    """The network and the weight that the phase information sub-block gives to each reading."""
    details = np.flatnonzero(bulletin.data & (bulletin.block == PHASE_DETAILS))
    fields = Fields(bulletin.lines, details, 130)
    theirs = pd.MultiIndex.from_arrays([bulletin.event[details], fields.text(114, 130)])
    ids = Fields(bulletin.lines, rows, _ARRIVAL_ID[1]).text(*_ARRIVAL_ID)
    usable = np.flatnonzero(~theirs.duplicated() & (theirs.get_level_values(1) != ""))
    found = theirs[usable].get_indexer(pd.MultiIndex.from_arrays([bulletin.event[rows], ids]))
    match = np.append(usable, len(details))[found]
    weight = np.append(fields.number(55, 60)[0], np.nan)[match]
    network = text_at([*fields.text(0, 9), ""], match)
    return network, np.where((weight >= 0) & (weight <= 1), weight, np.nan)


def _positions(bulletin: Bulletin, rows: NDArray, header: str) -> dict[str, Any]:
    """ISF 2.1 ends a line with the station's position, in columns that vary with the writer."""
    start = header.find(" Lat ") - 2
    if not 100 < start < 400:
        return {}
    tail = Fields(bulletin.lines, rows, start + 40).text(start, start + 40)
    codes, texts = pd.factorize(tail)
    pattern = r"(-?\d+\.\d+) +(-?\d+\.\d+) +(?:(-?\d+\.\d+)|\S)"
    values = pd.Series(texts).str.extract(f"^{pattern}").astype(float).to_numpy()[codes].T
    wrong = out_of_range(_POSITION[0], values[0]) | out_of_range(_POSITION[1], values[1])
    return dict(zip(_POSITION, np.where(wrong, np.nan, values), strict=True))
