"""Finds a gyroscope or an accelerometer whose readings never change in a whole recording."""

import numpy as np

from kinetar.arrays import Floats32
from kinetar.results import Notice
from kinetar.signals.stall_rules import MAX_REST_RADS
from kinetar.signals.stalls import spread

# These lie above the noise of a phone that lies on a table and rounds its readings.
_MOVING_SPREAD_MS2 = 0.2
_TILTING_SPREAD_RADS = np.radians(5)
_MIN_ROWS = 20


def dead_gyro_notice(accel_ms2: Floats32 | None, gyro_rads: Floats32 | None) -> Notice | None:
    """Return the warning that `gyro_rads` is constant, unless `accel_ms2` shows that it may be.

    A phone that rounds its readings gives a constant rate on a table too.
    """
    if gyro_rads is None or (value := _constant_value(gyro_rads)) is None:
        return None
    if accel_ms2 is not None and np.linalg.norm(value) <= MAX_REST_RADS:
        accel_ms2 = _present(accel_ms2)
        if accel_ms2.any() and spread(accel_ms2) < _MOVING_SPREAD_MS2:
            return None
    return _notice("gyro-dead", "gyroscope", value)


def dead_accel_notice(accel_ms2: Floats32 | None, gyro_rads: Floats32 | None) -> Notice | None:
    """Return the warning that `accel_ms2` is zero, or is constant although `gyro_rads` tilts it."""
    if accel_ms2 is None or (value := _constant_value(accel_ms2)) is None:
        return None
    if value.any():
        if gyro_rads is None:
            return None
        tilting_rads = np.cross(_present(gyro_rads), value / np.linalg.norm(value))
        if spread(tilting_rads.astype(np.float32)) < _TILTING_SPREAD_RADS:
            return None
    return _notice("accel-dead", "accelerometer", value)


def _notice(code: str, instrument: str, value: Floats32) -> Notice:
    reads = "repeats one reading throughout" if value.any() else "reads only zeros"
    return Notice(code, f"The {instrument} {reads}: check that it works and is switched on.")


def _constant_value(readings: Floats32) -> Floats32 | None:
    start = _present(readings[:1000])
    if len(start) and (start != start[0]).any():  # This settles it quickly for a working sensor.
        return None
    readings = _present(readings)
    return readings[0] if len(readings) >= _MIN_ROWS and (readings == readings[0]).all() else None


def _present(readings: Floats32) -> Floats32:
    present = ~np.isnan(readings[:, 0])
    return readings if present.all() else readings[present]
