"""Distance from the interval between two phases, and its accuracy (Båth's Table 6)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from stationtt.earth.geometry import Floats
from stationtt.earth.phases import SURFACE_WAVES
from stationtt.earth.references import named_reference
from stationtt.earth.traveltimes import NORMAL_DEPTH_KM, TravelTimes
from stationtt.errors import InputError
from stationtt.station.comparison import own_depth
from stationtt.station.results import stacked
from stationtt.station.samples import has_surface_wave

BATH_SIGMAS_S = {"S-P": 6.5, "PP-P": 8.5, "SS-S": 10.7, "L-S": 126 + 8.4, "M-P": 198 + 5.0}
INTERVALS = tuple(BATH_SIGMAS_S)
_SEARCH_DEG = np.concatenate([np.arange(0, 2, 0.005), np.arange(2, 180.01, 0.05)]).round(6)


def interval_sigmas(quadrants: pd.DataFrame) -> dict[str, float]:
    """σ of each interval from a quadrant table; for L−S and M−P the sum of two, as in the paper."""
    rows = quadrants[(quadrants["against"] == "curve") & (quadrants["quadrant"] == "all")]
    sigma = dict(zip(rows["quantity"], rows["sigma_s"], strict=True))
    for name in filter(has_surface_wave, INTERVALS):
        sigma[name] = sum(sigma.get(f"{phase}-O", np.nan) for phase in name.split("-"))
    return {name: sigma[name] for name in INTERVALS if sigma.get(name, np.nan) > 0}


@dataclass(frozen=True)
class IntervalCurve:
    times: TravelTimes
    name: str
    depth_km: float

    def __call__(self, distance_deg: Floats) -> Floats:
        later, earlier = (
            self.times.time(p, distance_deg, self.depth_km) for p in self.name.split("-")
        )
        return later - earlier

    def slope_deg_s(self, distance_deg: Floats) -> Floats:
        """dΔ/dT over ±1°, as Båth takes it; shorter near the station, one-sided at an end."""
        step = np.clip(distance_deg / 10, 0.01, 1)
        values = self(distance_deg + step * np.array([[-1], [0], [1]]))
        rise = pd.DataFrame(np.diff(values, axis=0)).mean().to_numpy()
        return step / np.where(rise > 0, rise, np.nan)

    def depth_term_deg(self, distance_deg: Floats) -> Floats:
        """The distance gained if the focus lies 10 km deeper than was assumed."""
        source = self.times if self.times.fixed_depth_km is None else named_reference("jb")
        top = max(self.depth_km - NORMAL_DEPTH_KM, 0.0)
        change = np.zeros(len(distance_deg))
        for sign, phase in zip((1, -1), self.name.split("-"), strict=True):
            if phase not in SURFACE_WAVES:
                upper, lower = source.time(phase, distance_deg, [[top], [top + NORMAL_DEPTH_KM]])
                change += sign * (lower - upper) / NORMAL_DEPTH_KM
        return -10 * change * self.slope_deg_s(distance_deg)

    def distances(self, interval_s: float) -> Floats:
        """Every distance at which the curve rises through this interval."""
        values = self(_SEARCH_DEG)
        if np.isnan(values).all():
            raise InputError(
                f"{self.times.name} has no {self.name} at {self.depth_km:g} km. It has "
                f"{', '.join(self.times.phases)}; choose another interval, depth or `reference`."
            )
        before, after = values[:-1], values[1:]
        at = np.flatnonzero((before <= interval_s) & (interval_s <= after) & (before < after))
        if not len(at):
            known = _SEARCH_DEG[np.isfinite(values)]
            raise InputError(
                f"{self.name} of {interval_s:g} s is outside the curve of {self.times.name}, which"
                f" runs from {np.nanmin(values):.0f} s to {np.nanmax(values):.0f} s ({known[0]:g}°"
                f" to {known[-1]:g}°, with any gaps). Check the interval, or choose another"
                " `reference`."
            )
        share = (interval_s - before[at]) / (after[at] - before[at])
        return _SEARCH_DEG[at] + share * np.diff(_SEARCH_DEG)[at]


def accuracy_table(
    times: TravelTimes, sigmas_s: Mapping[str, float], step_deg: float = 10.0
) -> pd.DataFrame:
    distance = np.arange(step_deg, 181, step_deg, dtype=float)
    parts = []
    for name in INTERVALS:
        curve = IntervalCurve(times, name, own_depth(times, NORMAL_DEPTH_KM))
        slope, sigma = curve.slope_deg_s(distance), sigmas_s.get(name, np.nan)
        part = {
            "difference": name,
            "distance_deg": distance,
            "slope_deg_s": slope,
            "sigma_s": sigma,
            "distance_error_deg": slope * sigma,
            "depth_term_deg_per_10_km": curve.depth_term_deg(distance),
        }
        parts.append(part)
    return stacked(parts, list(part), "no two curves share a distance", "slope_deg_s")


@dataclass(frozen=True)
class DistanceEstimate:
    """A distance from one or more intervals. Errors are standard errors, as in Table 6."""

    distance_deg: float
    error_deg: float
    #: The distance gained if the focus lies 10 km deeper than ``depth_km``.
    depth_term_deg_per_10_km: float
    depth_km: float
    #: The earlier phase of the first interval, and its travel time.
    phase: str
    travel_time_s: float
    origin_error_s: float
    origin_time: pd.Timestamp | None
    #: Whether the intervals agree within their errors.
    consistent: bool
    #: One row for each interval.
    intervals: pd.DataFrame


def distance_from(
    times: TravelTimes,
    intervals_s: Mapping[str, float],
    sigmas_s: Mapping[str, tuple[float, str]],
    depth_km: float,
    arrival_time: pd.Timestamp | None,
) -> DistanceEstimate:
    """``sigmas_s`` holds each interval's σ, and whose it is."""
    rows = []
    for name, interval in intervals_s.items():
        curve = IntervalCurve(times, name, depth_km)
        found = curve.distances(interval)
        middle = np.array([found.mean()])
        error = curve.slope_deg_s(middle)[0] * sigmas_s[name][0]
        if not np.ptp(found) <= 2 * error:
            raise InputError(
                f"{name} of {interval:g} s fixes no one distance: the curve of {times.name} is flat"
                f" or turns back from {found[0]:.1f}° to {found[-1]:.1f}°. Use another interval."
            )
        rows.append(
            [name, interval, *sigmas_s[name], middle[0], error, curve.depth_term_deg(middle)[0]]
        )
    columns = ["difference", "interval_s", "sigma_s", "sigma_from", "distance_deg", "error_deg"]
    table = pd.DataFrame(rows, columns=[*columns, "depth_term_deg_per_10_km"])
    weight = table["error_deg"] ** -2
    distance = float(np.average(table["distance_deg"], weights=weight))
    misfit = float(weight @ (table["distance_deg"] - distance) ** 2)
    consistent = len(table) == 1 or bool(special.chdtrc(len(table) - 1, misfit) > 0.01)
    # Intervals that contradict each other fix the distance no better than they agree.
    error = float(np.sqrt((1 if consistent else misfit / (len(table) - 1)) / weight.sum()))
    phase = next(iter(intervals_s)).split("-")[1]
    time, slowness, _ = map(float, times.arrivals(phase, distance, depth_km))
    origin = None
    if arrival_time is not None and np.isfinite(time):
        origin = arrival_time - np.timedelta64(round(time * 1000), "ms")
    return DistanceEstimate(
        distance_deg=distance,
        error_deg=error,
        depth_term_deg_per_10_km=float(np.average(table.iloc[:, -1], weights=weight)),
        depth_km=depth_km,
        phase=phase,
        travel_time_s=time,
        origin_error_s=slowness * error,
        origin_time=origin,
        consistent=consistent,
        intervals=table,
    )
