"""The axes that drive every task but turning: that of a hinge, or those of a shaking limb."""

from dataclasses import dataclass, field

import numpy as np

from kinetar.arrays import Floats, main_axes, unit
from kinetar.orientation.motion import Motion
from kinetar.segmentation.bout import find_bout
from kinetar.segmentation.contact import opening_sign
from kinetar.segmentation.lever import lever_arm_m
from kinetar.segmentation.strokes import turning_points
from kinetar.signals.filters import high_pass, integral, low_pass
from kinetar.tasks import Repetitive

_LEAST_LEVER_M = 0.08
_FOREARM_M = 0.24
_LEAST_STROKE_SHARE = 0.2
_SHORT_OF_CONTACT_SHARE = 0.4
_REACH_HZ = 1.5
_LEAST_REACH_RAD = np.radians(20)


@dataclass(frozen=True, eq=False)
class Hinge:
    axis: Floats
    """In the sensor's axes. It opens by turning positively."""
    stroke_rad: float
    strokes: int = 0
    across: Floats = field(default_factory=lambda: np.zeros((2, 3)))
    """Of a reach, the other two axes, that with more turning first."""

    @property
    def least_stroke_rad(self) -> float:
        return float(_LEAST_STROKE_SHARE * self.stroke_rad)


@dataclass(frozen=True, eq=False)
class Shaking:
    limb_axes: Floats
    """Rows, in the sensor's axes: along the limb, to its left, and up."""
    main_axis: Floats


def fit_tap(motion: Motion, kind: Repetitive) -> Hinge:
    if bout := find_bout(motion.signals, kind):
        return Hinge(bout.axis * opening_sign(bout), np.radians(bout.size_deg), len(bout.strokes))
    axis = main_axes(motion.signals.gyro_rads)[0]
    angle_rad = integral(motion.signals.gyro_rads @ axis, motion.signals.step_s)
    least_rad = np.radians(kind.least_stroke_deg) / _LEAST_STROKE_SHARE
    return Hinge(axis * _farthest_way(angle_rad), least_rad)


def fit_reach(motion: Motion) -> Hinge:
    """The hinge is shut at the nose: the hand's higher end, or else the end far from the start."""
    signals = motion.signals
    slow_rads = low_pass(signals.gyro_rads, _REACH_HZ, signals.step_s)
    axis, *across = main_axes(slow_rads)
    angle_rad = integral(slow_rads @ axis, signals.step_s)
    lever_m = lever_arm_m(motion, slice(None))
    if lever_m is not None and np.linalg.norm(lever_m) >= _LEAST_LEVER_M:
        rise = np.gradient(motion.orientation.apply(lever_m)[:, 2])
        sign = -1.0 if rise @ slow_rads @ axis > 0 else 1.0
    else:
        sign = -_farthest_way(angle_rad[: signals.count(4)])
    strokes = len(turning_points(angle_rad, _LEAST_REACH_RAD))
    return Hinge(axis * sign, _LEAST_REACH_RAD / _LEAST_STROKE_SHARE, strokes, np.array(across))


def fit_shaking(motion: Motion) -> Shaking:
    """Where nothing shows how the limb lies, its main turn is taken for a twist."""
    signals = motion.signals
    axes = main_axes(high_pass(signals.gyro_rads, 2.0, signals.step_s))
    along, up = axes[0], axes[2]
    lever_m = lever_arm_m(motion, slice(None))
    if signals.accel_ms2 is not None and lever_m is not None:
        # A turn about one axis shows only how far off it the sensor is. The limb is laid so that
        # the avatar's wrist is as far off, and so moves as far.
        off_m = lever_m - (lever_m @ axes[0]) * axes[0]
        along = unit(off_m + axes[0] * np.sqrt(max(0, _FOREARM_M**2 - off_m @ off_m)))
        felt = unit(signals.accel_ms2.mean(axis=0))
        up = felt if abs(felt @ along) < 0.9 else axes[1 + int(np.argmin(np.abs(axes[1:] @ along)))]
    left = unit(np.cross(up, along))
    return Shaking(np.array([along, left, np.cross(along, left)]), axes[0])


def opening_rad(turned: Floats, hinge: Hinge, *, at_start_rad: float = 0.0) -> Floats:
    """0 at each contact, which also undoes the drift. A stroke that stops well short is none."""
    angle_rad = turned @ hinge.axis
    turns = turning_points(angle_rad, hinge.least_stroke_rad)
    lows = np.array(
        turns[int(len(turns) > 1 and angle_rad[turns[0]] > angle_rad[turns[1]]) :: 2], int
    )
    lows = lows[lows < len(angle_rad) - 1]  # It is still closing.
    if len(lows) > 2:
        between = (angle_rad[lows[:-2]] + angle_rad[lows[2:]]) / 2
        is_short = angle_rad[lows[1:-1]] - between > _SHORT_OF_CONTACT_SHARE * hinge.stroke_rad
        lows = lows[~np.pad(is_short, 1)]
    if not len(lows):
        return np.asarray(angle_rad - angle_rad[0] + at_start_rad).clip(0)
    shut_rad = np.interp(np.arange(len(angle_rad)), lows, angle_rad[lows])
    return np.asarray(angle_rad - shut_rad).clip(0)


def _farthest_way(angle_rad: Floats) -> float:
    return 1.0 if angle_rad.max() >= -angle_rad.min() else -1.0
