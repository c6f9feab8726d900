"""The numbers in a table's first rows, from which formats without units are recognised."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from kinetar.arrays import Floats
from kinetar.readers.tables import cells
from kinetar.readers.tables.table import Table

_MEAN_ROWS = 50


def first_numbers(table: Table, columns: Sequence[int]) -> Floats:
    """Return `columns` of those first rows of `table` that have a number in each of them."""
    rows = []
    for row in table.head:
        with suppress(ValueError, IndexError):
            rows.append([cells.parse_number(row[column]) for column in columns])
    values = np.array(rows, np.float64).reshape(-1, len(columns))
    return values[np.isfinite(values).all(axis=1)]


def shows_gravity(accel: Floats, gravity: float) -> bool:
    """Return whether the rows of `accel` hold a steady part of about the size `gravity`.

    Movement alone can be as large as gravity, but it averages out over a second or so.
    """
    if not len(accel):
        return False
    means = [part.mean(axis=0) for part in np.array_split(accel, -(-len(accel) // _MEAN_ROWS))]
    size, steady = (np.median(np.linalg.norm(each, axis=1)) / gravity for each in (accel, means))
    return bool(0.7 < size < 3 and 0.4 < steady < 1.5)
