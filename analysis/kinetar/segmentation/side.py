"""Which end of the axis is the hand, and from that, which arm it is."""

import numpy as np

from kinetar.recording import Side
from kinetar.segmentation.bout import Bout
from kinetar.segmentation.phases import ArmMove

_LEAST_LEVER_M = 0.05
_LEAST_OFFSET_STROKES = 0.2


def towards_hand(moves: list[ArmMove], lever_along_axis_m: float) -> int:
    """+1 if the axis points to the hand, -1 if to the elbow, 0 if the signs are absent or at odds.

    The hand is the end that a lift raises, and the sensor lies on the hand's side of the pivot.
    """
    votes = {int(np.sign(move.rise_deg)) for move in moves[:1]}
    if abs(lever_along_axis_m) >= _LEAST_LEVER_M:
        votes.add(int(np.sign(lever_along_axis_m)))
    return sum(votes)


def detect_side(bout: Bout, lift: ArmMove | None, to_hand: int) -> Side | None:
    """From palm down a forearm can turn far only outwards: clockwise on the right, to its owner.

    Without a lift from the thigh, nothing says that the palm began face down.
    """
    if lift is None or to_hand * lift.rise_deg <= 0:
        return None
    angle_deg = bout.trace.angle_deg
    # The first strokes only: the integral drifts.
    centre_deg = np.mean([(angle_deg[s.first] + angle_deg[s.last]) / 2 for s in bout.strokes[:4]])
    outwards_deg = to_hand * (centre_deg - angle_deg[lift.first])
    if abs(outwards_deg) < _LEAST_OFFSET_STROKES * bout.size_deg:
        return None
    return Side.RIGHT if outwards_deg > 0 else Side.LEFT
