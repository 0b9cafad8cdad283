"""Likely causes of false readings: a misread minute or hour, the clock, or a misnamed phase."""

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats
from stationtt.earth.phases import PHASES
from stationtt.earth.references import named_reference
from stationtt.station.fit.discordance import BODY_WAVE_FLOOR_S, GROSS_S
from stationtt.station.fit.fitting import DISCORDANT, SHIFTED, Fit
from stationtt.station.fit.residuals import working_depth
from stationtt.station.fit.selection import REPEAT
from stationtt.station.samples import BODY_WAVES

SKS_CROSSOVER_DEG = 83.0
_SIGMA_WITHOUT_CURVE_S = 5.0
_MOST_MINUTES = 10
_BY_RULE = ("SKS", "PKPdf")
_SHADOW_DEG, _FIRST_PKP_DEG = 103.0, 110.0
_COLUMNS = ["row", "off_s", "suspicion", "shift_s", "likely_phase"]


def find_suspects(fit: Fit, readings: pd.DataFrame) -> pd.DataFrame:
    """Every discordant reading and every other suspect, by ``row`` of the readings table."""
    curve_residual = np.full(len(readings), np.nan)
    for sample in fit.onsets.values():
        curve_residual[sample.row] = sample.curve_s
    parts = [_body_wave(fit, readings, phase, curve_residual) for phase in BODY_WAVES]
    others = ~fit.selection.paths["curve"].isin(BODY_WAVES) & (fit.reasons == DISCORDANT)
    rows = np.flatnonzero(others)
    parts.append(pd.DataFrame({"row": rows, "off_s": curve_residual[rows], "shift_s": 0.0}))
    table = pd.concat(parts, ignore_index=True)[_COLUMNS].sort_values("row", ignore_index=True)
    text = ["suspicion", "likely_phase"]
    return table.astype(dict.fromkeys(text, "str")).fillna(dict.fromkeys(text, ""))


def _body_wave(
    fit: Fit, readings: pd.DataFrame, phase: str, curve_residual: Floats
) -> pd.DataFrame:
    paths, reasons = fit.selection.paths, fit.reasons
    judged = reasons.isin(["", DISCORDANT, SHIFTED]) | reasons.str.startswith("beyond the range")
    rows = np.flatnonzero(judged & (paths["curve"] == phase) & paths["travel_time_s"].notna())
    distance, time = (paths[name].to_numpy()[rows] for name in ("distance_deg", "travel_time_s"))
    depth = working_depth(readings)[rows]
    from_tables = time - named_reference(PHASES[phase].guide).time(phase, distance, depth)
    off = np.where(np.isfinite(curve_residual[rows]), curve_residual[rows], from_tables)
    station = fit.selection.event_station[paths["event"].to_numpy()[rows]]
    sigma = np.full(len(fit.selection.mean_depths_km), _SIGMA_WITHOUT_CURVE_S)
    for number, curves in fit.station_curves.items():
        if fitted := curves.departures.fits.get(phase):
            sigma[number] = fitted.sigma
    sigma = sigma[station]
    window = np.clip(2.5 * sigma, 3, 20)
    wild = (
        ~(np.abs(off) <= np.maximum(3 * sigma, BODY_WAVE_FLOOR_S))
        | (reasons != "").to_numpy()[rows]
    )

    hours, minutes = np.round(off / 3600), np.round(off / 60)
    by_hours = (hours != 0) & (np.abs(off - 3600 * hours) < GROSS_S / 2)
    by_minutes = wild & (minutes != 0) & (np.abs(minutes) <= _MOST_MINUTES)
    by_minutes &= np.abs(off - 60 * minutes) < window
    shift = np.select([by_hours, by_minutes], [-3600 * hours, -60 * minutes], 0.0)

    # The tables' own offset at this station holds for the other phases too.
    usual = pd.Series(from_tables).where(~wild & (distance <= SKS_CROSSOVER_DEG))
    time = time - usual.groupby(station).transform("median").fillna(0).to_numpy()
    likely = _likely_phases(phase, (distance, depth, time), np.where(wild, off, 0), sigma, window)
    shifted = (reasons == SHIFTED).to_numpy()[rows]
    likely[shifted] = ""
    # What fits both a whole minute and another phase is too doubtful to move.
    doubtful = by_minutes & (likely != "") & ~np.isin(likely, _BY_RULE)
    shift[likely != ""] = 0

    listed = (shift != 0) | (likely != "") | shifted | (reasons == DISCORDANT).to_numpy()[rows]
    causes = {
        "whole hours off: a misread hour, or local time": by_hours,
        "clock or origin time: another phase is off alike": shifted,
        "whole minutes off: a misread minute": shift != 0,
        "whole minutes off, or a misnamed phase": doubtful,
        "misnamed phase": likely != "",
    }
    suspicion = np.select([cause[listed] for cause in causes.values()], list(causes), "")
    values = [rows[listed], off[listed], suspicion, shift[listed], likely[listed]]
    return pd.DataFrame(dict(zip(_COLUMNS, values, strict=True)))


