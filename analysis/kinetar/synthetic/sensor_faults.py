"""Faults of the sensor itself. They change the readings, and leave the movement as it was."""

from dataclasses import dataclass, replace
from math import inf
from typing import Literal

import numpy as np

from kinetar.arrays import Floats32
from kinetar.recording import Sensor
from kinetar.synthetic.disturbances import Disturbance


@dataclass(frozen=True, kw_only=True)
class Stall(Disturbance):
    """A stretch in which every sensor keeps its clock running, but delivers no new readings.

    With the defaults for the start and the duration, the sensor is dead throughout.

    Attributes:
        start_s: When the stall begins.
        duration_s: How long it lasts.
        readings: Whether the last reading is held, or zeros are given.
        part: Whether both instruments stall, or only one of them.
    """

    start_s: float = 0.0
    duration_s: float = inf
    readings: Literal["held", "zeros"] = "held"
    part: Literal["both", "gyroscope", "accelerometer"] = "both"

    def corrupt(self, sensor: Sensor, random: np.random.Generator) -> Sensor:
        """Overwrite the readings of `sensor` during the stall."""
        rows = (sensor.time_s >= self.start_s) & (sensor.time_s < self.start_s + self.duration_s)

        def stalled(values: Floats32 | None, name: str) -> Floats32 | None:
            if values is None or self.part not in ("both", name):
                return values
            values = values.copy()
            values[rows] = values[max(0, int(rows.argmax()) - 1)] if self.readings == "held" else 0
            return values

        return replace(
            sensor,
            accel_ms2=stalled(sensor.accel_ms2, "accelerometer"),
            gyro_rads=stalled(sensor.gyro_rads, "gyroscope"),
        )


@dataclass(frozen=True, kw_only=True)
class WrongGyroUnit(Disturbance):
    """A gyroscope whose values are about 57 times too large or too small.

    Attributes:
        mistake: Whether values in deg/s were taken for rad/s, which makes them too large, or the
            reverse.
    """

    mistake: Literal["degrees-as-radians", "radians-as-degrees"] = "degrees-as-radians"

    def corrupt(self, sensor: Sensor, random: np.random.Generator) -> Sensor:
        """Scale the angular velocity of `sensor`."""
        if sensor.gyro_rads is None:
            return sensor
        convert = np.degrees if self.mistake == "degrees-as-radians" else np.radians
        return replace(sensor, gyro_rads=convert(sensor.gyro_rads))
