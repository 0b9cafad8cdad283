"""A station's own curves with their confidence bands (Båth's Table 1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from stationtt.earth.geometry import Floats
from stationtt.earth.traveltimes import TravelTimes
from stationtt.station.fit.body_curves import Departures
from stationtt.station.fit.discordance import FEWEST_FOR_CURVE
from stationtt.station.fit.lines import Line
from stationtt.station.results import stacked
from stationtt.station.samples import DIFFERENCES, SURFACE_WAVE_LIMIT_DEG

WIDEST_GAP_DEG = 15.0
_FEWEST_IN_STRETCH = 3
_BAND_COLUMNS = ["distance_deg", "time_s", "low_s", "high_s"]


@dataclass(frozen=True)
class Curves:
    depth_km: float
    guides: Mapping[str, TravelTimes]
    departures: Departures
    lines: Mapping[str, Line]
    #: Start and end of each stretch of distance that a phase's readings cover.
    stretches: Mapping[str, Floats]
    step_deg: float

    @classmethod
    def of(
        cls,
        depth_km: float,
        guides: Mapping[str, TravelTimes],
        departures: Departures,
        lines: Mapping[str, Line],
        distances: Mapping[str, Floats],
    ) -> "Curves":
        """``distances`` are those of each phase's kept readings."""
        fitted = {phase: distances[phase] for phase in [*departures.fits, *lines]}
        step = _node_step(fitted)
        stretches = {p: _covered_stretches(each, step, p in lines) for p, each in fitted.items()}
        stretches = {phase: each for phase, each in stretches.items() if len(each)}
        return cls(depth_km, guides, departures, lines, stretches, step)

    def covers(self, phase: str, distance_deg: Floats) -> np.ndarray:
        if phase not in self.stretches:
            return np.zeros(len(distance_deg), bool)
        starts, ends = self.stretches[phase].T
        distance = distance_deg.round(6)[:, None]
        return ((distance >= starts) & (distance <= ends)).any(axis=1)

    def residuals(self, phase: str, distance_deg: Floats, departure_s: Floats) -> Floats:
        """From the fitted function, whether or not the readings cover these distances."""
        if phase in self.lines:
            return departure_s - self.lines[phase](distance_deg)
        if phase in self.departures.fits:
            return departure_s - self.departures(phase, distance_deg)
        return np.full(len(distance_deg), np.nan)

    def freedom(self, phase: str) -> float:
        return (self.lines.get(phase) or self.departures.fits[phase]).freedom

    def band(self, quantity: str, distance_deg: Floats) -> pd.DataFrame:
        """A phase (``S``) or a difference (``S-P``) with its 95% band; NaN where not covered."""
        return pd.DataFrame(self._band(quantity, distance_deg))

    def _band(self, quantity: str, distance_deg: Floats) -> dict[str, Floats]:
        phases = quantity.split("-")
        time, variance = np.zeros((2, len(distance_deg)))
        design = np.zeros((len(distance_deg), len(self.departures.mean)))
        for sign, phase in zip((1, -1), phases, strict=False):
            time[~self.covers(phase, distance_deg)] = np.nan
            if phase in self.lines:
                time += sign * self.lines[phase](distance_deg)
                variance += self.lines[phase].variance(distance_deg)
            else:
                time += sign * self.guides[phase].time(phase, distance_deg, self.depth_km)
                design += sign * self.departures.design(phase, distance_deg)
        time += design @ self.departures.mean
        variance += (design @ self.departures.covariance * design).sum(axis=1)
        half = special.stdtrit(min(map(self.freedom, phases)), 0.975) * np.sqrt(variance.clip(0))
        values = [distance_deg, time, time - half, time + half]
        return dict(zip(_BAND_COLUMNS, values, strict=True))

    def _nodes(self, quantity: str) -> dict[str, Any]:
        """The band at even steps, with one blank row to mark each gap."""
        last = self.stretches[quantity.split("-")[0]].max()
        nodes = np.round(np.arange(round(last / self.step_deg) + 1) * self.step_deg, 6)
        band = self._band(quantity, nodes)
        known = np.isfinite(band["time_s"])
        more_follow = np.maximum.accumulate(known[::-1])[::-1]
        rows = known | (np.append(False, known[:-1]) & more_follow)
        return {name: column[rows] for name, column in band.items()}

    def table(self) -> pd.DataFrame:
        parts = [self._nodes(p) | {"phase": p, "depth_km": self.depth_km} for p in self.stretches]
        reason = f"no phase has {FEWEST_FOR_CURVE} usable readings at neighbouring distances"
        return stacked(parts, ["phase", "depth_km", *_BAND_COLUMNS], reason)

    def differences(self) -> pd.DataFrame:
        parts = [
            self._nodes(name) | {"difference": name}
            for name in DIFFERENCES
            if set(name.split("-")) <= self.stretches.keys()
        ]
        return stacked(parts, ["difference", *_BAND_COLUMNS], "no two curves share a distance")


def _node_step(distances: Mapping[str, Floats]) -> float:
    """Whole degrees, as in Table 1, unless the station is a local one."""
    farthest = max((each.max() for each in distances.values()), default=180)
    return 1.0 if farthest > 15 else 0.1


def _covered_stretches(distance_deg: Floats, step_deg: float, is_line: bool) -> Floats:
    """Runs of readings with no wide gap, rounded outward to the table's nodes."""
    ordered = np.sort(distance_deg)
    gap = WIDEST_GAP_DEG if step_deg == 1 else max(WIDEST_GAP_DEG * step_deg, ordered[-1] / 4)
    if is_line:
        gap = SURFACE_WAVE_LIMIT_DEG  # a line cannot bend in a gap
    cuts = [0, *(np.flatnonzero(ordered[1:] - ordered[:-1] > gap) + 1).tolist(), len(ordered)]
    ends = [
        (floor(ordered[start] / step_deg + 1e-6), ceil(ordered[stop - 1] / step_deg - 1e-6))
        for start, stop in pairwise(cuts)
        if stop - start >= _FEWEST_IN_STRETCH
    ]
    return (np.array(ends, float).reshape(-1, 2) * step_deg).round(6)
