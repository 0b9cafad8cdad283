"""Geometry of the double couple, in Aki and Richards' frame: north, east, down.

A mechanism is held as its axes: an array whose last two dimensions are the unit vectors T, P
and B, one a row.
"""

import warnings

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from stationtt.earth.geometry import Floats
from stationtt.source.angles import rounded_azimuth, rounded_rake

# Strike, dip and −rake are the Euler angles that turn a horizontal fault, whose hanging wall slips
# north, into place.
_EULER_AXES = "ZXZ"
_NORTH, _UP = (1, 0, 0), (0, 0, -1)


def ray_vectors(azimuth_deg: ArrayLike, takeoff_deg: ArrayLike) -> Floats:
    """Directions in which rays leave the focus, along a new last axis."""
    azimuth, takeoff = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(takeoff_deg))
    across = np.sin(takeoff)
    return np.stack([across * np.cos(azimuth), across * np.sin(azimuth), np.cos(takeoff)], axis=-1)


def axes_from(tension: Floats, pressure: Floats) -> Floats:
    return np.stack([tension, pressure, np.cross(tension, pressure)], axis=-2)


def axes_of_plane(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> Floats:
    """The mechanism of a fault plane and its slip, given in degrees."""
    angles = np.stack(np.broadcast_arrays(strike, dip, rake), axis=-1) * [1, 1, -1]
    turned = Rotation.from_euler(_EULER_AXES, angles.reshape(-1, 3), degrees=True)
    slip, normal = (turned.apply(each).reshape(angles.shape) for each in (_NORTH, _UP))
    return axes_from((normal + slip) / np.sqrt(2), (normal - slip) / np.sqrt(2))


def plane_normals(axes: Floats) -> tuple[Floats, Floats]:
    """Normals of the two nodal planes; each is the slip on the other."""
    tension, pressure = axes[..., 0, :], axes[..., 1, :]
    return (tension + pressure) / np.sqrt(2), (tension - pressure) / np.sqrt(2)


def nodal_planes(axes: Floats) -> Floats:
    """Strike, dip and rake of both planes, the steeper first, of shape (2, ..., 3).

    >>> nodal_planes(axes_of_plane(30, 20, 90)).round().tolist()
    [[210.0, 70.0, 90.0], [30.0, 20.0, 90.0]]
    """
    first, second = plane_normals(axes)
    planes = np.array([_plane(first, second), _plane(second, first)])
    dips = planes[..., 1:2]  # rounding errors must not order two planes that dip alike
    return np.where(dips[0] >= dips[1] - 1e-9, planes, planes[::-1])


def trend_and_plunge(axis: Floats) -> tuple[Floats, Floats]:
    """Azimuth and downward plunge of an axis, in degrees."""
    north, east, down = axis if axis[2] >= 0 else -axis
    trend, plunge = np.degrees([np.arctan2(east, north), np.arctan2(down, np.hypot(north, east))])
    return rounded_azimuth(trend), plunge


def radiation(axes: Floats, rays: Floats) -> Floats:
    """P amplitude of one mechanism along rays, from −1 to 1: positive is compression."""
    return (rays @ axes[0]) ** 2 - (rays @ axes[1]) ** 2


def kagan_angle(first: Floats, second: Floats) -> Floats:
    """The least rotation, 0° to 120°, that turns one double couple into another."""
    # The greatest trace among the four equivalent rotations. SciPy's Rotation.reduce, against which
    # this is tested, takes 40 times as long for the 500 or so acceptable solutions of an event.
    t, p, b = np.moveaxis(np.einsum("...ij,...ij->...i", first, second), -1, 0)
    trace = np.maximum(np.abs(t + p) + b, np.abs(t - p) - b)
    return np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1)))


def mean_mechanism(axes: Floats) -> Floats:
    """The double couple nearest to the mean of many moment tensors."""
    tension, pressure = axes[:, 0], axes[:, 1]
    _, vectors = np.linalg.eigh(tension.T @ tension - pressure.T @ pressure)
    return axes_from(vectors[:, 2], vectors[:, 0])


def _plane(normal: Floats, slip: Floats) -> Floats:
    """Strike, dip and rake in degrees, along the last axis."""
    upward = np.where(normal[..., 2:] > 0, -1, 1)  # the normal points into the hanging wall
    north_to, down_to = slip * upward, -normal * upward
    matrices = np.stack([north_to, np.cross(down_to, north_to), down_to], axis=-1)
    with warnings.catch_warnings():
        # A horizontal plane has no strike; it gets that of its slip, and a rake of 0.
        warnings.filterwarnings("ignore", "Gimbal lock")
        turned = Rotation.from_matrix(matrices.reshape(-1, 3, 3))
        strike, dip, turn = turned.as_euler(_EULER_AXES, degrees=True).T
    angles = [rounded_azimuth(strike), dip, rounded_rake(-turn)]
    return np.stack(angles, axis=-1).reshape(normal.shape)
