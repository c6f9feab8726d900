"""Diagnoses a sensor: stalls, a dead gyroscope or accelerometer, and a gyroscope's wrong unit.

Tasks, daily wear and `inspect` all call `diagnose`, so they agree about a recording.
"""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats, Floats32
from kinetar.caveats import Caveat
from kinetar.recording import Sensor
from kinetar.results import Notice, Span
from kinetar.signals.dead_sensors import dead_accel_notice, dead_gyro_notice
from kinetar.signals.gyro_unit import wrong_unit_notice
from kinetar.signals.hours import Hour
from kinetar.signals.stalls import Stalls, find_stalls, stall_notices, within


@dataclass(frozen=True, kw_only=True)
class Faults:
    """What is wrong with a sensor. Each notice is None if the sensor does not have that fault.

    Attributes:
        stalls: When it stalled.
        dead_gyro: The warning that the gyroscope's reading never changes.
        dead_accel: The warning that the accelerometer's reading never changes.
        wrong_unit: The warning that the gyroscope contradicts the accelerometer.
    """

    stalls: Stalls
    dead_gyro: Notice | None
    dead_accel: Notice | None
    wrong_unit: Notice | None

    @property
    def notices(self) -> list[Notice]:
        """A warning for each fault."""
        of_whole = [each for each in (self.dead_gyro, self.dead_accel, self.wrong_unit) if each]
        return of_whole + stall_notices(self.stalls.gyro + self.stalls.accel)


def diagnose(sensor: Sensor) -> Faults:
    """Return the faults of `sensor`."""
    time_s, accel, gyro = sensor.time_s, sensor.accel_ms2, sensor.gyro_rads
    if gyro is not None and Caveat.MISMATCHED_FILES in sensor.caveats:
        accel = None
    dead_gyro, dead_accel = dead_gyro_notice(accel, gyro), dead_accel_notice(accel, gyro)
    accel, gyro = None if dead_accel else accel, None if dead_gyro else gyro
    stalls = find_stalls(time_s, accel, gyro)
    wrong_unit = None
    if Caveat.NO_GRAVITY not in sensor.caveats:
        wrong_unit = wrong_unit_notice(
            time_s, blanked(time_s, accel, stalls.accel), blanked(time_s, gyro, stalls.gyro)
        )
    return Faults(stalls=stalls, dead_gyro=dead_gyro, dead_accel=dead_accel, wrong_unit=wrong_unit)


def stalls_in(hour: Hour, faults: Faults) -> Stalls:
    """Return the stalls of one `hour`, given the `faults` of an overview of the whole recording."""
    sensor = hour.with_context
    accel, gyro = sensor.accel_ms2, sensor.gyro_rads
    if faults.dead_accel or (gyro is not None and Caveat.MISMATCHED_FILES in sensor.caveats):
        accel = None
    found = find_stalls(sensor.time_s, accel, None if faults.dead_gyro else gyro)
    return Stalls(gyro=hour.own(found.gyro), accel=hour.own(found.accel))


def blanked(time_s: Floats, readings: Floats32 | None, spans: list[Span]) -> Floats32 | None:
    """Return `readings` with NaN wherever `time_s` lies in one of the sorted, disjoint `spans`."""
    if readings is None or not spans:
        return readings
    return np.where(within(time_s, spans)[:, None], np.float32("nan"), readings)
