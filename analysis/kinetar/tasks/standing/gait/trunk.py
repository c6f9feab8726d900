"""Steps from a sensor on the lower back or the pelvis.

The body vaults over the standing leg like an inverted pendulum (Zijlstra and Hof, 2003). It is
lowest, and pushed up hardest, just after each heel contact, and its rise gives the step's length.
"""

from itertools import pairwise

import numpy as np
from scipy.signal import detrend, find_peaks

from kinetar.arrays import Floats, Indices, unit
from kinetar.orientation.motion import Motion
from kinetar.recording import Side
from kinetar.signals.filters import high_pass, integral
from kinetar.tasks.standing.gait.kinematics import smooth, upward, vertical_accel_ms2
from kinetar.tasks.standing.gait.step import (
    LEG_PER_HEIGHT,
    LONGEST_STEP_S,
    SHORTEST_STEP_S,
    Step,
)

# This width merges the peaks of one landing, and leaves 4 % of a tremor at 4 Hz.
_SMOOTHING_S = 0.1
_MIN_PROMINENCE_MS2 = 0.12
_MIN_SHARE_OF_NEIGHBOURS = 0.1
_MIN_SHARE_OF_STEP_TIME = 0.6
_NEIGHBOURHOOD_S = 2.5
_MIN_TYPICAL_PROMINENCE_MS2 = 0.25
_MAX_LEAN_DEG = 25.0
_LOADING_S = 0.2
# The pendulum leaves out the advance while both feet are down.
_LENGTH_FACTOR = 1.15
_SIDE_REPEAT_COST = 1.5


def trunk_steps(motion: Motion, height_m: float) -> list[Step]:
    """Find the steps in `motion`, which has acceleration, of a person `height_m` tall."""
    signals = motion.signals
    accel = vertical_accel_ms2(motion)
    peaks = _landings(motion, accel)
    jerk = np.gradient(smooth(accel, 0.03, signals.step_s))
    steps = []
    for bout in np.split(peaks, np.flatnonzero(np.diff(peaks) > signals.count(LONGEST_STEP_S)) + 1):
        if len(bout) < 2:
            continue
        starts = np.maximum(bout - signals.count(_LOADING_S), 0)
        contacts = [a + jerk[a : b + 1].argmax() for a, b in zip(starts, bout, strict=True)]
        lengths = [_length_m(accel[a:b], signals.step_s, height_m) for a, b in pairwise(bout)]
        steps += [
            Step(time_s=float(signals.start_s + at * signals.step_s), length_m=length, side=side)
            for at, length, side in zip(
                contacts, [lengths[0] / 2, *lengths], _sides(motion, accel, bout), strict=True
            )
        ]
    return steps


def _landings(motion: Motion, accel: Floats) -> Indices:
    """Return the index of the peak of upward acceleration that follows each heel contact."""
    signals = motion.signals
    peaks, found = find_peaks(
        smooth(accel, _SMOOTHING_S, signals.step_s),
        distance=signals.count(SHORTEST_STEP_S),
        prominence=_MIN_PROMINENCE_MS2,
        wlen=signals.count(LONGEST_STEP_S),
    )
    prominences, time_s = found["prominences"], peaks * signals.step_s
    up = upward(motion)[peaks]
    kept: list[int] = []
    for index in np.argsort(-prominences):
        near = np.abs(time_s - time_s[index]) < _NEIGHBOURHOOD_S
        typical = np.percentile(prominences[near], 75)
        strong = near & (prominences > typical / 3)
        if strong.sum() < 2 or typical < _MIN_TYPICAL_PROMINENCE_MS2:
            continue
        closest_s = _MIN_SHARE_OF_STEP_TIME * min(np.median(np.diff(time_s[strong])), 0.7)
        if (
            prominences[index] > _MIN_SHARE_OF_NEIGHBOURS * typical
            and up[index] @ unit(np.median(up[near], axis=0)) > np.cos(np.radians(_MAX_LEAN_DEG))
            and not (np.abs(time_s[kept] - time_s[index]) < closest_s).any()
            and not signals.missing[peaks[index]]
        ):
            kept.append(index)
    return np.sort(peaks[kept])


def _length_m(accel: Floats, step_s: float, height_m: float) -> float:
    """Return a step's length from the vertical `accel` between two of the body's lowest points."""
    rise_m = float(
        np.ptp(integral(detrend(integral(accel - accel.mean(), step_s), type="constant"), step_s))
    )
    leg_m = LEG_PER_HEIGHT * height_m
    rise_m = min(rise_m, leg_m / 6)
    return _LENGTH_FACTOR * 2 * float(np.sqrt(2 * leg_m * rise_m - rise_m**2))


def _sides(motion: Motion, accel: Floats, peaks: Indices) -> list[Side | None]:
    """Return the foot of each landing of a bout, or None for all if the sway does not show it.

    The body slows as it rises, which shows where forward is. While it stands on one foot, it
    accelerates towards the other.
    """
    signals = motion.signals
    assert signals.accel_ms2 is not None
    step = int(np.median(np.diff(peaks)))
    part = slice(peaks[0], peaks[-1] + step)
    up, measured = upward(motion)[part], signals.accel_ms2[part]
    level = measured - up * (measured * up).sum(axis=1, keepdims=True)
    level = high_pass(level, 0.3, signals.step_s)
    climb = high_pass(integral(accel[part], signals.step_s), 0.7, signals.step_s)
    leftward = level @ unit(np.cross(up.mean(axis=0), -climb @ level))
    sway = np.array([-each.mean() for each in np.split(leftward, peaks[1:] - peaks[0])])
    evidence = np.clip(sway / max(np.median(np.abs(sway)), 1e-9), -1, 1)
    is_left = _mostly_alternating(evidence)
    if np.mean(np.where(is_left, evidence, -evidence)) < 0.4:
        return [None] * len(peaks)
    return [Side.LEFT if left else Side.RIGHT for left in is_left]


def _mostly_alternating(evidence: Floats) -> list[bool]:
    """Return whether each step is a left one, for which `evidence` is positive (Viterbi).

    The feet alternate, except after a step that was missed.
    """
    best: dict[bool, tuple[float, list[bool]]] = {True: (0.0, []), False: (0.0, [])}
    for value in evidence:
        before = {
            left: max(best[not left], (best[left][0] - _SIDE_REPEAT_COST, best[left][1]))
            for left in best
        }
        best = {
            left: (score + (value if left else -value), [*path, left])
            for left, (score, path) in before.items()
        }
    return max(best.values())[1]
