"""Angles round a source: the gap between its stations, and the ranges in which angles are given."""

import numpy as np
from numpy.typing import ArrayLike

from stationtt.earth.geometry import Floats
from stationtt.source.location.ragged import Groups

#: As many as the CSV files have, so that writing one cannot round an angle out of its range.
_DECIMALS = 6


def azimuthal_gap(groups: Groups, azimuth_deg: Floats) -> Floats:
    """The widest angle of each event that holds no station; NaN azimuths do not count."""
    ordered = azimuth_deg[groups.order(azimuth_deg)]
    between = np.diff(ordered, prepend=np.nan)
    between[groups.starts] = groups.min(ordered) + 360 - groups.max(ordered)
    return groups.max(between)


def rounded_azimuth(angle_deg: ArrayLike, decimals: int = _DECIMALS, turn_deg: int = 360) -> Floats:
    """A strike, trend or azimuth in [0°, 360°); the axis of an ellipse has a turn of 180°.

    >>> rounded_azimuth([359.4, 359.6, -0.2], decimals=0).tolist()
    [359.0, 0.0, 0.0]
    """
    return (np.asarray(angle_deg, dtype=float) % turn_deg).round(decimals) % turn_deg


def rounded_rake(angle_deg: ArrayLike, decimals: int = _DECIMALS) -> Floats:
    """A rake of −180° to 180°, in (−180°, 180°].

    >>> rounded_rake([-179.6, -0.2, 180], decimals=0).tolist()
    [180.0, 0.0, 180.0]
    """
    rake = np.round(np.asarray(angle_deg, dtype=float), decimals)
    return rake + 360.0 * (rake <= -180)
