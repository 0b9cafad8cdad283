"""Which readings enter the analysis, and why each of the others does not."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stationtt.earth.geometry import KM_PER_DEG, Floats
from stationtt.earth.phases import SURFACE_WAVES
from stationtt.earth.traveltimes import NORMAL_DEPTH_KM, TravelTimes
from stationtt.readings import BAD_CLOCK, SUPERSEDED, has_bad_clock
from stationtt.station.fit.residuals import guide_for, residual_columns, working_depth
from stationtt.station.fit.source_regions import sequences_joined, source_regions
from stationtt.station.samples import BODY_WAVES, STUDIED_PHASES, Sample
from stationtt.station.settings import Settings

# A later onset closer than this is the same onset read again; Båth's closest pair is 4 s apart.
REPEAT_WITHIN_S = 3.0
SURFACE_VELOCITY_RANGE_KM_S = (1.5, 6.0)
IMPOSSIBLE_VELOCITY = "surface wave outside {:g}–{:g} km/s".format(*SURFACE_VELOCITY_RANGE_KM_S)
REPEAT = "repeat of an earlier reading"
#: Columns that a network adds to the readings: how much of each travel time is the error of the
#: origin, and why that is not known (empty if it is).
ORIGIN_ERROR, UNCONTROLLED = "origin_error_s", "uncontrolled"
LATER_ONSET = "later onset or maximum; the earliest counts"


class Reasons:
    """Why each row is not used. The first reason given to a row stands."""

    def __init__(self, problems: pd.Series) -> None:
        codes, texts = pd.factorize(problems)
        self._texts = ["", *texts]
        self._codes = np.where((problems == "").to_numpy(), 0, codes + 1)

    @property
    def open(self) -> np.ndarray:
        return self._codes == 0

    def give(self, rows: np.ndarray | pd.Series, text: str) -> None:
        """``rows`` is a mask or positions."""
        rows = np.asarray(rows)
        codes = self._codes[rows]
        self._codes[rows] = np.where(codes == 0, len(self._texts), codes)
        self._texts.append(text)

    def text(self) -> pd.api.extensions.ExtensionArray:
        return pd.array(self._texts, dtype="str").take(self._codes)


@dataclass(frozen=True)
class Selection:
    paths: pd.DataFrame  # residual_columns, then event, sector, region and cluster
    #: The first onset of each phase and event. Without an origin time, the times of an event
    #: count from its first reading, so that their differences still hold.
    first_onsets: dict[str, Sample]
    mean_depth_km: float
    guides: dict[str, TravelTimes]


def select(readings: pd.DataFrame, settings: Settings) -> tuple[Selection, Reasons]:
    reference = settings.reference
    paths = residual_columns(readings, reference, settings.options.corrections)
    paths["event"] = pd.factorize(readings["event_id"])[0].astype(np.int32)
    paths["sector"] = settings.sectors.index(paths["backazimuth_deg"].to_numpy())
    paths["region"] = source_regions(readings, paths)
    paths["cluster"] = sequences_joined(readings, paths)
    reasons = Reasons(readings["problem"])
    reasons.give(readings["verdict"] == SUPERSEDED, SUPERSEDED)
    _apply_settings(readings, paths, settings, reasons)
    if ORIGIN_ERROR in readings:
        for name in ("travel_time_s", "residual_s"):
            paths[name] -= readings[ORIGIN_ERROR].fillna(0)
        for text in readings[UNCONTROLLED].unique():
            if text:
                reasons.give(readings[UNCONTROLLED] == text, text)
    time = _elapsed(readings, paths)
    if (bad_clock := has_bad_clock(readings)).any():  # as good as having no origin time
        for name in ("travel_time_s", "residual_s"):
            paths[name] = paths[name].mask(bad_clock)
        reasons.give(bad_clock & paths["curve"].isin(SURFACE_WAVES), BAD_CLOCK)
    _screen_phases(readings, paths, time, reasons)
    rows = _first_onsets(paths, time, reasons)

    depth = working_depth(readings)
    chosen = np.concatenate(list(rows.values()))
    one_each = chosen[np.unique(paths["event"].to_numpy()[chosen], return_index=True)[1]]
    mean_depth = round(float(depth[one_each].mean()), 1) if len(chosen) else NORMAL_DEPTH_KM
    guides = {phase: guide_for(reference, phase) for phase in BODY_WAVES}
    samples = {}
    for phase in STUDIED_PHASES:
        sample = _sample(paths, rows[phase], time)
        if phase in guides:
            guide = guides[phase]
            departure = sample.time_s - guide.time(phase, sample.distance_deg, depth[sample.row])
            reduced = departure + guide.time(phase, sample.distance_deg, mean_depth)
            beyond = np.isnan(departure)
            reasons.give(sample.row[beyond], f"beyond the range of {guide.name}")
            sample = replace(sample, departure_s=departure, time_s=reduced)[~beyond]
        samples[phase] = sample
    return Selection(paths, samples, mean_depth, guides), reasons


def event_times(readings: pd.DataFrame) -> pd.Series:
    return readings["origin_time"].fillna(readings["arrival_time"])


def _apply_settings(
    readings: pd.DataFrame, paths: pd.DataFrame, settings: Settings, reasons: Reasons
) -> None:
    distance, options = paths["distance_deg"], settings.options
    reasons.give(distance.isna(), "no distance: the epicentre or the station's position is missing")
    depth, low, high = options.max_depth_km, options.min_distance_deg, options.max_distance_deg
    reasons.give(working_depth(readings) > depth, f"deeper than {depth:g} km")
    reasons.give(~distance.between(low, high), f"outside {low:g}–{high:g}°")
    if options.from_year is not None:
        early = ~(event_times(readings).dt.year >= options.from_year)
        reasons.give(early, f"not from {options.from_year} or later")
    if options.to_year is not None:
        late = ~(event_times(readings).dt.year <= options.to_year)
        reasons.give(late, f"not from {options.to_year} or earlier")
    if settings.qualities:
        wanted = [quality.upper() for quality in settings.qualities]
        other = ~readings["quality"].str.upper().isin(wanted)
        reasons.give(other, f"quality is not {' or '.join(wanted)}")


def _elapsed(readings: pd.DataFrame, paths: pd.DataFrame) -> Floats:
    time = paths["travel_time_s"]
    if time.isna().any():
        first = readings["arrival_time"].groupby(paths["event"]).transform("min")
        time = time.fillna((readings["arrival_time"] - first).dt.total_seconds())
    return time.to_numpy()


def _screen_phases(
    readings: pd.DataFrame, paths: pd.DataFrame, time: Floats, reasons: Reasons
) -> None:
    curve = paths["curve"]
    reasons.give(curve == "", "phase not named")
    reasons.give(~curve.isin(STUDIED_PHASES), "not one of the phases studied")
    reasons.give(np.isnan(time), "no arrival time")
    coarse = curve.isin(BODY_WAVES) & (readings["time_precision_s"] >= 60)
    reasons.give(coarse, "body wave timed only to the minute")
    surface = curve.isin(SURFACE_WAVES)
    reasons.give(surface & paths["travel_time_s"].isna(), "no origin time")
    possible = is_possible_surface_wave(paths["distance_deg"].to_numpy(), time)
    reasons.give(surface & ~possible, IMPOSSIBLE_VELOCITY)


def is_possible_surface_wave(distance_deg: Floats, time_s: Floats) -> np.ndarray:
    (slowest, fastest), length = SURFACE_VELOCITY_RANGE_KM_S, distance_deg * KM_PER_DEG
    return (length >= slowest * time_s) & (length < fastest * time_s)


def _first_onsets(paths: pd.DataFrame, time: Floats, reasons: Reasons) -> dict[str, np.ndarray]:
    event, first = paths["event"].to_numpy(), {}
    candidates = reasons.open
    for phase in STUDIED_PHASES:
        rows = np.flatnonzero(candidates & (paths["curve"] == phase).to_numpy())
        rows = rows[np.lexsort((time[rows], event[rows]))]
        leads = np.diff(event[rows], prepend=-1) != 0
        after = time[rows] - time[rows[leads]][np.cumsum(leads) - 1]
        again = (after < REPEAT_WITHIN_S) | (np.diff(time[rows], prepend=-np.inf) < 1)
        reasons.give(rows[~leads & again], REPEAT)
        reasons.give(rows[~leads], LATER_ONSET)
        first[phase] = rows[leads]
    return first


def _sample(paths: pd.DataFrame, rows: np.ndarray, time: Floats) -> Sample:
    def column(name: str) -> np.ndarray:
        return paths[name].to_numpy()[rows]

    observed = time[rows] - column("correction_s")
    return Sample(
        rows.astype(np.int32),
        **{name: column(name) for name in ("event", "sector")},
        region=column("cluster"),
        **{name: column(name) for name in ("distance_deg", "backazimuth_deg")},
        time_s=observed,
        departure_s=observed,
        reference_s=time[rows] - column("reference_time_s"),
        curve_s=np.full(len(rows), np.nan),
    )
