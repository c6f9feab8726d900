"""Array types, and the operations on points and triangle meshes that the build shares."""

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
    """Return `vectors` scaled to length 1 along their last axis."""
    scaled: Floats = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return scaled


def smoothstep(values: Floats, zero_at: float, one_at: float) -> Floats:
    """Return a smooth step over `values` that is 0 at `zero_at` and 1 at `one_at`.

    Either bound may be the larger one.
    """
    fraction = np.clip((values - zero_at) / (one_at - zero_at), 0, 1)
    return fraction * fraction * (3 - 2 * fraction)


def ellipsoid_mask(points_m: Floats, centre_m: Floats, radii_m: ArrayLike) -> Floats:
    """Return a soft mask of an ellipsoid on the left side and of its mirror image on the right.

    Args:
        points_m: The points to evaluate.
        centre_m: The centre of the left ellipsoid.
        radii_m: Its radii along x, y and z.

    Returns:
        For each point, 1 within half of the radii, falling smoothly to 0 at the surface.
    """
    on_left = np.column_stack([np.abs(points_m[:, 0]), points_m[:, 1:]])
    return smoothstep(np.linalg.norm((on_left - centre_m) / np.asarray(radii_m), axis=1), 1, 0.5)


def vertex_normals(points_m: Floats, triangles: Indices) -> Floats:
    """Return the area-weighted unit normals of the mesh of `points_m` and `triangles`."""
    a, b, c = points_m[triangles.T]
    normals = np.zeros_like(points_m)
    np.add.at(normals, triangles, np.cross(b - a, c - a)[:, None])
    return unit(normals)


def diffuse(values: Floats, triangles: Indices, steps: int) -> Floats:
    """Blur per-vertex `values` over the mesh `triangles`, by about one edge in each of `steps`."""
    neighbours = _edge_matrix(triangles, np.ones(triangles.shape))
    average = sparse.diags_array(1 / neighbours.sum(axis=1)) @ neighbours
    for _ in range(steps):
        values = (values + average @ values) / 2
    return values


def fill_openings(points_m: Floats, triangles: Indices, opening: Mask) -> Floats:
    """Close openings, such as the mouth, with a smooth membrane across their rims.

    Args:
        points_m: The vertices.
        triangles: The vertex indices of each triangle.
        opening: A mask of the vertices to move. A cavity that they cut off from the rest of the
            surface is moved with them.

    Returns:
        The new vertices.
    """
    edges = _edge_matrix(triangles, np.ones(triangles.shape))
    _, components = connected_components(edges[~opening][:, ~opening])
    free = opening.copy()
    free[~opening] = components != np.bincount(components).argmax()
    laplacian = _laplacian(edges)[free]
    filled = points_m.copy()
    filled[free] = np.asarray(spsolve(laplacian[:, free], -laplacian[:, ~free] @ points_m[~free]))
    return filled


def smooth(points_m: Floats, triangles: Indices, radius_m: Floats) -> Floats:
    """Remove fine detail from a surface, without the shrinkage that a blur causes.

    This is thin-plate smoothing, which trades bending against distance from the original.

    Args:
        points_m: The vertices.
        triangles: The vertex indices of each triangle.
        radius_m: For each vertex, the size of the detail to remove. At 0 it stays in place.

    Returns:
        The new vertices.
    """
    corners = points_m[triangles]
    to_next = np.roll(corners, -1, axis=1) - corners
    to_previous = np.roll(corners, 1, axis=1) - corners
    double_area = np.linalg.norm(np.cross(to_next, to_previous), axis=2) + 1e-14
    cotangents = (to_next * to_previous).sum(axis=2) / double_area
    laplacian = _laplacian(_edge_matrix(triangles, cotangents / 2))
    # The minimum area keeps the system well conditioned where a cavity has collapsed.
    area = np.bincount(triangles.ravel(), double_area.ravel() / 6) + 1e-7
    bending = laplacian @ sparse.diags_array(1 / area) @ laplacian
    system = sparse.eye_array(len(area)) + sparse.diags_array(radius_m**4 / area) @ bending
    return np.asarray(spsolve(sparse.csc_array(system), points_m), dtype=np.float64)


def _edge_matrix(triangles: Indices, corner_values: Floats) -> "sparse.csr_array[np.float64]":
    """Return a sparse matrix with, for each edge, the sum of the values at its opposite corners."""
    ends = np.roll(triangles, 1, axis=1).ravel(), np.roll(triangles, -1, axis=1).ravel()
    one_way = sparse.csr_array((corner_values.ravel(), ends))
    return one_way + one_way.T


def _laplacian(edges: "sparse.csr_array[np.float64]") -> "sparse.csr_array[np.float64]":
    return sparse.csr_array(sparse.diags_array(edges.sum(axis=1)) - edges)
