"""From readings to each station's curves, and each reading's residual and verdict.

Every step works on all stations at once. Only the fits go station by station, where there are
readings enough.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stationtt.earth.phases import SURFACE_WAVES
from stationtt.readings import BAD_CLOCK, has_bad_clock
from stationtt.station.fit.body_curves import EARLIER_PHASE, PhaseFit, Verdicts, fit_departures
from stationtt.station.fit.body_verdicts import judge
from stationtt.station.fit.curves import Curves
from stationtt.station.fit.discordance import FEWEST_FOR_CURVE
from stationtt.station.fit.groups import runs
from stationtt.station.fit.lines import concordant_surface_waves, fit_line, spans_a_range
from stationtt.station.fit.selection import Reasons, Selection, select
from stationtt.station.samples import (
    BODY_WAVES,
    QUANTITIES,
    SURFACE_WAVE_LIMIT_DEG,
    Sample,
    shared_events,
)
from stationtt.station.settings import Settings

_HOUR_S = 3600
DISCORDANT = "discordant"
SHIFTED = "discordant, but as much as another phase: used in their difference only"
UNTIMED = "no origin time: used in differences only"
CLOCK_CANCELS = f"{BAD_CLOCK}: used in differences only"
TOO_FAR = f"surface wave beyond {SURFACE_WAVE_LIMIT_DEG:g}°, where the straight lines end"


@dataclass(frozen=True)
class Fit:
    selection: Selection
    reasons: pd.Series
    #: Of the first station, and of every other that has readings enough.
    station_curves: dict[int, Curves]
    #: Every first onset, used or not, with its residual from the fitted function.
    onsets: dict[str, Sample]
    #: The used readings of each quantity that has any, under names like ``P-O`` and ``S-P``.
    samples: dict[str, Sample]
    #: The events whose body waves are an hour late, and whose surface waves are not to be trusted.
    late_events: np.ndarray

    @property
    def curves(self) -> Curves:
        """For a fit of one station."""
        return self.station_curves[0]

    def phase(self, name: str) -> Sample:
        used = self.samples.get(f"{name}-O")
        return self.onsets[name][:0] if used is None else used

    def by_station(self, sample: Sample, fewest: int = 1) -> Iterator[tuple[int, Sample]]:
        for station, rows in runs(self.selection.station(sample), fewest):
            yield station, sample[rows]


def fit_station(readings: pd.DataFrame, settings: Settings) -> Fit:
    return fit_stations(readings, np.zeros(len(readings), np.int8), settings)


def fit_stations(readings: pd.DataFrame, station: np.ndarray, settings: Settings) -> Fit:
    """``station`` numbers each row's station, and never falls."""
    selection, reasons = select(readings, station, settings)
    onsets, keep_all = selection.first_onsets, settings.options.keep_discordant
    timed = selection.paths["travel_time_s"].notna().to_numpy()
    body = {phase: onsets[phase] for phase in BODY_WAVES}
    verdicts, first_fits = judge(body, selection.event_station, timed, keep_all)
    # An hour too late, a distant surface wave still looks merely slow; its body waves tell.
    late = np.concatenate([each.event[each.departure_s > _HOUR_S / 2] for each in body.values()])
    for phase in SURFACE_WAVES:
        sample = onsets[phase]
        verdicts.kept[phase] = kept = sample.distance_deg <= SURFACE_WAVE_LIMIT_DEG
        reasons.give(sample.row[~kept], TOO_FAR)
        if not keep_all:
            kept &= ~is_hour_late(sample.event, sample.time_s, late)
            for _, rows in runs(selection.station(sample), FEWEST_FOR_CURVE, kept):
                near = rows.start + np.flatnonzero(kept[rows])
                kept[near] = concordant_surface_waves(sample[near])

    curves, covered = _fit_curves(selection, verdicts, first_fits)
    samples = _used_samples(onsets, verdicts.kept, verdicts.shifted, covered)
    bad_clock = has_bad_clock(readings, station)
    _give_verdicts(onsets, verdicts.kept, verdicts.shifted, timed, bad_clock, reasons)
    return Fit(selection, pd.Series(reasons.text()), curves, onsets, samples, late)


