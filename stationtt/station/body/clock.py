"""A station's clock through the years, from its first arrivals, checked against S−P."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from stationtt.earth.geometry import Floats
from stationtt.station.body import history
from stationtt.station.body.delay import own_residuals
from stationtt.station.body.episodes import FEWEST_IN_EPISODE
from stationtt.station.body.history import Episode
from stationtt.station.fit.fitting import Fit
from stationtt.station.fit.residuals import working_depth
from stationtt.station.fit.selection import ORIGIN_ERROR
from stationtt.station.origin_errors import OriginErrors
from stationtt.station.results import result_table
from stationtt.station.samples import shared_events

CONFIRMED = "clock or origin time: S moves with P"
UNCONFIRMED = "not confirmed by S"
NOT_CLOCK = "not the clock: S−P moves too"
#: What two of the verdicts become once a network has taken out the errors of the origins.
WITH_NETWORK = {
    CONFIRMED: "clock: the network fixes the origins, and S moves with P",
    UNCONFIRMED: "clock: the network fixes the origins; not confirmed by S",
}
#: The evidence on which an episode is laid to the clock.
CORRECTABLE = (*WITH_NETWORK, *WITH_NETWORK.values())
_COLUMNS = history.episode_columns("_s")
_ERRATIC_FLOOR_S = 2.0
# What the ground under a station may delay P by; and that with the errors of tables and origins.
_WIDEST_TERM_S, _WIDEST_LEVEL_S = 2.0, 5.0
_DEEP_KM, _REGIONAL_DEG = 70.0, 20.0


@dataclass(frozen=True)
class ClockHistory:
    #: ``time, p_s, s_minus_p_s, row``, discordant or not; empty if the readings are too few.
    series: pd.DataFrame
    episodes: pd.DataFrame


def clock_history(
    fit: Fit, readings: pd.DataFrame, network: OriginErrors | None = None
) -> ClockHistory:
    paths = fit.selection.paths
    rows, residual = _first_arrivals(fit, readings)
    if network:
        # So that zero is on time by the network's datum, whatever the reference.
        apart = residual - own_residuals(network, readings, rows)
        residual = residual - np.median(apart[np.isfinite(apart)].tolist() or [0])
    time, depth = (readings[name].to_numpy()[rows] for name in ("arrival_time", "depth_km"))
    # Unknown depths have an offset of their own, which is no step on the day that depths begin.
    kind = np.select([np.isnan(depth), depth > _DEEP_KM], [1, 2]).astype(np.int8)
    kind[paths["distance_deg"].to_numpy()[rows] < _REGIONAL_DEG] += 3
    kind[(paths["curve"] != "P").to_numpy()[rows]] += 6
    points = history.dated_residuals(time, residual, paths, rows, kind)
    margin = _WIDEST_TERM_S if network else _WIDEST_LEVEL_S
    found = history.find_history(points, _ERRATIC_FLOOR_S, margin)
    if found is None:
        series = result_table([], ["time", "p_s", "s_minus_p_s", "row"]).astype({"row": int})
        reason = f"too few first arrivals have a residual: {history.TOO_FEW}"
        return ClockHistory(series, result_table([], _COLUMNS, reason))

    interval = _s_minus_p(fit, readings)[paths["event"].to_numpy()[rows]]
    usual = np.isfinite(interval)
    for episode in found.episodes:
        usual[episode.rows] = False
    words = WITH_NETWORK if ORIGIN_ERROR in readings else {}
    table = []
    for episode in found.episodes:
        evidence = episode.doubt or _verdict_of_s(episode, interval, usual, points.sequence)
        table.append([*episode.cells, words.get(evidence, evidence)])
    columns = {"time": time, "p_s": found.values, "s_minus_p_s": interval, "row": rows}
    return ClockHistory(pd.DataFrame(columns, copy=False), result_table(table, _COLUMNS))


def _first_arrivals(fit: Fit, readings: pd.DataFrame) -> tuple[np.ndarray, Floats]:
    """Rows and residuals of each event's earliest P, else PKPdf, at any depth; in order of time."""
    selection, paths = fit.selection, fit.selection.paths
    residual, is_p = paths["residual_s"].to_numpy(), (paths["curve"] == "P").to_numpy()
    usable = selection.admitted & (is_p | (paths["curve"] == "PKPdf").to_numpy())
    usable &= readings["arrival_time"].notna() & ~(readings["time_precision_s"] >= 60)
    rows = np.flatnonzero(usable & paths["travel_time_s"].notna())
    residual = residual[rows]
    if np.isnan(residual[is_p[rows]]).any():  # the guide reaches where the reference may not
        own = rows[is_p[rows]]
        distance, time, correction = (
            paths[name].to_numpy()[own]
            for name in ("distance_deg", "travel_time_s", "correction_s")
        )
        guide = selection.guides["P"].time("P", distance, working_depth(readings)[own])
        residual[is_p[rows]] = time - correction - guide
    rows, residual = rows[np.isfinite(residual)], residual[np.isfinite(residual)]
    order = np.argsort(readings["arrival_time"].to_numpy()[rows], kind="stable")
    first = np.unique(paths["event"].to_numpy()[rows[order]], return_index=True)[1]
    chosen = order[np.sort(first)]
    return rows[chosen].astype(np.int32), residual[chosen]


