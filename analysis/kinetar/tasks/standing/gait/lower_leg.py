"""One leg's heel contacts and strides from a sensor on its shank or foot.

The segment rotates forward once in each swing, and the heel lands as that rotation ends (Salarian
et al., 2004). Acceleration is integrated from one stance to the next for the stride's length.
"""

import numpy as np

from kinetar.arrays import Floats
from kinetar.orientation.motion import Motion
from kinetar.signals.filters import integral
from kinetar.tasks.standing.gait.kinematics import lobes, pitch_rate_rads, smooth
from kinetar.tasks.standing.gait.step import LONGEST_STEP_S, SHORTEST_STEP_S, Step

_SMOOTHING_S = 0.03
_MOVING_RADS = 0.15
_MIN_SWING_DEG = 5.0
_SWING_S = (0.15, 1.2)
_ROCKING_RATE_SHARE = 0.25
_LONGEST_STRIDE_M = 2.2
# A standing shank pivots about the ankle, so a sensor this far above the joint still moves.
_ABOVE_ANKLE_M = 0.1


def lower_leg_steps(motion: Motion, *, on_foot: bool) -> list[Step]:
    """Find the steps of the sensor's own leg. Each is given half of the stride that it ends.

    Args:
        motion: The motion of a sensor with an accelerometer and a gyroscope.
        on_foot: Whether the sensor is on the foot instead of the shank.
    """
    signals = motion.signals
    rate = smooth(pitch_rate_rads(motion), _SMOOTHING_S, signals.step_s)
    rate *= _forward_sign(rate, signals.step_s, on_foot)
    swings = _swings(rate, motion)
    if not swings:
        return []
    unrest = smooth(np.linalg.norm(signals.gyro_rads, axis=1), 0.05, signals.step_s)
    reach = signals.count(LONGEST_STEP_S / 2)
    ends = [0, *(stop for _, stop in swings)]
    starts = [*(start for start, _ in swings), len(rate)]
    steps = []
    for index, (start, stop) in enumerate(swings):
        before = _stillest(unrest, max(ends[index], start - 2 * reach), start)
        after = _stillest(unrest, stop, min(starts[index + 1], stop + 2 * reach))
        stride_m = _stride_m(motion, before, after, 0.0 if on_foot else _ABOVE_ANKLE_M)
        is_whole = before > 0 and after < len(rate) - 1 and not signals.missing[before:after].any()
        steps.append(
            Step(
                time_s=signals.start_s + stop * signals.step_s,
                length_m=min(stride_m, _LONGEST_STRIDE_M) / 2,
                length_measured=is_whole and stride_m < _LONGEST_STRIDE_M,
                sensor_leg=True,
            )
        )
    return steps


def _forward_sign(rate: Floats, step_s: float, on_foot: bool) -> float:
    """Return the sign of `rate` during the swing.

    A shank swings faster than it returns. A foot may return faster, but does so in two parts.
    """
    if not on_foot:
        return 1.0 if (rate**3).sum() >= 0 else -1.0
    floor_rads = max(_MOVING_RADS, 0.1 * float(np.percentile(np.abs(rate), 95)))
    return max(
        (1.0, -1.0),
        key=lambda sign: sum(deg**2 for *_, deg in lobes(sign * rate, floor_rads, step_s)),
    )


def _swings(rate: Floats, motion: Motion) -> list[tuple[int, int]]:
    """Return the start and the stop of each forward swing. Trembling is too brief to count."""
    signals = motion.signals
    found = [
        (start, stop, deg)
        for start, stop, deg in lobes(rate, _MOVING_RADS, signals.step_s)
        if deg > _MIN_SWING_DEG
        and _SWING_S[0] <= (stop - start) * signals.step_s <= _SWING_S[1]
        and stop < len(rate)
        and not signals.missing[stop : stop + signals.count(0.1)].any()
    ]
    swings: list[tuple[int, int]] = []
    for start, stop, _ in sorted(found, key=lambda lobe: -lobe[2]):
        if all(abs(stop - other) > signals.count(2 * SHORTEST_STEP_S) for _, other in swings):
            swings.append((start, stop))
    if not swings:
        return []
    # Rising and sitting down rock the shank on a planted foot, more slowly and for longer.
    peaks, lengths = np.transpose([(rate[a:b].max(), b - a) for a, b in swings])
    rocking = (peaks < _ROCKING_RATE_SHARE * np.median(peaks)) & (lengths > np.median(lengths))
    return sorted(swing for swing, rocks in zip(swings, rocking, strict=True) if not rocks)


def _stillest(unrest: Floats, start: int, stop: int) -> int:
    """Return the index of the least `unrest` in the middle of the stance from `start` to `stop`."""
    margin = (stop - start) // 4
    return start + margin + int(unrest[start + margin : max(stop - margin, start + 1)].argmin())


def _stride_m(motion: Motion, first: int, last: int, above_pivot_m: float) -> float:
    """Return the level distance between two stances, at which the sensor's velocity is known."""
    signals, part = motion.signals, slice(first, last + 1)
    assert signals.accel_ms2 is not None
    to_world = motion.orientation[part]
    velocity = integral(to_world.apply(signals.accel_ms2[part]), signals.step_s)
    known = np.cross(to_world.apply(signals.gyro_rads[part])[[0, -1]], [0, 0, above_pivot_m])
    velocity += np.linspace(known[0], known[1] - velocity[-1], len(velocity))
    return float(np.linalg.norm(velocity[:, :2].sum(axis=0)) * signals.step_s)