def _likely_phases(
    phase: str, readings: tuple[Floats, Floats, Floats], off: Floats, sigma: Floats, window: Floats
) -> np.ndarray:
    """What each reading (distance, depth, time) may really be. ``off`` is 0 for an ordinary one."""
    (distance, depth, time), jb = readings, named_reference("jb")
    likely, nearest = np.full(len(time), "", object), np.fmin(window, np.abs(off))
    rows = np.flatnonzero(off != 0)
    for other in PHASES[phase].may_be:
        miss = np.abs(time[rows] - jb.time(other, distance[rows], depth[rows]))
        closer = miss < nearest[rows]
        likely[rows[closer]], nearest[rows[closer]] = other, miss[closer]
    # These two are so common that they can drag the curve along, so the tables alone judge them.
    if phase == "S":
        early = jb.time("S", distance, depth) - time
        miss = np.abs(time - jb.time("SKS", distance, depth))
        nearer = (early > np.maximum(2 * sigma, BODY_WAVE_FLOOR_S)) & (miss < np.minimum(early, 20))
        likely[nearer & (distance > SKS_CROSSOVER_DEG)] = "SKS"
    elif phase == "P":
        miss = np.abs(time - jb.time("PKPdf", np.maximum(distance, _FIRST_PKP_DEG), depth))
        likely[(miss < 30) & (distance > _SHADOW_DEG)] = "PKPdf"
    return likely


def repaired(readings: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    """Readings with whole minutes and hours put right and SKS renamed, as ``repair`` records.

    Other misnamings are only guesses, and stay.
    """
    suspects, paths = find_suspects(fit, readings), fit.selection.paths
    onset = pd.MultiIndex.from_frame(paths[["event", "curve"]])
    # Repeats of a false reading share its fault.
    found = suspects.set_axis(onset[suspects["row"]]).reindex(onset)
    same = fit.reasons.isin(["", DISCORDANT, SHIFTED, REPEAT]).to_numpy()
    shift = np.where(same, found["shift_s"].fillna(0), 0)
    rename = same & (found["likely_phase"] == "SKS").to_numpy()
    # A wrong hour holds for the event's other readings too, if only it makes their times possible.
    hours = pd.Series(shift).where(np.abs(shift) >= 3600).groupby(paths["event"]).transform("first")
    time = paths["travel_time_s"]
    follows = (shift == 0) & (time + hours > 0) & ((hours < 0) | (time < 0))
    shift = np.where(follows, hours, shift)
    moved = pd.Series(shift).map("time moved by {:+g} s".format).where(shift != 0, "")
    return readings.assign(
        arrival_time=readings["arrival_time"] + shift.astype("timedelta64[s]"),
        given_travel_time_s=readings["given_travel_time_s"] + shift,
        phase=readings["phase"].mask(rename, "SKS"),
        repair=moved.mask(rename, "S renamed SKS").astype("str"),
    )
