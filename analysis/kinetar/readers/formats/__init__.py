"""The supported file formats, one module each.

Start with `base.py` for the interface, and `plain.py` for the simplest example. To add a format,
write a module that defines `FORMAT` and list it in `FORMATS`. The formats are tried in that order,
and the first one that recognises a header reads the table.
"""

from kinetar.readers.formats import (
    generic,
    metamotion,
    movella,
    phyphox,
    physics_toolbox,
    plain,
    sensor_logger,
    sensorlog,
    shimmer,
    witmotion,
    xio,
)

FORMATS = (
    plain.FORMAT,
    sensor_logger.FORMAT,
    sensorlog.FORMAT,
    movella.FORMAT,
    metamotion.FORMAT,
    shimmer.FORMAT,
    witmotion.FORMAT,
    physics_toolbox.FORMAT,
    xio.FORMAT,
    phyphox.FORMAT,
    generic.FORMAT,
)
