"""Which stations are one site: the elements of an array, or one vault under two codes."""

import numpy as np
from scipy.spatial import KDTree

from stationtt.earth.geometry import EARTH_RADIUS_KM, KM_PER_DEG, Floats

WIDEST_SITE_KM = 10.0
# The stations of a local network are closer than that, and yet see its earthquakes differently.
_SHARE_OF_DISTANCE = 0.01


def site_numbers(vectors: Floats, readings: np.ndarray, usual_distance_deg: float) -> np.ndarray:
    """For each station, the best recorded station of its site. Sites do not chain.

    ``vectors`` is (stations, 3), NaN where a position is unknown; ``readings`` counts each one's.
    """
    radius_km = np.fmin(WIDEST_SITE_KM, _SHARE_OF_DISTANCE * usual_distance_deg * KM_PER_DEG)
    placed = np.flatnonzero(np.isfinite(vectors).all(axis=1))
    near = KDTree(vectors[placed]).query_ball_point(vectors[placed], radius_km / EARTH_RADIUS_KM)
    site, taken = np.arange(len(vectors)), np.zeros(len(vectors), bool)
    for index in np.argsort(-readings[placed], kind="stable"):
        if not taken[placed[index]]:
            members = placed[near[index]]
            members = members[~taken[members]]
            site[members], taken[members] = placed[index], True
    return site
