"""Names for array types, and small tools for arrays."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Floats32 = NDArray[np.float32]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_BLOCK_ROWS = 100_000


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Start and stop (exclusive) of each run of true values."""
    framed = np.zeros(len(mask) + 2, dtype=bool)
    framed[1:-1] = mask
    edges = (framed[1:] != framed[:-1]).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def unit(vectors: Floats) -> Floats:
    """Vectors scaled to length 1 along the last axis; a zero vector stays zero."""
    scaled: Floats = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)
    return scaled


def blocks(length: int) -> Iterator[slice]:
    """For work on long arrays whose temporaries would be larger than they are."""
    return (slice(start, start + _BLOCK_ROWS) for start in range(0, length, _BLOCK_ROWS))


def norms(vectors: Floats32) -> Floats32:
    """The lengths of the vectors that are there."""
    lengths: Floats32 = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return lengths[np.isfinite(lengths)]


def main_axes(vectors: Floats) -> Floats:
    """Rows, by falling share of the energy."""
    return np.asarray(np.linalg.eigh(vectors.T @ vectors)[1].T[::-1], dtype=np.float64)


def flat(vectors: Floats) -> NDArray[np.complex128]:
    """The horizontal part as a complex number, whose angle is its heading."""
    return np.asarray(vectors[:, 0] + 1j * vectors[:, 1], dtype=np.complex128)
