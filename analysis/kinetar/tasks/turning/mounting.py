"""Works out from the movement itself how the sensor sits on the forearm."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, unit
from kinetar.orientation.filters import UP
from kinetar.orientation.lever_arm import lever_direction
from kinetar.orientation.motion import Motion
from kinetar.recording import Side
from kinetar.rig.skeleton import FORWARDS, arm_of, supination_sign
from kinetar.tasks.turning.segmentation import Turns

TWIST_CENTRE_RAD = math.radians(80)
"""The middle of a forearm's range of supination, from palm down."""
_TWIST_RANGE_RAD = np.radians([-45, 215])


@dataclass(frozen=True, kw_only=True, eq=False)
class Mounting:
    """The fixed rotations between a sensor and the hand that it moves with."""

    side: Side
    hand_to_sensor: Rotation
    levelling: Rotation
    """Turns the sensor's world frame upright. It is the identity if there is an accelerometer."""
    resting_slope_rad: float
    """The forearm's slope above the horizontal while the hand lies on the thigh."""

    def hand(self, orientation: Rotation) -> Rotation:
        """Convert the sensor's `orientation` to the hand's, in an upright frame of any heading."""
        return self.levelling * orientation * self.hand_to_sensor


def fit_mounting(motion: Motion, turns: Turns | None, side: Side | None) -> Mounting:
    """Find the mounting. The forearm's axis is the one that the turns rotate about.

    Args:
        motion: The sensor's motion.
        turns: The turns in it. Without any, the axis is guessed from how the arm swings.
        side: The side that the caller gave. Without it, the detected side or the right is used.
    """
    turning = turns if turns and not turns.is_swing else None
    side = side or (turning.side if turning else None) or Side.RIGHT
    rest = _resting_sample(turning)
    axis = _turning_axis(turning, rest, side) if turning else _swinging_axis(motion, side)
    levelling = _levelling(motion, axis, rest, turning)
    along_x = Rotation.align_vectors(axis, FORWARDS)[0]

    sample = levelling * motion.orientation[rest] * along_x
    ahead = sample.apply(FORWARDS)
    facing = Rotation.from_rotvec(-np.arctan2(ahead[1], ahead[0]) * UP) * sample
    dip_rad, _, roll_rad = facing.as_euler("YZX", suppress_warnings=True)
    resting_twist_rad = supination_sign(side) * _resting_supination_rad(turning, axis, rest, side)
    return Mounting(
        side=side,
        hand_to_sensor=along_x * Rotation.from_rotvec((resting_twist_rad - roll_rad) * FORWARDS),
        levelling=levelling,
        resting_slope_rad=float(-dip_rad),
    )


def _resting_sample(turning: Turns | None) -> int:
    """Return the index of a sample at which the hand most likely lies on the thigh."""
    if turning is None:
        return 0
    if turning.lift:
        return turning.lift.first
    return turning.lower.last if turning.lower else turning.bout.part.start


def _excursion_rad(turning: Turns, rest: int) -> Floats:
    """Return the lowest and highest angle of the four strokes nearest to `rest`, relative to it."""
    strokes = turning.bout.strokes
    nearest = strokes[:4] if rest <= strokes[0].first else strokes[-4:]
    angle_deg = turning.bout.trace.angle_deg
    ends_deg = angle_deg[[nearest[0].first, *(stroke.last for stroke in nearest)]] - angle_deg[rest]
    return np.radians([ends_deg.min(), ends_deg.max()])


def _turning_axis(turning: Turns, rest: int, side: Side) -> Floats:
    """Return the axis pointing to the hand. If that end is unknown, assume the turns supinate."""
    supinates = supination_sign(side) * _excursion_rad(turning, rest).mean() >= 0
    return turning.bout.axis * (turning.distal_sign or (1 if supinates else -1))


def _swinging_axis(motion: Motion, side: Side) -> Floats:
    """Return the lever arm's direction, or else a line that starts as a seated forearm lies."""
    if (direction := lever_direction(motion)) is not None:
        return direction
    slope_rad = arm_of(side).seated_slope_rad
    return motion.orientation[0].inv().apply([np.cos(slope_rad), 0, np.sin(slope_rad)])


def _resting_supination_rad(turning: Turns | None, axis: Floats, rest: int, side: Side) -> float:
    """Assume palm down at rest, unless that would take the turns beyond a forearm's range."""
    if turning is None:
        return 0.0
    excursion_rad = (
        _excursion_rad(turning, rest) * supination_sign(side) * (axis @ turning.bout.axis)
    )
    if _TWIST_RANGE_RAD[0] <= excursion_rad.min() and excursion_rad.max() <= _TWIST_RANGE_RAD[1]:
        return 0.0
    return float(TWIST_CENTRE_RAD - excursion_rad.mean())


def _levelling(motion: Motion, axis: Floats, rest: int, turning: Turns | None) -> Rotation:
    """Without gravity, assume that the forearm is level during the turns, and lower at rest."""
    if motion.signals.accel_ms2 is not None or turning is None:
        return Rotation.identity()
    held = unit(motion.orientation[turning.bout.part].apply(axis).mean(axis=0))
    level = Rotation.align_vectors(FORWARDS, held)[0]
    _, left, up = level.apply(motion.orientation[rest].apply(axis))
    return Rotation.from_rotvec(np.arctan2(-left, -up) * FORWARDS) * level
