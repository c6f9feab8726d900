"""Movella (formerly Xsens) DOT, in each of its measurement modes."""

from collections.abc import Callable

import numpy as np
from scipy.constants import g
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Floats32, blocks
from kinetar.errors import InputError
from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.series import Device, Kind, Series
from kinetar.readers.tables.headings import GYRO_UNITS, NOMINAL_FIELD_UT
from kinetar.readers.tables.table import Siblings, Table
from kinetar.signals.clock import sampling_step_s

_CLOCK_PERIOD_S = 2**32 / 1e6
_MAX_RATE_HZ = 1000
_TRIPLES = {
    "acc": (Kind.ACCEL, 1.0),
    "gyr": (Kind.GYRO, GYRO_UNITS["deg/s"]),
    "mag": (Kind.FIELD, NOMINAL_FIELD_UT),
    "freeacc": (Kind.FREE_ACCEL, 1.0),
    "euler": (Kind.EULER, 1.0),
}
_NON_TRIPLES = {
    Kind.QUATERNION: [f"quat{part}" for part in "xyzw"],
    Kind.DELTA_QUATERNION: [f"dq{part}" for part in "xyzw"],
    Kind.DELTA_VELOCITY: ["dv1", "dv2", "dv3"],
}


def _layout(table: Table) -> Layout | None:
    # Xsens MT Manager writes the same headings with other units. Its files start with `//`.
    if "sampletimefine" not in table.names or table.lines[0].startswith("//"):
        return None
    clocks = (Clock(table.names.index("sampletimefine"), 1e-6, _CLOCK_PERIOD_S),)
    channels = {
        _TRIPLES[t.stem][0]: Channel(_TRIPLES[t.stem][0], t.columns, _TRIPLES[t.stem][1], clocks)
        for t in table.triples
        if t.stem in _TRIPLES
    }
    for kind, names in _NON_TRIPLES.items():
        if len(columns := table.find(*names)) == len(names):
            channels[kind] = Channel(kind, tuple(columns), 1.0, clocks)
    if {Kind.ACCEL, Kind.GYRO} <= channels.keys():
        channels = {kind: each for kind, each in channels.items() if kind <= Kind.FIELD}
    return Layout(list(channels.values()))


def _finish(device: Device, siblings: Siblings) -> None:
    if 0 < sampling_step_s(next(iter(device.series.values())).time_s) < 1 / _MAX_RATE_HZ:
        raise InputError(
            "The clock is too fast for a DOT. Another Xsens sensor needs --rate and --gyro-unit."
        )
    derive_readings(device, siblings)


def derive_readings(device: Device, _: Siblings) -> None:
    """Derive the angular rate and acceleration if the measurement mode did not record them.

    They come from the orientation and velocity increments if possible, and otherwise from the
    device's fused orientation.
    """
    series = device.series
    time_s = next(iter(series.values())).time_s
    step_s = sampling_step_s(time_s) or np.nan
    euler, increments, free, velocity = map(
        series.get, (Kind.EULER, Kind.DELTA_QUATERNION, Kind.FREE_ACCEL, Kind.DELTA_VELOCITY)
    )
    fused = series.get(Kind.QUATERNION) or euler

    def derive(kind: Kind, compute: Callable[[slice], Floats]) -> None:
        if kind not in series:
            values = np.empty((len(time_s), 3), np.float32)
            for rows in blocks(len(time_s)):
                values[rows] = compute(rows)
            series[kind] = Series(time_s, values)

    if increments:
        derive(Kind.GYRO, lambda rows: _rotation_vectors(increments.values[rows]) / step_s)
    if velocity:
        series.setdefault(Kind.ACCEL, velocity * (1 / step_s))
    if fused:
        derive(Kind.GYRO, lambda rows: _angular_rates(fused, rows, step_s))
    if fused and free:
        derive(Kind.ACCEL, lambda rows: _with_gravity(fused.values[rows], free.values[rows]))
    elif free:
        series.setdefault(Kind.LINEAR, free)
    if Kind.ACCEL in series and Kind.GYRO in series:
        accel, gyro = series[Kind.ACCEL].values, series[Kind.GYRO].values
        # The device writes rows of zeros until it has a reading.
        blank = ~accel.any(axis=1) & ~gyro.any(axis=1)
        accel[blank] = gyro[blank] = np.nan


def _rotations(values: Floats32) -> tuple[Rotation, Floats]:
    """Convert xyzw quaternions or Euler angles in degrees to rotations.

    The second result is a factor for each row, which is 1 if the row is valid and NaN if not.
    """
    if values.shape[1] == 3:
        rotations = Rotation.from_euler("xyz", np.nan_to_num(values), degrees=True)
        return rotations, np.where(np.isnan(values[:, :1]), np.nan, 1.0)
    valid = np.abs(np.linalg.norm(values, axis=1, keepdims=True) - 1) < 0.1
    return Rotation.from_quat(np.where(valid, values, [0.0, 0, 0, 1])), np.where(valid, 1.0, np.nan)


def _rotation_vectors(quaternions: Floats32) -> Floats:
    rotations, valid = _rotations(quaternions)
    return rotations.as_rotvec() * valid


def _with_gravity(orientation: Floats32, free_ms2: Floats32) -> Floats:
    """Convert gravity-free acceleration in world axes to total acceleration in sensor axes."""
    rotations, valid = _rotations(orientation)
    total: Floats = rotations.inv().apply(free_ms2 + np.array([0, 0, g]))
    return total * valid


def _angular_rates(fused: Series, rows: slice, step_s: float) -> Floats:
    """Return the angular rate in rad/s, as the mean of the backward and forward differences."""
    count = len(fused.time_s)
    indices = np.arange(*rows.indices(count))
    current, valid = _rotations(fused.values[indices])
    rates = []
    for direction in (-1, 1):
        other = indices + direction
        other = np.where((other < 0) | (other >= count), indices - direction, other).clip(
            0, count - 1
        )
        neighbour, other_valid = _rotations(fused.values[other])
        interval_s = np.maximum(np.abs(fused.time_s[other] - fused.time_s[indices]), step_s / 2)
        rotation = (current.inv() * neighbour).as_rotvec() * np.sign(other - indices)[:, None]
        rates.append(rotation / interval_s[:, None] * other_valid)
    mean: Floats = (rates[0] + rates[1]) / 2
    return mean * valid


FORMAT = Format("movella-dot", _layout, _finish)
