"""Works out from the motion how a sensor sits on a trembling or reaching limb."""

import numpy as np

from kinetar.arrays import Floats, principal_axes, unit
from kinetar.orientation.lever_arm import lever_arm_m, lever_direction
from kinetar.orientation.motion import Motion
from kinetar.pose.hinge import HYSTERESIS_SHARE, Hinge, larger_excursion_sign
from kinetar.signals.extrema import turning_points
from kinetar.signals.filters import high_pass, integral, low_pass

_FOREARM_M = 0.24
_TREMOR_HIGH_PASS_HZ = 2.0
_REACH_LOW_PASS_HZ = 1.5
_MIN_REACH_RAD = float(np.radians(20))
_STRAIGHT_ARM_RAD = float(np.radians(105))


def fit_limb_axes(motion: Motion) -> tuple[Floats, Floats]:
    """Find the axes of a limb that keeps its place while it trembles.

    Without an accelerometer nothing shows how the limb lies, so its main rotation is taken for a
    twist about its own axis.

    Args:
        motion: The sensor's motion.

    Returns:
        The tremor's main axis, and three rows that point along the limb, to its left, and up. All
        are unit vectors in the sensor's axes.
    """
    signals = motion.signals
    axes = principal_axes(high_pass(signals.gyro_rads, _TREMOR_HIGH_PASS_HZ, signals.step_s))
    along, up = axes[0], axes[2]
    lever_m = lever_arm_m(motion)
    if signals.accel_ms2 is not None and lever_m is not None:
        # Rotation about one axis reveals only the sensor's distance from that axis. The limb is
        # angled so that the avatar's wrist has the same distance, and so the same displacement.
        off_m = lever_m - (lever_m @ axes[0]) * axes[0]
        along = unit(off_m + axes[0] * np.sqrt(max(0, _FOREARM_M**2 - off_m @ off_m)))
        up = unit(signals.accel_ms2.mean(axis=0))
        if abs(up @ along) >= 0.9:  # The limb is nearly vertical, so gravity cannot give its roll.
            up = axes[1 + int(np.argmin(np.abs(axes[1:] @ along)))]
    left = unit(np.cross(up, along))
    return axes[0], np.array([along, left, np.cross(along, left)])


def fit_reach(motion: Motion) -> tuple[Hinge, Floats]:
    """Find the elbow's axis in a finger-to-nose movement. The hinge is closed at the nose.

    The nose is the end of the movement at which the hand is higher. Without a reliable lever arm,
    it is the end that is farther from the starting pose.

    Args:
        motion: The sensor's motion.

    Returns:
        The hinge, and two rows with the other axes, the one with more rotation first.
    """
    signals = motion.signals
    slow_rads = low_pass(signals.gyro_rads, _REACH_LOW_PASS_HZ, signals.step_s)
    axes = principal_axes(slow_rads)
    angle_rad = integral(slow_rads @ axes[0], signals.step_s)
    if (along := lever_direction(motion)) is not None:
        rise = np.gradient(motion.orientation.apply(along)[:, 2])
        sign = -1.0 if rise @ slow_rads @ axes[0] > 0 else 1.0
    else:
        sign = -larger_excursion_sign(angle_rad[: signals.count(4)])
    strokes = len(turning_points(angle_rad, _MIN_REACH_RAD))
    hinge = Hinge(axes[0] * sign, _MIN_REACH_RAD / HYSTERESIS_SHARE, strokes, _STRAIGHT_ARM_RAD)
    return hinge, axes[1:]
