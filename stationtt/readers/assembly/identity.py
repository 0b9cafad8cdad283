"""One id for each earthquake, however many files and ids it comes in."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stationtt.earth.geometry import distance_azimuth
from stationtt.readers.tabular.cells import Mask, blank, listed, text_at
from stationtt.readers.tabular.times import epoch_seconds
from stationtt.readings import MAGNITUDES, ORIGIN
from stationtt.station_codes import Stations

# Under one id, origins further apart than this are different earthquakes.
_SAME_ID_S = 120
_SAME_ID_WITHOUT_ORIGIN_S = 1800
_LONGEST_RECORD_S = 6 * 3600
_SAME_ID_DEG = 10.0
_SAME_ONSET_S = 300
# Under different ids in different files, origins this close are one earthquake.
_SAME_ORIGIN_S, _SAME_ORIGIN_DEG = 10, 1.0


def drop_overloaded_ids(table: pd.DataFrame, file: NDArray) -> list[str]:
    """Without origins, an id under which most stations have P twice names several earthquakes.

    Its rows lose it, and are then grouped by time.
    """
    unplaced = table["origin_time"].isna().to_numpy() & ~blank(table["event_id"])
    if not unplaced.any():
        return []
    event = pd.factorize(table["event_id"])[0] * np.int64(file.max() + 1) + file
    first = unplaced & ~np.isin(event, event[~unplaced]) & table["phase"].isin(["P", "Pn", "Pg"])
    rows = np.flatnonzero(first & table["arrival_time"].notna())
    onsets = pd.DataFrame({"event": event[rows], "station": Stations(table).number[rows]})
    onsets = onsets.assign(time=epoch_seconds(table["arrival_time"])[rows]).sort_values("time")
    gap = onsets.groupby(["event", "station"])["time"].diff()
    # Longer gaps are split later, and keep their id with a suffix.
    twice = (
        gap.between(_SAME_ONSET_S, _LONGEST_RECORD_S)
        .groupby([onsets["event"], onsets["station"]])
        .any()
    )
    share = twice.groupby("event").mean()
    overloaded = np.isin(event, share.index[share > 0.5])
    if not overloaded.any():
        return []
    ids = table["event_id"][overloaded].unique()
    table["event_id"] = table["event_id"].mask(overloaded, "")
    return [f"Ids that each cover several earthquakes are not used: {listed(ids, 5)}."]


def unify_events(table: pd.DataFrame, file: NDArray, uri_hash: NDArray | None = None) -> list[str]:
    """Split earthquakes that share an id, join those that are one, and complete their origins."""
    if not file.any() and _one_origin_an_id(table):
        return []
    run, heads = _runs(table, file)
    events = table[["event_id", *ORIGIN, *MAGNITUDES, "arrival_time", "station", "phase"]].take(
        heads
    )
    events = events.reset_index(drop=True).assign(file=file[heads])
    events["uri"] = np.nan if uri_hash is None else uri_hash[heads]
    time = epoch_seconds(events["origin_time"].fillna(events["arrival_time"]))
    number = _split_shared_ids(events, time)
    number[blank(events["event_id"])] = number.max(initial=0) + 1
    number = pd.factorize(_join_files(number, events, time))[0]

    notes = []
    ids = events["event_id"].take(np.unique(number, return_index=True)[1]).reset_index(drop=True)
    if (shared := ids.duplicated()).any():
        notes.append(
            f"{shared.sum()} events have the id of another, and get a suffix: "
            f"{listed(ids[shared], 5)}."
        )
        while (shared := ids.duplicated()).any():
            ids[shared] += "-" + (ids.groupby(ids).cumcount()[shared] + 1).astype("str")
    if not (ids.take(number).array == events["event_id"].array).all():
        table["event_id"] = text_at(ids, number[run])
    return notes + _share_origins(table, events, number, run)


def _one_origin_an_id(table: pd.DataFrame) -> bool:
    """The usual case, which is told with little memory."""
    code, ids = pd.factorize(table["event_id"])
    for name in ORIGIN[:3]:
        values = table[name].to_numpy()
        of_event = np.empty(len(ids), values.dtype)
        of_event[code] = values
        if not np.array_equal(of_event[code], values):
            return False
    return True


def _share_origins(
    table: pd.DataFrame, events: pd.DataFrame, number: NDArray, run: NDArray
) -> list[str]:
    """An event's first complete origin fills its gaps, and overrules those of other files."""
    known = events[ORIGIN[:3]].notna().sum(axis=1).to_numpy()
    order = np.lexsort((-known, number))
    best = order[np.unique(number[order], return_index=True)[1]][number]
    file, named = events["file"].to_numpy(), ~blank(events["event_id"])
    foreign = (file != file[best]) & named
    gaps = (foreign | (known < 3)) & named & (best != np.arange(len(best)))
    if gaps.any():
        overruled = (foreign & (known[best] == 3))[run]
        for name in (*ORIGIN, *MAGNITUDES):
            change = gaps[run] & (table[name].isna().to_numpy() | (overruled & (name in ORIGIN)))
            table[name] = table[name].mask(change, events[name].to_numpy()[best][run])
    count = len(np.unique(number[foreign]))
    note = f"{count} events are in more than one file, and take id and origin from the first."
    return [note] if count else []


