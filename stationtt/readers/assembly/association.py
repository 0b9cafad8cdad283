"""Gives readings their origins from a catalogue: by event id, or else by predicted time."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stationtt.earth.geometry import KM_PER_DEG, Floats, distance_azimuth
from stationtt.earth.phases import SURFACE_WAVES, curve_names
from stationtt.earth.references import named_reference
from stationtt.earth.traveltimes import NORMAL_DEPTH_KM
from stationtt.errors import InputError
from stationtt.readers.formats.accounting import distinct
from stationtt.readers.tabular.cells import Mask, blank, listed, text_at
from stationtt.readers.tabular.times import epoch_seconds, time_ids
from stationtt.readings import MAGNITUDES, ORIGIN
from stationtt.station_codes import Stations

# How far a reading may miss its predicted time; early origins are good to only 10 or 20 s.
P_WINDOW_S, LATER_WINDOW_S = 30.0, 60.0
SURFACE_VELOCITIES_KM_S = (2.5, 4.8)
_SURFACE_WEIGHT = 0.01  # such a wide window only decides where no body wave does
_LEAST_MARGIN = 0.35  # in fit: five times as likely as the next event
_LONGEST_S, _LONGEST_BODY_S = 8000.0, 3600.0
_PAIRS_AT_ONCE = 500_000
# What an observer who does not know the distance may have called P, PKP, S or SKS.
_MAY_BE = {
    "P": ("P", "PKPdf"),
    "PKP": ("PKPdf", "PKPab", "PKPbc"),
    "S": ("S", "SKS"),
    **{name: (name, "PKPdf") for name in ("PKPab", "PKPbc", "PKiKP")},
    **{name: (name, name[0]) for name in ("Pg", "Pb", "Sg", "Sb")},
}


def associate(table: pd.DataFrame, catalogue: pd.DataFrame, guessed: Mask) -> list[str]:
    """Fill in origins, and say what is left. ``guessed`` rows were grouped by time alone.

    A record is the readings of one earthquake, as a register lists them.
    """
    usable = blank(table["problem"])
    match = _by_id(table, catalogue)
    by_id = match >= 0
    unplaced = table[ORIGIN[:3]].isna().any(axis=1).to_numpy()
    rows = np.flatnonzero(usable & unplaced & ~by_id)
    ties: dict[int, list[int]] = {}
    if len(rows):
        readings = table.iloc[rows]
        if readings["station_latitude"].notna().any():
            match[rows], tied = _by_time(readings, catalogue, guessed[rows])
            ties = {rows[row]: events for row, events in tied.items()}
        elif unplaced.all() and not by_id.any():
            raise InputError(
                "To match readings with `events` by time, the position of "
                f"{listed(readings['station'].unique())} is needed. "
                "Add `stations=FILE`, or `station_latitude` and `station_longitude`."
            )
    ids = catalogue["event_id"].mask(
        catalogue["event_id"] == "", distinct(time_ids(catalogue["origin_time"]))
    )
    # An unreliable origin is still matched, or its readings might go to a neighbouring event.
    unreliable = (match >= 0) & (catalogue["status"] != "").to_numpy()[match]
    withheld = (ids + " (" + catalogue["status"] + ")").iloc[np.unique(match[unreliable])]
    match[unreliable] = -1
    used = ids.iloc[np.unique(match[match >= 0])]
    ids[used.index] = distinct(used)
    _take_origins(table, catalogue.assign(event_id=ids), match)

    found = match >= 0
    notes = [
        f"The catalogue gave origins to {(found & by_id).sum()} readings by event id, "
        f"and to {(found & ~by_id).sum()} by time."
    ]
    if len(shared := used[used.duplicated()]):
        notes.append(
            f"{len(shared)} events have the id of another, and get a suffix: {listed(shared, 5)}."
        )
    if len(withheld):
        notes.append(
            f"Not used, since their status is not 'located': the catalogue's origins of "
            f"{unreliable.sum()} readings, of event {listed(withheld)}. To accept one, change its "
            "status in origins.csv."
        )
    if kept := int(np.sum(usable & ~unplaced & ~found & ~unreliable)):
        notes.append(f"{kept} readings, whose id is not in the catalogue, keep their own origins.")
    if ties:
        cases = {tuple(events): row for row, events in reversed(ties.items())}
        examples = [
            f"{_places(table, [row])} ({' or '.join(ids.iloc[list(events)])})"
            for events, row in list(reversed(cases.items()))[:20]
        ]
        notes.append(
            f"Ambiguous, and left without an origin: {len(ties)} readings of {len(cases)} "
            f"records, as at {'; '.join(examples)}. An event_id column settles it."
        )
    if len(unmatched := np.setdiff1d(rows[~(found | unreliable)[rows]], list(ties))):
        notes.append(
            f"Unmatched, and left without an origin: {len(unmatched)} readings, "
            f"at {_places(table, unmatched)}."
        )
    return notes


def _take_origins(table: pd.DataFrame, catalogue: pd.DataFrame, match: NDArray) -> None:
    found = match >= 0
    ids = text_at(catalogue["event_id"], np.maximum(match, 0))
    table["event_id"] = table["event_id"].mask(found, ids)
    for name in ORIGIN:
        table[name] = table[name].mask(found, catalogue[name].to_numpy()[match])

    def given(name: str) -> NDArray:
        return np.where(found, catalogue[name].to_numpy(float)[match], np.nan)

    for name in catalogue.columns.intersection(MAGNITUDES):
        table[name] = table[name].where(np.isnan(magnitude := given(name)), magnitude)
    table["time_precision_s"] = np.fmax(table["time_precision_s"], given("time_precision_s"))


def _by_id(table: pd.DataFrame, catalogue: pd.DataFrame) -> NDArray:
    """Ids count only if the times agree too, since a register's No. 12 is not any No. 12."""
    named = catalogue["event_id"][catalogue["event_id"] != ""].drop_duplicates(keep=False)
    match = np.append(named.index, -1)[pd.Index(named).get_indexer(table["event_id"])]
    origin = epoch_seconds(catalogue["origin_time"])[match]
    elapsed = pd.Series(np.abs(epoch_seconds(table["arrival_time"]) - origin))
    nearest = elapsed.groupby(match).transform("min").to_numpy()
    return np.where(nearest > _LONGEST_S, -1, match)


