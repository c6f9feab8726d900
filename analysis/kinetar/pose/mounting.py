"""How the sensor sits on the forearm, worked out from the movement itself."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, unit
from kinetar.orientation.filters import UP
from kinetar.orientation.motion import Motion
from kinetar.pose.skeleton import arm_of, outwards
from kinetar.recording import Side
from kinetar.segmentation import Segmentation
from kinetar.segmentation.lever import lever_arm_m

FORWARDS = np.array([1.0, 0.0, 0.0])
TWIST_CENTRE_RAD = math.radians(80)
_TWIST_RANGE_RAD = np.radians([-45, 215])
_LEAST_LEVER_M = 0.08


@dataclass(frozen=True, kw_only=True, eq=False)
class Mounting:
    side: Side
    hand_to_sensor: Rotation
    levelling: Rotation
    """Stands the sensor's world upright. It is needed only without an accelerometer."""
    resting_slope_rad: float

    def hand(self, orientation: Rotation) -> Rotation:
        """The hand in an upright world of any heading."""
        return self.levelling * orientation * self.hand_to_sensor


def fit_mounting(motion: Motion, found: Segmentation | None, side: Side | None) -> Mounting:
    """The forearm's axis is the one that it turns about. Other movements fall back on guesses."""
    turning = found if found and not found.is_swing else None
    side = side or (turning.side if turning else None) or Side.RIGHT
    rest = _at_rest(turning)
    axis = _turning_axis(turning, rest, side) if turning else _swinging_axis(motion, side)
    levelling = _levelling(motion, axis, rest, turning)
    along_x = Rotation.align_vectors(axis, FORWARDS)[0]

    sample = levelling * motion.orientation[rest] * along_x
    ahead = sample.apply(FORWARDS)
    facing = Rotation.from_rotvec(-np.arctan2(ahead[1], ahead[0]) * UP) * sample
    dip_rad, _, roll_rad = facing.as_euler("YZX", suppress_warnings=True)
    resting_twist_rad = outwards(side) * _resting_supination_rad(turning, axis, rest, side)
    return Mounting(
        side=side,
        hand_to_sensor=along_x * Rotation.from_rotvec((resting_twist_rad - roll_rad) * FORWARDS),
        levelling=levelling,
        resting_slope_rad=float(-dip_rad),
    )


def _at_rest(turning: Segmentation | None) -> int:
    """A sample at which the hand is most likely on the thigh."""
    if turning is None:
        return 0
    if turning.lift:
        return turning.lift.first
    return turning.lower.last if turning.lower else turning.bout.part.start


def _reach_rad(turning: Segmentation, rest: int) -> Floats:
    """How far the strokes nearest to the rest reach from it, either way about the axis."""
    strokes = turning.bout.strokes
    nearest = strokes[:4] if rest <= strokes[0].first else strokes[-4:]
    angle_deg = turning.bout.trace.angle_deg
    ends_deg = angle_deg[[nearest[0].first, *(stroke.last for stroke in nearest)]] - angle_deg[rest]
    return np.radians([ends_deg.min(), ends_deg.max()])


def _turning_axis(turning: Segmentation, rest: int, side: Side) -> Floats:
    """Where nothing shows which end is the hand, the end that makes the turns supination."""
    supinates = outwards(side) * _reach_rad(turning, rest).mean() >= 0
    return turning.bout.axis * (turning.to_hand or (1 if supinates else -1))


def _swinging_axis(motion: Motion, side: Side) -> Floats:
    """From the pivot to the sensor; failing that, any line that starts as a seated forearm does."""
    lever_m = lever_arm_m(motion, slice(None))
    if lever_m is not None and np.linalg.norm(lever_m) >= _LEAST_LEVER_M:
        return unit(lever_m)
    slope_rad = arm_of(side).seated_slope_rad
    return motion.orientation[0].inv().apply([np.cos(slope_rad), 0, np.sin(slope_rad)])


def _resting_supination_rad(
    turning: Segmentation | None, axis: Floats, rest: int, side: Side
) -> float:
    """Palm down, unless that would take the turns beyond what a forearm can do."""
    if turning is None:
        return 0.0
    reach_rad = _reach_rad(turning, rest) * outwards(side) * (axis @ turning.bout.axis)
    if _TWIST_RANGE_RAD[0] <= reach_rad.min() and reach_rad.max() <= _TWIST_RANGE_RAD[1]:
        return 0.0
    return float(TWIST_CENTRE_RAD - reach_rad.mean())


def _levelling(motion: Motion, axis: Floats, rest: int, turning: Segmentation | None) -> Rotation:
    """Without gravity, the forearm is taken to turn level, and to have come there from below."""
    if motion.signals.accel_ms2 is not None or turning is None:
        return Rotation.identity()
    held = unit(motion.orientation[turning.bout.part].apply(axis).mean(axis=0))
    level = Rotation.align_vectors(FORWARDS, held)[0]
    _, left, up = level.apply(motion.orientation[rest].apply(axis))
    return Rotation.from_rotvec(np.arctan2(-left, -up) * FORWARDS) * level
