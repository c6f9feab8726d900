"""Tells left steps from right ones by the sideways sway of the trunk."""

import numpy as np

from kinetar.arrays import Floats, Indices, unit
from kinetar.orientation.motion import Motion
from kinetar.recording import Side
from kinetar.signals.filters import high_pass, integral
from kinetar.tasks.standing.gait.kinematics import upward

_MIN_AGREEMENT = 0.4
_MIN_SWAY_MS2 = 0.03
# This makes the two signs about equally strong in usual walking.
_YAW_WEIGHT_M_S = 2.0
# Two steps in a row get the same side only if this much evidence speaks for it. Less is needed
# where the rhythm breaks, since a step may have been missed there.
_REPEAT_COST, _REPEAT_COST_OFF_RHYTHM = 6.0, 1.5
_OFF_RHYTHM_SHARE = 0.25


def sides_from_sway(motion: Motion, accel_ms2: Floats, lowest: Indices) -> list[Side | None]:
    """Return the foot of each step of a bout, or None for all if the sway does not show it.

    The body slows as it rises, which shows where forward is. While it stands on one foot, it
    accelerates towards the other, and the swinging leg turns the pelvis towards the standing one.

    Args:
        motion: The motion of a sensor on the trunk.
        accel_ms2: Its vertical acceleration.
        lowest: The index of the body's lowest point in each step.
    """
    signals = motion.signals
    assert signals.accel_ms2 is not None
    step = int(np.median(np.diff(lowest)))
    part = slice(lowest[0], lowest[-1] + step)
    up, measured = upward(motion)[part], signals.accel_ms2[part]
    level = measured - up * (measured * up).sum(axis=1, keepdims=True)
    level = high_pass(level * ~signals.missing[part, None], 0.3, signals.step_s)
    climb = high_pass(integral(accel_ms2[part], signals.step_s), 0.7, signals.step_s)
    leftward = level @ unit(np.cross(up.mean(axis=0), -climb @ level))
    yaw_rads = high_pass((signals.gyro_rads[part] * up).sum(axis=1), 0.5, signals.step_s)
    on_left_foot = _YAW_WEIGHT_M_S * yaw_rads - leftward
    sway = np.array([each.mean() for each in np.split(on_left_foot, lowest[1:] - lowest[0])])
    evidence = np.clip(sway / max(np.median(np.abs(sway)), _MIN_SWAY_MS2), -1, 1)
    off_rhythm = np.abs(np.diff(lowest, prepend=lowest[0]) / step - 1) > _OFF_RHYTHM_SHARE
    is_left = _mostly_alternating(
        evidence, np.where(off_rhythm, _REPEAT_COST_OFF_RHYTHM, _REPEAT_COST)
    )
    if np.mean(np.where(is_left, evidence, -evidence)) < _MIN_AGREEMENT:
        return [None] * len(lowest)
    return [Side.LEFT if left else Side.RIGHT for left in is_left]


def _mostly_alternating(evidence: Floats, repeat_costs: Floats) -> list[bool]:
    """Return whether each step is a left one, for which `evidence` is positive (Viterbi).

    The feet alternate, unless the evidence outweighs the step's entry in `repeat_costs`.
    """
    best: dict[bool, tuple[float, list[bool]]] = {True: (0.0, []), False: (0.0, [])}
    for value, cost in zip(evidence, repeat_costs, strict=True):
        before = {left: max(best[not left], (best[left][0] - cost, best[left][1])) for left in best}
        best = {
            left: (score + (value if left else -value), [*path, left])
            for left, (score, path) in before.items()
        }
    return max(best.values())[1]
