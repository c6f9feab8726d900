"""Triangles into pixels. Servers have no graphics card, and software OpenGL is not on PyPI."""

import numpy as np

from kinetar.arrays import Floats, Floats32, Indices
from kinetar.video.encoding import Picture


def draw(
    picture: Picture, nearness: Floats32, points: Floats, colours: Floats, triangles: Indices
) -> None:
    """Paints what is nearer than what is there. A point is its column, row and nearness."""
    height, width = nearness.shape
    corners = np.hstack([points, colours])[triangles]
    one, other = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    facing = one[:, 0] * other[:, 1] < one[:, 1] * other[:, 0]
    corners = corners[facing]
    order = corners[..., 1].argsort(axis=1)[..., None]
    top, middle, bottom = np.take_along_axis(corners, order, axis=1).swapaxes(0, 1)

    # Each row of a triangle runs from its longest edge to one of the other two.
    owner, row = _whole_numbers(top[:, 1], bottom[:, 1], height)
    top, middle, bottom = top[owner], middle[owner], bottom[owner]
    far = np.where((row < middle[:, 1])[:, None], top, bottom)
    left, right = _at_row(top, bottom, row), _at_row(middle, far, row)
    start, stop = np.minimum(left[:, 0], right[:, 0]), np.maximum(left[:, 0], right[:, 0])
    span, column = _whole_numbers(start, stop, width)
    along = (column - left[span, 0]) / (right[:, 0] - left[:, 0])[span]
    first, change = (part[:, 2:].astype(np.float32) for part in (left, right - left))
    values = first.take(span, axis=0) + along.astype(np.float32)[:, None] * change.take(
        span, axis=0
    )

    pixel, nearest = row[span] * width + column, nearness.reshape(-1)
    np.maximum.at(nearest, pixel, np.ascontiguousarray(values[:, 0]))
    seen = np.flatnonzero(nearest[pixel] == values[:, 0])
    picture.reshape(-1, 3)[pixel[seen]] = values.take(seen, axis=0)[:, 1:]


def _whole_numbers(start: Floats, stop: Floats, limit: int) -> tuple[Indices, Indices]:
    """Those in each range, and in the picture, with the index of their range."""
    first, end = (np.ceil(bound).clip(0, limit).astype(np.intp) for bound in (start, stop))
    owner = np.repeat(np.arange(len(first)), end - first)
    return owner, np.arange(len(owner)) + (end - (end - first).cumsum())[owner]


def _at_row(one: Floats, other: Floats, row: Indices) -> Floats:
    share = (row - one[:, 1]) / (other[:, 1] - one[:, 1])
    return np.asarray(one + share[:, None] * (other - one))
