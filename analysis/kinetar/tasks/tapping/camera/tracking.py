"""Keeps the frames in which the tracker really followed the moving hand."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kinetar.arrays import Floats, Mask
from kinetar.recording import Sensor
from kinetar.signals import clock

_WRIST, _INDEX_BASE, _LITTLE_BASE = 0, 5, 17
_FINGER_BASES = [5, 9, 13, 17]
# A palm that moves by more than this many of its lengths between two frames is another hand's.
_MAX_STEP_PALMS = 1.0
# While it is unseen, a hand may move this much further each second, up to the second limit.
_DRIFT_PALMS_S, _MAX_REACH_PALMS = 1.0, 1.5
_MAX_HANDS = 8
# The median of |x| is 0.6745 standard deviations, and a second difference has √6 of them.
_MEDIAN_SECOND_DIFFERENCE_SDS = 0.6745 * np.sqrt(6)


@dataclass(frozen=True, eq=False)
class HandTrack:
    """The frames that show one hand, in order of time."""

    time_s: Floats
    landmarks: Floats
    """Shape (frames, 21, 3), in the recording's own unit."""

    @property
    def jitter_palms(self) -> float:
        """The tracker's noise: the standard deviation of the palm's width, in palm lengths.

        The palm is rigid, so what changes its width from one frame to the next is noise.
        """
        across = self.landmarks[:, _INDEX_BASE, :2] - self.landmarks[:, _LITTLE_BASE, :2]
        width_palms = np.linalg.norm(across, axis=1) / np.median(_palm_lengths(self.landmarks))
        return float(np.median(np.abs(np.diff(width_palms, 2))) / _MEDIAN_SECOND_DIFFERENCE_SDS)


def follow_hand(sensor: Sensor, opening_deg: Callable[[Floats], Floats]) -> HandTrack:
    """Return the frames of the hand that moves most. There may be none.

    Frames are left out if they are empty, have no extent, repeat the frame before, or show another
    hand. A real tracker's output always jitters, so an exact repeat is a frozen picture.

    Args:
        sensor: A camera's samples.
        opening_deg: A function from landmarks to the angle that the task moves.
    """
    assert sensor.landmarks is not None
    rows = sensor.landmarks.reshape(len(sensor), -1)
    is_seen: Mask = np.asarray(np.isfinite(rows).all(axis=1))
    is_seen[is_seen] = _palm_lengths(sensor.landmarks[is_seen].astype(np.float64)) > 0
    if is_seen.sum() < 2:
        return HandTrack(np.empty(0), np.empty((0, *sensor.landmarks.shape[1:])))
    time_s, ordered = clock.sort_samples(sensor.time_s[is_seen], rows[is_seen])
    is_new = np.append(True, np.diff(ordered, axis=0).any(axis=1))
    time_s, landmarks = time_s[is_new], ordered[is_new].reshape(-1, *sensor.landmarks.shape[1:])
    angle_deg = opening_deg(landmarks)
    # A resting hand that is seen for longer must not win, so the angle's variance decides.
    moving = max(_hands(time_s, landmarks), key=lambda own: angle_deg[own].var() * own.sum())
    return HandTrack(time_s[moving], landmarks[moving])


def _palm_lengths(landmarks: Floats) -> Floats:
    from_wrist = landmarks[:, _FINGER_BASES] - landmarks[:, [_WRIST]]
    return np.asarray(np.linalg.norm(from_wrist, axis=2).mean(axis=1))


def _hands(time_s: Floats, landmarks: Floats) -> list[Mask]:
    """Tell hands apart by where they are, and return the frames of each.

    After a jump, the frames belong to the hand that was last seen nearest, if it is within reach.
    """
    centres = landmarks[:, [_WRIST, *_FINGER_BASES], :2].mean(axis=1)
    centres_palms = centres / np.median(_palm_lengths(landmarks))
    jumps = np.flatnonzero(np.linalg.norm(np.diff(centres_palms, axis=0), axis=1) > _MAX_STEP_PALMS)
    hand_of_frame = np.zeros(len(time_s), dtype=np.intp)
    last_frames: list[int] = []
    for start, stop in pairwise([0, *(jumps + 1).tolist(), len(time_s)]):
        distances_palms = np.linalg.norm(centres_palms[last_frames] - centres_palms[start], axis=1)
        unseen_s = time_s[start] - time_s[last_frames]
        reach_palms = np.minimum(_MAX_STEP_PALMS + _DRIFT_PALMS_S * unseen_s, _MAX_REACH_PALMS)
        if (is_near := distances_palms <= reach_palms).any():
            hand = int(np.where(is_near, distances_palms, np.inf).argmin())
            last_frames[hand] = stop - 1
        else:
            hand = len(last_frames)
            last_frames.append(stop - 1)
        hand_of_frame[start:stop] = hand
    most_seen = np.argsort(-np.bincount(hand_of_frame), kind="stable")[:_MAX_HANDS]
    return [hand_of_frame == hand for hand in most_seen]
