"""Each body wave's residual, against the chosen reference or, failing that, ak135."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats, distance_azimuth
from stationtt.earth.phases import PHASES, Phase, curve_names, traced_name
from stationtt.earth.references import named_reference
from stationtt.earth.traveltimes import TravelTimes
from stationtt.station.fit.residuals import working_depth
from stationtt.station.phases.branches import likeliest_branch
from stationtt.station_codes import Stations

FALLBACK = "ak135"
# A wave is strongest at its caustic, and is read up to 2° nearer, where ray theory has none.
_TO_CAUSTIC_DEG = np.linspace(0.05, 2, 40)
_POSITIONS = ("event_latitude", "event_longitude", "station_latitude", "station_longitude")


@dataclass(frozen=True)
class Timed:
    """The readings of one phase or branch that one reference times."""

    phase: str
    against: str
    row: np.ndarray
    #: NaN for a reading without a travel time.
    residual_s: Floats

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, chosen: np.ndarray) -> "Timed":
        return Timed(self.phase, self.against, self.row[chosen], self.residual_s[chosen])


@dataclass(frozen=True)
class PhaseTimes:
    #: In the order in which the phases are declared. No row is in two.
    groups: list[Timed]
    #: ``residual_columns`` anew, for the rows that were given a branch or go the long way.
    revised: list[pd.DataFrame]

    def columns(self, paths: pd.DataFrame) -> dict[str, Any]:
        """The columns of ``paths`` that change, then ``branch, against, phase_residual_s``."""
        columns = _changed(paths, self.revised)
        residual = np.full(len(paths), np.nan)
        for group in self.groups:
            residual[group.row] = group.residual_s
        return columns | {
            "branch": _labels(len(paths), self.groups, [each.phase for each in self.groups]),
            "against": _labels(len(paths), self.groups, [each.against for each in self.groups]),
            "phase_residual_s": residual,
        }


def _changed(paths: pd.DataFrame, revised: list[pd.DataFrame]) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for name, values in pd.concat(revised).items() if revised else ():
        column = columns[str(name)] = paths[name].array.copy()
        column[values.index.to_numpy()] = values.to_numpy()
    return columns


def _labels(count: int, groups: Sequence[Timed], labels: Sequence[str]) -> pd.Categorical:
    """A byte a row, where text would take a dozen."""
    names, codes = list(dict.fromkeys(["", *labels])), np.zeros(count, np.int16)
    for group, label in zip(groups, labels, strict=True):
        codes[group.row] = names.index(label)
    return pd.Categorical.from_codes(codes, pd.Index(names))


def record_of(name: str) -> Phase:
    return PHASES.get(traced_name(name)) or Phase(name)


def can_be_timed(name: str, reference: TravelTimes) -> bool:
    """Whether it names a body wave that the reference or ak135 has anywhere."""
    record = record_of(name)
    known = record.ray or record.lies_on or reference.has_phase(name)
    return bool(known) and not record.is_surface_wave


def time_phases(
    readings: pd.DataFrame, paths: pd.DataFrame, reference: TravelTimes, corrections: bool
) -> PhaseTimes:
    """Of one station. ``paths`` has ``residual_columns``."""
    rays = _Rays(readings, paths, reference, corrections)
    groups: list[Timed] = []
    revised = []
    for phase, rows, anew in _named(rays, 0):
        time = paths["reference_time_s"].to_numpy()[rows]
        if anew.any():
            revised.append(rays.residual_columns(phase, rows[anew]))
            time[anew] = revised[-1]["reference_time_s"]
        groups += rays.timed(phase, rows, time)
    return PhaseTimes([group for group in groups if len(group)], revised)


def with_branches(
    readings: pd.DataFrame, paths: pd.DataFrame, reference: TravelTimes, corrections: bool
) -> pd.DataFrame:
    """``residual_columns`` of any stations, revised as in ``time_phases``."""
    rays = _Rays(readings, paths, reference, corrections)
    named = _named(rays, Stations(readings).number)
    revised = [
        rays.residual_columns(phase, rows[anew]) for phase, rows, anew in named if anew.any()
    ]
    return paths.assign(**_changed(paths, revised))


def _named(
    rays: "_Rays", station: np.ndarray | int
) -> Iterator[tuple[Phase, np.ndarray, np.ndarray]]:
    """Each phase or branch, its rows, and which of them ``residual_columns`` timed otherwise."""
    reference, count = rays.reference, len(rays.distance_deg)
    rows = _rows_by_name(rays.readings["phase"], np.isfinite(rays.distance_deg), reference)
    renamed = np.zeros(count, bool)
    for bare in [name for name in rows if _needs_branch(record_of(name), reference)]:
        renamed[rows[bare]] = True
        rows |= rays.by_branch(PHASES[bare], rows, np.broadcast_to(station, count))
        del rows[bare]
    for phase in [record for name in rows if (record := record_of(name)).nearer_as]:
        moved = rays.short_of(phase, rows[phase.name])
        renamed[moved] = True
        rows[phase.name] = np.setdiff1d(rows[phase.name], moved, assume_unique=True)
        rows[phase.nearer_as] = np.union1d(rows.get(phase.nearer_as, moved), moved)
    for name in [*(name for name in PHASES if name in rows), *sorted(rows.keys() - PHASES.keys())]:
        phase = record_of(name)
        yield phase, rows[name], renamed[rows[name]] | phase.goes_long_way


def _rows_by_name(
    phases: pd.Series, placed: np.ndarray, reference: TravelTimes
) -> dict[str, np.ndarray]:
    codes, written = pd.factorize(phases)
    names = np.array([traced_name(name) for name in written], object)
    return {
        name: np.flatnonzero((names == name)[codes] & placed).astype(np.int32)
        for name in dict.fromkeys(names)
        if can_be_timed(name, reference)
    }


def _needs_branch(phase: Phase, reference: TravelTimes) -> bool:
    """A user's table that has the bare name and none of the branches keeps that name."""
    has_branch = any(map(reference.has_phase, phase.branches))
    return bool(phase.branches) and (has_branch or not reference.has_phase(phase.name))


