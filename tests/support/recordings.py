"""Helpers that build, change and serialise recordings."""

import numpy as np

from kinetar import Recording, Sensor

TASK = "pronation-supination"
_COLUMNS = {"accel_ms2": "ax,ay,az", "gyro_rads": "gx,gy,gz", "mag_ut": "mx,my,mz"}


def arrays_of(sensor: Sensor) -> dict:
    return {name: getattr(sensor, name) for name in ("time_s", *_COLUMNS)}


def changed(sensor, rows=slice(None), **arrays):
    """Return a copy of `sensor` with some arrays replaced, cut down to `rows`."""
    arrays = arrays_of(sensor) | arrays
    return Sensor(**{name: None if a is None else a[rows] for name, a in arrays.items()})


def without_span(sensor, start_s, end_s):
    return changed(sensor, (sensor.time_s < start_s) | (sensor.time_s > end_s))


def on_forearm(sensor):
    return Recording({"forearm": sensor})


def plain_text(sensor):
    names = [name for name in _COLUMNS if getattr(sensor, name) is not None]
    rows = np.column_stack([sensor.time_s, *(getattr(sensor, name) for name in names)])
    header = ",".join(["t", *(_COLUMNS[name] for name in names)])
    return "\n".join([header, *(",".join(map(repr, row)) for row in rows.tolist())]) + "\n"


def warning_codes(assessment):
    return [warning.code for warning in assessment.warnings]


def movement_of(assessment):
    [movement] = [phase for phase in assessment.phases if phase.name == "movement"]
    return movement
