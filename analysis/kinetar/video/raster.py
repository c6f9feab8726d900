"""A software rasteriser for triangles.

It exists because servers have no graphics card, and no software OpenGL is available on PyPI.
"""

import numpy as np

from kinetar.arrays import Floats, Floats32, Indices
from kinetar.video.encoding import Picture


def draw(
    picture: Picture, z_buffer: Floats32, points: Floats, colours: Floats, triangles: Indices
) -> None:
    """Draw front-facing triangles with a depth test, interpolating their vertices' colours.

    Args:
        picture: The image, which is changed in place.
        z_buffer: The z of what each pixel shows, which is changed in place. A larger z is nearer to
            the camera.
        points: The column, row and z of each vertex.
        colours: The RGB colour of each vertex, from 0 to 255.
        triangles: The vertex indices, of shape (triangles, 3).
    """
    height, width = z_buffer.shape
    corners = np.hstack([points, colours])[triangles]
    edge1, edge2 = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    front_facing = edge1[:, 0] * edge2[:, 1] < edge1[:, 1] * edge2[:, 0]
    corners = corners[front_facing]
    order = corners[..., 1].argsort(axis=1)[..., None]
    top, middle, bottom = np.take_along_axis(corners, order, axis=1).swapaxes(0, 1)

    # Each scanline of a triangle runs from its top-to-bottom edge to one of the other two.
    triangle, row = _integers_in_ranges(top[:, 1], bottom[:, 1], height)
    top, middle, bottom = top[triangle], middle[triangle], bottom[triangle]
    edge_end = np.where((row < middle[:, 1])[:, None], top, bottom)
    left, right = _interpolate_edge(top, bottom, row), _interpolate_edge(middle, edge_end, row)
    start, stop = np.minimum(left[:, 0], right[:, 0]), np.maximum(left[:, 0], right[:, 0])
    span, column = _integers_in_ranges(start, stop, width)
    fraction = (column - left[span, 0]) / (right[:, 0] - left[:, 0])[span]
    first, change = (part[:, 2:].astype(np.float32) for part in (left, right - left))
    values = first.take(span, axis=0) + fraction.astype(np.float32)[:, None] * change.take(
        span, axis=0
    )

    pixel, nearest = row[span] * width + column, z_buffer.reshape(-1)
    np.maximum.at(nearest, pixel, np.ascontiguousarray(values[:, 0]))
    visible = np.flatnonzero(nearest[pixel] == values[:, 0])
    picture.reshape(-1, 3)[pixel[visible]] = values.take(visible, axis=0)[:, 1:]


def _integers_in_ranges(start: Floats, stop: Floats, limit: int) -> tuple[Indices, Indices]:
    """List the integers in each range [start, stop), clipped to [0, limit).

    Returns:
        The index of each integer's range, and the integers themselves.
    """
    first, end = (np.ceil(bound).clip(0, limit).astype(np.intp) for bound in (start, stop))
    range_index = np.repeat(np.arange(len(first)), end - first)
    return range_index, np.arange(len(range_index)) + (end - (end - first).cumsum())[range_index]


def _interpolate_edge(start: Floats, end: Floats, row: Indices) -> Floats:
    """Return the vertex attributes where the edge from `start` to `end` crosses `row`."""
    fraction = (row - start[:, 1]) / (end[:, 1] - start[:, 1])
    return np.asarray(start + fraction[:, None] * (end - start))
