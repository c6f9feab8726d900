"""The slow signals of a body-worn sensor from which rises, sitting and turns are found.

All of them refer to tracked gravity, so they do not depend on how the sensor is mounted.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_smoothing_spline
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Mask, unit
from kinetar.orientation.motion import Motion
from kinetar.results import Span
from kinetar.signals.filters import integral
from kinetar.signals.resampling import interpolate_linearly

RATE_HZ = 20.0
STRIDE_SMOOTHING_S = 0.4
"""The standard deviation of a Gaussian filter that leaves a tenth of the sway of a usual stride."""

# Under about these values, the sensor is taken to stay at one height.
_LEVEL_DEG_S, _LEVEL_MS2 = 3.0, 0.1
# With this penalty, the drift follows up to 0.3 Hz where the sensor stays at one height.
_DRIFT_PENALTY = 2.0
# The filtered sway of the strides stays under this speed, and a rise exceeds it.
_STEADY_DEG_S = 9.0
_DRIFT_RATE_HZ = 10.0
# Under about these values, it is taken to be at rest, which is far stronger evidence.
_REST_DEG_S, _REST_MS2, _REST_WEIGHT = 3.0, 0.1, 30.0
_MIN_WEIGHT = 3e-4
# The first and the last step of a bout may belong to a rise or a sitting.
_BOUT_EDGE_S = 0.5


@dataclass(frozen=True, kw_only=True, eq=False)
class BodySignals:
    """A sensor's tilt, heading and height, sampled at `RATE_HZ`."""

    time_s: Floats
    up: Floats
    """The upward direction in the sensor's axes."""
    posture: Floats
    """The same direction without the sway of the strides."""
    tilt_deg_s: Floats
    """The speed at which `posture` changes."""
    yaw_deg: Floats
    """The rotation about the vertical since the start. It grows in a turn to the left."""
    height_m: Floats
    """The height above the start. It drifts, so only changes within a few seconds are valid."""
    near_gap: Mask
    """The samples in and beside a gap, where `height_m` cannot be trusted."""

    def span(self, first: int, last: int) -> Span:
        """Return the interval from index `first` to index `last`, rounded to milliseconds."""
        return Span(round(float(self.time_s[first]), 3), round(float(self.time_s[last]), 3))

    def within(self, span: Span) -> Mask:
        """Mark the samples that lie in `span`."""
        return (span.start_s <= self.time_s) & (self.time_s <= span.end_s)


def body_signals(motion: Motion, walks: Sequence[Span] = ()) -> BodySignals | None:
    """Return the slow signals of a sensor, or None if it lacks gravity or lasts under a second.

    Args:
        motion: The sensor's motion.
        walks: The walking bouts, in which the height is taken to stay the same on average.
    """
    signals = motion.signals
    time_s = np.arange(signals.start_s, signals.time_s[-1], 1 / RATE_HZ, dtype=np.float64)
    if signals.accel_ms2 is None or len(time_s) < RATE_HZ or signals.missing.all():
        return None
    up = motion.orientation.inv().apply([0.0, 0.0, 1.0])
    vertical_ms2 = (up * signals.accel_ms2).sum(axis=1)
    vertical_ms2 = (vertical_ms2 - vertical_ms2[~signals.missing].mean()) * ~signals.missing
    velocity_m_s = integral(vertical_ms2, signals.step_s)
    averaged = gaussian_filter1d(
        np.column_stack([velocity_m_s, _yaw_deg(motion.orientation, up), up, signals.missing]),
        0.5 / RATE_HZ / signals.step_s,
        axis=0,
        mode="nearest",
    )
    slow = interpolate_linearly(signals.time_s, averaged, time_s)
    posture = unit(smoothed(slow[:, 2:5], STRIDE_SMOOTHING_S))
    tilt_deg_s = np.degrees(np.linalg.norm(derivative(posture), axis=1))
    is_walking = np.zeros(len(time_s), dtype=bool)
    for walk in walks:
        is_walking |= (walk.start_s + _BOUT_EDGE_S < time_s) & (time_s < walk.end_s - _BOUT_EDGE_S)
    return BodySignals(
        time_s=time_s,
        up=unit(slow[:, 2:5]),
        posture=posture,
        tilt_deg_s=tilt_deg_s,
        yaw_deg=slow[:, 1],
        height_m=_height_m(slow[:, 0], slow[:, 2:5], tilt_deg_s, is_walking),
        near_gap=slow[:, 5] > 0.01,
    )


