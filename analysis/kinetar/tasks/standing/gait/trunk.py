"""Steps from a sensor on the lower back or the pelvis.

The body vaults over the standing leg like an inverted pendulum (Zijlstra and Hof, 2003). It is
lowest, and pushed up hardest, just after each heel contact, and its rise gives the step's length.
"""

from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from kinetar.arrays import Floats, Indices, unit
from kinetar.orientation.motion import Motion
from kinetar.signals.resampling import Signals
from kinetar.tasks.standing.gait.kinematics import smooth, upward, vertical_accel_ms2
from kinetar.tasks.standing.gait.pendulum import rise_m, step_length_m
from kinetar.tasks.standing.gait.sides import sides_from_sway
from kinetar.tasks.standing.gait.step import LONGEST_STEP_S, SHORTEST_STEP_S, Step

# This width merges the peaks of one landing, and leaves 4 % of a tremor at 4 Hz.
_SMOOTHING_S = 0.1
_MIN_PROMINENCE_MS2 = 0.12
_MIN_TYPICAL_PROMINENCE_MS2 = 0.25
_NEIGHBOURHOOD_S = 2.5
_MIN_SHARE_OF_TYPICAL = 0.1
_STRONG_SHARE_OF_TYPICAL = 1 / 3
_MIN_SHARE_OF_STEP_TIME = 0.6
_MAX_LEAN_DEG = 25.0
# The heel lands at the steepest rise of acceleration, at most this long before its peak.
_LOADING_S = 0.2
_JERK_SMOOTHING_S = 0.08
# Smoothing spreads the impact, which moves its steepest rise earlier by about this much.
_SMOOTHING_LEAD_S = 0.05
_SOFT_SMOOTHING_S = 0.04
_MIN_SOFT_JERK_MS3 = 0.5


def trunk_steps(motion: Motion, height_m: float) -> list[Step]:
    """Find the steps in `motion`, which has acceleration, of a person `height_m` tall."""
    signals = motion.signals
    accel = vertical_accel_ms2(motion)
    peaks, prominences = _landings(motion, accel)
    jerk = np.gradient(smooth(accel, _JERK_SMOOTHING_S, signals.step_s), signals.step_s)
    fine_jerk = np.gradient(smooth(accel, _SOFT_SMOOTHING_S, signals.step_s), signals.step_s)
    pauses = np.flatnonzero(np.diff(peaks) > signals.count(LONGEST_STEP_S)) + 1
    first_s = signals.start_s + _SMOOTHING_LEAD_S
    steps = []
    for bout, sizes in zip(np.split(peaks, pauses), np.split(prominences, pauses), strict=True):
        if len(bout) < 3:
            continue
        # The shift of weight before the first step leaves a small peak of its own.
        if sizes[0] < _STRONG_SHARE_OF_TYPICAL * sizes[1:3].mean():
            bout = bout[1:]
        starts = np.maximum(bout - signals.count(_LOADING_S), 0)
        firm = [int(a + jerk[a : b + 1].argmax()) for a, b in zip(starts, bout, strict=True)]
        stops_abruptly = sizes[-1] > _STRONG_SHARE_OF_TYPICAL * np.median(sizes)
        contacts = sorted(firm + _soft_contacts(firm, fine_jerk, signals, closing=stops_abruptly))
        lag = int(np.median(bout - firm))
        lowest = np.minimum(np.add(contacts, lag), len(accel) - 1)
        lengths_m = [
            step_length_m(rise_m(accel[a:b], signals.step_s), height_m) for a, b in pairwise(lowest)
        ]
        steps += [
            Step(time_s=first_s + at * signals.step_s, length_m=length_m, side=side)
            for at, length_m, side in zip(
                contacts,
                [lengths_m[0] / 2, *lengths_m],
                sides_from_sway(motion, accel, lowest),
                strict=True,
            )
        ]
    return steps


def _landings(motion: Motion, accel: Floats) -> tuple[Indices, Floats]:
    """Return the index and the prominence of the peak of `accel` after each heel contact.

    Each peak is judged against its neighbours, so that shuffling needs no threshold of its own.
    """
    signals = motion.signals
    peaks, found = find_peaks(
        smooth(accel, _SMOOTHING_S, signals.step_s),
        distance=signals.count(SHORTEST_STEP_S),
        prominence=_MIN_PROMINENCE_MS2,
        wlen=signals.count(LONGEST_STEP_S),
    )
    prominences, time_s = found["prominences"], peaks * signals.step_s
    up = upward(motion)[peaks]
    kept = np.zeros(len(peaks), dtype=bool)
    for index in np.argsort(-prominences):
        apart_s = np.abs(time_s - time_s[index])
        near = apart_s < _NEIGHBOURHOOD_S
        typical = np.percentile(prominences[near], 75)
        strong = near & (prominences > _STRONG_SHARE_OF_TYPICAL * typical)
        if strong.sum() < 2 or typical < _MIN_TYPICAL_PROMINENCE_MS2:
            continue
        step_time_s = min(np.median(np.diff(time_s[strong])), LONGEST_STEP_S / 2)
        kept[index] = (
            prominences[index] > _MIN_SHARE_OF_TYPICAL * typical
            and up[index] @ unit(np.median(up[near], axis=0)) > np.cos(np.radians(_MAX_LEAN_DEG))
            and not (apart_s[kept] < _MIN_SHARE_OF_STEP_TIME * step_time_s).any()
            and not signals.missing[peaks[index]]
        )
    return peaks[kept], prominences[kept]


def _soft_contacts(firm: list[int], jerk: Floats, signals: Signals, *, closing: bool) -> list[int]:
    """Return the contacts that hardly lift the body, where the rhythm of the `firm` ones has room.

    Args:
        firm: The indices of a bout's contacts so far.
        jerk: The rate of change of vertical acceleration, in m/s³.
        signals: The sensor's signals.
        closing: Whether the bout ends on a full step, after which the other foot must catch up.
    """
    step = float(np.median(np.diff(firm)))
    expected = [(a + b) / 2 for a, b in pairwise(firm) if b - a > 1.7 * step]
    contacts = []
    for centre in expected + [firm[-1] + step] * int(closing):
        start, stop = round(centre - 0.3 * step), round(centre + 0.3 * step) + 1
        if stop <= len(jerk) and not signals.missing[start:stop].any():
            at = start + int(jerk[start:stop].argmax())
            contacts += [at] if jerk[at] > _MIN_SOFT_JERK_MS3 else []
    return contacts
