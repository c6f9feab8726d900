"""Merging of one device's readings, which have separate timestamps, into one `Sensor`."""

import numpy as np

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.formats.series import Device, Kind, Series
from kinetar.recording import Sensor
from kinetar.signals import clock

_START_SKEW_S = 2.0  # The sensors of one device may start and stop about this far apart.


MotionSpans = tuple[tuple[float, float], tuple[float, float]]
"""The first and the last time of the gyroscope, and those of the accelerometer."""


def motion_spans(device: Device) -> MotionSpans | None:
    """Return when both sensors of `device` recorded, or None unless each has its own clock."""
    series = device.series
    gyro = series.get(Kind.GYRO) or series.get(Kind.RAW_GYRO)
    kind = _acceleration_kind(series)
    if gyro is None or kind is None or gyro.time_s is series[kind].time_s:
        return None
    return clock.span_s(gyro.time_s), clock.span_s(series[kind].time_s)


def merge(device: Device, spans_s: MotionSpans | None) -> Sensor:
    """Interpolate a device's readings onto common timestamps.

    The gyroscope's timestamps are used, because its readings suffer most from interpolation.

    Args:
        device: The readings. Its series are removed one by one, so that a long recording is not
            held in memory twice.
        spans_s: The `motion_spans` of the whole recording, of which `device` may be a part.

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
    time_s = _common_time_s(parts["gyro_rads"], parts["accel_ms2"], spans_s, caveats)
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


def _acceleration_kind(series: dict[Kind, Series]) -> Kind | None:
    """Return the kind of the best acceleration, preferring one that includes gravity."""
    if Kind.ACCEL not in series and {Kind.LINEAR, Kind.GRAVITY} <= series.keys():
        return Kind.LINEAR
    return next((k for k in (Kind.ACCEL, Kind.RAW_ACCEL, Kind.LINEAR) if k in series), None)


def _pop_acceleration(series: dict[Kind, Series], caveats: set[Caveat]) -> Series | None:
    """Remove and return the best acceleration, with gravity added if it was recorded apart."""
    if (kind := _acceleration_kind(series)) is None:
        return None
    best = series.pop(kind)
    if kind is Kind.LINEAR:
        if gravity := series.pop(Kind.GRAVITY, None):
            np.add(best.values, gravity.interpolate(best.time_s), out=best.values)
        else:
            caveats.add(Caveat.NO_GRAVITY)
    return best


def _common_time_s(
    gyro: Series | None, accel: Series | None, spans_s: MotionSpans | None, caveats: set[Caveat]
) -> Floats:
    """Return the gyroscope's timestamps.

    If the gyroscope started much later or stopped much earlier than the accelerometer, the
    accelerometer's timestamps fill in those stretches.
    """
    primary = gyro or accel
    if primary is None:
        raise InputError(
            "There are no accelerometer or gyroscope readings: record at least one of them."
        )
    if accel is None or spans_s is None:
        return primary.time_s
    (start_s, end_s), (first_s, last_s) = spans_s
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
    own = gyro.time_s if gyro else np.empty(0)
    return np.concatenate([before, own, after]) if len(before) + len(after) else own
