"""x-io's x-IMU, NGIMU and x-IMU3. The first has no clock: its packet number skips."""

from kinetar.readers.formats import generic
from kinetar.readers.layout import Format, Layout
from kinetar.readers.table import Table


def _layout(table: Table) -> Layout | None:
    own = {("gyroscope", "deg/s"), ("accelerometer", "g")}
    if not own <= {(triple.stem, triple.unit) for triple in table.triples}:
        return None
    return generic.with_gravity_known(generic.layout(table))


FORMAT = Format("x-io", _layout)
