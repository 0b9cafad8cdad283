"""Which readings enter the analysis, and why each of the others does not."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stationtt.earth.geometry import KM_PER_DEG, Floats
from stationtt.earth.phases import SURFACE_WAVES
from stationtt.earth.traveltimes import NORMAL_DEPTH_KM, TravelTimes
from stationtt.readings import BAD_CLOCK, SUPERSEDED, has_bad_clock
from stationtt.station.fit.groups import first_rows
from stationtt.station.fit.residuals import guide_for, residual_columns, working_depth
from stationtt.station.fit.source_regions import sequences_joined, source_regions
from stationtt.station.samples import BODY_WAVES, STUDIED_PHASES, Sample
from stationtt.station.settings import Settings

# A later onset closer than this is the same onset read again; Båth's closest pair is 4 s apart.
REPEAT_WITHIN_S = 3.0
SURFACE_VELOCITY_RANGE_KM_S = (1.5, 6.0)
IMPOSSIBLE_VELOCITY = "surface wave outside {:g}–{:g} km/s".format(*SURFACE_VELOCITY_RANGE_KM_S)
UNREADABLE = "the line could not be read"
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
        self._codes = np.where((problems == "").to_numpy(), 0, codes + 1).astype(np.int32)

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
    """Of one station or many. An event is numbered anew at each, and the numbers go by station."""

    paths: pd.DataFrame  # residual_columns, then event, sector, region and cluster
    #: The first onset of each phase and event. Without an origin time, the times of an event
    #: count from its first reading, so that their differences still hold.
    first_onsets: dict[str, Sample]
    event_station: np.ndarray
    #: Of each station's events.
    mean_depths_km: Floats
    guides: dict[str, TravelTimes]
    #: The sound rows that the options and the network let in, whatever their depth and phase.
    admitted: np.ndarray

    def station(self, sample: Sample) -> np.ndarray:
        return self.event_station[sample.event]


def select(
    readings: pd.DataFrame, station: np.ndarray, settings: Settings
) -> tuple[Selection, Reasons]:
    """``station`` numbers each row's station, and never falls."""
    reference = settings.reference
    paths = residual_columns(readings, reference, settings.options.corrections)
    event, ids = pd.factorize(readings["event_id"])
    paths["event"] = event = pd.factorize(event + np.int64(len(ids)) * station)[0].astype(np.int32)
    first = first_rows(event)
    event_station = station[first]
    paths["sector"] = settings.sectors.index(paths["backazimuth_deg"].to_numpy())
    paths["region"] = source_regions(readings, paths)
    paths["cluster"] = sequences_joined(readings, paths, first, event_station)
    reasons = Reasons(readings["problem"])
    reasons.give(readings["verdict"] == SUPERSEDED, SUPERSEDED)
    admitted = reasons.open
    too_deep = f"deeper than {settings.options.max_depth_km:g} km"
    for text, barred in unwanted(readings, paths, settings, too_deep):
        reasons.give(barred, text)
        if text != too_deep:
            admitted &= ~np.asarray(barred)
    if ORIGIN_ERROR in readings:
        for name in ("travel_time_s", "residual_s"):
            paths[name] -= readings[ORIGIN_ERROR].fillna(0)
    time = _elapsed(readings, paths)
    if (bad_clock := has_bad_clock(readings, station)).any():  # as good as having no origin time
        for name in ("travel_time_s", "residual_s"):
            paths[name] = paths[name].mask(bad_clock)
        reasons.give(bad_clock & paths["curve"].isin(SURFACE_WAVES), BAD_CLOCK)
    _screen_phases(readings, paths, time, reasons)
    rows = _first_onsets(paths, time, reasons)

    depth = working_depth(readings)
    mean_depths = _mean_depths(depth, event, event_station, rows)
    guides = {phase: guide_for(reference, phase) for phase in BODY_WAVES}
    samples = {}
    for phase in STUDIED_PHASES:
        sample = _sample(paths, rows[phase], time)
        if phase in guides:
            guide = guides[phase]
            departure = sample.time_s - guide.time(phase, sample.distance_deg, depth[sample.row])
            mean_depth = mean_depths[event_station[sample.event]]
            reduced = departure + guide.time(phase, sample.distance_deg, mean_depth)
            beyond = np.isnan(departure)
            reasons.give(sample.row[beyond], f"beyond the range of {guide.name}")
            sample = replace(sample, departure_s=departure, time_s=reduced)[~beyond]
        samples[phase] = sample
    return Selection(paths, samples, event_station, mean_depths, guides, admitted), reasons


def _mean_depths(
    depth_km: Floats, event: np.ndarray, event_station: np.ndarray, rows: dict[str, np.ndarray]
) -> Floats:
    of_event = np.full(len(event_station), np.nan)
    for chosen in reversed(rows.values()):
        of_event[event[chosen]] = depth_km[chosen]
    counts = np.bincount(event_station, np.isfinite(of_event), 1)
    sums = np.bincount(event_station, np.nan_to_num(of_event), 1)
    return np.where(counts > 0, (sums / np.maximum(counts, 1)).round(1), NORMAL_DEPTH_KM)


def event_times(readings: pd.DataFrame) -> pd.Series:
    return readings["origin_time"].fillna(readings["arrival_time"])


def unwanted(
    readings: pd.DataFrame, paths: pd.DataFrame, settings: Settings, too_deep: str
) -> Iterator[tuple[str, np.ndarray | pd.Series]]:
    """Each reason that the options or the network give, with a mask of its rows."""
    distance, options = paths["distance_deg"], settings.options
    yield "no distance: the epicentre or the station's position is missing", distance.isna()
    yield too_deep, working_depth(readings) > options.max_depth_km
    low, high = options.min_distance_deg, options.max_distance_deg
    yield f"outside {low:g}–{high:g}°", ~distance.between(low, high)
    if (first := options.from_year) is not None:
        yield f"not from {first} or later", ~(event_times(readings).dt.year >= first)
    if (last := options.to_year) is not None:
        yield f"not from {last} or earlier", ~(event_times(readings).dt.year <= last)
    if wanted := [quality.upper() for quality in settings.qualities]:
        yield f"quality is not {' or '.join(wanted)}", ~readings["quality"].str.upper().isin(wanted)
    for text in readings[UNCONTROLLED].unique() if UNCONTROLLED in readings else ():
        if text:
            yield text, readings[UNCONTROLLED] == text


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
        if (np.diff(event[rows]) <= 0).any():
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
