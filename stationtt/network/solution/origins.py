"""Travel times from origins that move, and their derivatives.

A shift is (4, events): time in s, north and east in degrees, and depth in km.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stationtt.earth.depths import MAX_DEPTH_KM
from stationtt.earth.geometry import Floats, unit_vectors
from stationtt.earth.traveltimes import TravelTimes
from stationtt.network.solution.bulletin import Bulletin

TIME, NORTH, EAST, DEPTH = range(4)
EPICENTRE = slice(NORTH, EAST + 1)


@dataclass(frozen=True)
class Rays:
    distance_deg: Floats
    #: (2, readings): ∂Δ/∂north and ∂Δ/∂east.
    towards: Floats
    depth_km: Floats

    def design(self, slowness_s_deg: Floats, depth_derivative_s_km: Floats) -> Floats:
        """(4, readings): the derivatives of the arrival time by the shift."""
        ones = np.ones(len(self.distance_deg))
        return np.vstack([ones, self.towards * slowness_s_deg, depth_derivative_s_km])


@dataclass(frozen=True)
class Origins:
    """The given hypocentres. Shifts lie in the tangent plane, so poles are like any other place."""

    #: (3, 3, events): the unit vectors up, north and east.
    frame: Floats
    depth_km: Floats

    @classmethod
    def of(cls, bulletin: Bulletin) -> "Origins":
        events = bulletin.events
        up = unit_vectors(events["event_latitude"], events["event_longitude"])
        longitude = np.radians(events["event_longitude"].to_numpy())
        east = np.column_stack([-np.sin(longitude), np.cos(longitude), 0 * longitude])
        return cls(np.stack([up.T, np.cross(up, east).T, east.T]), bulletin.depth_km)

    def __getitem__(self, events: np.ndarray) -> "Origins":
        return Origins(self.frame[:, :, events], self.depth_km[events])

    def stations_seen(self, event: np.ndarray, station_vectors: Floats) -> Floats:
        """(3, readings): each station's direction cosines up, north and east of its event."""
        return np.array(
            [np.einsum("in,in->n", axis.take(event, 1), station_vectors) for axis in self.frame]
        )

    def within_earth(self, shift: Floats) -> Floats:
        depth = np.clip(shift[DEPTH], -self.depth_km, MAX_DEPTH_KM - 10 - self.depth_km)
        return np.vstack([shift[:DEPTH], depth])

    def rays(self, shift: Floats, event: np.ndarray, seen: Floats) -> Rays:
        step = np.radians(shift[EPICENTRE])
        shrink = (1 + step[0] ** 2 + step[1] ** 2) ** -0.5
        step, shrink = step.take(event, 1), shrink[event]
        cosine = ((seen[0] + step[0] * seen[1] + step[1] * seen[2]) * shrink).clip(-1, 1)
        sine = np.sqrt(np.maximum(1 - cosine**2, 1e-14))
        towards = (step * (cosine * shrink) - seen[1:]) * (shrink / sine)
        depth = (self.depth_km + shift[DEPTH]).clip(0)
        return Rays(np.degrees(np.arccos(cosine)), towards, depth[event])


def arrivals(
    model: TravelTimes, names: Sequence[str], phase: np.ndarray, distance: Floats, depth: Floats
) -> Floats:
    """(3, readings), as ``TravelTimes.arrivals``, for phases that are numbered."""
    found = np.empty((3, len(phase)))
    for number in np.flatnonzero(np.bincount(phase)).tolist():
        at = np.flatnonzero(phase == number)
        found[:, at] = model.arrivals(names[number], distance[at], depth[at])
    return found
