"""Keeping an accelerometer's idle sleep visible in each part of wear that it reaches into.

Parts are measured separately, and a gap can only be seen between two samples of the same part.
"""

import numpy as np

from kinetar.recording import Sensor
from kinetar.signals import clock
from kinetar.tasks.daily_wear.accelerometer import find_idle_sleep

_HELD_S = 5.0


def with_held_readings(sensor: Sensor, origin_s: float, part_s: float) -> Sensor:
    """Repeat the last reading for some seconds around each cut that falls into idle sleep.

    Args:
        sensor: The samples. They are returned as they are if there is a gyroscope.
        origin_s: The time of one cut, on the sensor's clock.
        part_s: The time between two cuts.
    """
    if sensor.gyro_rads is not None or sensor.accel_ms2 is None:
        return sensor
    rows = np.flatnonzero(~np.isnan(sensor.accel_ms2[:, 0]) & ~clock.outlier_times(sensor.time_s))
    rows = rows[np.argsort(sensor.time_s[rows], kind="stable")]
    time_s = sensor.time_s[rows]
    if not (step_s := clock.sampling_step_s(time_s)):
        return sensor
    count = round(_HELD_S / step_s)
    around_s = step_s * (np.arange(-count, count) + 0.01)
    times_s, sources = [sensor.time_s], [np.arange(len(sensor))]
    for gap in find_idle_sleep(time_s, sensor.accel_ms2[rows]):
        first, stop = np.ceil((np.array([gap.start_s, gap.end_s]) - origin_s) / part_s)
        held_s = (origin_s + part_s * np.arange(first, stop)[:, None] + around_s).ravel()
        held_s = held_s[(held_s > gap.start_s + step_s / 2) & (held_s < gap.end_s - step_s / 2)]
        if len(held_s):
            times_s.append(held_s)
            sources.append(np.full(len(held_s), rows[time_s.searchsorted(gap.start_s)]))
    if len(times_s) == 1:
        return sensor
    all_s = np.concatenate(times_s)
    order = np.argsort(all_s, kind="stable")
    source = np.concatenate(sources)[order]
    return Sensor(
        all_s[order],
        accel_ms2=sensor.accel_ms2[source],
        mag_ut=None if sensor.mag_ut is None else sensor.mag_ut[source],
        caveats=sensor.caveats,
    )