def _s_minus_p(fit: Fit, readings: pd.DataFrame) -> Floats:
    """The residual from the station's curves, by the number of the event."""
    p_wave, s_wave = fit.onsets["P"], fit.onsets["S"]
    here, there = shared_events(p_wave, s_wave)
    values = s_wave.curve_s[there] - p_wave.curve_s[here]
    known = readings["depth_km"].notna().to_numpy()[p_wave.row[here]]
    for own in (known & np.isfinite(values), ~known & np.isfinite(values)):
        if own.sum() >= FEWEST_IN_EPISODE:
            values[own] -= np.median(values[own])
    interval = np.full(fit.selection.paths["event"].max() + 1, np.nan)
    interval[p_wave.event[here]] = values
    return interval


def _verdict_of_s(
    episode: Episode, interval: Floats, usual: np.ndarray, sequence: np.ndarray
) -> str:
    """Had P moved alone, S−P would have moved as far the other way: a slope of 1 instead of 0.

    S speaks only if its 95% interval is too narrow to hold both.
    """
    shift, within = np.zeros(len(interval)), np.zeros(len(interval), bool)
    shift[episode.rows], within[episode.rows] = episode.shift, True
    rows = usual | (within & np.isfinite(interval))
    pairs = pd.DataFrame({"shift": shift[rows], "interval": interval[rows]})
    pairs = pairs.groupby([within[rows], sequence[rows]]).median()
    inside = int(pairs.index.get_level_values(0).to_numpy().sum())
    if min(inside, len(pairs) - inside) < FEWEST_IN_EPISODE:
        return UNCONFIRMED
    from statsmodels.robust.robust_linear_model import RLM

    line = RLM(-pairs["interval"].to_numpy(), np.vander(pairs["shift"], 2)).fit()
    slope, half = line.params[0], line.bse[0] * special.stdtrit(line.df_resid, 0.975)
    if not half < 0.5:
        return UNCONFIRMED
    return NOT_CLOCK if abs(slope) > 0.5 else CONFIRMED


def correction_table(episodes: pd.DataFrame, station: str) -> pd.DataFrame:
    """For ``--clock``: seconds to add to the arrival times. Only correctable episodes enter."""
    rows = [
        [station, e.start_time, e.end_time, -e.start_offset_s, -e.end_offset_s, e.evidence]
        for e in episodes.itertuples()
        if e.evidence in CORRECTABLE
    ]
    columns = ["station", "start_time", "end_time", "correction_s", "end_correction_s", "evidence"]
    return result_table(rows, columns, episodes.attrs.get("reason", ""))
