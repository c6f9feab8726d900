"""Exports of the Movella (formerly Xsens) DOT, in each of its measurement modes."""

from collections.abc import Callable

import numpy as np
from scipy.constants import g
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Floats32, blocks
from kinetar.errors import InputError
from kinetar.readers.headings import GYRO_UNITS, NOMINAL_FIELD_UT
from kinetar.readers.layout import Channel, Clock, Format, Layout
from kinetar.readers.series import Device, Kind, Series
from kinetar.readers.table import Neighbours, Table
from kinetar.signals.clock import usual_step_s

_CLOCK_PERIOD_S = 2**32 / 1e6
_HIGHEST_RATE_HZ = 1000
_TRIPLES = {
    "acc": (Kind.ACCEL, 1.0),
    "gyr": (Kind.GYRO, GYRO_UNITS["deg/s"]),
    "mag": (Kind.FIELD, NOMINAL_FIELD_UT),
    "freeacc": (Kind.FREE_ACCEL, 1.0),
    "euler": (Kind.EULER, 1.0),
}
_OTHERS = {
    Kind.QUATERNION: [f"quat{part}" for part in "xyzw"],
    Kind.DELTA_QUATERNION: [f"dq{part}" for part in "xyzw"],
    Kind.DELTA_VELOCITY: ["dv1", "dv2", "dv3"],
}


def _layout(table: Table) -> Layout | None:
    # Xsens's MT Manager has the same headings under lines of //, and other units.
    if "sampletimefine" not in table.names or table.lines[0].startswith("//"):
        return None
    clocks = (Clock(table.names.index("sampletimefine"), 1e-6, _CLOCK_PERIOD_S),)
    channels = {
        _TRIPLES[t.stem][0]: Channel(_TRIPLES[t.stem][0], t.columns, _TRIPLES[t.stem][1], clocks)
        for t in table.triples
        if t.stem in _TRIPLES
    }
    for kind, names in _OTHERS.items():
        if len(columns := table.find(*names)) == len(names):
            channels[kind] = Channel(kind, tuple(columns), 1.0, clocks)
    if {Kind.ACCEL, Kind.GYRO} <= channels.keys():
        channels = {kind: each for kind, each in channels.items() if kind <= Kind.FIELD}
    return Layout(list(channels.values()))


def _finish(device: Device, _: Neighbours) -> None:
    """Derives what the mode lacks, from the increments or else from the fused orientation."""
    series = device.series
    time_s = next(iter(series.values())).time_s
    step_s = usual_step_s(time_s) or np.nan
    if step_s < 1 / _HIGHEST_RATE_HZ:
        raise InputError(
            "The clock is too fast for a DOT. Another Xsens sensor needs --rate and --gyro-unit."
        )
    euler, turns, free, velocity = map(
        series.get, (Kind.EULER, Kind.DELTA_QUATERNION, Kind.FREE_ACCEL, Kind.DELTA_VELOCITY)
    )
    fused = series.get(Kind.QUATERNION) or euler

    def derive(kind: Kind, work: Callable[[slice], Floats]) -> None:
        if kind not in series:
            values = np.empty((len(time_s), 3), np.float32)
            for rows in blocks(len(time_s)):
                values[rows] = work(rows)
            series[kind] = Series(time_s, values)

    if turns:
        derive(Kind.GYRO, lambda rows: _rotation_vectors(turns.values[rows]) / step_s)
    if velocity:
        series.setdefault(Kind.ACCEL, velocity * (1 / step_s))
    if fused:
        derive(Kind.GYRO, lambda rows: _rates(fused, rows, step_s))
    if fused and free:
        derive(Kind.ACCEL, lambda rows: _with_gravity(fused.values[rows], free.values[rows]))
    elif free:
        series.setdefault(Kind.LINEAR, free)
    if Kind.ACCEL in series and Kind.GYRO in series:
        accel, gyro = series[Kind.ACCEL].values, series[Kind.GYRO].values
        blank = ~accel.any(axis=1) & ~gyro.any(axis=1)  # Written before there is a reading.
        accel[blank] = gyro[blank] = np.nan


def _rotations(values: Floats32) -> tuple[Rotation, Floats]:
    """From quaternions or Euler angles; and a factor that is NaN for rows that are neither."""
    if values.shape[1] == 3:
        rotations = Rotation.from_euler("xyz", np.nan_to_num(values), degrees=True)
        return rotations, np.where(np.isnan(values[:, :1]), np.nan, 1.0)
    sound = np.abs(np.linalg.norm(values, axis=1, keepdims=True) - 1) < 0.1
    return Rotation.from_quat(np.where(sound, values, [0.0, 0, 0, 1])), np.where(sound, 1.0, np.nan)


def _rotation_vectors(quaternions: Floats32) -> Floats:
    rotations, sound = _rotations(quaternions)
    return rotations.as_rotvec() * sound


def _with_gravity(orientation: Floats32, free_ms2: Floats32) -> Floats:
    rotations, sound = _rotations(orientation)
    total: Floats = rotations.inv().apply(free_ms2 + np.array([0, 0, g]))
    return total * sound


def _rates(fused: Series, rows: slice, step_s: float) -> Floats:
    """The mean of the turns from the row before and to the row after."""
    count = len(fused.time_s)
    own = np.arange(*rows.indices(count))
    here, sound = _rotations(fused.values[own])
    rates = []
    for direction in (-1, 1):
        other = own + direction
        other = np.where((other < 0) | (other >= count), own - direction, other).clip(0, count - 1)
        there, also_sound = _rotations(fused.values[other])
        apart_s = np.maximum(np.abs(fused.time_s[other] - fused.time_s[own]), step_s / 2)
        turn = (here.inv() * there).as_rotvec() * np.sign(other - own)[:, None]
        rates.append(turn / apart_s[:, None] * also_sound)
    mean: Floats = (rates[0] + rates[1]) / 2
    return mean * sound


FORMAT = Format("movella-dot", _layout, _finish)