def _yaw_deg(orientation: Rotation, up: Floats) -> Floats:
    """Return the twist about the vertical, relative to the sensor's most usual posture.

    The integral of the vertical rate would drift with each stride, in which a leg moves on a cone.
    """
    usual = orientation[int(np.argmax(up @ np.median(up, axis=0)))]
    _, _, z, w = (orientation * usual.inv()).as_quat().T
    yaw_rad = np.unwrap(2 * np.arctan2(z, w))
    return np.asarray(np.degrees(yaw_rad - yaw_rad[0]))


def _height_m(velocity_m_s: Floats, up: Floats, tilt_deg_s: Floats, is_walking: Mask) -> Floats:
    """Integrate a drifting vertical velocity, which is known to be zero while the posture holds."""
    accel_ms2 = derivative(smoothed(velocity_m_s, STRIDE_SMOOTHING_S))
    # An accelerometer's offsets add an error that is linear in the direction of gravity.
    terms = np.column_stack([np.ones(len(up)), smoothed(up, STRIDE_SMOOTHING_S)])
    steady = _calm(tilt_deg_s / _STEADY_DEG_S, 0.6)
    weighted = terms * steady[:, None]
    ridge = 1e-2 * weighted[:, 0].sum() * np.diag([1e-6, 1, 1, 1])
    error_ms2 = terms @ np.linalg.solve(weighted.T @ terms + ridge, weighted.T @ accel_ms2)
    velocity_m_s = smoothed(velocity_m_s - integral(error_ms2, 1 / RATE_HZ), 0.1)

    # A slow rise passes through moments without tilt or acceleration, so the windows are long.
    lasting_deg_s = np.degrees(np.linalg.norm(derivative(smoothed(up, 0.7)), axis=1))
    slow = np.hypot(lasting_deg_s / _LEVEL_DEG_S, (accel_ms2 - error_ms2) / _LEVEL_MS2)
    sway_deg_s = np.degrees(np.linalg.norm(derivative(smoothed(up, 0.1)), axis=1))
    quick = np.hypot(sway_deg_s / _REST_DEG_S, derivative(velocity_m_s) / _REST_MS2)
    weights = (
        np.maximum(_calm(slow, 1.5), is_walking * steady) + _REST_WEIGHT * _calm(quick, 0.6) ** 2
    )
    time_s = np.arange(len(up)) / RATE_HZ
    knots = slice(None, None, round(RATE_HZ / _DRIFT_RATE_HZ))
    drift = make_smoothing_spline(
        time_s[knots], velocity_m_s[knots], weights[knots], _DRIFT_PENALTY
    )
    return smoothed(integral(velocity_m_s - drift(time_s), 1 / RATE_HZ), 0.2)


def _calm(unrest: Floats, window_s: float) -> Floats:
    """Return weights near 1 where `unrest` stays under 1 for `window_s`, and near 0 elsewhere."""
    return np.asarray(1 / (1 + maximum_filter1d(unrest, count(window_s)) ** 6) + _MIN_WEIGHT)


def count(duration_s: float) -> int:
    """Return the number of samples in `duration_s`, which is at least one."""
    return max(1, round(duration_s * RATE_HZ))


def smoothed(values: Floats, sigma_s: float) -> Floats:
    """Filter `values` with a Gaussian of `sigma_s`, which does not overshoot at a step."""
    return np.asarray(gaussian_filter1d(values, sigma_s * RATE_HZ, axis=0, mode="nearest"))


def derivative(values: Floats) -> Floats:
    """Return the change of `values` per second."""
    return np.asarray(np.gradient(values, 1 / RATE_HZ, axis=0))


def angle_deg(directions: Floats, reference: Floats) -> Floats:
    """Return the angle between each of the unit vectors `directions` and `reference`."""
    cosines = (directions * reference).sum(axis=-1).clip(-1, 1)
    return np.asarray(np.degrees(np.arccos(cosines)))
