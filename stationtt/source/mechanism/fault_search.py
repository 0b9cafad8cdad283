"""The search for the double couple that explains one event's first motions."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from stationtt.earth.geometry import Floats
from stationtt.source.mechanism.double_couple import (
    axes_from,
    kagan_angle,
    mean_mechanism,
)

GRID_STEP_DEG = 5.0
#: Mechanisms within this Kagan angle of a solution count as variants of it.
FAMILY_DEG = 45.0
_FEWEST_NODES = 10  # of the grid, to give a mean
_GOLDEN_ANGLE_DEG = 137.50776405
_RAYS_AT_ONCE = 16  # so that their amplitudes stay in the processor's cache


@dataclass(frozen=True)
class Solution:
    axes: Floats
    #: Every mechanism of the grid that misfits little more than the best.
    acceptable: Floats
    #: Root-mean-square Kagan angle of the acceptable mechanisms from ``axes``.
    spread_deg: float
    #: The share of them that lie within ``FAMILY_DEG``.
    share: float
    #: The centre of the others, if they make up a quarter or more.
    alternative: Floats | None


def search(rays: Floats, signs: Floats, weights: Floats) -> Solution:
    """``signs`` are +1 for a compression that leaves the focus, and −1 for a dilatation."""
    grid, tensors = _grid()
    patterns = (_products(rays) * signs[:, None] * [1, 1, 1, 2, 2, 2]).astype(np.float32)
    misfit = _misfit(patterns, weights, tensors)
    near_best = misfit <= misfit.min() + allowance(weights.sum())
    acceptable, misfit = grid[near_best], misfit[near_best]
    # Where every sign can be explained, nothing shows that any is wrong.
    averaged = (misfit == 0) | (misfit.min() > 0)
    axes = _refined(acceptable[averaged], misfit[averaged], patterns, weights)
    angle = kagan_angle(acceptable, axes)
    far = angle > FAMILY_DEG
    alternative = _centre(acceptable[far], misfit[far]) if far.mean() >= 0.25 else None
    return Solution(axes, acceptable, np.sqrt(np.mean(angle**2)), 1 - far.mean(), alternative)


def allowance(count: float) -> float:
    """Misfits beyond the least that the true mechanism stays within, nine times in ten.

    Fitted to simulations of 15 to 500 polarities, a tenth wrong, with angles good to 7°.
    """
    return 1.6 * count**0.25


def _centre(mechanisms: Floats, misfit: Floats) -> Floats:
    """The mean of the family that holds the best fit; a mean over two families would fit neither.

    Its members count alike, as in HASH. A misfit or two apart, they differ only by rays near a
    nodal plane, whose side a small error of depth or velocity would change.
    """
    best = mechanisms[misfit == misfit.min()]
    axes = best[kagan_angle(best, mean_mechanism(best)).argmin()]
    for _ in range(3):
        axes = mean_mechanism(mechanisms[kagan_angle(mechanisms, axes) < FAMILY_DEG])
    return axes


def _refined(acceptable: Floats, misfit: Floats, patterns: np.ndarray, weights: Floats) -> Floats:
    """The centre, or the nearest mechanism that fits well, looking between the grid's nodes too.

    To fit well is to have no misfit if that can be, and otherwise to use at most half of the
    allowance, as the true mechanism mostly does.
    """
    axes = _centre(acceptable, misfit)
    nearby = _small_rotations() @ axes
    fine = _misfit(patterns, weights, _tensors(nearby))
    least = min(fine.min(), misfit.min())
    margin = allowance(weights.sum()) if least else 0
    if np.sum(kagan_angle(acceptable, axes) < FAMILY_DEG) < _FEWEST_NODES:
        axes = mean_mechanism(nearby[fine <= fine.min() + margin])
    limit = least + margin / 2
    if _misfit(patterns, weights, _tensors(axes[None]))[0] <= limit:
        return axes
    fitting = np.concatenate([nearby[fine <= limit], acceptable[misfit <= limit]])
    return fitting[kagan_angle(fitting, axes).argmin()]


def _misfit(patterns: np.ndarray, weights: Floats, tensors: np.ndarray) -> Floats:
    """Summed weight of the polarities that each mechanism gets wrong."""
    total = np.zeros(tensors.shape[1], np.float32)
    for start in range(0, len(patterns), _RAYS_AT_ONCE):
        part = slice(start, start + _RAYS_AT_ONCE)
        wrong = patterns[part] @ tensors <= 0
        total += weights[part].astype(np.float32) @ wrong.astype(np.float32)
    return total.astype(float)


def _products(vectors: Floats) -> Floats:
    """The six distinct elements of each v·vᵀ."""
    return vectors[:, [0, 1, 2, 0, 0, 1]] * vectors[:, [0, 1, 2, 1, 2, 2]]


def _tensors(axes: Floats) -> np.ndarray:
    return np.ascontiguousarray((_products(axes[:, 0]) - _products(axes[:, 1])).T, np.float32)


@cache
def _grid() -> tuple[Floats, np.ndarray]:
    """Every double couple once and evenly: T on a Fibonacci spiral, and P turned about it."""
    count = int(2 * np.pi / np.radians(GRID_STEP_DEG) ** 2)
    turns = np.arange(count) + 0.5
    azimuth, from_down = turns * _GOLDEN_ANGLE_DEG, np.degrees(np.arccos(turns / count))
    about_t = np.arange(0, 180, GRID_STEP_DEG)[:, None]
    angles = np.stack(np.broadcast_arrays(azimuth, from_down, about_t), axis=-1).reshape(-1, 3)
    turned = Rotation.from_euler("ZYZ", angles, degrees=True)
    axes = axes_from(tension=turned.apply([0, 0, 1]), pressure=turned.apply([1, 0, 0]))
    return axes, _tensors(axes)


@cache
def _small_rotations() -> Floats:
    """Matrices of the rotations of up to 7°, in steps of 1°."""
    steps = np.mgrid[-7:8, -7:8, -7:8].reshape(3, -1).T
    half_angles = np.radians(steps[np.linalg.norm(steps, axis=1) <= 7]) / 2
    return Rotation.from_quat(np.insert(-half_angles, 3, 1, axis=1)).as_matrix()