def _by_time(
    readings: pd.DataFrame, catalogue: pd.DataFrame, guessed: Mask
) -> tuple[NDArray, dict[int, list[int]]]:
    """The event that fits each record best, and the tied events of rows where several fit alike."""
    record = pd.factorize(readings["event_id"])[0]
    # Repeats count once.
    kind = readings.groupby([Stations(readings).number, "phase"]).ngroup().to_numpy()
    # A guessed record may mix earthquakes, so each of its readings is matched alone.
    unit = np.where(guessed, len(readings) + np.arange(len(readings)), record)
    pairs = _fitting_pairs(readings, catalogue)
    pairs = pairs.assign(kind=kind[pairs["row"]], unit=unit[pairs["row"]])
    best = pairs.groupby(["event", "kind"])["fit"].max()
    others = (best.groupby("event").transform("sum") - best).rename("others")
    support = pairs.join(others, on=["event", "kind"])["others"].clip(upper=1)
    pairs["fit"] += guessed[pairs["row"]] * support / 2
    scores = pairs.groupby(["unit", "event", "kind"])["fit"].max()
    scores = scores.groupby(["unit", "event"]).sum().reset_index()
    close = scores[scores["fit"] > scores.groupby("unit")["fit"].transform("max") - _LEAST_MARGIN]
    tied = close["unit"].duplicated(keep=False)
    best_event = np.full(2 * len(readings), -1)
    best_event[close["unit"][~tied]] = close["event"][~tied]
    match = best_event[unit]
    ties = close[tied].groupby("unit")["event"].agg(list).to_dict()
    doubtful = np.isin(unit, list(ties))

    # What fits nothing (no name, a misread minute) follows its record, unless records overlap.
    origins = epoch_seconds(catalogue["origin_time"])[np.unique(close["event"])]
    arrival = epoch_seconds(readings["arrival_time"])
    recent = np.searchsorted(origins, arrival) - np.searchsorted(origins, arrival - _LONGEST_BODY_S)
    of_record = pd.Series(np.where(match >= 0, match, np.nan)).groupby(record)
    agreed = of_record.transform("min").where(of_record.transform("nunique") == 1, -1).to_numpy(int)
    match = np.where(guessed & (match < 0) & ~doubtful & (recent <= 1), agreed, match)
    return match, {row: ties[unit[row]] for row in np.flatnonzero(doubtful).tolist()}


