"""Suppresses a hand tracker's jitter, without looking ahead.

The filter is a low-pass whose cutoff rises with movement, like the One Euro filter of Casiez et
al. (2012). Its cutoff follows a fingertip's distance from the filtered position rather than a
smoothed velocity, because the velocity is zero at each turning point and would round off the taps.
"""

from math import exp, inf, pi

import numpy as np

from kinetar.arrays import Floats, Mask
from kinetar.results import FRAME_RATE_HZ

_PALM = [0, 1, 5, 9, 13, 17]
# Each landmark is filtered like the one named here, so that a digit moves as a whole. The palm's
# landmarks follow the middle finger's knuckle.
_LEADERS = np.array([9, 9, 4, 4, 4, 9, 8, 8, 8, 9, 12, 12, 12, 9, 16, 16, 16, 9, 20, 20, 20])
_RESTING_CUTOFF_HZ = 1.0
# At this distance in palm lengths, about twice the jitter, the cutoff has doubled.
_JITTER = 0.018
# Depth is about three times as noisy as the picture's plane.
_AXIS_WEIGHTS = np.array([1.0, 1.0, 0.3])
# The time constants with which a movement is forgotten, and with which the palm's length adapts.
_RELEASE_S, _SIZE_S = 0.07, 0.5
_DEPTH_CUTOFF_HZ = 1.0
_PALM_LENGTH_PER_WIDTH = 1.2


def palm_length(landmarks: Floats) -> Floats:
    """Estimate the distance from the wrist to the middle knuckle in `landmarks` (..., 21, 3).

    The palm's width stands in where a hand that points at the camera makes the palm look short.
    """
    spans = landmarks[..., [9, 17], :] - landmarks[..., [0, 5], :]
    return np.asarray((np.linalg.norm(spans, axis=-1) * [1, _PALM_LENGTH_PER_WIDTH]).max(axis=-1))


class JitterFilter:
    """Filters one hand's landmarks. After a gap of a second, it has forgotten what came before."""

    def __init__(self) -> None:
        self._time_s = -inf
        self._size = 0.0
        self._points = np.zeros((21, 3))
        self._movement = np.zeros(21)

    def apply(self, time_s: Floats, landmarks: Floats) -> Floats:
        """Return the next `landmarks`, filtered, relative to the wrist and in palm lengths.

        Args:
            time_s: Increasing times.
            landmarks: Finite points of shape (samples, 21, 3), with a palm of some length.
        """
        centred = landmarks - landmarks[:, _PALM].mean(axis=1, keepdims=True)
        filtered = np.empty_like(centred)
        sizes = palm_length(landmarks).tolist()
        for row, now_s in enumerate(time_s.tolist()):
            step_s, self._time_s = now_s - self._time_s, now_s
            self._size += (1 - exp(-step_s / _SIZE_S)) * (sizes[row] - self._size)
            change = centred[row] / self._size - self._points
            distance = np.sqrt(change**2 @ _AXIS_WEIGHTS**2)[_LEADERS]
            self._movement = np.maximum(distance, exp(-step_s / _RELEASE_S) * self._movement)
            cutoff_hz = _RESTING_CUTOFF_HZ * (1 + (self._movement / _JITTER) ** 3)
            self._points += -np.expm1(-2 * pi * step_s * cutoff_hz)[:, None] * change
            filtered[row] = self._points
        return np.asarray(filtered - filtered[:, :1])


class DepthFilter:
    """Low-passes depth, for the hand's orientation.

    A tracker's error in depth mostly tilts the whole hand. That leaves the joint angles right, but
    would make the avatar's wrist shake.
    """

    def __init__(self) -> None:
        self._depth: Floats | None = None

    def apply(self, points: Floats, missing: Mask) -> Floats:
        """Return the next frames' `points` with a steady depth, which is held where `missing`."""
        steady, share = points.copy(), 1 - exp(-2 * pi * _DEPTH_CUTOFF_HZ / FRAME_RATE_HZ)
        depth = points[0, :, 2] if self._depth is None else self._depth
        for row, is_missing in enumerate(missing.tolist()):
            if not is_missing:
                depth = depth + share * (points[row, :, 2] - depth)
            steady[row, :, 2] = depth
        self._depth = depth
        return steady
