"""The time that the flattening of the earth adds to a ray in ak135.

The method is that of Dziewonski and Gilbert (1976). A surface of equal velocity with mean radius
r and flattening ε(r) lies, at the geocentric latitude φ, at r·(1 + f), where

    f = −⅔·ε·P₂(sin φ) = ε·(⅓ − sin²φ).                                            (1)

By Fermat's principle, the ray of the spherical earth takes longer, to first order, by

    δT = ∫ f dT + ∫ q df,                                                          (2)

where q = ±η·cos i is its vertical slowness in s/rad, positive where it rises, and η = r/v.
At the arc θ from an epicentre at the latitude φ₀, along the azimuth ζ,

    sin φ = a·cos θ + b·sin θ,   with a = sin φ₀ and b = cos φ₀·cos ζ.             (3)

Let I_cc, I_cs and I_ss be δT for f = ε·cos²θ, ε·cos θ·sin θ and ε·sin²θ. Then (1) and (3) give

    δT = (⅓ − a²)·I_cc − 2ab·I_cs + (⅓ − b²)·I_ss.                                 (4)

The three integrals depend only on the phase, the depth and the distance, so they are tabulated.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Self, cast

import numpy as np

from stationtt.earth.geometry import EARTH_RADIUS_KM, Floats, geocentric_latitude
from stationtt.earth.phases import PATHS
from stationtt.earth.rays.models import obspy_model
from stationtt.earth.rays.paths import RayPath
from stationtt.earth.rays.power_law import Shells, vertical_slowness
from stationtt.earth.rays.traced import RayTraced
from stationtt.earth.references import named_reference

_DEPTHS_KM = np.array([0.0, 35, 120, 210, 310, 410, 510, 610, 710, 800])
_STEP_DEG = 2.0
_DISTANCES_DEG = np.arange(0, 361, _STEP_DEG)
_ROTATION_RAD_S = 7.292115e-5
_GM_KM3_S2 = 398600.4418
_DIFFRACTION_STEPS = 12
_LEAST_DIFFRACTION_RAD = 0.01  # a shorter arc is only the error of the ray parameter


def ellipticity_correction(
    phase: str, distance_deg: Floats, depth_km: Floats, latitude_deg: Floats, azimuth_deg: Floats
) -> Floats:
    """δT in s by equation (4), for one of ``PATHS`` and finite arrays of shape (readings,).

    Beyond the ends of the phase in ak135, the integrals keep their last values.
    """
    from scipy.ndimage import map_coordinates

    row = np.interp(depth_km, _DEPTHS_KM, np.arange(len(_DEPTHS_KM)))
    column = np.clip(distance_deg / _STEP_DEG, 0, len(_DISTANCES_DEG) - 1)
    needed_km = _DEPTHS_KM[: int(np.ceil(row.max())) + 1]
    tables = np.stack([_integrals(phase, depth) for depth in needed_km], axis=1)
    i_cc, i_cs, i_ss = (  # bilinear, each in its table of shape (depths, distances)
        map_coordinates(table, [row, column], order=1, mode="nearest") for table in tables
    )
    latitude = np.radians(geocentric_latitude(latitude_deg))
    a, b = np.sin(latitude), np.cos(latitude) * np.cos(np.radians(azimuth_deg))
    return (1 / 3 - a * a) * i_cc - 2 * a * b * i_cs + (1 / 3 - b * b) * i_ss


@dataclass(frozen=True)
class _Leg:
    """A stretch of some rays, in steps of one shell. Every array has the shape (steps, rays)."""

    arc_rad: Floats
    time_s: Floats
    #: q, as the mean of its values at the two ends of the step.
    vertical_slowness: Floats
    flattening_at_start: Floats
    flattening_at_end: Floats

    @classmethod
    def joined(cls, legs: Sequence[Self]) -> Self:
        """The legs, one after another."""
        return cls(**{name: np.vstack([vars(leg)[name] for leg in legs]) for name in vars(legs[0])})

    def part(self, steps: slice) -> Self:
        return replace(self, **{name: values[steps] for name, values in vars(self).items()})

    def only(self, travelled: np.ndarray) -> Self:
        """With the steps that a ray does not travel set to nothing."""
        return replace(self, **{name: values * travelled for name, values in vars(self).items()})

    def backward(self) -> Self:
        steps = self.part(slice(None, None, -1))
        return replace(
            steps,
            vertical_slowness=-steps.vertical_slowness,
            flattening_at_start=steps.flattening_at_end,
            flattening_at_end=steps.flattening_at_start,
        )


@cache
def _integrals(phase: str, depth_km: float) -> Floats:
    """I_cc, I_cs and I_ss in s, of shape (3, distances): equation (2) by the trapezoid rule."""
    path, arrivals = PATHS[phase], _ak135().arrivals(phase, _DISTANCES_DEG, depth_km)
    exists = np.isfinite(arrivals.slowness_s_deg)
    if not exists.any():
        # Pg and the like, which a deeper focus lacks, lie on the curve of the first arrival.
        return _integrals(path.wave, depth_km)
    distance_deg = _DISTANCES_DEG[exists]
    p = np.degrees(arrivals.slowness_s_deg[exists])  # in s/rad
    leaves_upward = arrivals.depth_derivative_s_km[exists] > 0
    ray = _whole_ray(path, depth_km, p, leaves_upward, np.radians(distance_deg))

    theta_at_end = np.cumsum(ray.arc_rad, axis=0)
    f_at_start = ray.flattening_at_start * _angular_factors(theta_at_end - ray.arc_rad)
    f_at_end = ray.flattening_at_end * _angular_factors(theta_at_end)  # (3, steps, rays)
    f_dt = ray.time_s * (f_at_start + f_at_end) / 2
    q_df = ray.vertical_slowness * (f_at_end - f_at_start)
    integrals = (f_dt + q_df).sum(axis=1)
    return np.array([np.interp(_DISTANCES_DEG, distance_deg, each) for each in integrals])


def _angular_factors(theta: Floats) -> Floats:
    """cos²θ, cos θ·sin θ and sin²θ, along a new first axis."""
    cosine, sine = np.cos(theta), np.sin(theta)
    return np.stack([cosine * cosine, cosine * sine, sine * sine])


def _whole_ray(
    path: RayPath, depth_km: float, p: Floats, leaves_upward: np.ndarray, distance_rad: Floats
) -> _Leg:
    """From the focus to the station, for arrays of shape (rays,)."""
    ak135 = _ak135()
    shells = ak135.shells[path.wave]
    surface, focus = shells.index(0.0), shells.index(depth_km)
    bottom = shells.index(getattr(ak135.model.boundaries(), path.bottom))
    descents = {w: _descent(ak135.shells[w], slice(surface, bottom), p) for w in set(path.legs)}
    down = descents[path.wave]
    in_core = down.part(slice(shells.index(ak135.model.boundaries().core) - surface, None))
    first_wave = ak135.shells[path.rises_as or path.wave]
    focus_to_surface = _descent(first_wave, slice(surface, focus), p).backward()

    ways = [descents[w].backward() if n % 2 else descents[w] for n, w in enumerate(path.legs)]
    after_turning = _Leg.joined([*[in_core.backward(), in_core] * path.core_bounces, *ways[1:]])
    if path.rises_as:  # a depth phase rises, and then dives from the surface
        before_turning = _Leg.joined([focus_to_surface, down])
    else:  # any other either rises straight to the station, or dives from the focus
        from_focus = down.part(slice(focus - surface, None)).only(~leaves_upward)
        before_turning = _Leg.joined([focus_to_surface.only(leaves_upward), from_focus])
        after_turning = after_turning.only(~leaves_upward)
    if not path.diffracted:
        return _Leg.joined([before_turning, after_turning])
    rest_rad = distance_rad - before_turning.arc_rad.sum(axis=0) - after_turning.arc_rad.sum(axis=0)
    return _Leg.joined([before_turning, _diffraction(rest_rad, p, bottom), after_turning])


def _descent(shells: Shells, crossed: slice, p: Floats) -> _Leg:
    """Down through some shells, as far as each ray goes."""
    eta_top, eta_bottom = shells.eta_top[crossed, None], shells.eta_bottom[crossed, None]
    # A ray enters a shell only if p is less than every η down to the shell's top.
    eta_above = np.vstack([eta_top[:1], eta_bottom[:-1]])
    entered = np.minimum.accumulate(np.minimum(eta_top, eta_above)) > p
    arc, time = shells.cross(crossed, p)
    flattening = _flattening()[:, None]
    return _Leg(
        arc_rad=arc,
        time_s=time,
        vertical_slowness=-(vertical_slowness(eta_top, p) + vertical_slowness(eta_bottom, p)) / 2,
        flattening_at_start=np.broadcast_to(flattening[:-1][crossed], arc.shape),
        flattening_at_end=np.broadcast_to(flattening[1:][crossed], arc.shape),
    ).only(entered)


def _diffraction(arc_rad: Floats, p: Floats, boundary: int) -> _Leg:
    """Along a boundary, where q = 0 and dT = p·dθ."""
    step_rad = np.where(arc_rad > _LEAST_DIFFRACTION_RAD, arc_rad, 0) / _DIFFRACTION_STEPS
    steps = np.tile(step_rad, (_DIFFRACTION_STEPS, 1))
    flattening = np.full(steps.shape, _flattening()[boundary])
    return _Leg(
        arc_rad=steps,
        time_s=steps * p,
        vertical_slowness=np.zeros(steps.shape),
        flattening_at_start=flattening,
        flattening_at_end=flattening,
    )


@cache
def _flattening() -> Floats:
    """ε at each boundary of ak135's shells, by Radau's approximation to Clairaut's equation.

    With M and C the mass and the moment of inertia within the radius r,

        d ln ε / d ln r = (25/4)·(1 − (3/2)·C/(M·r²))² − 1,                        (5)

    and at the surface, ε = (5/2)·(ω²R³/GM) / (2 + d ln ε / d ln r).               (6)
    """
    model_depth_km, _, _, model_density = obspy_model("ak135.tvel")
    middle_km = np.arange(0.5, EARTH_RADIUS_KM)  # of layers 1 km thick, from the centre outward
    top_km = middle_km + 0.5
    density = np.interp(EARTH_RADIUS_KM - middle_km, model_depth_km, model_density)
    mass = np.cumsum(density * np.diff(top_km**3, prepend=0)) / 3  # M/4π
    inertia = np.cumsum(density * np.diff(top_km**5, prepend=0)) * 2 / 15  # C/4π
    log_slope = 25 / 4 * (1 - 3 / 2 * inertia / (mass * top_km**2)) ** 2 - 1  # (5)
    rotation_ratio = _ROTATION_RAD_S**2 * EARTH_RADIUS_KM**3 / _GM_KM3_S2
    at_surface = 5 / 2 * rotation_ratio / (2 + log_slope[-1])  # (6)
    log_flattening = np.cumsum(log_slope / middle_km)  # but for a constant
    flattening = at_surface * np.exp(log_flattening - log_flattening[-1])
    return np.interp(EARTH_RADIUS_KM - _ak135().shells["P"].depth_km, top_km, flattening)


def _ak135() -> RayTraced:
    return cast(RayTraced, named_reference("ak135"))