def _has_caustic(phase: Phase) -> bool:
    return bool(phase.ray and phase.ray.branch)


def _along_tangent(reference: TravelTimes, phase: str, arc_deg: Floats, depth_km: Floats) -> Floats:
    """The time a little short of where a branch begins; NaN elsewhere."""
    time = np.full(len(arc_deg), np.nan)
    for step in _TO_CAUSTIC_DEG:
        rows = np.flatnonzero(np.isnan(time))
        there, slowness, _ = reference.arrivals(phase, arc_deg[rows] + step, depth_km[rows])
        time[rows] = there - slowness * step
    return time


class _Rays:
    """Predicted times for chosen rows of the readings."""

    def __init__(
        self, readings: pd.DataFrame, paths: pd.DataFrame, reference: TravelTimes, corrections: bool
    ) -> None:
        self.readings, self.reference, self.corrections = readings, reference, corrections
        self.distance_deg, self.depth_km = paths["distance_deg"].to_numpy(), working_depth(readings)
        self.observed_s = paths["travel_time_s"].to_numpy()

    def by_branch(
        self, bare: Phase, rows: dict[str, np.ndarray], station: np.ndarray
    ) -> dict[str, np.ndarray]:
        """Readings that name their branch keep it, and help to fix the station's delay."""
        parts = [rows.get(name, np.zeros(0, np.int32)) for name in (bare.name, *bare.branches)]
        every = np.concatenate(parts)
        named = np.repeat(np.arange(-1, len(bare.branches)), [len(part) for part in parts])
        ak135, at = named_reference(FALLBACK), self._place(bare, every)
        times = np.stack([ak135.time(name, *at) for name in bare.branches])
        times[(named >= 0) & (named != np.arange(len(times))[:, None])] = np.nan
        residuals = self.observed_s[every] - times
        judged = np.isfinite(residuals).any(axis=0)
        branch = np.where(named >= 0, named, np.isfinite(times).argmax(axis=0))
        branch[judged] = likeliest_branch(residuals[:, judged], station[every[judged]])
        return {name: np.sort(every[branch == i]) for i, name in enumerate(bare.branches)}

    def short_of(self, phase: Phase, rows: np.ndarray) -> np.ndarray:
        """The rows at which neither reference has the phase."""
        for reference in (self.reference, named_reference(FALLBACK)):
            rows = rows[np.isnan(reference.time(phase.name, *self._place(phase, rows)))]
        return rows

    def residual_columns(self, phase: Phase, rows: np.ndarray) -> pd.DataFrame:
        correction = self._correction(self.reference, phase, rows)
        time = self.reference.time(phase.name, *self._place(phase, rows)) + correction
        columns = {"curve": phase.name, "correction_s": correction, "reference_time_s": time}
        return pd.DataFrame(columns | {"residual_s": self.observed_s[rows] - time}, rows)

    def timed(self, phase: Phase, rows: np.ndarray, on_curve_s: Floats) -> Iterator[Timed]:
        """``on_curve_s`` is the chosen reference's time, in which Pn and the like are P."""
        time = self._own_ray(self.reference, phase, rows, on_curve_s)
        found = np.isfinite(time)
        yield Timed(phase.name, self.reference.name, rows, self.observed_s[rows] - time)[found]
        rows = rows[~found]
        if len(rows) and self.reference.name != FALLBACK:
            ak135, time = named_reference(FALLBACK), np.full(len(rows), np.nan)
            curves = curve_names(np.full(len(rows), phase.name, object), self.distance_deg[rows])
            for curve in pd.unique(curves):
                time[curves == curve] = self._time(ak135, record_of(curve), rows[curves == curve])
            time = self._own_ray(ak135, phase, rows, time)
            yield Timed(phase.name, FALLBACK, rows, self.observed_s[rows] - time)[np.isfinite(time)]

    def _own_ray(
        self, reference: TravelTimes, phase: Phase, rows: np.ndarray, on_curve_s: Floats
    ) -> Floats:
        """Pn near the focus comes seconds after the first arrival, and PKPab outruns its rays."""
        if not ((phase.lies_on or _has_caustic(phase)) and reference.has_phase(phase.name)):
            return on_curve_s
        time = self._time(reference, phase, rows)
        return np.where(np.isfinite(time), time, on_curve_s)

    def _place(self, phase: Phase, rows: np.ndarray) -> tuple[Floats, Floats]:
        """The arc travelled, and the depth."""
        distance = self.distance_deg[rows]
        return 360 - distance if phase.goes_long_way else distance, self.depth_km[rows]

    def _time(self, reference: TravelTimes, phase: Phase, rows: np.ndarray) -> Floats:
        arc, depth = self._place(phase, rows)
        time = reference.time(phase.name, arc, depth)
        if _has_caustic(phase):
            short = np.flatnonzero(np.isnan(time))
            time[short] = _along_tangent(reference, phase.name, arc[short], depth[short])
        return time + self._correction(reference, phase, rows)

    def _correction(self, reference: TravelTimes, phase: Phase, rows: np.ndarray) -> Floats:
        if not self.corrections:
            return np.zeros(len(rows))
        from stationtt.earth.corrections import time_corrections

        *places, elevation = (
            self.readings[name].to_numpy()[rows] for name in (*_POSITIONS, "station_elevation_m")
        )
        azimuth = distance_azimuth(*places)[1] + 180 * phase.goes_long_way
        arc, depth = self._place(phase, rows)
        return time_corrections(phase.name, arc, depth, places[0], azimuth, elevation, reference)
