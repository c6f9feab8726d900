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
_MIN_SHARE_OF_TYPICAL = 0.15
_STRONG_SHARE_OF_TYPICAL = 1 / 3
_MIN_SHARE_OF_STEP_TIME = 0.7
_MAX_LEAN_DEG = 25.0
# The heel lands at most this long before the peak of acceleration.
_LOADING_S = 0.3
_RISE_SMOOTHING_S = 0.08
# Smoothing spreads the impact, which moves its steepest rise earlier by about this much.
_RISE_LEAD_S = 0.04
_MIN_IMPACT_MS3 = 3.0
_MISSED_STEP_TIMES = 1.9
_SEARCH_STEP_TIMES = 0.25


def trunk_steps(motion: Motion, height_m: float) -> list[Step]:
    """Find the steps in `motion`, which has acceleration, of a person `height_m` tall."""
    signals = motion.signals
    accel, impact = vertical_accel_ms2(motion), _impact_ms3(signals)
    peaks, prominences = _landings(motion, accel)
    rising = np.gradient(smooth(accel, _RISE_SMOOTHING_S, signals.step_s))
    rising = np.roll(rising, signals.count(_RISE_LEAD_S))
    pauses = np.flatnonzero(np.diff(peaks) > signals.count(LONGEST_STEP_S)) + 1
    steps = []
    for bout, sizes in zip(np.split(peaks, pauses), np.split(prominences, pauses), strict=True):
        if len(bout) < 3:
            continue
        # The shift of weight before the first step leaves a small peak of its own.
        first = int(sizes[0] < _STRONG_SHARE_OF_TYPICAL * sizes[1:3].mean())
        is_strong = sizes > _STRONG_SHARE_OF_TYPICAL * np.percentile(sizes, 75)
        # A full step is timed best by the body's rise, and a small one by the foot's impact.
        contacts = [
            _highest(rising if strong else impact, peak - signals.count(_LOADING_S), peak)
            for peak, strong in zip(bout[first:], is_strong[first:], strict=True)
        ]
        lag = int(np.median(bout[first:] - contacts))
        contacts += _soft_contacts(contacts, impact, signals, closing=is_strong[-1])
        lowest = np.unique(np.add(contacts, lag).clip(max=len(accel) - 1))
        if len(lowest) < 2:
            continue
        lengths_m = [
            step_length_m(rise_m(accel[a:b], signals.step_s), height_m) for a, b in pairwise(lowest)
        ]
        # The first step starts with the feet side by side, and no cycle precedes it.
        lengths_m.insert(0, lengths_m[0] / 2)
        steps += [
            Step(
                time_s=float(signals.start_s + (at - lag) * signals.step_s),
                length_m=lengths_m[index],
                length_measured=index > 0 and not signals.missing[lowest[index - 1] : at].any(),
                side=side,
            )
            for index, (at, side) in enumerate(
                zip(lowest, sides_from_sway(motion, accel, lowest), strict=True)
            )
        ]
    return steps


def _impact_ms3(signals: Signals) -> Floats:
    """Return the envelope of the jerk in all directions, which peaks as a foot strikes."""
    assert signals.accel_ms2 is not None
    jerk = np.gradient(smooth(signals.accel_ms2, 0.01, signals.step_s), signals.step_s, axis=0)
    return smooth(np.linalg.norm(jerk, axis=1), 0.04, signals.step_s)


def _highest(values: Floats, first: int, last: int) -> int:
    """Return the index of the highest of `values` from `first` to `last`."""
    first = max(first, 0)
    return int(first + values[first : last + 1].argmax())


def _landings(motion: Motion, accel: Floats) -> tuple[Indices, Floats]:
    """Return the index and the prominence of the peak of `accel` after each heel contact.

    Each peak is judged against its neighbours, so that shuffling needs no threshold of its own.
    """
    signals = motion.signals
    peaks, found = find_peaks(
        smooth(accel, _SMOOTHING_S, signals.step_s),
        distance=signals.count(SHORTEST_STEP_S),
        prominence=_MIN_PROMINENCE_MS2,
        plateau_size=(1, signals.count(SHORTEST_STEP_S)),  # A gap leaves a plateau.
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


def _soft_contacts(
    found: list[int], impact: Floats, signals: Signals, *, closing: bool
) -> list[int]:
    """Return the contacts that hardly lift the body, where the rhythm has room for one.

    Args:
        found: The indices of a bout's contacts so far.
        impact: The envelope of the jerk, in m/s³.
        signals: The sensor's signals.
        closing: Whether the bout ends on a full step, after which the other foot must catch up.
    """
    step = float(np.median(np.diff(found)))
    expected = [(a + b) / 2 for a, b in pairwise(found) if b - a > _MISSED_STEP_TIMES * step]
    contacts = []
    for centre in [*expected, found[-1] + step] if closing else expected:
        first, last = (round(centre + sign * _SEARCH_STEP_TIMES * step) for sign in (-1, 1))
        if last < len(impact) and not signals.missing[first:last].any():
            at = _highest(impact, first, last)
            contacts += [at] if impact[at] > _MIN_IMPACT_MS3 else []
    return contacts
