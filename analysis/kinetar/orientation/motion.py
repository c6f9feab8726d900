"""A sensor's signals together with its orientation: what the later stages work on."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation
from vqf import offlineVQF

from kinetar.arrays import Floats, runs
from kinetar.orientation.bias import bias_at_rest
from kinetar.orientation.filters import FilterName, find_filter, heading_jump, vqf_quaternions
from kinetar.signals.grid import Signals, interpolate_linearly

_SENSOR_DELAY_S = 0.002


@dataclass(frozen=True, eq=False)
class Motion:
    signals: Signals
    """With the gyroscope's offset removed."""
    orientation: Rotation
    """Sensor to world, one per sample. Without an accelerometer, the start counts as level."""

    def at(self, time_s: Floats) -> Rotation:
        return interpolate_rotations(self.signals.time_s, self.orientation, time_s)


def track(signals: Signals, filter: FilterName = "vqf", *, compass: bool = False) -> Motion:
    """Orientation from the whole recording. Only with `compass` is the magnetometer heard."""
    new_filter = find_filter(filter)
    bias = bias_at_rest(signals.gyro_rads, signals.accel_ms2, signals.missing, signals.step_s)
    if bias is not None:
        signals = replace(signals, gyro_rads=signals.gyro_rads - bias * ~signals.missing[:, None])
    gyro = _mean_over_steps(signals.gyro_rads, signals.step_s)
    accel = np.zeros_like(gyro) if signals.accel_ms2 is None else signals.accel_ms2
    mag = signals.mag_ut if compass and signals.accel_ms2 is not None else None

    # The sensor may have turned unseen in a gap, so gravity is found anew after each.
    stretches = runs(~signals.missing) if signals.accel_ms2 is not None else []
    xyzw = np.empty((len(signals), 4))
    for index, (start, stop) in enumerate(stretches or [(0, len(signals))]):
        part = slice(start, stop)
        run = (
            partial(vqf_quaternions, partial(offlineVQF, Ts=signals.step_s))
            if filter == "vqf"
            else new_filter(signals.step_s).update
        )
        found = Rotation.from_quat(
            run(gyro[part], accel[part], None if mag is None else mag[part]), scalar_first=True
        )
        if index == 0:
            xyzw[:start] = found[0].as_quat()
        elif mag is None:
            found = heading_jump(Rotation.from_quat(xyzw[start - 1]), found[0]).inv() * found
        xyzw[part] = found.as_quat()
        held_until = stretches[index + 1][0] if index + 1 < len(stretches) else len(signals)
        xyzw[stop:held_until] = xyzw[stop - 1]
    return Motion(signals, Rotation.from_quat(xyzw))


def _mean_over_steps(gyro_rads: Floats, step_s: float) -> Floats:
    """Filters hold a rate over the step before it, so point samples put them half a step ahead.

    Only as much of that lead is kept as makes up for a sensor's own delay.
    """
    weight = min(1.0, 0.5 + _SENSOR_DELAY_S / step_s)
    return weight * gyro_rads + (1 - weight) * np.vstack([gyro_rads[:1], gyro_rads[:-1]])


def continuous(xyzw: Floats) -> Floats:
    """The same rotations, with no change of sign from one to the next along the first axis."""
    flips = np.cumsum((xyzw[1:] * xyzw[:-1]).sum(axis=-1, keepdims=True) < 0, axis=0)
    return np.concatenate([xyzw[:1], np.where(flips % 2, -xyzw[1:], xyzw[1:])])


def interpolate_rotations(times: Floats, rotations: Rotation, at_s: Floats) -> Rotation:
    """Between close samples a normalised straight line is as good as a slerp."""
    return Rotation.from_quat(interpolate_linearly(times, continuous(rotations.as_quat()), at_s))