def _fit_curves(
    selection: Selection, verdicts: Verdicts, first_fits: dict[int, dict[str, PhaseFit]]
) -> tuple[dict[int, Curves], dict[str, np.ndarray]]:
    """The curves, and which onsets they cover. The onsets' ``curve_s`` is filled in."""
    onsets = selection.first_onsets
    wanted: dict[int, dict[str, slice]] = {0: {}}
    for phase, sample in onsets.items():
        for station, rows in runs(
            selection.station(sample), FEWEST_FOR_CURVE, verdicts.kept[phase]
        ):
            wanted.setdefault(station, {})[phase] = rows
    curves, covered = {}, {phase: np.zeros(len(each), bool) for phase, each in onsets.items()}
    for station, places in wanted.items():
        own = {phase: onsets[phase][rows] for phase, rows in places.items()}
        kept = {phase: verdicts.kept[phase][rows] for phase, rows in places.items()}
        body = {phase: sample for phase, sample in own.items() if phase in BODY_WAVES}
        shifted = {phase: verdicts.shifted[phase][places[phase]] for phase in body}
        departures = fit_departures(body, Verdicts(kept, shifted), first_fits.pop(station, {}))
        distances = {phase: sample.distance_deg[kept[phase]] for phase, sample in own.items()}
        lines = {
            phase: fit_line(distances[phase], sample.time_s[kept[phase]])
            for phase, sample in own.items()
            if phase not in body and spans_a_range(distances[phase])
        }
        depth = float(selection.mean_depths_km[station])
        curves[station] = found = Curves.of(depth, selection.guides, departures, lines, distances)
        for phase, sample in own.items():
            sample.curve_s[:] = found.residuals(phase, sample.distance_deg, sample.departure_s)
            covered[phase][places[phase]] = found.covers(phase, sample.distance_deg)
    return curves, covered


def is_hour_late(event: np.ndarray, time_s: np.ndarray, late_events: np.ndarray) -> np.ndarray:
    """Whether each surface wave may share the wrong hour of its event's body waves."""
    return np.isin(event, late_events) & (time_s > _HOUR_S)


def _used_samples(
    onsets: dict[str, Sample],
    kept: dict[str, np.ndarray],
    shifted: dict[str, np.ndarray],
    covers: dict[str, np.ndarray],
) -> dict[str, Sample]:
    covered = {
        phase: replace(each, curve_s=np.where(covers[phase], each.curve_s, np.nan))
        for phase, each in onsets.items()
    }
    samples = {}
    for quantity in QUANTITIES:
        later, earlier = quantity.split("-")
        if earlier == "O":
            samples[quantity] = covered[later][kept[later]]
            continue
        here, there = shared_events(onsets[later], onsets[earlier])
        usable = kept[later][here] & kept[earlier][there]
        if later in EARLIER_PHASE:
            usable |= shifted[later][here]
        own, other, there = covered[later][here[usable]], covered[earlier], there[usable]
        times = ("time_s", "departure_s", "reference_s", "curve_s")
        samples[quantity] = replace(
            own, **{t: getattr(own, t) - getattr(other, t)[there] for t in times}
        )
    return {quantity: sample for quantity, sample in samples.items() if len(sample)}


def _give_verdicts(
    onsets: dict[str, Sample],
    kept: dict[str, np.ndarray],
    shifted: dict[str, np.ndarray],
    timed: np.ndarray,
    bad_clock: np.ndarray,
    reasons: Reasons,
) -> None:
    for later, earlier in EARLIER_PHASE.items():
        pairs = onsets[later][shifted[later]]
        partners = onsets[earlier].row[shared_events(pairs, onsets[earlier])[1]]
        rows = np.concatenate([pairs.row, partners])
        reasons.give(rows[timed[rows]], SHIFTED)
        reasons.give(rows[bad_clock[rows]], CLOCK_CANCELS)
        reasons.give(rows, UNTIMED)
    for phase, sample in onsets.items():
        rows = sample.row[~kept[phase]]
        reasons.give(rows[timed[rows]], DISCORDANT)
        reasons.give(rows[bad_clock[rows]], BAD_CLOCK)
        reasons.give(rows, "no origin time")
