"""Aliases for array types, and small functions on arrays that several stages share."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Floats32 = NDArray[np.float32]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_BLOCK_ROWS = 100_000


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Return the start and the stop (exclusive) of each run of true values in `mask`."""
    starts, stops = run_bounds(mask)
    return list(zip(starts.tolist(), stops.tolist(), strict=True))


def run_bounds(mask: Mask) -> tuple[Indices, Indices]:
    """Return the `runs` of `mask` as two arrays, since a day of samples can have millions."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    edges = (padded[1:] != padded[:-1]).nonzero()[0]
    return edges[::2], edges[1::2]


def unit(vectors: Floats) -> Floats:
    """Scale `vectors` to length 1 along the last axis. A zero vector stays zero."""
    scaled: Floats = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)
    return scaled


def blocks(length: int) -> Iterator[slice]:
    """Cover `length` rows with slices, so that temporary arrays stay small on long recordings."""
    return (slice(start, start + _BLOCK_ROWS) for start in range(0, length, _BLOCK_ROWS))


def norms(vectors: Floats32) -> Floats32:
    """Return the length of each row of `vectors`, leaving out the rows that are missing (NaN)."""
    lengths: Floats32 = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return lengths[np.isfinite(lengths)]


def principal_axes(vectors: Floats) -> Floats:
    """Return the principal axes of `vectors` as unit rows, the one with most energy first.

    The vectors are not centred, and the sign of each axis is arbitrary.
    """
    return np.asarray(np.linalg.eigh(vectors.T @ vectors)[1].T[::-1], dtype=np.float64)


def horizontal(vectors: Floats) -> NDArray[np.complex128]:
    """Return the x and y of each row of `vectors` as x + iy, whose angle is the row's heading."""
    return np.asarray(vectors[:, 0] + 1j * vectors[:, 1], dtype=np.complex128)