def _fitting_pairs(readings: pd.DataFrame, catalogue: pd.DataFrame) -> pd.DataFrame:
    """``row``, ``event`` and ``fit`` (0 to 1) of each reading that an event could explain."""
    arrival, origin = (
        epoch_seconds(readings["arrival_time"]),
        epoch_seconds(catalogue["origin_time"]),
    )
    phase = curve_names(readings["phase"].to_numpy(object), np.full(len(readings), np.inf))
    surface = np.isin(phase, SURFACE_WAVES)
    precision = np.nan_to_num(readings["time_precision_s"].to_numpy())
    own_origin = epoch_seconds(readings["origin_time"])
    first = np.searchsorted(origin, arrival - np.where(surface, _LONGEST_S, _LONGEST_BODY_S))
    count = np.searchsorted(origin, arrival + precision + P_WINDOW_S) - first
    depth = np.clip(
        np.nan_to_num(catalogue["depth_km"].to_numpy(float), nan=NORMAL_DEPTH_KM), 0, 790
    )
    found = []
    for rows in np.array_split(np.arange(len(readings)), count.sum() // _PAIRS_AT_ONCE + 1):
        row = np.repeat(rows, count[rows])
        event = (
            first[row]
            + np.arange(len(row))
            - np.repeat(np.cumsum(count[rows]) - count[rows], count[rows])
        )
        distance, _ = distance_azimuth(
            *(readings[name].to_numpy()[row] for name in ("station_latitude", "station_longitude")),
            *(catalogue[name].to_numpy(float)[event] for name in ORIGIN[1:3]),
        )
        elapsed = arrival[row] - origin[event]
        slowest, fastest = (distance * KM_PER_DEG / speed for speed in SURFACE_VELOCITIES_KM_S)
        fit = _SURFACE_WEIGHT * (surface[row] & (elapsed > fastest - 60) & (elapsed < slowest + 60))
        for name in pd.unique(phase[rows][~surface[rows]]):
            these = np.flatnonzero(phase[row] == name)
            miss = _miss_s(name, distance[these], depth[event[these]], elapsed[these])
            miss = np.maximum(miss - precision[row[these]], 0)
            window = P_WINDOW_S if name == "P" else LATER_WINDOW_S
            # The log-likelihood of a Cauchy error, as 1 for no miss and 0 at the window's edge.
            fit[these] = np.nan_to_num(1 - np.log1p((10 * miss / window) ** 2) / np.log1p(100))
        keep = (fit > 0) & ~(np.abs(own_origin[row] - origin[event]) > 120)
        found.append(pd.DataFrame({"row": row[keep], "event": event[keep], "fit": fit[keep]}))
    return pd.concat(found, ignore_index=True)


def _miss_s(phase: str, distance_deg: Floats, depth_km: Floats, elapsed_s: Floats) -> Floats:
    reference = named_reference("ak135")
    miss = np.full(len(elapsed_s), np.nan)
    for name in _MAY_BE.get(phase, (phase,)):
        miss = np.fmin(miss, np.abs(elapsed_s - reference.time(name, distance_deg, depth_km)))
    return miss


def _places(table: pd.DataFrame, rows: NDArray | list[int]) -> str:
    lines = table.iloc[rows].groupby("source_file", sort=False)["source_line"].unique()
    return "; ".join(
        f"{name}, line {listed(numbers, 30)}" for name, numbers in lines.iloc[:10].items()
    )
