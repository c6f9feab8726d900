"""A format is one module with a `FORMAT`. The first here that knows a header has it."""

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
