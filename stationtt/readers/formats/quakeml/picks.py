"""The readings of some events: each pick with its arrival, its amplitude and the verdict on it."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stationtt.readers.amplitudes import components
from stationtt.readers.formats.accounting import WITHDRAWN
from stationtt.readers.formats.columnar.fixed_width import either
from stationtt.readers.formats.columnar.nordic import WEIGHTS
from stationtt.readers.formats.quakeml.model import AMPLITUDE, ARRIVAL, PICK, Event, Origin
from stationtt.readers.formats.quakeml.values import numbers, texts, times
from stationtt.readers.phase_names import is_phase, onset_code, parse_phases, polarity_code
from stationtt.readers.tabular.cells import Mask, Problems, blank, map_numbers, map_text, text_at
from stationtt.readers.tabular.measurements import out_of_range
from stationtt.readings import BAD_CLOCK, MAGNITUDES, NOT_DEFINING, ORIGIN, SUPERSEDED, VERDICTS

_ROW = (*PICK, *ARRIVAL, *AMPLITUDE)
_NO_ARRIVAL, _NO_AMPLITUDE = ("", "", "", "", False), ("", "", "")
_NOT_TEXT = ("id", "number", "associated")


def pick_rows(event: Event, origin: Origin) -> list[tuple[Any, ...]]:
    # Of a pick's amplitudes, the first displacement counts.
    amplitudes = dict(sorted(event.amplitudes, key=lambda each: each[1][1] != "m")[::-1])
    picks = event.picks
    if len(event.origins) > 1 and not all(pick[3] for pick in picks):
        # A pick without a hint may be named only by an arrival of another origin.
        named = {key: each[0] for other in event.origins for key, each in other.arrivals.items()}
        picks = [(*pick[:3], pick[3] or named.get(pick[0], ""), *pick[4:]) for pick in picks]
    # What refers to no pick must not go to a pick without an id.
    arrival = (origin.arrivals | {"": _NO_ARRIVAL}).get
    amplitude = (amplitudes | {"": _NO_AMPLITUDE}).get
    return [
        pick + arrival(pick[0], _NO_ARRIVAL) + amplitude(pick[0], _NO_AMPLITUDE) for pick in picks
    ]


def pick_table(rows: list[tuple[Any, ...]], events: pd.DataFrame) -> pd.DataFrame:
    """``events`` has a row for each event in turn, with the count of its ``readings``."""
    cells = dict(zip(_ROW, zip(*rows, strict=True) if rows else [()] * len(_ROW), strict=True))
    text = {name: texts(cells[name]) for name in _ROW if name not in _NOT_TEXT}
    event = np.repeat(np.arange(len(events)), events["readings"])
    columns = {name: events[name].array.take(event) for name in (*ORIGIN, *MAGNITUDES)}
    columns |= {"network": text["network"], "station": text["station"], "event_number": event}
    columns["reported_phase"] = either(text["arrival_phase"], text["hint"])
    columns |= parse_phases(columns["reported_phase"])
    for name, meaning in (("onset", onset_code), ("polarity", polarity_code)):
        columns[name] = either(map_text(text[name], meaning).str.strip("?"), columns[name])
    columns["arrival_time"], bad_time = times(text["time"])
    in_metres = (text["unit"] == "m").to_numpy()
    for name, values in {
        "given_distance_deg": numbers(text["distance"]),
        "event_azimuth_deg": numbers(text["azimuth"]),
        "period_s": numbers(text["period"]),
        "amplitude_nm": np.where(in_metres, _nanometres(numbers(text["amplitude"])), np.nan),
    }.items():
        columns[name] = np.where(out_of_range(name, values), np.nan, values)
    columns["component"] = components(text["channel"], columns["amplitude_nm"])
    table = pd.DataFrame(columns | {"source_line": np.array(cells["number"], int)}, copy=False)

    associated = np.array(cells["associated"], bool)
    left_out = ~associated & (np.bincount(event, associated, len(events)) > 0)[event]
    rejected = (text["status"].str.lower() == "rejected").to_numpy()
    weight = _weights(numbers(text["weight"]), event)
    superseded = rejected | _replaced(table, text, associated, left_out, rejected)
    unused = left_out | (weight == 0)
    if not blank(text["weight_code"]).all():  # the analyst's, where ObsPy's weight is the locator's
        coded = map_numbers(text["weight_code"], lambda code: WEIGHTS.get(code, np.nan))
        weight = np.where(blank(text["weight_code"]), weight, coded)
    choices = [superseded, (text["weight_code"] == "9").to_numpy(), unused | (weight == 0)]
    verdict = text_at(["", SUPERSEDED, BAD_CLOCK, NOT_DEFINING], np.select(choices, [1, 2, 3]))
    table = table.assign(given_weight=weight, verdict=verdict)

    problems = Problems(len(rows))
    withdrawn = (events["remark"] == WITHDRAWN).to_numpy()[event]
    problems.add(withdrawn, "the event is withdrawn (not existing, or a duplicate)")
    problems.add(rejected, "the pick is marked as rejected")
    problems.add(bad_time, "{} is not a time", text["time"])
    problems.add(np.isnat(columns["arrival_time"]), "the pick has no time")
    early = table["arrival_time"] < table["origin_time"] - np.timedelta64(60, "s")
    problems.add(
        early & left_out, "the pick is earlier than its event, and is none of its arrivals"
    )
    table["problem"] = either(problems.column(), text_at(events["problem"], event))
    return table


def restore_comments(table: pd.DataFrame, comments: dict[int, list[str]]) -> None:
    """Take back what stationtt wrote into the comments of its own picks, given by row."""
    said = pd.DataFrame.from_dict(
        {row: dict(text.partition(" ")[::2] for text in each) for row, each in comments.items()},
        orient="index",
    ).reindex(index=list(comments), columns=["Station", "Network", "Weight", "Verdict", "Problem"])
    said = said.astype("str")
    for name in ("Station", "Network", "Problem"):
        table.loc[said[name].dropna().index, name.lower()] = said[name].dropna()
    # The weights of the arrivals are those that ``locate`` found, and no analyst's.
    table.loc[said.index, "given_weight"] = numbers(said["Weight"].fillna("")).clip(0, 1)
    table.loc[said.index, "verdict"] = said["Verdict"].where(said["Verdict"].isin(VERDICTS), "")


def _nanometres(metres: NDArray) -> NDArray:
    return np.round(np.where(np.abs(metres) < 1e3, metres, np.nan) * 1e9, 6)


def _weights(weight: NDArray, event: NDArray) -> NDArray:
    """QuakeML sets no scale, so an event's weights are divided by the largest if that is over 1."""
    weight = np.where(weight < 0, np.nan, weight)
    largest = np.ones(event.max(initial=0) + 1)
    np.fmax.at(largest, event, weight)
    return weight / largest[event]


def _replaced(
    table: pd.DataFrame,
    text: dict[str, pd.Series],
    associated: Mask,
    left_out: Mask,
    rejected: Mask,
) -> Mask:
    """Picks that yield to another of their phase at their station.

    An associated pick prevails. Where the origin has no arrivals, a manual one does.
    """
    mode = text["mode"].str.lower()
    unassociated = ~associated & ~left_out
    yields = left_out | (unassociated & (mode == "automatic").to_numpy())
    prevails = ~rejected & (associated | (unassociated & (mode == "manual").to_numpy()))
    if not yields.any():
        return yields
    place = table.groupby(["event_number", "network", "station"], sort=False).ngroup().to_numpy()
    # A picker says P where the analyst says Pg or Pn.
    wave = table["phase"].str.replace(r"^([PS])[gbn]$", r"\1", regex=True)
    codes, names = pd.factorize(pd.concat([table["phase"], text["hint"], wave]))
    keys = place * len(names) + codes.reshape(3, -1)
    onset = np.array([is_phase(name) for name in names], bool)[codes[: len(table)]]
    return yields & onset & np.isin(keys[0], keys[:, prevails])