def _runs(table: pd.DataFrame, file: NDArray) -> tuple[NDArray, NDArray]:
    """Rows that follow each other with one id and origin are handled as one."""
    ids = table["event_id"].array
    opens = np.ones(len(table), bool)
    opens[1:] = (ids[1:] != ids[:-1]) | (file[1:] != file[:-1])
    for name in ORIGIN[:3]:
        bits = table[name].to_numpy().view(np.int64)
        opens[1:] |= bits[1:] != bits[:-1]
    opens |= table["origin_time"].isna().to_numpy()
    return np.cumsum(opens) - 1, np.flatnonzero(opens)


def _split_shared_ids(events: pd.DataFrame, time: NDArray) -> NDArray:
    code, file = pd.factorize(events["event_id"])[0], events["file"].to_numpy()
    order = np.lexsort((file, time, code))
    code, time, file = code[order], time[order], file[order]
    located = events["origin_time"].notna().to_numpy()[order]
    one_file, gap = np.diff(file) == 0, np.diff(time)
    limit = np.where(one_file | located[:-1], _LONGEST_RECORD_S, _SAME_ID_WITHOUT_ORIGIN_S)
    limit = np.where(located[1:] & located[:-1], _SAME_ID_S, limit)
    apart = (np.diff(code) != 0) | (gap > limit) | (np.isnan(gap) & ~one_file)
    # Two URIs that end alike say nothing; their events are joined later, if the origins agree.
    apart |= ~one_file & (np.abs(np.diff(events["uri"].to_numpy()[order])) > 0)
    close = np.flatnonzero(~apart & located[1:] & located[:-1])
    apart[close] = _are_distinct(events.take(order[close]), events.take(order[close + 1]))
    number = np.zeros(len(order), np.int64)
    number[order[1:]] = np.cumsum(apart)
    return number


def _are_distinct(one: pd.DataFrame, other: pd.DataFrame) -> Mask:
    """Origins that are close in time, but far apart or each with its own onset of one phase."""
    a, b = (each[ORIGIN[1:3]].to_numpy().T for each in (one, other))
    a, b = np.where(np.isnan(a), b, a), np.where(np.isnan(b), a, b)  # as they will be completed
    far = distance_azimuth(*a, *b)[0] > _SAME_ID_DEG
    far &= one["origin_time"].array != other["origin_time"].array  # or it is a slip in one row
    again = np.ones(len(one), bool)
    for name in ("station", "phase"):
        again &= one[name].array == other[name].array
    for name in ("origin_time", "arrival_time"):
        again &= np.abs(epoch_seconds(one[name]) - epoch_seconds(other[name])) > _SAME_ORIGIN_S
    return again | far


def _join_files(number: NDArray, events: pd.DataFrame, time: NDArray) -> NDArray:
    """Events with nearly one origin in different files; never two events of one file."""
    if events["file"].nunique() < 2:
        return number
    usable = events[ORIGIN[:3]].notna().all(axis=1) & (events["event_id"] != "")
    rows = events.assign(number=number, time=time)[usable].drop_duplicates(["number", "file"])
    rows = rows.sort_values("time", kind="stable")
    own, file, when, latitude, longitude = (
        rows[name].to_numpy() for name in ("number", "file", "time", *ORIGIN[1:3])
    )
    pairs: list[tuple[float, int, int]] = []
    for step in range(1, min(len(rows), 20)):
        a = np.flatnonzero(when[step:] - when[:-step] <= _SAME_ORIGIN_S)
        a = a[(file[a] != file[a + step]) & (own[a] != own[a + step])]
        b = a + step
        if len(a):
            distance = distance_azimuth(latitude[a], longitude[a], latitude[b], longitude[b])[0]
            near = distance <= _SAME_ORIGIN_DEG
            pairs += zip(
                (when[b] - when[a] + distance)[near], own[a][near], own[b][near], strict=True
            )
    joined = np.arange(number.max() + 1)
    files = rows.groupby("number")["file"].agg(set).to_dict() if pairs else {}
    members: dict[int, list[int]] = {}
    for _, one, other in sorted(pairs):
        one, other = joined[one], joined[other]
        if not files[one] & files[other]:
            moved = members.pop(other, [other])
            joined[moved] = one
            members[one] = members.get(one, [one]) + moved
            files[one] |= files[other]
    return joined[number]
