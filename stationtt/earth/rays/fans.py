"""The rays of one phase from foci at the top and the bottom of every shell.

Hodgson's related points give them all from one descent: if W is the way from the surface down to
the turning point and U the way down to the focus, then P is 2W − U, pP is 2W + U, PP is 4W − U.
A converted wave adds the descents of P and of S with one ray parameter: PS is 2W(P) + 2W(S) − U(P).
"""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from stationtt.earth.geometry import EARTH_RADIUS_KM, Floats
from stationtt.earth.rays.paths import RayPath
from stationtt.earth.rays.power_law import Shells, vertical_slowness
from stationtt.earth.rays.ray_parameters import (
    Rays,
    converted_rays,
    diffracted_rays,
    reflected_rays,
    turning_rays,
)
from stationtt.earth.rays.velocity_model import Boundaries

# Angles of the direct rays from the horizontal, where they are flattest.
_DIPS = np.radians(
    [0, 0.1, 0.25, 0.5, 0.75, *np.arange(1, 4, 0.5), *range(4, 20), *range(20, 91, 2)]
)
_NEAR_RAD, _TURNED_RAD = np.radians([1.0, 0.3])


class Fan(NamedTuple):
    """Arrays over (top or bottom of the shell, shell of the focus, ray)."""

    distance_rad: Floats
    time_s: Floats
    slowness_s_rad: Floats
    depth_derivative_s_km: Floats
    #: Over (shell, ray): whether the curve runs on to this ray from the one before.
    joined: np.ndarray


class Descents:
    """Remembers the work that phases share: PKPab, PKKPbc and P′P′ all descend by the same rays."""

    def __init__(self) -> None:
        self.turning_rays = cache(turning_rays)
        self._found: dict[tuple[Shells, bytes], tuple[Floats, Floats]] = {}

    def of(self, shells: Shells, rays: Rays) -> tuple[Floats, Floats]:
        key = shells, rays.p.tobytes() + rays.last.tobytes()
        if key not in self._found:
            self._found[key] = shells.descend(rays.p, rays.last)
        return self._found[key]


def fans(
    path: RayPath,
    shells: Mapping[str, Shells],
    boundaries: Boundaries,
    focus: np.ndarray,
    shared: Descents,
) -> Iterator[Fan]:
    """The fans of a phase, for foci in the shells of these numbers, which are sorted."""
    medium = shells[path.wave]
    index = {name: medium.index(depth) for name, depth in boundaries._asdict().items()}
    rays = _rays(path, shells, index, shared)
    if len(rays[path.wave].p):
        descents = {wave: shared.of(shells[wave], each) for wave, each in rays.items()}
        yield _diving_fan(path, rays[path.wave], descents, shells, index["core"], focus)
    if path.direct_above:
        below_top = (focus >= index[path.top]) | (path.top == "surface")
        wanted = (focus < index[path.direct_above]) & below_top
        fan = _direct_fan(medium, focus)
        yield fan._replace(joined=fan.joined & wanted[:, None])


def _rays(
    path: RayPath, shells: Mapping[str, Shells], index: Mapping[str, int], shared: Descents
) -> dict[str, Rays]:
    """The rays of each wave among the legs. They differ only in how deep they go."""
    first, end = index[path.top], index[path.bottom]
    if len(set(path.legs)) > 1 and path.turns and not path.enters_core:
        return converted_rays(shells, end)
    # Any ray that reaches the core as P does so as S.
    medium = shells["P" if "P" in path.legs else "S"]
    parts = []
    if path.turns:
        source = shells[path.rises_as] if path.rises_as else medium
        if source is medium:
            parts.append(shared.turning_rays(medium, first, end))
        else:
            parts.append(turning_rays(medium, first, end, _greatest_p(source).ravel()))
    if path.reflected:
        parts.append(reflected_rays(medium, end))
    if path.diffracted and end < index["bottom"]:
        parts.append(diffracted_rays(medium, end))
    rays = Rays.chain(parts)
    if path.dives > 1 or path.enters_core:
        rays = rays.where(rays.boundary_arc == 0)
    return dict.fromkeys(path.legs, rays)


