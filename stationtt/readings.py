"""The readings table: what every reader gives and every analysis takes.

One row is one reading. Times are UTC without a zone, text is never missing (only empty), and
``attrs`` holds the table's ``Provenance``.
"""

import operator
from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stationtt.earth.geometry import distance_azimuth

TIME = "datetime64[us]"  # nanoseconds would end in 1677
COLUMNS = {
    "station": "str",
    "event_id": "str",
    "origin_time": TIME,
    "event_latitude": "float64",
    "event_longitude": "float64",
    "depth_km": "float64",
    "phase": "str",  # the standard name; empty if unnamed
    "arrival_time": TIME,
    "station_latitude": "float64",
    "station_longitude": "float64",
    "station_elevation_m": "float64",
    "period_s": "float64",
    "amplitude_nm": "float64",
    "polarity": "str",  # C, D or empty
    "onset": "str",  # i, e, q or empty
    "quality": "str",
    "magnitude": "float64",
    "reported_phase": "str",
    "time_precision_s": "float64",  # 60 for a time given to the minute
    # As the file gave them; they count only where positions or times are missing.
    "given_distance_deg": "float64",
    "given_backazimuth_deg": "float64",
    "given_travel_time_s": "float64",
    "source_file": "str",
    "source_line": "int64",  # 0 if unknown
    "problem": "str",  # why the row cannot be used; empty if it can
    "network": "str",
    "given_weight": "float64",  # the analyst's, 0 to 1
    "verdict": "str",  # one of VERDICTS, or empty
    "component": "str",  # of the amplitude: Z, N, E, 1, 2, H for both horizontals, or empty
    "catalogue_ms": "float64",  # the event's magnitude, only if it is known to be an Ms
}
#: A table with these is one of ours, whichever version wrote it.
CORE_COLUMNS = list(COLUMNS)[: list(COLUMNS).index("network")]
#: The reading is sound, but did not define the origin.
NOT_DEFINING = "not defining"
#: The station's clock was wrong, so the reading serves only in differences.
BAD_CLOCK = "bad clock"
#: The reading was rejected, or replaced by another pick.
SUPERSEDED = "superseded"
VERDICTS = (NOT_DEFINING, BAD_CLOCK, SUPERSEDED)
ORIGIN = ["origin_time", "event_latitude", "event_longitude", "depth_km"]
MAGNITUDES = ["magnitude", "catalogue_ms"]
SIMULATED_PREFIX = "simulated-"
EMPTY = {"str": "", "float64": np.nan, TIME: pd.NaT, "int64": 0}


class Source(TypedDict):
    """One file, or one object in memory, that was read."""

    name: str
    format: str
    sha256: str  # empty for an object in memory
    rows: int


@dataclass(frozen=True)
class Provenance:
    """Where a table came from. Users find these fields in its ``attrs``.

    >>> table = pd.DataFrame()
    >>> Provenance(notes=["Times are local."]).attach(table)
    >>> Provenance.of(table).notes, table.attrs["sources"]
    (['Times are local.'], [])
    """

    sources: list[Source] = field(default_factory=list)
    #: Sentences on what the reader decided.
    notes: list[str] = field(default_factory=list)
    #: Whether a source says that it is simulated. ``is_simulated`` asks the event ids too.
    simulated: bool = False

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Provenance":
        attrs = table.attrs
        sources, notes = list(attrs.get("sources", ())), list(attrs.get("notes", ()))
        return cls(sources, notes, bool(attrs.get("simulated")))

    def attach(self, table: pd.DataFrame) -> None:
        """Replace the table's ``attrs``."""
        table.attrs = {"sources": list(self.sources), "notes": list(self.notes)}
        if self.simulated:
            table.attrs["simulated"] = True


def conform(frame: pd.DataFrame) -> pd.DataFrame:
    """Exactly the standard columns, in order and type, with those that are missing left empty."""
    frame = frame.reset_index(drop=True)
    columns = {}
    for name, dtype in COLUMNS.items():
        if name not in frame:
            columns[name] = pd.Series(EMPTY[dtype], index=frame.index, dtype=dtype)
        elif dtype == "str":
            columns[name] = frame[name].astype(dtype).fillna("")
        else:
            columns[name] = frame[name].astype(dtype)
    table = pd.DataFrame(columns, copy=False)
    table.attrs = {"sources": [], "notes": []} | dict(frame.attrs)
    return table


def share_blank_columns(table: pd.DataFrame) -> None:
    """Keep one copy of the wholly empty columns of each type, which are often half the table.

    pandas copies a shared column before it is changed.
    """
    blanks: dict[str, pd.Series] = {}
    for name, dtype in COLUMNS.items():
        column = table[name]
        if (column == "" if dtype == "str" else column.isna()).all():
            table[name] = blanks.setdefault(dtype, column)


def has_standard_types(frame: pd.DataFrame) -> bool:
    """Whether the frame has exactly the standard columns, in order and type."""
    same_names = frame.columns.tolist() == list(COLUMNS)
    return same_names and all(map(operator.eq, frame.dtypes, COLUMNS.values()))


def paths(readings: pd.DataFrame) -> pd.DataFrame:
    """``distance_deg``, ``backazimuth_deg`` and ``travel_time_s`` of each reading."""
    distance, backazimuth = distance_azimuth(
        readings["station_latitude"],
        readings["station_longitude"],
        readings["event_latitude"],
        readings["event_longitude"],
    )
    placed = np.isfinite(distance)
    elapsed = (readings["arrival_time"] - readings["origin_time"]).dt.total_seconds()
    return pd.DataFrame(
        {
            "distance_deg": np.where(placed, distance, readings["given_distance_deg"]),
            "backazimuth_deg": np.where(
                placed, backazimuth, readings["given_backazimuth_deg"] % 360
            ),
            "travel_time_s": elapsed.fillna(readings["given_travel_time_s"]),
        },
        index=readings.index,
    )


def has_bad_clock(readings: pd.DataFrame, station: NDArray | int = 0) -> NDArray[np.bool_]:
    """A clock that is wrong for one reading is so for the station's others of that event.

    ``station`` numbers each row's station, if there are several.
    """
    marked = (readings["verdict"] == BAD_CLOCK).to_numpy()
    if not marked.any():
        return marked
    record = pd.factorize(readings["event_id"])[0] + np.int64(len(readings)) * station
    return np.isin(record, record[marked])


def is_simulated(readings: pd.DataFrame) -> bool:
    """Simulated events say so in their ids, which survive every filter and conversion."""
    marked = readings["event_id"].str.startswith(SIMULATED_PREFIX).any()
    return bool(marked or Provenance.of(readings).simulated)
