"""The ray parameters that sample a model, from the level ray at the surface to the vertical."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.earth.rays.power_law import Shells

# The customary ends of waves that ray theory would carry on for ever.
HEAD_WAVE_DEG = 20.0
DIFFRACTION_DEG = 60.0
_ANGLE_STEP = np.radians(2.0)


class Rays(NamedTuple):
    """Rays in order of falling ray parameter."""

    p: Floats
    #: The deepest shell entered.
    last: np.ndarray
    #: Whether the travel-time curve runs on to this ray from the one before, with no shadow.
    joined: np.ndarray
    #: Angle in rad travelled along a boundary, by a head wave or a diffracted one.
    boundary_arc: Floats

    @classmethod
    def chain(cls, parts: list[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def reach(self) -> np.ndarray:
        """As ``last``, but a ray that turns on a smooth boundary belongs to the shell below."""
        return np.append(np.where(self.joined[1:], self.last[1:], self.last[:-1]), self.last[-1])

    def where(self, kept: np.ndarray) -> Self:
        joined = self.joined & np.append(False, kept[:-1])
        return type(self)(self.p[kept], self.last[kept], joined[kept], self.boundary_arc[kept])


class _Span(NamedTuple):
    """The rays between two values of p; if these are equal, a wave along a boundary."""

    high: float
    low: float
    last: int
    joined: bool
    boundary_deg: float = 0.0


_NO_RAYS = Rays(np.empty(0), np.empty(0, int), np.empty(0, bool), np.empty(0))


def turning_rays(shells: Shells, first: int, end: int, also: Floats | None = None) -> Rays:
    """Rays that turn in the shells ``first`` to ``end − 1``, or are totally reflected among them.

    ``also`` are ray parameters that must be among the samples.
    """
    surface = shells.index(0.0)
    # A ray reaches a depth only if p is no greater than every η above it.
    greatest_p = min([shells.eta_top[surface], *_etas(shells, surface, first)])
    spans, joined = [], False
    etas = shells.eta_top[first:end].tolist(), shells.eta_bottom[first:end].tolist()
    for shell, (top, bottom) in enumerate(zip(*etas, strict=True), first):
        if top < greatest_p and shell > first:
            spans.append(_Span(greatest_p, top, shell - 1, joined))
            joined = False
        if top < greatest_p and bottom > top:  # nothing dives under this boundary
            spans.append(_Span(top, top, shell - 1, False, HEAD_WAVE_DEG))
        joined &= top == greatest_p
        greatest_p = min(greatest_p, top)
        if bottom < greatest_p:
            spans.append(_Span(greatest_p, bottom, shell, joined))
        joined = bottom < greatest_p
        greatest_p = min(greatest_p, bottom)
    return _sampled(spans, _ANGLE_STEP, also) if spans else _NO_RAYS


def converted_rays(shells: Mapping[str, Shells], end: int) -> dict[str, Rays]:
    """For each wave, the rays with those p at which every wave turns above the shell ``end``."""
    first = shells["P"].index(0.0)
    every_p = np.concatenate([turning_rays(each, first, end).p for each in shells.values()])
    own = {wave: turning_rays(each, first, end, every_p) for wave, each in shells.items()}
    own = {wave: rays.where(rays.boundary_arc == 0) for wave, rays in own.items()}
    p = np.intersect1d(own["P"].p, own["S"].p)[::-1]
    # Where a curve breaks, its wave has one p twice: as the end of a branch and a start.
    ends = {wave: np.searchsorted(-rays.p, -p) for wave, rays in own.items()}
    starts = {wave: np.searchsorted(-rays.p, -p, "right") - 1 for wave, rays in own.items()}
    breaks = (ends["P"] < starts["P"]) | (ends["S"] < starts["S"])
    runs_on = own["P"].joined[ends["P"]] & own["S"].joined[ends["S"]]
    runs_on[:1] = False
    kept = np.column_stack([np.ones_like(breaks), breaks])
    joined = np.column_stack([runs_on, np.zeros_like(breaks)])[kept]
    chosen = {wave: np.column_stack([ends[wave], starts[wave]])[kept] for wave in own}
    return {
        wave: Rays(own[wave].p[at], own[wave].last[at], joined, own[wave].boundary_arc[at])
        for wave, at in chosen.items()
    }


def reflected_rays(shells: Shells, end: int) -> Rays:
    """Rays reflected under the shell ``end − 1``, from the grazing one to the vertical."""
    return _sampled([_Span(grazing_parameter(shells, end), 0.0, end - 1, False)], _ANGLE_STEP / 2)


def diffracted_rays(shells: Shells, end: int) -> Rays:
    """The two ends of the wave that runs along the bottom of the shell ``end − 1``."""
    p = grazing_parameter(shells, end)
    return _sampled([_Span(p, p, end - 1, False, DIFFRACTION_DEG)], _ANGLE_STEP)


def grazing_parameter(shells: Shells, end: int) -> float:
    """The greatest p that passes all the shells above ``end``."""
    return min(_etas(shells, shells.index(0.0), end))


def _etas(shells: Shells, first: int, end: int) -> list[float]:
    return [*shells.eta_top[first:end], *shells.eta_bottom[first:end]]


def ranges(size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For groups of these sizes laid end to end: each item's group, and its place within it."""
    group = np.repeat(np.arange(len(size)), size)
    return group, np.arange(len(group)) - (np.cumsum(size) - size)[group]


def _sampled(spans: list[_Span], step: float, also: Floats | None = None) -> Rays:
    """Even steps in angle, which crowd in p where the distance changes as a square root."""
    high, low, last, joined, boundary_deg = map(np.array, zip(*spans, strict=True))
    widest, runs_along = np.arccos(low / high), low == high
    count = np.where(runs_along, 1, np.maximum(2, np.ceil(widest / step))).astype(int)
    span, place = ranges(count + 1)
    p = np.where(
        place < count[span], high[span] * np.cos(place * (widest / count)[span]), low[span]
    )
    if also is not None:
        also = np.unique(also)
        start = np.searchsorted(also, low, "right")
        within, place = ranges((np.searchsorted(also, high) - start).clip(0))
        span, p = np.append(span, within), np.append(p, also[start[within] + place])
        order = np.lexsort((-p, span))
        span, p = span[order], p[order]
        distinct = np.append(True, (np.diff(span) != 0) | (np.diff(p) != 0)) | runs_along[span]
        span, p = span[distinct], p[distinct]
    follows = np.append(False, np.diff(span) == 0)
    # A span that is joined starts at the last ray of the one before.
    kept = follows | ~joined[span]
    arc = np.radians(boundary_deg)[span] * follows
    return Rays(p[kept], last[span][kept], follows[kept], arc[kept])
