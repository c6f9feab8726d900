"""Works out which end of the turning axis is the hand, and from that, which arm is turning."""

import numpy as np

from kinetar.orientation.filters import UP
from kinetar.orientation.motion import Motion
from kinetar.recording import Side
from kinetar.segmentation.bout import Bout
from kinetar.tasks.turning.arm_moves import ArmMove

_MIN_LEVER_M = 0.05
_MIN_OFFSET_STROKES = 0.2
_OUT_OF_PALM = np.array([0.0, 0.0, 1.0])
_MIN_INWARD_SINE = 0.2


def distal_sign(move: ArmMove | None, lever_along_axis_m: float) -> int:
    """Return +1 if the axis points to the hand, -1 if to the elbow, and 0 if that is unknown.

    There are two clues, and the result is 0 if both are absent or they disagree.

    Args:
        move: A raising or lowering of the arm. The hand is the end that is higher in the bout.
        lever_along_axis_m: The lever arm's component along the axis. The sensor lies on the
            hand's side of the pivot.
    """
    votes = {int(np.sign(move.rise_deg))} if move else set()
    if abs(lever_along_axis_m) >= _MIN_LEVER_M:
        votes.add(int(np.sign(lever_along_axis_m)))
    return sum(votes)


def detect_side(bout: Bout, lift: ArmMove | None, sign: int) -> Side | None:
    """Return the arm that made the turns, or None if the data does not show it.

    From palm down, a forearm can turn far only into supination, which its owner sees as clockwise
    on the right and anticlockwise on the left.

    Args:
        bout: The turns.
        lift: The raising of the arm. Without one, nothing says that the palm began face down.
        sign: The result of `distal_sign`.
    """
    if lift is None or sign * lift.rise_deg <= 0:
        return None
    angle_deg = bout.trace.angle_deg
    # Only the first strokes are used, because the integrated angle drifts.
    centre_deg = np.mean([(angle_deg[s.first] + angle_deg[s.last]) / 2 for s in bout.strokes[:4]])
    clockwise_deg = sign * (centre_deg - angle_deg[lift.first])
    if abs(clockwise_deg) < _MIN_OFFSET_STROKES * bout.size_deg:
        return None
    return Side.RIGHT if clockwise_deg > 0 else Side.LEFT


def side_from_grip(motion: Motion, bout: Bout, sign: int) -> Side | None:
    """Return the arm that turned a phone in its palm, or None if the data does not show it.

    Between palm down and palm up, the palm faces the body's midline: to the left on a right arm.
    This holds whichever way up the hand began.

    Args:
        motion: The motion of a phone whose z axis points out of the palm.
        bout: The turns.
        sign: The result of `distal_sign`.
    """
    if motion.signals.accel_ms2 is None:
        return None
    orientation = motion.orientation[bout.part]
    left = np.cross(UP, orientation.apply(sign * bout.axis))
    faces_left = float((orientation.apply(_OUT_OF_PALM) * left).sum(axis=1).mean())
    if abs(faces_left) < _MIN_INWARD_SINE:
        return None
    return Side.RIGHT if faces_left > 0 else Side.LEFT
