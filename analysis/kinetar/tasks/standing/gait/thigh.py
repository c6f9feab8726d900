"""Both legs' steps from a sensor on one thigh, or a phone in a front trouser pocket.

The thigh's own foot lands soon after the thigh has swung forward, and the other foot lands about
half a stride later. A pocket may follow only half of the thigh's angle, so the length of a step
comes from the rise of the hip instead.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from kinetar.arrays import Floats, Indices
from kinetar.orientation.motion import Motion
from kinetar.signals.filters import high_pass, integral
from kinetar.signals.resampling import Signals
from kinetar.tasks.standing.gait.kinematics import pitch_rate_rads, smooth, vertical_accel_ms2
from kinetar.tasks.standing.gait.pendulum import rise_in_stride_m, step_length_m
from kinetar.tasks.standing.gait.step import LONGEST_STEP_S, SHORTEST_STEP_S, Step
from kinetar.tasks.standing.gait.trunk import trunk_steps

_SMOOTHING_S = 0.1
_MIN_SWING_DEG = 3.0
_MIN_SHARE_OF_TYPICAL = 0.15
_WOBBLE_STRIDES = 0.6
_MIN_SEATED_DEG = 15.0
_MAX_FROM_TYPICAL_DEG = 35.0
_MAX_LIFT_CORRELATION = 0.9
# The middle of the swing lies at about 72 % of a stride, which ends with the heel contact.
_CONTACT_AFTER_SWING_STRIDES = 0.28
_LONGEST_SWING_STRIDE_S = 1.3
_USUAL_STRIDE_S = 1.1
_MIN_REGULARITY_GAIN = 0.05


def thigh_steps(motion: Motion, height_m: float) -> list[Step]:
    """Find both legs' steps in `motion`, which has all readings, of a person `height_m` tall."""
    signals = motion.signals
    accel = vertical_accel_ms2(motion)
    rate = smooth(pitch_rate_rads(motion), _SMOOTHING_S, signals.step_s)
    rate *= _forward_sign(rate, signals)
    swings = _swings(rate, signals)
    climb = high_pass(integral(accel, signals.step_s), 0.4, signals.step_s)
    swings = swings[~np.array([_is_seated(rate, climb, at, signals) for at in swings], dtype=bool)]
    bounces = np.searchsorted(signals.time_s, [s.time_s for s in trunk_steps(motion, height_m)])
    steps = []
    pauses = np.flatnonzero(np.diff(swings) > signals.count(2 * LONGEST_STEP_S)) + 1
    for bout in np.split(swings, pauses):
        if len(bout) < 2:
            continue
        contacts = _contacts_by_swing(bout, rate, signals)
        # A high or tight pocket hardly follows the thigh, but it bounces like the trunk.
        reach = signals.count(_USUAL_STRIDE_S / 2)
        by_bounce = bounces[(min(contacts) - reach < bounces) & (bounces < max(contacts) + reach)]
        if _irregularity(by_bounce) < _irregularity(sorted(contacts)) - _MIN_REGULARITY_GAIN:
            swung = np.add.reduceat(rate, by_bounce)[:-1]
            own_parity = int(swung[::2].mean() > swung[1::2].mean())
            contacts = {int(at): n % 2 == own_parity for n, at in enumerate(by_bounce)}
        steps += _with_lengths(contacts, accel, signals, height_m)
    return steps


