"""Which readings enter the means of their phases, and why each of the other body waves does not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats
from stationtt.earth.phases import SURFACE_WAVES
from stationtt.earth.traveltimes import SHALLOW_LIMIT_KM
from stationtt.readings import BAD_CLOCK, SUPERSEDED, has_bad_clock
from stationtt.station.fit.discordance import (
    BODY_WAVE_FLOOR_S,
    FEWEST_FOR_CURVE,
    FEWEST_FOR_SECTOR,
    GROSS_S,
    concordant_about_mean,
    limit,
    robust_sigma,
)
from stationtt.station.fit.fitting import DISCORDANT, SHIFTED, Fit
from stationtt.station.fit.groups import median
from stationtt.station.fit.residuals import working_depth
from stationtt.station.fit.selection import LATER_ONSET, REPEAT, REPEAT_WITHIN_S, Reasons, unwanted
from stationtt.station.phases.timing import (
    FALLBACK,
    PhaseTimes,
    Timed,
    can_be_timed,
    record_of,
    time_phases,
)
from stationtt.station.samples import BODY_WAVES
from stationtt.station.settings import Settings

#: The classes of focal depth, and the greatest depth of all but the last.
DEPTH_CLASSES, CLASS_LIMITS_KM = ("shallow", "intermediate", "deep"), (SHALLOW_LIMIT_KM, 300.0)
NOT_TIMED = "not a phase that a reference can time"
# Half a minute, so that a misread one is caught where no other reading of the phase can show it.
_PLAUSIBLE_S = 30.0
# With a few readings Student's t would keep anything, so the limit is at most this, or 4 σ.
_FEW_READINGS_LIMIT_S = 15.0


@dataclass(frozen=True)
class PhaseSamples:
    times: PhaseTimes
    #: The readings that count: for each phase and reference, at most one an event.
    used: list[Timed]
    #: Each row's place in ``DEPTH_CLASSES``.
    depth_class: np.ndarray
    #: Why each row does not count. A surface wave has the reason of Båth's tables.
    reasons: pd.Categorical


def screen_phases(readings: pd.DataFrame, fit: Fit, settings: Settings) -> PhaseSamples:
    paths, options = fit.selection.paths, settings.options
    times = time_phases(readings, paths, settings.reference, options.corrections)
    depth_class = np.searchsorted(CLASS_LIMITS_KM, working_depth(readings)).astype(np.int8)
    reasons = _unusable(readings, fit, settings, times)
    usable = reasons.open
    groups = [group[usable[group.row]] for group in times.groups]
    used = [_earliest(group, paths["event"].to_numpy(), reasons) for group in groups if len(group)]
    if used and not options.keep_discordant:
        judged, rejected = _verdicts_of_curves(fit)
        every = np.concatenate([group.residual_s for group in used])
        usual = median(every) if len(every) >= FEWEST_FOR_CURVE else 0.0
        usual = usual if abs(usual) <= GROSS_S else 0.0
        for index, group in enumerate(used):
            cells = depth_class[group.row], paths["sector"].to_numpy()[group.row]
            kept = judged[group.row]
            if not kept.all():
                kept |= _concordant(group.residual_s, usual, cells)
            kept &= ~rejected[group.row]
            reasons.give(group.row[~kept], DISCORDANT)
            used[index] = group[kept]
    return PhaseSamples(
        times, [each for each in used if len(each)], depth_class, pd.Categorical(reasons.text())
    )


def _unusable(readings: pd.DataFrame, fit: Fit, settings: Settings, times: PhaseTimes) -> Reasons:
    paths, reasons = fit.selection.paths, Reasons(readings["problem"])
    reasons.give(readings["verdict"] == SUPERSEDED, SUPERSEDED)
    for text, rows in unwanted(readings, paths, settings, too_deep=""):
        if text:
            reasons.give(rows, text)
    surface = np.flatnonzero(paths["curve"].isin(SURFACE_WAVES))
    codes, texts = pd.factorize(fit.reasons.iloc[surface])
    for code, text in enumerate(texts):
        reasons.give(surface[codes == code], text or "surface wave")
    phase = readings["phase"]
    reasons.give(phase == "", "phase not named")
    untimed = [name for name in phase.unique() if not can_be_timed(name, settings.reference)]
    reasons.give(phase.isin(untimed), NOT_TIMED)
    unknown = paths["travel_time_s"].isna()
    reasons.give(unknown & has_bad_clock(readings), BAD_CLOCK)
    reasons.give(unknown & readings["arrival_time"].isna(), "no arrival time")
    reasons.give(unknown, "no origin time")
    reasons.give(readings["time_precision_s"] >= 60, "body wave timed only to the minute")
    no_ray, no_depth = np.ones(len(paths), bool), readings["depth_km"].isna().to_numpy()
    for group in times.groups:
        no_ray[group.row] = False
        if (ray := record_of(group.phase).ray) and ray.rises_as:
            reasons.give(group.row[no_depth[group.row]], "depth phase of an event without a depth")
    tried = " or ".join(dict.fromkeys([settings.reference.name, FALLBACK]))
    reasons.give(no_ray, f"no such ray at this distance and depth in {tried}")
    return reasons


def _earliest(group: Timed, event: np.ndarray, reasons: Reasons) -> Timed:
    group = group[np.lexsort((group.residual_s, event[group.row]))]
    leads = np.diff(event[group.row], prepend=-1) != 0
    after = group.residual_s - group.residual_s[leads][np.cumsum(leads) - 1]
    reasons.give(group.row[~leads & (after < REPEAT_WITHIN_S)], REPEAT)
    reasons.give(group.row[~leads], LATER_ONSET)
    return group[leads]


def _verdicts_of_curves(fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """The rows judged about a curve of the station's own, and the rows found discordant.

    A curve follows the station's trend with distance, so its verdict is the better one.
    """
    judged = np.zeros(len(fit.reasons), bool)
    for phase in BODY_WAVES:
        sample = fit.phase(phase)
        judged[sample.row[np.isfinite(sample.curve_s)]] = True
    return judged, fit.reasons.isin([DISCORDANT, SHIFTED]).to_numpy()


def _concordant(residuals: Floats, usual_s: float, cells: tuple[np.ndarray, ...]) -> np.ndarray:
    """Those that agree with their phase, or with its readings from like depths or directions."""
    plausible = np.abs(residuals - usual_s) <= _PLAUSIBLE_S
    if plausible.sum() < 3:
        return plausible
    sound = residuals[plausible]
    spread = robust_sigma(sound - median(sound))
    sound = sound[np.abs(sound - median(sound)) <= _few_readings_limit(spread)]
    sound = sound[concordant_about_mean(sound, BODY_WAVE_FLOOR_S)]
    sigma = float(sound.std(ddof=1))
    widest = min(limit(sigma, len(sound) - 1, BODY_WAVE_FLOOR_S), _few_readings_limit(sigma))
    kept = np.abs(residuals - sound.mean()) <= widest
    for cell in cells:
        for label in np.flatnonzero(np.bincount(cell[plausible] + 1) >= FEWEST_FOR_CURVE) - 1:
            members = plausible & (cell == label)
            off = residuals[members] - median(residuals[members])
            own = 3.5 * robust_sigma(off) if len(off) >= FEWEST_FOR_SECTOR else 0.0
            kept[members] |= np.abs(off) <= max(widest, own)
    return kept


def _few_readings_limit(sigma: float) -> float:
    return max(_FEW_READINGS_LIMIT_S, 4 * sigma)
