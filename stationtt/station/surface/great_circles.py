"""The great circles of one surface wave, as arrays: what the robust method works on."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from stationtt.earth.crust import ocean_fraction
from stationtt.earth.geometry import KM_PER_DEG, Floats
from stationtt.earth.phases import SURFACE_WAVES
from stationtt.station.fit.fitting import Fit, is_hour_late
from stationtt.station.fit.selection import IMPOSSIBLE_VELOCITY, is_possible_surface_wave

# Further on, waves by the short and the long arc, and from every side, run into each other.
FARTHEST_DEG = 160.0


@dataclass(frozen=True)
class SurfacePaths:
    """At most one reading an event and station."""

    row: np.ndarray  # in the readings table
    sector: np.ndarray  # −1 if unknown
    region: np.ndarray
    distance_deg: Floats
    time_s: Floats
    ocean_fraction: Floats  # NaN if unknown, as is the period
    period_s: Floats

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, chosen: np.ndarray | slice) -> "SurfacePaths":
        return SurfacePaths(*[column[chosen] for column in vars(self).values()])

    @classmethod
    def pooled(cls, parts: Sequence["SurfacePaths"]) -> "SurfacePaths":
        return cls(
            *(np.concatenate([getattr(p, each.name) for p in parts]) for each in fields(cls))
        )

    @property
    def length_km(self) -> Floats:
        return self.distance_deg * KM_PER_DEG

    @property
    def slowness_s_km(self) -> Floats:
        return self.time_s / self.length_km

    @property
    def possible(self) -> np.ndarray:
        return is_possible_surface_wave(self.distance_deg, self.time_s)


def ocean_fractions(readings: pd.DataFrame, paths: pd.DataFrame) -> Floats:
    """For each reading; a path that several share is followed once."""
    course = paths["distance_deg"].to_numpy() + 1j * paths["backazimuth_deg"].to_numpy()
    place = [readings[f"station_{name}"].to_numpy() for name in ("latitude", "longitude")]
    key = pd.factorize(course, use_na_sentinel=False)[0] * len(course)
    key += pd.factorize(place[0] + 1j * place[1], use_na_sentinel=False)[0]
    _, first, index = np.unique(key, return_index=True, return_inverse=True)
    latitude, longitude = (each[first] for each in place)
    return ocean_fraction(latitude, longitude, course[first].real, course[first].imag)[index]


def surface_paths(fit: Fit, readings: pd.DataFrame, ocean: Floats) -> dict[str, SurfacePaths]:
    """Each event's earliest possible reading of each wave; failing that, an impossible one."""
    table = fit.selection.paths
    event, sector, region, distance, time = (
        table[name].to_numpy()
        for name in ("event", "sector", "cluster", "distance_deg", "travel_time_s")
    )
    period = readings["period_s"].to_numpy()
    impossible = np.flatnonzero((fit.reasons == IMPOSSIBLE_VELOCITY).to_numpy())
    curve = table["curve"].array[impossible]
    found = {}
    for phase in SURFACE_WAVES:
        rows = np.concatenate([fit.onsets[phase].row, impossible[curve == phase]])
        rows = rows[np.unique(event[rows], return_index=True)[1]]
        rows = rows[~is_hour_late(event[rows], time[rows], fit.late_events)]
        rows = rows[(distance[rows] > 0) & (distance[rows] <= FARTHEST_DEG)]
        if len(rows):
            periods = np.where(period[rows] > 0, period[rows], np.nan)
            found[phase] = SurfacePaths(
                rows, sector[rows], region[rows], distance[rows], time[rows], ocean[rows], periods
            )
    return found
