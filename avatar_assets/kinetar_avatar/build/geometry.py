"""Array types and the few operations on points and triangle meshes that the build shares."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

LEFT, UP, FORWARD = np.eye(3)


def unit(vectors: Floats) -> Floats:
    scaled: Floats = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return scaled


def ramp(values: Floats, zero_at: float, one_at: float) -> Floats:
    """A smooth step from 0 to 1, in either direction."""
    share = np.clip((values - zero_at) / (one_at - zero_at), 0, 1)
    return share * share * (3 - 2 * share)


def blob(points_m: Floats, centre_m: Floats, radii_m: ArrayLike) -> Floats:
    """1 in the core of an ellipsoid and of its mirror image across the midline, 0 outside."""
    on_left = np.column_stack([np.abs(points_m[:, 0]), points_m[:, 1:]])
    return ramp(np.linalg.norm((on_left - centre_m) / np.asarray(radii_m), axis=1), 1, 0.5)


def vertex_normals(points_m: Floats, triangles: Indices) -> Floats:
    a, b, c = points_m[triangles.T]
    normals = np.zeros_like(points_m)
    np.add.at(normals, triangles, np.cross(b - a, c - a)[:, None])
    return unit(normals)


def diffuse(values: Floats, triangles: Indices, steps: int) -> Floats:
    """Blur per-vertex values over the mesh, by about one edge per step."""
    neighbours = _edge_matrix(triangles, np.ones(triangles.shape))
    average = sparse.diags_array(1 / neighbours.sum(axis=1)) @ neighbours
    for _ in range(steps):
        values = (values + average @ values) / 2
    return values


def span(points_m: Floats, triangles: Indices, opening: Mask) -> Floats:
    """Stretch an opening, and any pocket behind it, like a drumskin across its rim."""
    edges = _edge_matrix(triangles, np.ones(triangles.shape))
    _, pieces = connected_components(edges[~opening][:, ~opening])
    free = opening.copy()
    free[~opening] = pieces != np.bincount(pieces).argmax()
    laplacian = _laplacian(edges)[free]
    spanned = points_m.copy()
    spanned[free] = np.asarray(spsolve(laplacian[:, free], -laplacian[:, ~free] @ points_m[~free]))
    return spanned


def soften(points_m: Floats, triangles: Indices, radius_m: Floats) -> Floats:
    """Remove detail finer than each vertex's radius, without the shrinking of a blur.

    The surface is a thin plate on springs: bending is traded against distance from the original.
    """
    corners = points_m[triangles]
    to_next = np.roll(corners, -1, axis=1) - corners
    to_previous = np.roll(corners, 1, axis=1) - corners
    double_area = np.linalg.norm(np.cross(to_next, to_previous), axis=2) + 1e-14
    cotangents = (to_next * to_previous).sum(axis=2) / double_area
    laplacian = _laplacian(_edge_matrix(triangles, cotangents / 2))
    # The floor keeps the system well conditioned where a pocket has shrunk to almost nothing.
    area = np.bincount(triangles.ravel(), double_area.ravel() / 6) + 1e-7
    bending = laplacian @ sparse.diags_array(1 / area) @ laplacian
    system = sparse.eye_array(len(area)) + sparse.diags_array(radius_m**4 / area) @ bending
    return np.asarray(spsolve(sparse.csc_array(system), points_m), dtype=np.float64)


def _edge_matrix(triangles: Indices, corner_values: Floats) -> "sparse.csr_array[np.float64]":
    """For each edge, the sum of the values at the corners that face it."""
    ends = np.roll(triangles, 1, axis=1).ravel(), np.roll(triangles, -1, axis=1).ravel()
    one_way = sparse.csr_array((corner_values.ravel(), ends))
    return one_way + one_way.T


def _laplacian(edges: "sparse.csr_array[np.float64]") -> "sparse.csr_array[np.float64]":
    return sparse.csr_array(sparse.diags_array(edges.sum(axis=1)) - edges)
