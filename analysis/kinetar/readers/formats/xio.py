"""x-io's x-IMU, NGIMU and x-IMU3.

The x-IMU writes no timestamps. Its packet number cannot replace them, because it skips values.
"""

from kinetar.readers.formats import generic
from kinetar.readers.formats.base import Format, Layout
from kinetar.readers.tables.table import Table


def _layout(table: Table) -> Layout | None:
    required = {("gyroscope", "deg/s"), ("accelerometer", "g")}
    if not required <= {(triple.stem, triple.unit) for triple in table.triples}:
        return None
    return generic.with_gravity_confirmed(generic.layout(table))


FORMAT = Format("x-io", _layout)
