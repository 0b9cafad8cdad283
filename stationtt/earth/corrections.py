"""Corrections for the earth's ellipticity and for the height of the station."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stationtt.earth.geometry import KM_PER_DEG, Floats
from stationtt.earth.phases import PATHS, SURFACE_WAVES, traced_name
from stationtt.earth.rays.ellipticity import ellipticity_correction
from stationtt.earth.references import named_reference
from stationtt.earth.traveltimes import TravelTimes, is_shear_leg

_SURFACE_KM_S = {"P": 5.8, "S": 3.46}  # ak135's


def time_corrections(
    phase: ArrayLike,
    distance_deg: ArrayLike,
    depth_km: ArrayLike,
    event_latitude: ArrayLike,
    azimuth_deg: ArrayLike,
    station_elevation_m: ArrayLike,
    reference: TravelTimes,
) -> Floats:
    """Ellipticity plus elevation in s, to add to the time that ``reference`` gives.

    The latitude is geographic, and the azimuth points from the event to the station. Either part
    is 0 where an input that it needs is missing, or the phase has none.
    """
    names = np.asarray(phase, dtype=object)
    codes, unique = pd.factorize(names.ravel())
    numbers = (distance_deg, depth_km, event_latitude, azimuth_deg, station_elevation_m)
    arrays = np.broadcast_arrays(
        codes.reshape(names.shape), *(np.asarray(each, dtype=float) for each in numbers)
    )
    codes, distance, depth, latitude, azimuth, elevation = (each.ravel() for each in arrays)
    placed = np.isfinite(distance) & np.isfinite(depth)
    oriented = placed & np.isfinite(latitude) & np.isfinite(azimuth)
    raised = placed & np.isfinite(elevation) & (elevation != 0)
    total = np.zeros(len(codes))
    for code, name in enumerate(unique):
        name = traced_name(name)
        at = np.flatnonzero(oriented & (codes == code))
        if name in PATHS and len(at):
            total[at] = ellipticity_correction(
                name, distance[at], depth[at], latitude[at], azimuth[at]
            )
        at = np.flatnonzero(raised & (codes == code))
        if name not in SURFACE_WAVES and len(at):
            delay = _delay_s_km(name, distance[at], depth[at], reference)
            total[at] += delay * elevation[at] / 1000
    return total.reshape(arrays[0].shape)[()]


def _delay_s_km(
    phase: str, distance_deg: Floats, depth_km: Floats, reference: TravelTimes
) -> Floats:
    """The vertical slowness under the station, in the reference's top layer or else ak135's."""
    slowness = reference.slowness(phase, distance_deg, depth_km)
    unknown = np.isnan(slowness)
    if unknown.any():
        ak135 = named_reference("ak135")
        slowness[unknown] = ak135.slowness(phase, distance_deg[unknown], depth_km[unknown])
    wave = "S" if is_shear_leg(phase, -1) else "P"
    velocity = reference.surface_velocity(wave)
    if np.isnan(velocity):
        velocity = _SURFACE_KM_S[wave]
    return np.sqrt(np.fmax(velocity**-2 - (slowness / KM_PER_DEG) ** 2, 0))
