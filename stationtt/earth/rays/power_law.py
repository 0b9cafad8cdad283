"""Hodgson's closed form for the passage of rays through shells with v = α·r^(−β).

With η = r/v and the ray parameter p = η·sin i, both in s/rad, a shell subtends
θ = (i_bottom − i_top)/(1 + β) and takes T = (η_top·cos i_top − η_bottom·cos i_bottom)/(1 + β).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from stationtt.earth.depths import MAX_DEPTH_KM, MAX_HEIGHT_KM
from stationtt.earth.geometry import EARTH_RADIUS_KM, Floats
from stationtt.earth.rays.velocity_model import VelocityModel

# How far the power law may stray from the model's straight line, as a share of the velocity.
_VELOCITY_TOLERANCE = 6e-6
# The work grows as the square of the number of shells.
_MOST_IN_LAYER, _MOST_ADDED = 150, 900
# Just under a boundary, the reach of a level ray grows as the root of the depth.
_UNDER_BOUNDARY_KM = np.array([0.02, 0.1, 0.3, 0.8, 2.0, 4.5])
# Neighbouring rays turn at like depths, so a few at a time are spared the shells below.
_RAYS_AT_ONCE = 96
_ABOVE_SEA_KM = np.array([0.02, 0.1, 0.3, 0.8, 1.5, 2.5, 4.0, 6.5, MAX_HEIGHT_KM])


@dataclass(frozen=True, eq=False)
class Shells:
    """Shell ``n`` lies between ``depth_km[n]`` and ``depth_km[n + 1]``."""

    depth_km: Floats
    eta_top: Floats
    eta_bottom: Floats
    #: 1/(1 + β)
    stretch: Floats

    @classmethod
    def from_velocities(cls, depth_km: Floats, top_km_s: Floats, bottom_km_s: Floats) -> Self:
        radius = EARTH_RADIUS_KM - depth_km
        top, bottom = radius[:-1] / top_km_s, radius[1:] / bottom_km_s
        # The closed form is 0/0 where η is constant.
        bottom = np.where(np.abs(bottom / top - 1) < 1e-10, top * (1 + 1e-9), bottom)
        with np.errstate(divide="ignore", invalid="ignore"):
            stretch = np.log(radius[:-1] / radius[1:]) / np.log(top / bottom)
        return cls(depth_km, top, bottom, np.where(radius[1:] > 0, stretch, 1.0))

    @classmethod
    def from_model(cls, model: VelocityModel, wave: str) -> Self:
        """Shells of ``"P"`` or ``"S"``; either crosses the core as P."""
        depth = _shell_depths(model)
        in_core = depth[:-1] >= model.boundaries().core
        top, bottom = (
            np.where(in_core, model.velocity("P", at, side), model.velocity(wave, at, side))
            for at, side in ((depth[:-1], "below"), (depth[1:], "above"))
        )
        return cls.from_velocities(depth, top, bottom)

    def index(self, depth_km: float) -> int:
        """The number of shells above a depth."""
        return int(np.searchsorted(self.depth_km, depth_km))

    def cross(self, shells: slice, p: Floats) -> Floats:
        """Angle in rad and time in s (first axis) in each of some shells, for each ray."""
        top, bottom = self.eta_top[shells], self.eta_bottom[shells]
        # Most shells end with the η that the next begins with, which is then worked out once.
        own = np.flatnonzero(bottom != np.append(top[1:], np.nan))
        ends = np.empty((2, len(top) + len(own), len(p)))
        ends[1] = vertical_slowness(np.append(top, bottom[own])[:, None], p)
        np.arctan2(ends[1], p, out=ends[0])
        below = np.arange(1, len(top) + 1)
        below[own] = len(top) + np.arange(len(own))
        crossed = ends[:, : len(top)]
        crossed -= ends.take(below, axis=1)
        crossed *= self.stretch[shells, None]
        return crossed

    def descend(self, p: Floats, last: np.ndarray) -> tuple[Floats, Floats]:
        """Angle in rad and time in s from sea level to each boundary (rows), for each ray.

        A ray goes no further than its turning point or the bottom of its ``last`` shell.
        """
        totals = np.empty((2, int(last.max()) + 2, len(p)))
        totals[:, 0] = 0
        for start in range(0, len(p), _RAYS_AT_ONCE):
            rays = slice(start, start + _RAYS_AT_ONCE)
            count = int(last[rays].max()) + 1
            crossed, least = self.cross(slice(count), p[rays]), int(last[rays].min())
            crossed[:, least + 1 :] *= np.arange(least + 1, count)[:, None] <= last[rays]
            np.cumsum(crossed, axis=1, out=totals[:, 1 : count + 1, rays])
            totals[:, count + 1 :, rays] = totals[:, [count], rays]
        totals -= totals[:, [self.index(0.0)]]
        return totals[0], totals[1]


def vertical_slowness(eta: Floats, p: Floats) -> Floats:
    """η·cos i in s/rad; 0 where the ray does not reach."""
    return np.sqrt(np.maximum((eta - p) * (eta + p), 0))


def _shell_depths(model: VelocityModel) -> Floats:
    """Boundaries close enough to follow the model, and to interpolate between foci."""
    boundaries = model.boundaries()
    nodes = np.unique([*model.depth_km, *boundaries, MAX_DEPTH_KM])
    top, bottom = nodes[:-1], nodes[1:]
    thickest = np.where(top < MAX_DEPTH_KM, np.clip(0.06 * top, 1.5, 10), 100)
    parts = np.maximum((bottom - top) / thickest, np.sqrt(_misfit(model, top, bottom)))
    parts = np.minimum(parts, _MOST_IN_LAYER)
    parts = np.ceil(parts * min(1, _MOST_ADDED / parts.sum()))
    # A half-space is one long layer, whose shells may thicken downward.
    graded = (bottom - top > 100) & (top < MAX_DEPTH_KM)
    pieces = [-_ABOVE_SEA_KM, nodes]
    for start, end, count, grade in zip(top, bottom, parts, graded, strict=True):
        share = np.arange(1, count) / count
        pieces.append(start + (end - start) * (share**1.6 if grade else share))
    depth = np.unique(np.concatenate(pieces))
    jumps = model.depth_km[1:][np.diff(model.depth_km) == 0]
    for start in [0.0, *jumps[jumps < MAX_DEPTH_KM]]:
        room = depth[np.searchsorted(depth, start, "right")] - start
        depth = np.union1d(depth, start + _UNDER_BOUNDARY_KM[0.7 * room > _UNDER_BOUNDARY_KM])
    return depth


def _misfit(model: VelocityModel, top: Floats, bottom: Floats) -> Floats:
    """The power law's error in the middle of each layer, in units of the tolerance."""
    outer, inner = EARTH_RADIUS_KM - top, np.maximum(EARTH_RADIUS_KM - bottom, 1e-3)
    worst = np.zeros(len(top))
    for wave in "PS":
        upper, lower = model.velocity(wave, top), model.velocity(wave, bottom, "above")
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.log(2 * outer / (outer + inner)) / np.log(outer / inner)
            error = upper * (lower / upper) ** share / ((upper + lower) / 2) - 1
        worst = np.fmax(worst, np.abs(error))
    # Rays spend little time in a thin layer, however steep its gradient.
    return worst / (_VELOCITY_TOLERANCE * np.clip(10 / (bottom - top), 1, 10))
