"""Describes a lower leg's movement, ten times a second, in terms that ignore the mounting."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from kinetar.arrays import Floats, Mask, unit
from kinetar.orientation.motion import Motion
from kinetar.signals.filters import band_pass, high_pass, integral, low_pass

FRAME_S = 0.1

_STEPPING_BELOW_HZ = 2.0
_TREMBLING_HZ = (3.0, 8.0)
# The long window holds two strides. The short one finds where a movement starts and ends.
_LONG_WINDOW_S, _SHORT_WINDOW_S = 3.0, 1.0
# A leg in quiet standing turns at about 1 °/s, and a frozen one at 4 °/s or more.
_MIN_MOVING_DEG_S = 2.0
# A rest tremor is a nearly pure oscillation, whereas a frozen leg also shifts its weight.
_MAX_TREMBLING_RATIO = 4.0
_HEADING_BELOW_HZ = 0.25
_DRIFT_BELOW_HZ = 0.3


@dataclass(frozen=True, kw_only=True, eq=False)
class LegFeatures:
    """One sensor's features, with a value for each frame."""

    observed: Mask
    """Whether the sensor has samples. The other features mean nothing where it has none."""
    stepping_deg_s: Floats
    """The root mean square of the angular velocity below 2 Hz, over 3 s."""
    trembling_deg_s: Floats
    """The root mean square of the angular velocity from 3 to 8 Hz, over 3 s."""
    brief_deg_s: Floats
    """The same as `stepping_deg_s`, over 1 s instead of 3 s."""
    moving: Mask
    """Whether the leg moves more than in quiet standing, and not by a tremor alone."""
    tilt_deg: Floats
    """The angle from the attitude that the sensor usually has while it moves."""
    heading_deg: Floats
    """The rotation about the vertical, without the swing of single steps."""
    radius_m: Floats
    """Horizontal speed over angular velocity, which is small if the sensor only twists."""


def leg_features(motion: Motion, time_s: Floats) -> LegFeatures:
    """Return the features of `motion`, which needs an accelerometer, at the frames `time_s`."""
    signals, step_s = motion.signals, motion.signals.step_s
    assert signals.accel_ms2 is not None
    nearest = np.rint((time_s - signals.start_s) / step_s).astype(np.intp)
    rows = nearest.clip(0, len(signals) - 1)
    present = (~signals.missing).astype(float)

    def rms(vectors: Floats, window_s: float) -> Floats:
        # Gaps are left out of the mean, because their zeros would look like a halt.
        size = round(window_s / step_s)
        power = uniform_filter1d((vectors**2).sum(axis=1) * present, size)[rows]
        share = uniform_filter1d(present, size)[rows]
        return np.asarray(np.sqrt(power.clip(0) / share.clip(1 / size)))

    rate_deg_s = np.degrees(signals.gyro_rads)
    stepping = low_pass(rate_deg_s, _STEPPING_BELOW_HZ, step_s)
    trembling = band_pass(rate_deg_s, *_TREMBLING_HZ, step_s)
    brief_deg_s = rms(stepping, _SHORT_WINDOW_S)
    observed = (nearest == rows) & ~signals.missing[rows]
    moving = observed & (brief_deg_s > _MIN_MOVING_DEG_S)
    moving &= rms(trembling, _SHORT_WINDOW_S) < _MAX_TREMBLING_RATIO * brief_deg_s

    accel_ms2 = motion.orientation.apply(signals.accel_ms2)[:, :2] * present[:, None]
    velocity_m_s = integral(high_pass(accel_ms2, _DRIFT_BELOW_HZ, step_s), step_s)
    speed_m_s = rms(high_pass(velocity_m_s, _DRIFT_BELOW_HZ, step_s), _SHORT_WINDOW_S)

    orientation = motion.orientation[rows]
    up = orientation.inv().apply([0, 0, 1])
    cosines = up @ unit(np.median(up[moving] if moving.any() else up, axis=0))
    _, _, z, w = (orientation * orientation[int(cosines.argmax())].inv()).as_quat().T
    return LegFeatures(
        observed=observed,
        stepping_deg_s=rms(stepping, _LONG_WINDOW_S),
        trembling_deg_s=rms(trembling, _LONG_WINDOW_S),
        brief_deg_s=brief_deg_s,
        moving=moving,
        tilt_deg=np.degrees(np.arccos(cosines.clip(-1, 1))),
        heading_deg=np.degrees(
            low_pass(np.unwrap(2 * np.arctan2(z, w)), _HEADING_BELOW_HZ, FRAME_S)
        ),
        radius_m=speed_m_s / np.radians(brief_deg_s.clip(_MIN_MOVING_DEG_S)),
    )


def frame_times(*motions: Motion) -> Floats:
    """Return the middles of the frames that cover all `motions`."""
    start_s = min(each.signals.start_s for each in motions)
    end_s = max(each.signals.time_s[-1] for each in motions)
    return start_s + FRAME_S * (np.arange(max(1, int((end_s - start_s) / FRAME_S))) + 0.5)
