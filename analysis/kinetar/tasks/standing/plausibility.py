"""Tells a body on its feet from a limb that moves while the person sits."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import find_peaks

from kinetar.arrays import Floats, principal_axes, unit
from kinetar.orientation.lever_arm import lever_terms
from kinetar.orientation.motion import Motion
from kinetar.results import Span
from kinetar.signals.filters import band_pass, integral
from kinetar.tasks.standing.body_signals import angle_deg

_STEPPING_HZ = (0.3, 3.5)
_MIN_ROTATION_DEG_S = 6.0
# In walking, rotation about a fixed point leaves a quarter of a thigh's acceleration or more.
_MIN_UNEXPLAINED_SHARE = 0.12
_RIDGE_RADS2 = 0.1
# A walking thigh moves up and down by about 1 m/s² for each rad/s of its swing.
_MIN_BOUNCE_MS2_PER_RADS = 0.25
_BOUNCE_HZ, _MIN_BOUNCE_MS2 = (1.0, 3.5), 0.2
_NO_BOUNCE = "the sensor does not move up and down as in walking"
_MIN_REPEATS, _MIN_STROKE_DEG, _MIN_AXIS_SHARE = 4, 25.0, 0.75


def why_not_on_feet(motion: Motion, span: Span, max_swing_deg: float) -> str | None:
    """Return the evidence that the sensor is not on a standing or walking body, if there is any.

    Args:
        motion: The motion of a sensor with an accelerometer.
        span: The interval to judge.
        max_swing_deg: How far the sensor's segment can tilt from its mean posture in walking.
    """
    signals = motion.signals
    part = slice(*np.searchsorted(signals.time_s, [span.start_s, span.end_s]))
    present = ~signals.missing[part]
    if present.sum() < signals.count(0.5):
        return None
    up = motion.orientation[part].inv().apply([0.0, 0.0, 1.0])[present]
    if np.quantile(angle_deg(up, unit(up.mean(axis=0))), 0.9) > max_swing_deg:
        return "the sensor tilts further than it can on someone who stands or walks"

    rate_rads = band_pass(signals.gyro_rads[part], *_STEPPING_HZ, signals.step_s)[present]
    tilt_rads = _rms(np.linalg.norm(np.cross(rate_rads, up), axis=1))
    # The median leaves out the single shifts of someone who stands quietly.
    unfiltered_rads = np.linalg.norm(np.cross(signals.gyro_rads[part][present], up), axis=1)
    if np.degrees(min(tilt_rads, np.median(unfiltered_rads))) < _MIN_ROTATION_DEG_S:
        return None
    terms = band_pass(lever_terms(motion, part), *_STEPPING_HZ, signals.step_s)[present]
    if _rms((terms[..., 3] * up).sum(axis=1)) < _MIN_BOUNCE_MS2_PER_RADS * tilt_rads:
        return _NO_BOUNCE
    effects, accel_ms2 = terms[..., :3].reshape(-1, 3), terms[..., 3].ravel()
    damping = len(terms) * _RIDGE_RADS2**2 * np.eye(3)
    lever_m = np.linalg.solve(effects.T @ effects + damping, effects.T @ accel_ms2)
    if ((accel_ms2 - effects @ lever_m) ** 2).sum() < _MIN_UNEXPLAINED_SHARE * (accel_ms2**2).sum():
        return "the sensor swings about a joint that stays in one place"
    return None


def why_repeated(motion: Motion, start_s: float, not_during: Sequence[Span]) -> str | None:
    """Return the evidence that a limb made a repeated movement, if there is any.

    An arm that is lifted for such a movement tilts and gains height just as a rising thigh does.

    Args:
        motion: The sensor's motion.
        start_s: The time from which to look.
        not_during: The intervals to leave out.
    """
    signals = motion.signals
    judged = signals.time_s >= start_s
    for span in not_during:
        judged &= (signals.time_s < span.start_s) | (signals.time_s > span.end_s)
    rate_rads = signals.gyro_rads * judged[:, None]
    about_axis = rate_rads @ principal_axes(rate_rads)[0]
    strokes, _ = find_peaks(
        np.degrees(integral(about_axis, signals.step_s)), prominence=_MIN_STROKE_DEG
    )
    if (
        len(strokes) < _MIN_REPEATS
        or (about_axis**2).sum() < _MIN_AXIS_SHARE * (rate_rads**2).sum()
    ):
        return None
    return "the sensor turns back and forth about one axis"


def why_no_bounce(motion: Motion, walk: Span) -> str | None:
    """Return the evidence that `walk` is too smooth for steps, if there is any.

    Shuffling can be as smooth, so this suits only a walk that no rise and no turn bears out.
    """
    signals = motion.signals
    assert signals.accel_ms2 is not None
    vertical_ms2 = motion.orientation.apply(signals.accel_ms2)[:, 2]
    part = slice(*np.searchsorted(signals.time_s, [walk.start_s, walk.end_s]))
    if _rms(band_pass(vertical_ms2, *_BOUNCE_HZ, signals.step_s)[part]) < _MIN_BOUNCE_MS2:
        return _NO_BOUNCE
    return None


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
