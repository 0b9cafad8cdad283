"""``read``: any input as the readings table."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from stationtt.errors import InputError
from stationtt.options.reading import ReadOptions
from stationtt.options.record import takes
from stationtt.readers.assembly import checks, positions
from stationtt.readers.assembly.association import associate
from stationtt.readers.assembly.event_ids import fill_event_ids
from stationtt.readers.assembly.gathering import Gathered, gather, source_entry
from stationtt.readers.assembly.identity import drop_overloaded_ids, unify_events
from stationtt.readers.assembly.other_stations import FEWEST_OTHERS, OTHER_STATIONS, other_stations
from stationtt.readers.auxiliary.catalogue import Catalogue
from stationtt.readers.auxiliary.clock import correct_clock
from stationtt.readers.auxiliary.side_tables import SideTables
from stationtt.readers.auxiliary.stations import POSITION
from stationtt.readers.dialect import Dialect
from stationtt.readers.phase_names import rename_phases, settle_doubtful_names
from stationtt.readers.tabular.column_names import columns_argument
from stationtt.readers.tabular.sheet import is_stored
from stationtt.readings import Provenance, share_blank_columns


@takes(ReadOptions)
def read(paths: Any, **options: Any) -> pd.DataFrame:
    """Read bulletins and registers into one table, with a row for each reading.

    A line that cannot be read stays as a row, with the reason in ``problem``. ``attrs["notes"]``
    says what the reader decided, and ``attrs["sources"]`` lists the files with their checksums.

    Parameters
    ----------
    paths : required
        A file, a folder, a DataFrame, an ObsPy Catalog, or a list of them. A file's format is
        told from its content, and folders are searched in depth.
    {options}

    Examples
    --------
    >>> register = pd.DataFrame(
    ...     {"Date": ["1 Sept 1923"], "Origin": ["02 58 36"], "Lat": ["35¼ N"], "Lon": ["139½ E"],
    ...      "P": ["i 03 10 02"], "S": ["03h19m21s"]}
    ... )
    >>> read(register, station="UPP")[["station", "event_latitude", "phase", "arrival_time"]]
      station  event_latitude phase        arrival_time
    0     UPP           35.25     P 1923-09-01 03:10:02
    1     UPP           35.25     S 1923-09-01 03:19:21
    """
    chosen = ReadOptions(**options)
    dialect = Dialect.of(chosen)
    sides = SideTables.read(chosen, dialect)
    found = gather(paths, dialect, _default_station(dialect, sides))
    _refuse_unmatched_columns(found, dialect, sides)
    found.notes += positions.unify_codes(found.table)
    rename_phases(found.table, chosen.phase_map or {})
    _identify_events(found)  # before stations are chosen, so that ids never depend on the choice
    others = (
        _keep_stations(found, dialect.stations, chosen.strict)
        if dialect.stations is not None
        else 0
    )
    _place_stations(found, sides.stations, chosen)
    if sides.clock is not None:
        found.notes += correct_clock(found.table, sides.clock)
    if sides.catalogue is not None:
        _take_origins(found, sides.catalogue, chosen.strict)
    if not found.stored:
        found.notes += settle_doubtful_names(found.table)
    found.notes += checks.elapsed_times(found.table) + checks.travel_times(found.table)
    if chosen.strict:
        checks.refuse_bad_lines(found.table)
    share_blank_columns(found.table)
    _provenance(found, sides, chosen).attach(found.table)
    if others:
        found.table.attrs[OTHER_STATIONS] = others
    pa.default_memory_pool().release_unused()
    return found.table


def as_readings(readings: Any) -> pd.DataFrame:
    """The input of an analysis, checked by ``read``. What ``read`` gave comes back unchanged."""
    table = read(readings)
    if isinstance(readings, pd.DataFrame) and is_stored(readings.columns.tolist()):
        # A readings table is not a source of its own, and the user's other attrs stay.
        table.attrs = readings.attrs | table.attrs | {"sources": Provenance.of(readings).sources}
    return table


def _default_station(dialect: Dialect, sides: SideTables) -> str | None:
    """The code for a register that has none, if the options name exactly one."""
    listed = [] if sides.stations is None else sides.stations["station"].unique()
    codes = dialect.stations or listed
    return codes[0] if len(codes) == 1 else None


def _refuse_unmatched_columns(found: Gathered, dialect: Dialect, sides: SideTables) -> None:
    for header, field in dialect.columns.items():
        for_catalogue = sides.catalogue is not None and field.startswith("depth")
        if header not in found.matched_columns and not for_catalogue:
            raise InputError(
                f"{columns_argument({header: field})}: no register has a column '{header}'. "
                "Check the spelling."
            )


def _identify_events(found: Gathered) -> None:
    table = found.table
    if not found.stored:
        found.notes += drop_overloaded_ids(table, found.file)
    found.grouped_by_time = fill_event_ids(table, found.file, found.event_number)
    if found.event_azimuth_deg is None:
        found.notes += unify_events(table, found.file, found.event_uri_hash)
        return
    # An azimuth holds only for the file's own epicentre, which another file may overrule.
    before = table[["event_latitude", "event_longitude"]]
    found.notes += unify_events(table, found.file, found.event_uri_hash)
    same = (before == table[before.columns]).all(axis=1)
    found.event_azimuth_deg = np.where(same, found.event_azimuth_deg, np.nan)


def _keep_stations(found: Gathered, codes: Sequence[str], strict: bool) -> int:
    """Gives the number of the others that a network could use. Unloaded ones all count."""
    rows = positions.station_rows(found.table, codes, found.station_counts)
    unloaded = len(found.station_counts) - len(codes)
    others = other_stations(found.table, rows) or (unloaded if unloaded >= FEWEST_OTHERS else 0)
    found.notes += checks.other_stations_faults(found.table, rows, strict)
    if not rows.all():
        found.keep(rows)
    return others


def _place_stations(found: Gathered, stations: pd.DataFrame | None, chosen: ReadOptions) -> None:
    table, keywords = found.table, chosen.keywords()
    position = {name: float(keywords[name]) for name in POSITION if keywords[name] is not None}
    if stations is not None:
        found.notes += positions.place_from_list(table, stations, chosen.strict)
    positions.set_position(table, position)
    found.notes += positions.place_from_readings(table, found.event_azimuth_deg)
    if not found.stored or position or stations is not None:
        found.notes += checks.distances(table)


def _take_origins(found: Gathered, catalogue: Catalogue, strict: bool) -> None:
    found.notes += checks.side_table_faults(catalogue.faults, strict) + catalogue.notes
    found.notes += associate(found.table, catalogue.events, found.grouped_by_time)
    found.notes += unify_events(found.table, np.zeros_like(found.file))


def _provenance(found: Gathered, sides: SideTables, chosen: ReadOptions) -> Provenance:
    sources, keywords = list(found.sources), chosen.keywords()
    for name, rows in sides.rows().items():
        if isinstance(keywords[name], str | os.PathLike):
            sources.append(source_entry(Path(keywords[name]), name, rows))
    return Provenance(sources, list(dict.fromkeys(found.notes)), found.simulated)
