"""Readings by station, sector or cluster, without the fixed cost of a DataFrame."""

from collections.abc import Iterator

import numpy as np

from stationtt.earth.geometry import Floats

_WIDEST_COUNTED_RANGE = 4096


def runs(
    label: np.ndarray, fewest: int = 1, counted: np.ndarray | None = None
) -> Iterator[tuple[int, slice]]:
    """Each of the sorted labels that has ``fewest`` of the ``counted`` rows, with all its rows.

    >>> list(runs(np.array([0, 0, 1, 3, 3]), 2))
    [(0, slice(0, 2, None)), (3, slice(3, 5, None))]
    """
    sizes = np.bincount(label)
    ends = sizes.cumsum()
    enough = np.flatnonzero((sizes if counted is None else np.bincount(label, counted)) >= fewest)
    for each, end, size in zip(
        *(x.tolist() for x in (enough, ends[enough], sizes[enough])), strict=True
    ):
        yield each, slice(end - size, end)


def numbered(label: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's place among the different labels in their order, and the size of each."""
    if label.dtype.kind == "i" and len(label):
        shifted = label - np.intp(label.min())
        if shifted.max() < _WIDEST_COUNTED_RANGE:
            sizes = np.bincount(shifted)
            present = np.flatnonzero(sizes)
            place = np.empty(len(sizes), np.intp)
            place[present] = np.arange(len(present))
            return place[shifted], sizes[present]
    return np.unique(label, return_inverse=True, return_counts=True)[1:]


def first_rows(code: np.ndarray) -> np.ndarray:
    """Where each code first stands, for codes that number labels in order of appearance."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(code), prepend=-1))


def median(values: Floats) -> float:
    """Of finite values. On a few hundred, ``np.median`` takes ten times as long."""
    ordered = np.sort(values)
    count = len(ordered)
    return float(ordered[(count - 1) // 2] + ordered[count // 2]) / 2 if count else np.nan
