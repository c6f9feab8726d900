"""Exports of the Movella (formerly Xsens) DOT, in each of its measurement modes."""

import numpy as np
from scipy.constants import g
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.errors import InputError
from kinetar.readers.table import Table
from kinetar.recording import Sensor

_CLOCK = "sampletimefine"
_CLOCK_PERIOD_US = 2**32
# The DOT reports the field relative to that at its calibration. Only its direction and relative
# changes are used, so a typical strength serves.
_NOMINAL_FIELD_UT = 50.0

_GROUPS = (
    *(
        [f"{prefix}_{axis}" for axis in "xyz"]
        for prefix in ("acc", "gyr", "mag", "freeacc", "euler")
    ),
    *([f"{prefix}_{part}" for part in "xyzw"] for prefix in ("quat", "dq")),
    ["dv[1]", "dv[2]", "dv[3]"],
)


def recognises(names: tuple[str, ...]) -> bool:
    return _CLOCK in names


def parse(table: Table) -> Sensor:
    clock_us, (accel, gyro_deg_s, field, free_accel, euler_deg, quat, delta_quat, delta_v) = (
        table.read(_CLOCK, _GROUPS)
    )
    time_s = np.unwrap(clock_us, period=_CLOCK_PERIOD_US) / 1e6
    steps_s = np.diff(time_s)
    if not (steps_s > 0).any():
        raise InputError("SampleTimeFine does not advance: export the recording again.")
    step_s = np.median(steps_s[steps_s > 0])

    gyro = None if gyro_deg_s is None else np.radians(gyro_deg_s)
    if gyro is None and delta_quat is not None:
        gyro = _rotations(delta_quat).as_rotvec() / step_s
    if accel is None and delta_v is not None:
        accel = delta_v / step_s
    if gyro is None or accel is None:
        fused = _fused_orientation(quat, euler_deg)
        if fused is not None and gyro is None:
            gyro = _rate_of(fused, np.maximum(steps_s, step_s / 2))
        if fused is not None and accel is None and free_accel is not None:
            accel = fused.inv().apply(free_accel + np.array([0, 0, g]))

    if accel is not None and gyro is not None:
        # The first row is written before the sensors have a reading.
        blank = ~accel.any(axis=1) & ~gyro.any(axis=1)
        accel[blank] = gyro[blank] = np.nan
    mag_ut = None if field is None else field * _NOMINAL_FIELD_UT
    return Sensor(time_s, accel_ms2=accel, gyro_rads=gyro, mag_ut=mag_ut)


def _fused_orientation(quat_xyzw: Floats | None, euler_deg: Floats | None) -> Rotation | None:
    if quat_xyzw is not None:
        return _rotations(quat_xyzw)
    if euler_deg is not None:
        return _rotations(Rotation.from_euler("xyz", euler_deg, degrees=True).as_quat())
    return None


def _rotations(quat_xyzw: Floats) -> Rotation:
    if not (np.abs(np.abs(quat_xyzw).max(axis=1) - 0.75) < 0.3).all():
        raise InputError("A row's orientation is empty or damaged: remove that row.")
    return Rotation.from_quat(quat_xyzw)


def _rate_of(orientation: Rotation, steps_s: Floats) -> Floats:
    between = (orientation[:-1].inv() * orientation[1:]).as_rotvec() / steps_s[:, None]
    padded = np.vstack([between[:1], between, between[-1:]])
    return (padded[:-1] + padded[1:]) / 2