def _contacts_by_swing(swings: Indices, rate: Floats, signals: Signals) -> dict[int, bool]:
    """Return the index of each contact around a bout's `swings`, and whether it is that leg's."""
    stride = int(np.median(np.diff(swings)))
    delay = _CONTACT_AFTER_SWING_STRIDES * min(stride, signals.count(_LONGEST_SWING_STRIDE_S))
    own = (swings + round(delay)).tolist()
    contacts = dict.fromkeys(own, True) | {(a + b) // 2: False for a, b in pairwise(own)}
    # The other leg may open or close the bout, which shows as this thigh moving back.
    for at in (own[0] - stride // 2, own[-1] + stride // 2):
        if _is_extended(rate, at, stride, signals):
            contacts[at] = False
    return contacts


def _irregularity(contacts: Sequence[int] | Indices) -> float:
    """Return the mean relative deviation of the strides between `contacts` from their median."""
    strides = np.subtract(contacts[2:], contacts[:-2])
    return float(np.abs(strides / np.median(strides) - 1).mean()) if len(strides) > 3 else np.inf


def _with_lengths(
    contacts: dict[int, bool], accel: Floats, signals: Signals, height_m: float
) -> list[Step]:
    """Turn a bout's `contacts` into steps, each measured over the stride that is centred on it."""
    ordered = sorted(contacts)
    stride = int(np.median(np.subtract(ordered[2:], ordered[:-2])))
    steps = []
    for at in ordered:
        part = slice(max(0, at - stride * 3 // 4), at + stride // 4)
        if at >= len(signals) or signals.missing[at]:
            continue
        is_whole = at > ordered[0] and part.stop <= len(signals) and not signals.missing[part].any()
        steps.append(
            Step(
                time_s=signals.start_s + at * signals.step_s,
                length_m=step_length_m(rise_in_stride_m(accel[part], signals.step_s), height_m),
                length_measured=is_whole,
                sensor_leg=contacts[at],
            )
        )
    return steps


def _forward_sign(rate: Floats, signals: Signals) -> float:
    """Return the sign of `rate` that flexes the hip.

    Sitting flexes it further than any step. Otherwise, the thigh swings forward faster than back.
    """
    swings = np.concatenate([_swings(rate, signals), _swings(-rate, signals)])
    if not len(swings):
        return 1.0
    walking = slice(swings.min(), swings.max() + 1)
    angle_deg = np.degrees(integral(rate, signals.step_s))
    low, high = np.percentile(angle_deg[walking], [5, 95])
    beyond_deg = (angle_deg.max() - high) - (low - angle_deg.min())
    if abs(beyond_deg) > _MIN_SEATED_DEG:
        return float(np.sign(beyond_deg))
    return 1.0 if ((rate[walking] - rate[walking].mean()) ** 3).sum() >= 0 else -1.0


def _swings(rate: Floats, signals: Signals) -> Indices:
    """Return the index of the middle of each forward swing that the thigh comes back from."""
    angle_deg = np.degrees(integral(rate, signals.step_s))
    peaks, found = find_peaks(
        angle_deg,
        distance=signals.count(2 * SHORTEST_STEP_S),
        prominence=_MIN_SWING_DEG,
        plateau_size=(1, signals.count(SHORTEST_STEP_S)),  # A gap leaves a plateau.
        wlen=signals.count(2 * LONGEST_STEP_S),
    )
    swings_deg, middles = found["prominences"], []
    stride = min(np.median(np.diff(peaks)), signals.count(_USUAL_STRIDE_S)) if peaks[1:].size else 0
    for before, peak, swing_deg in zip([0, *peaks], peaks, swings_deg, strict=False):
        near = np.abs(peaks - peak) < signals.count(2 * LONGEST_STEP_S)
        start = max(before, peak - signals.count(LONGEST_STEP_S / 2))
        # A pocket wobbles after the heel contact, which adds a smaller peak within the stride.
        is_wobble = (swings_deg[np.abs(peaks - peak) < _WOBBLE_STRIDES * stride] > swing_deg).any()
        if (
            not is_wobble
            and swing_deg > _MIN_SHARE_OF_TYPICAL * np.median(swings_deg[near])
            and abs(angle_deg[peak] - np.median(angle_deg[peaks[near]])) < _MAX_FROM_TYPICAL_DEG
        ):
            weights = rate[start:peak].clip(min=0) ** 2
            middles.append(start + round(np.average(np.arange(peak - start), weights=weights)))
    return np.array(middles, dtype=np.intp)


def _is_seated(rate: Floats, climb: Floats, at: int, signals: Signals) -> bool:
    """Return whether the sensor rises in time with the thigh, as it does when that lies level."""
    reach = signals.count(_USUAL_STRIDE_S)
    part = slice(max(0, at - reach), at + reach)
    size = np.linalg.norm(rate[part]) * np.linalg.norm(climb[part])
    return bool(abs(rate[part] @ climb[part]) >= _MAX_LIFT_CORRELATION * size)


def _is_extended(rate: Floats, at: int, stride: int, signals: Signals) -> bool:
    """Return whether the thigh moved back in the half of a `stride` that ends at the index `at`."""
    if not stride // 2 <= at < len(rate):
        return False
    return bool(
        np.degrees(-rate[at - stride // 2 : at].sum() * signals.step_s) > 2 * _MIN_SWING_DEG
    )
