"""Merging of one device's readings, which have separate timestamps, into one `Sensor`."""

import numpy as np

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.formats.series import Device, Kind, Series
from kinetar.recording import Sensor
from kinetar.signals import clock

_START_SKEW_S = 2.0  # The sensors of one device may start and stop about this far apart.


def merge(device: Device) -> Sensor:
    """Interpolate a device's readings onto common timestamps.

    The gyroscope's timestamps are used, because its readings suffer most from interpolation.

    Args:
        device: The readings. Its series are removed one by one, so that a long recording is not
            held in memory twice.

    Returns:
        The sensor, with acceleration in the standard sign convention.

    Raises:
        InputError: If there is neither an accelerometer nor a gyroscope, or if their times do not
            overlap.
    """
    series, caveats = device.series, set(device.caveats)
    parts = {
        "gyro_rads": series.pop(Kind.GYRO, None) or series.pop(Kind.RAW_GYRO, None),
        "accel_ms2": _pop_acceleration(series, caveats),
        "mag_ut": series.pop(Kind.FIELD, None) or series.pop(Kind.RAW_FIELD, None),
    }
    series.clear()
    time_s = _common_time_s(parts["gyro_rads"], parts["accel_ms2"], caveats)
    readings = {}
    for name in list(parts):
        if part := parts.pop(name):
            readings[name] = part.values if part.time_s is time_s else part.interpolate(time_s)
    if device.ios_signs and "accel_ms2" in readings:
        readings["accel_ms2"] *= -1
    time_s.flags.writeable = False
    for values in readings.values():
        values.flags.writeable = False
    return Sensor(time_s, **readings, caveats=caveats)


def _pop_acceleration(series: dict[Kind, Series], caveats: set[Caveat]) -> Series | None:
    """Remove and return the best acceleration, preferring one that includes gravity."""
    if total := series.pop(Kind.ACCEL, None):
        return total
    linear = series.pop(Kind.LINEAR, None)
    if linear and (gravity := series.pop(Kind.GRAVITY, None)):
        np.add(linear.values, gravity.interpolate(linear.time_s), out=linear.values)
        return linear
    if raw := series.pop(Kind.RAW_ACCEL, None):
        return raw
    if linear:
        caveats.add(Caveat.NO_GRAVITY)
    return linear


def _common_time_s(gyro: Series | None, accel: Series | None, caveats: set[Caveat]) -> Floats:
    """Return the gyroscope's timestamps.

    If the gyroscope started much later or stopped much earlier than the accelerometer, the
    accelerometer's timestamps fill in those stretches.
    """
    primary = gyro or accel
    if primary is None:
        raise InputError(
            "There are no accelerometer or gyroscope readings: record at least one of them."
        )
    if gyro is None or accel is None or gyro.time_s is accel.time_s:
        return primary.time_s
    (start_s, end_s), (first_s, last_s) = clock.span_s(gyro.time_s), clock.span_s(accel.time_s)
    overlap_s = min(end_s, last_s) - max(start_s, first_s)
    if overlap_s < -_START_SKEW_S:
        raise InputError(
            "The accelerometer's and the gyroscope's times do not overlap: give the files of one "
            "recording, or --rate if they began together."
        )
    if overlap_s + _START_SKEW_S < max(end_s - start_s, last_s - first_s) / 2:
        caveats.add(Caveat.MISMATCHED_FILES)
    times = accel.time_s
    before = times[(times >= first_s) & (times < start_s) & (first_s < start_s - _START_SKEW_S)]
    after = times[(times <= last_s) & (times > end_s) & (last_s > end_s + _START_SKEW_S)]
    return np.concatenate([before, gyro.time_s, after]) if len(before) + len(after) else gyro.time_s
