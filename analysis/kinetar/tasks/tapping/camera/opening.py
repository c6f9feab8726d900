"""How far the hand is open, as one angle on an even time grid."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from kinetar.arrays import Floats, runs, unit
from kinetar.recording import Sensor, part_of
from kinetar.signals.clock import outlier_times
from kinetar.signals.resampling import Signals, resample
from kinetar.tasks.tapping.camera.tracking import HandTrack, follow_hand
from kinetar.tasks.tapping.tap import PostureName

MIN_FRAMES = 10
_MIN_TRACKED_S = 0.1
_STILL_WINDOW_S, _MIN_STILL_FRAMES = 0.6, 9
# A still hand's angle varies by under this share of its range, and little more than jitter does.
_MAX_STILL_SHARE, _MAX_STILL_TO_JITTER_RATIO = 0.1, 1.6
_WRIST, _THUMB_TIP, _INDEX_TIP = 0, 4, 8
_FINGER_CHAINS = [[_WRIST, *range(base, base + 4)] for base in (5, 9, 13, 17)]


def pinch_deg(landmarks: Floats) -> Floats:
    """Return the angle at the wrist between the tips of the thumb and the index finger.

    It is measured in the picture's plane, as in the videos that the model was trained on.
    """
    return pinch_in_space_deg(landmarks[..., :2])


def pinch_in_space_deg(landmarks: Floats) -> Floats:
    """Return the angle of `pinch_deg`, but from all the coordinates of `landmarks`."""
    wrist = landmarks[:, _WRIST]
    return _between_deg(landmarks[:, _THUMB_TIP] - wrist, landmarks[:, _INDEX_TIP] - wrist)


def fist_deg(landmarks: Floats) -> Floats:
    """Return minus the mean flexion of the four fingers, each summed over its three joints.

    It changes as the angle of a sensor on a fingertip does, so the same thresholds apply.
    """
    bones = np.diff(landmarks[:, _FINGER_CHAINS], axis=2)
    return np.asarray(-_between_deg(bones[:, :, :-1], bones[:, :, 1:]).sum(axis=2).mean(axis=1))


def _between_deg(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.degrees(np.arccos((unit(first) * unit(second)).sum(axis=-1).clip(-1, 1))))


@dataclass(frozen=True, kw_only=True)
class OpeningAngle:
    """The angle that a task moves."""

    of_landmarks: Callable[[Floats], Floats]
    """A function from landmarks of shape (frames, 21, 3) to degrees, which rise on opening."""
    min_stroke_deg: float
    """A smaller change of the angle is never a stroke."""
    noise_deg_per_palm: float
    """The angle's standard deviation for each palm length of `HandTrack.jitter_palms`."""


OPENING_ANGLES: dict[PostureName, OpeningAngle] = {
    "pinch": OpeningAngle(of_landmarks=pinch_deg, min_stroke_deg=3.5, noise_deg_per_palm=40),
    "fist": OpeningAngle(of_landmarks=fist_deg, min_stroke_deg=12, noise_deg_per_palm=250),
}


@dataclass(frozen=True, eq=False)
class Opening:
    """The opening angle of a whole recording."""

    hand: HandTrack
    """The frames that it was measured in."""
    signals: Signals
    """The angle's rate as a rotation about x, which lets the sensors' segmentation work on it."""
    angle_deg: Floats
    """The angle at each of the signals' grid points. It is a straight line across a gap."""


def measure_opening(sensor: Sensor, angle: OpeningAngle) -> Opening | None:
    """Put the opening angle on an even grid, which is missing wherever the hand was not tracked.

    Args:
        sensor: A camera's samples. Time 0 is the first of them, whether it shows the hand or not.
        angle: The angle to measure.

    Returns:
        The angle, or None if the hand was tracked in too few frames.
    """
    sensor = part_of(sensor, ~outlier_times(sensor.time_s))
    hand = follow_hand(sensor, angle.of_landmarks)
    if len(hand.time_s) < MIN_FRAMES or np.ptp(hand.time_s) < _MIN_TRACKED_S:
        return None
    first_s, last_s = sensor.time_s.min(), sensor.time_s.max()
    # `resample` takes triples, and bridges gaps in those that it is given as acceleration.
    triples = np.full((len(hand.time_s) + 2, 3), np.nan, dtype=np.float32)
    triples[1:-1] = _steadied(angle.of_landmarks(hand.landmarks), hand.time_s)[:, None]
    time_s = np.concatenate([[first_s], hand.time_s, [last_s]])
    grid = resample(Sensor(time_s, accel_ms2=triples, gyro_rads=triples), first_s)
    assert grid.accel_ms2 is not None
    angle_deg = grid.accel_ms2[:, 0]
    rate_rads = np.zeros_like(grid.gyro_rads)
    rate_rads[:, 0] = np.where(grid.missing, 0, np.radians(np.gradient(angle_deg, grid.step_s)))
    return Opening(hand, replace(grid, gyro_rads=rate_rads, accel_ms2=None), angle_deg)


def _steadied(angle_deg: Floats, time_s: Floats) -> Floats:
    """Smooth the frames in which the hand is still, so that jitter cannot break up a freeze.

    Jitter is independent from frame to frame, so its size follows from the second differences.
    Even tiny taps vary far more than their second differences imply.
    """
    size = max(_MIN_STILL_FRAMES, round(_STILL_WINDOW_S * (len(time_s) - 1) / np.ptp(time_s)))
    if len(angle_deg) < size:
        return angle_deg
    windows = sliding_window_view(angle_deg, size)
    spread_deg, jitter_deg = windows.std(axis=1), np.diff(windows, 2).std(axis=1) / np.sqrt(6)
    range_deg = np.ptp(np.quantile(angle_deg, [0.02, 0.98]))
    limit_deg = np.minimum(_MAX_STILL_SHARE * range_deg, _MAX_STILL_TO_JITTER_RATIO * jitter_deg)
    # A window that catches the end of a stroke has a far outlier, and is not still.
    is_calm = np.ptp(windows, axis=1) < 5 * jitter_deg
    is_still = np.convolve((spread_deg < limit_deg) & is_calm, np.ones(size)) > 0
    steadied = angle_deg.copy()
    for start, stop in runs(is_still):
        steadied[start:stop] = uniform_filter1d(angle_deg[start:stop], 2 * size, mode="reflect")
    return steadied
