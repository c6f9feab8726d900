"""Estimates orientation from a whole recording. The later stages work on the `Motion`."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation
from vqf import offlineVQF

from kinetar.arrays import Floats, runs
from kinetar.orientation.bias import bias_at_rest
from kinetar.orientation.filters import FilterName, find_filter, heading_jump, vqf_quaternions
from kinetar.signals.resampling import Signals, interpolate_linearly

_SENSOR_DELAY_S = 0.002


@dataclass(frozen=True, eq=False)
class FieldReadings:
    """A magnetometer's readings in the sensor's axes. They may be sparse, and have any scale."""

    time_s: Floats
    vectors: Floats


@dataclass(frozen=True, eq=False)
class Motion:
    """A sensor's evenly sampled signals, together with its orientation."""

    signals: Signals
    """The signals with the gyroscope's bias removed."""
    orientation: Rotation
    """Sensor to world, one per sample. Without an accelerometer, the start counts as level."""
    field: FieldReadings | None = None
    """The readings for aligning this sensor with others. They do not affect `orientation`."""

    def at(self, time_s: Floats) -> Rotation:
        """Interpolate the orientation at the times `time_s`."""
        return interpolate_rotations(self.signals.time_s, self.orientation, time_s)


def track(
    signals: Signals, filter: FilterName = "vqf", *, use_magnetometer: bool = False
) -> Motion:
    """Estimate the orientation at each sample. VQF uses later samples too, and Madgwick does not.

    Args:
        signals: One sensor's signals. The orientation is held constant through their gaps.
        filter: The name of the orientation filter.
        use_magnetometer: Whether the magnetometer, if there is one, sets the heading.
    """
    new_filter = find_filter(filter)
    bias = bias_at_rest(signals.gyro_rads, signals.accel_ms2, signals.missing, signals.step_s)
    if bias is not None:
        signals = replace(signals, gyro_rads=signals.gyro_rads - bias * ~signals.missing[:, None])
    gyro = _mean_over_steps(signals.gyro_rads, signals.step_s)
    accel = np.zeros_like(gyro) if signals.accel_ms2 is None else signals.accel_ms2
    mag = signals.mag_ut if use_magnetometer and signals.accel_ms2 is not None else None

    # The sensor may have rotated during a gap, so the filter restarts after each one.
    gapless = runs(~signals.missing) if signals.accel_ms2 is not None else []
    xyzw = np.empty((len(signals), 4))
    for index, (start, stop) in enumerate(gapless or [(0, len(signals))]):
        part = slice(start, stop)
        run = (
            partial(vqf_quaternions, partial(offlineVQF, Ts=signals.step_s))
            if filter == "vqf"
            else new_filter(signals.step_s).update
        )
        estimate = Rotation.from_quat(
            run(gyro[part], accel[part], None if mag is None else mag[part]), scalar_first=True
        )
        if index == 0:
            xyzw[:start] = estimate[0].as_quat()
        elif mag is None:
            estimate = (
                heading_jump(Rotation.from_quat(xyzw[start - 1]), estimate[0]).inv() * estimate
            )
        xyzw[part] = estimate.as_quat()
        held_until = gapless[index + 1][0] if index + 1 < len(gapless) else len(signals)
        xyzw[stop:held_until] = xyzw[stop - 1]
    return Motion(signals, Rotation.from_quat(xyzw))


def _mean_over_steps(gyro_rads: Floats, step_s: float) -> Floats:
    """Approximate the mean rate over the step before each sample, which the filters expect.

    Instantaneous rates would put a filter half a step ahead. Only as much of that lead is kept as
    cancels the sensor's own delay.
    """
    weight = min(1.0, 0.5 + _SENSOR_DELAY_S / step_s)
    return weight * gyro_rads + (1 - weight) * np.vstack([gyro_rads[:1], gyro_rads[:-1]])


def without_sign_flips(xyzw: Floats) -> Floats:
    """Negate quaternions in `xyzw` so that each is nearest to the one before on the first axis."""
    flips = np.cumsum((xyzw[1:] * xyzw[:-1]).sum(axis=-1, keepdims=True) < 0, axis=0)
    return np.concatenate([xyzw[:1], np.where(flips % 2, -xyzw[1:], xyzw[1:])])


def interpolate_rotations(times: Floats, rotations: Rotation, at_s: Floats) -> Rotation:
    """Interpolate `rotations` from `times` to `at_s`.

    Between close samples, normalised linear interpolation is as accurate as slerp, and faster.
    """
    return Rotation.from_quat(
        interpolate_linearly(times, without_sign_flips(rotations.as_quat()), at_s)
    )