def _diving_fan(
    path: RayPath,
    rays: Rays,
    descents: Mapping[str, tuple[Floats, Floats]],
    shells: Mapping[str, Shells],
    core: int,
    focus: np.ndarray,
) -> Fan:
    medium, source = shells[path.wave], shells[path.rises_as or path.wave]
    angle, time = descents[path.wave]
    whole = np.stack([rays.boundary_arc, rays.boundary_arc * rays.p])
    for wave, (angles, times) in descents.items():
        whole += path.legs.count(wave) * np.stack([angles[-1], times[-1]])
    if path.core_bounces:
        whole += 2 * path.core_bounces * np.stack([angle[-1] - angle[core], time[-1] - time[core]])
    possible = rays.p <= _greatest_p(source)[:, focus, None]
    if source is medium:
        possible &= rays.reach() >= focus[:, None]
    else:
        angle, time = source.descend(
            rays.p, np.full(len(rays.p), max(focus[-1], source.index(0.0)))
        )
    # Rays that a focus cannot send out collapse onto the flattest that it can.
    ray = np.maximum(np.arange(len(rays.p)), possible.argmax(-1)[..., None])
    level = np.minimum(_levels(focus), len(angle) - 1)
    sign = 1 if path.rises_as else -1
    distance = whole[0][ray] + sign * angle[level, ray]
    if path.branch:
        caustic = _caustic(distance)[..., None]
        ray = np.minimum(ray, caustic) if path.branch == "ab" else np.maximum(ray, caustic)
        distance = whole[0][ray] + sign * angle[level, ray]
    exists = np.asarray(possible.any(-1).all(0))
    if path.rises_as:
        exists &= focus >= source.index(0.0)
    p = rays.p[ray]
    return Fan(
        distance,
        whole[1][ray] + sign * time[level, ray],
        p,
        sign * _vertical_slowness_s_km(source, focus, p),
        rays.joined & exists[:, None],
    )


def _direct_fan(medium: Shells, focus: np.ndarray) -> Fan:
    """Rays that never turn: upward, or downward from a focus above sea level."""
    p = _greatest_p(medium)[:, focus, None] * np.sin(np.pi / 2 - _DIPS)
    angle, time = np.empty((2, *p.shape))
    surface = medium.index(0.0)
    for row, shell in enumerate(focus):
        for side in range(2):
            crossed = slice(*sorted((surface, shell + side)))
            angle[side, row], time[side, row] = medium.cross(crossed, p[side, row]).sum(1)
    upward = np.where(focus < surface, -1, 1)[:, None]
    joined = np.tile(_DIPS > 0, (len(focus), 1))
    return Fan(angle, time, p, upward * _vertical_slowness_s_km(medium, focus, p), joined)


def _caustic(distance_rad: Floats) -> np.ndarray:
    """The ray at which PKP first turns back; a rough core makes lesser cusps beside it."""
    nearest = np.minimum.accumulate(distance_rad, axis=-1)
    turned = (nearest < nearest[..., -1:] + _NEAR_RAD) & (distance_rad > nearest + _TURNED_RAD)
    return np.where(np.logical_or.accumulate(turned, axis=-1), np.inf, distance_rad).argmin(-1)


def _levels(focus: np.ndarray) -> np.ndarray:
    return (np.arange(2)[:, None] + focus)[..., None]


def _etas(shells: Shells) -> Floats:
    return np.stack([shells.eta_top, shells.eta_bottom])


def _greatest_p(shells: Shells) -> Floats:
    """The greatest p that gets from the top and the bottom of each shell to sea level."""
    eta = _etas(shells)
    surface = shells.index(0.0)
    eta[:, :surface] = shells.eta_top[surface]
    return np.minimum.accumulate(eta.T.ravel()).reshape(-1, 2).T


def _vertical_slowness_s_km(shells: Shells, focus: np.ndarray, p: Floats) -> Floats:
    radius = EARTH_RADIUS_KM - shells.depth_km[_levels(focus)]
    return vertical_slowness(_etas(shells)[:, focus, None], p) / radius
