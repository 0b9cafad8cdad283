"""Many small symmetric systems at once, with the systems along the last axis.

``numpy.linalg`` calls LAPACK for each, which is several times slower for 4 × 4.
"""

import numpy as np

from stationtt.earth.geometry import Floats


def normal_matrices(design: Floats, weight: Floats, starts: np.ndarray) -> Floats:
    """Σ w·xxᵀ over each run of readings: (k, readings) to (k, k, runs)."""
    sums = np.empty((len(design), len(design), len(starts)))
    for i, column in enumerate(design):
        sums[i, : i + 1] = sums[: i + 1, i] = np.add.reduceat(
            design[: i + 1] * (column * weight), starts, axis=1
        )
    return sums


def with_diagonal(matrices: Floats, diagonal: Floats) -> Floats:
    return matrices + np.eye(len(diagonal))[:, :, None] * diagonal


def inverse_root(matrices: Floats) -> Floats:
    """The lower triangle R, for which RᵀR is the inverse: that of Cholesky's factor."""
    size = len(matrices)
    lower, root = np.zeros_like(matrices), np.zeros_like(matrices)
    for i in range(size):
        for j in range(i):
            lower[i, j] = (matrices[i, j] - _dot(lower[i, :j], lower[j, :j])) * root[j, j]
        pivot = matrices[i, i] - _dot(lower[i, :i], lower[i, :i])
        # Rounding can take a pivot below zero where nothing is known of that unknown.
        root[i, i] = np.maximum(pivot, 1e-12 * np.abs(matrices[i, i]) + 1e-18) ** -0.5
        for j in range(i):
            root[i, j] = -root[i, i] * _dot(lower[i, j:i], root[j:i, j])
    return root


def times(root: Floats, vectors: Floats) -> Floats:
    """R·v."""
    return np.einsum("ijn,jn->in", root, vectors)


def transposed_times(root: Floats, vectors: Floats) -> Floats:
    """Rᵀ·v."""
    return np.einsum("jin,jn->in", root, vectors)


def variances(root: Floats) -> Floats:
    """The diagonal of RᵀR."""
    return np.einsum("jin,jin->in", root, root)


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("in,in->n", first, second)
