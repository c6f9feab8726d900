"""Both legs' steps from a sensor on one thigh, or a phone in a front trouser pocket.

The thigh's own foot lands soon after the thigh is furthest forward, and the other foot lands when
it is furthest back. The angle between the two gives the length of a step.
"""

from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from kinetar.arrays import Floats
from kinetar.orientation.motion import Motion
from kinetar.signals.filters import high_pass, integral
from kinetar.tasks.standing.gait.kinematics import pitch_rate_rads, smooth, vertical_accel_ms2
from kinetar.tasks.standing.gait.step import (
    LEG_PER_HEIGHT,
    LONGEST_STEP_S,
    SHORTEST_STEP_S,
    Step,
)

_SMOOTHING_S = 0.07
_MIN_SWING_DEG = 4.0
_MIN_SHARE_OF_NEIGHBOURS = 0.2
_MAX_FROM_UPRIGHT_DEG = 45.0
# The thigh is furthest forward at about 88 % of a stride, which ends with the heel contact.
_CONTACT_DELAY_STRIDES = 0.12
_MAX_LIFT_CORRELATION = 0.85
_LENGTH_FACTOR = 1.1


def thigh_steps(motion: Motion, height_m: float) -> list[Step]:
    """Find both legs' steps in `motion`, which has all readings, of a person `height_m` tall."""
    signals = motion.signals
    rate = smooth(pitch_rate_rads(motion), _SMOOTHING_S, signals.step_s)
    rate *= _forward_sign(rate, motion)
    angle_deg = np.degrees(integral(rate, signals.step_s))
    fronts, backs = _extremes(angle_deg, motion), _extremes(-angle_deg, motion)
    if not fronts or not backs:
        return []
    strides = np.concatenate([np.diff(fronts), np.diff(backs)]) * signals.step_s
    stride_s = float(np.median(strides)) if len(strides) else 1.0
    delay_s = _CONTACT_DELAY_STRIDES * min(stride_s, 1.5)
    climb = high_pass(integral(vertical_accel_ms2(motion), signals.step_s), 0.4, signals.step_s)
    extremes = sorted(fronts + backs)
    steps = []
    for before, at in zip([extremes[0], *extremes], extremes, strict=False):
        around = slice(max(0, at - signals.count(stride_s)), at + signals.count(stride_s))
        # A seated thigh lifts the sensor once per cycle, whereas walking lifts it twice.
        if abs(np.corrcoef(rate[around], climb[around])[0, 1]) > _MAX_LIFT_CORRELATION:
            continue
        is_front = at in fronts
        follows = 0 < at - before < signals.count(LONGEST_STEP_S) and is_front != (before in fronts)
        swing_deg = abs(angle_deg[at] - angle_deg[before]) if follows else 15.0
        chord_m = 2 * LEG_PER_HEIGHT * height_m * np.sin(np.radians(min(swing_deg, 70.0)) / 2)
        steps.append(
            Step(
                time_s=signals.start_s + at * signals.step_s + delay_s * is_front,
                length_m=_LENGTH_FACTOR * float(chord_m),
                length_measured=follows,
                sensor_leg=is_front,
            )
        )
    return sorted(steps, key=lambda step: step.time_s)


def _forward_sign(rate: Floats, motion: Motion) -> float:
    """Return the sign of `rate` that flexes the hip. The thigh swings forward faster than back."""
    angle_deg = np.degrees(integral(rate, motion.signals.step_s))
    extremes = sorted(_extremes(angle_deg, motion) + _extremes(-angle_deg, motion))
    walking = [
        rate[a:b] for a, b in pairwise(extremes) if b - a < motion.signals.count(LONGEST_STEP_S)
    ]
    if not walking:
        return 1.0
    rates = np.concatenate(walking)
    return 1.0 if ((rates - rates.mean()) ** 3).sum() >= 0 else -1.0


def _extremes(angle_deg: Floats, motion: Motion) -> list[int]:
    """Return the index of each peak of `angle_deg` that the thigh swings up to and back from."""
    signals = motion.signals
    peaks, found = find_peaks(
        angle_deg,
        distance=signals.count(2 * SHORTEST_STEP_S),
        prominence=_MIN_SWING_DEG,
        wlen=signals.count(LONGEST_STEP_S),
    )
    swings_deg = found["prominences"]
    kept = []
    for peak, swing_deg in zip(peaks, swings_deg, strict=True):
        near = np.abs(peaks - peak) < signals.count(2 * LONGEST_STEP_S)
        if (
            swing_deg > _MIN_SHARE_OF_NEIGHBOURS * np.median(swings_deg[near])
            and abs(angle_deg[peak] - np.median(angle_deg[peaks[near]])) < _MAX_FROM_UPRIGHT_DEG
            and not signals.missing[peak]
        ):
            kept.append(int(peak))
    return kept
