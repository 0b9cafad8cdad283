"""First arrivals at any distance and depth, interpolated between exactly traced rays.

Two neighbouring rays, each from the top and from the bottom of a shell, bound a cell of the
(distance, depth) plane. Cells join into branches along which the distance only grows. Each branch
is interpolated by itself and the earliest is taken, so crossovers stay sharp and shadows empty.
The cells of different branches overlap, so this is no grid that SciPy could interpolate.
"""

from collections.abc import Iterable

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.earth.rays.fans import Fan
from stationtt.earth.rays.ray_parameters import ranges

# Boxes of the index, evenly spaced in the root of the distance, since detail lies near the focus.
_BOXES_PER_ROOT_RAD = 220
# A branch stays in a box unless another is earlier by this much at all four corners.
_MARGIN_S = 0.03
_SLACK_RAD = 1e-9
_FARTHEST_RAD = 2 * np.pi  # where η is constant, a ray circles for ever
_CHUNK = 16_384  # fits the processor's cache


class RayMesh:
    """One phase, for foci in the ``focus`` shells among those between ``depth_km``."""

    def __init__(self, depth_km: Floats, focus: np.ndarray, fans: Iterable[Fan]) -> None:
        self.depth_km, self.focus = depth_km, focus
        self._thickness = np.diff(depth_km)
        nodes, row, size = _branches(list(fans))
        shell = focus[row]
        distance, time, p, q = nodes
        change = nodes[:, 1] - nodes[:, 0]
        # Half the second derivative of T on the way from the top of the shell to the bottom.
        bend = (change[2] * change[0] + change[3] * np.repeat(self._thickness[shell], size)) / 2
        self._distance, self._shift = distance[0].copy(), change[0].copy()
        self._nodes = np.stack([time[0], change[1] - bend, bend, p[0], change[2], q[0], change[3]])
        self._boxes = int(_box(distance.max(initial=0) + _SLACK_RAD)) + 2  # the last stays empty
        box, self._low, self._high = _index(nodes, shell, size, self._boxes)
        self._count = np.bincount(box, minlength=len(self._thickness) * self._boxes)
        self._start = np.cumsum(self._count) - self._count

    def __call__(self, distance_rad: Floats, depth_km: Floats) -> Floats:
        """Rows of T in s, p in s/rad and ∂T/∂h in s/km."""
        found = np.full((3, len(distance_rad)), np.nan)
        for start in range(0, len(distance_rad), _CHUNK):
            part = slice(start, start + _CHUNK)
            self._fill(distance_rad[part], depth_km[part], found[:, part])
        return found

    def _fill(self, distance: Floats, depth: Floats, found: Floats) -> None:
        shell = np.searchsorted(self.depth_km[1:-1], depth, "right")
        down = (depth - self.depth_km.take(shell)) / self._thickness.take(shell)
        box = shell * self._boxes + np.minimum(_box(distance), self._boxes - 1)
        count = self._count.take(box) * ((down >= 0) & (down <= 1))
        point = np.repeat(np.arange(len(box)), count)
        entry = np.arange(len(point)) + (self._start.take(box) - count.cumsum() + count).take(point)
        distance, down = distance.take(point), down.take(point)
        cell = self._cells(self._low.take(entry), self._high.take(entry), distance, down)
        time, p, q = self._interpolate(cell, distance, down)
        np.fmin.at(found[0], point, time)
        first = np.flatnonzero(time == found[0].take(point))
        point = point.take(first)
        found[1][point], found[2][point] = p.take(first), q.take(first)

    def _reach(self, node: np.ndarray, down: Floats) -> Floats:
        return self._distance.take(node) + down * self._shift.take(node)

    def _cells(
        self, low: np.ndarray, high: np.ndarray, distance: Floats, down: Floats
    ) -> np.ndarray:
        """Bisect for the last node that falls short of each distance."""
        wide = np.flatnonzero(high > low)
        cell, high, distance, down = (each.take(wide) for each in (low, high, distance, down))
        for power in reversed(range(int((high - cell).max(initial=0)).bit_length())):
            probe = np.minimum(cell + (1 << power), high)
            cell += (probe - cell) * (self._reach(probe, down) < distance)
        low[wide] = cell
        return low

    def _interpolate(
        self, cell: np.ndarray, distance: Floats, down: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Hermite's cubic for T, whose slope at either ray is p; NaN outside the cell."""
        near, near_time, near_p, near_q = self._ray(cell, down)
        far, far_time, far_p, far_q = self._ray(cell + 1, down)
        width, offset = far - near, distance - near
        share = np.clip(offset / (width + 1e-300), 0, 1)
        rise, turn = far_time - near_time - near_p * width, (far_p - near_p) * width
        curve = share * share * (3 * rise - turn + share * (turn - 2 * rise))
        time = near_time + near_p * offset + curve
        time[np.abs(offset - share * width) > _SLACK_RAD] = np.nan
        return time, near_p + share * (far_p - near_p), near_q + share * (far_q - near_q)

    def _ray(self, node: np.ndarray, down: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        time, gain, bend, p, p_change, q, q_change = self._nodes.take(node, axis=1)
        time += down * (gain + down * bend)
        return self._reach(node, down), time, p + down * p_change, q + down * q_change


def _box(distance_rad: Floats) -> np.ndarray:
    return (np.sqrt(np.minimum(distance_rad, _FARTHEST_RAD)) * _BOXES_PER_ROOT_RAD).astype(np.intp)


def _branches(fans: list[Fan]) -> tuple[Floats, np.ndarray, np.ndarray]:
    """Nodes over (quantity, top or bottom, node), and each branch's shell and number of nodes."""
    if not fans:
        return np.empty((4, 2, 0)), np.empty(0, int), np.empty(0, int)
    *values, joined = (np.concatenate(each, axis=-1) for each in zip(*fans, strict=True))
    values = [each.reshape(2, -1) for each in values]
    step = np.diff(values[0], prepend=0.0)
    outward, inward = (step > 0).any(0), (step < 0).any(0)
    # 1 runs outward and 2 inward. 3 holds a caustic, and is a branch by itself.
    kind = np.append((outward + 2 * inward) * joined.ravel(), 0)
    edges = np.flatnonzero((kind[1:] != kind[:-1]) | (kind[1:] == 3))
    first, last = edges[:-1], edges[1:]
    first, last = first[kind[last] > 0], last[kind[last] > 0]
    size = last - first + 1
    branch, place = ranges(size)
    node = np.where((kind[last] == 2)[branch], last[branch] - place, first[branch] + place)
    nodes = np.stack([each.take(node, axis=1) for each in values])
    nodes[0] = np.maximum(nodes[0], 0)
    return nodes, first // joined.shape[1], size


def _index(
    nodes: Floats, shell: np.ndarray, size: np.ndarray, boxes: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Box, first cell and last cell of each stretch of a branch that may arrive first there."""
    distance, time, p, _ = nodes
    last = np.cumsum(size) - 1
    first = last - size + 1
    ends = np.concatenate([distance[:, first], distance[:, last]])
    nearest = _box(np.maximum(ends.min(0) - _SLACK_RAD, 0))
    branch, place = ranges(_box(ends.max(0) + _SLACK_RAD) - nearest + 1)
    column = nearest[branch] + place
    sides = (np.stack([column, column + 1]) / _BOXES_PER_ROOT_RAD) ** 2
    # Setting the branches far apart lets one sorted search serve them all.
    spacing = 2 * distance.max(initial=0) + 1
    apart = np.repeat(np.arange(len(size)), size) * spacing
    cells, corners = [], []
    for x, t, slope in zip(distance, time, p, strict=True):
        cell = np.searchsorted(np.maximum.accumulate(x + apart), sides + branch * spacing) - 1
        cell = np.clip(cell, first[branch], last[branch] - 1)
        offset, width = sides - x[cell], x[cell + 1] - x[cell]
        share = np.clip(offset / (width + 1e-300), 0, 1)
        turn = (slope[cell + 1] - slope[cell]) * share
        corners += list(t[cell] + slope[cell] * offset + turn * (offset - share * width / 2))
        cells += list(cell)
    box = shell[branch] * boxes + column
    covers = (ends[:2].max(0)[branch] <= sides[0]) & (ends[2:].min(0)[branch] >= sides[1])
    kept = np.flatnonzero(~_overtaken(box, np.array(corners), covers))
    kept = kept[np.argsort(box[kept], kind="stable")]
    return box[kept], np.min(cells, axis=0)[kept], np.max(cells, axis=0)[kept]


def _overtaken(box: np.ndarray, corners: Floats, covers: np.ndarray) -> np.ndarray:
    """Whether the earliest branch that covers the whole box is well ahead at every corner."""
    total = np.where(covers, corners.sum(0), np.inf)
    least = np.full(box.max(initial=0) + 1, np.inf)
    np.minimum.at(least, box, total)
    leads = covers & (total == least[box])
    leader = np.full(len(least), -1, np.int32)
    leader[box[leads]] = np.flatnonzero(leads)
    leader = leader[box]
    return (leader >= 0) & (corners > corners.take(leader, axis=1) + _MARGIN_S).all(0)
