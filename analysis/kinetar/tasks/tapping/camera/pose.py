"""Poses the avatar's hand from a camera's landmarks, for replays and live streams.

The landmarks pass through `pose_filter`, `pose_angles`, `pose_contact` and `pose_joints`.
"""

from math import floor

import numpy as np

from kinetar.arrays import Floats, Floats32, Mask
from kinetar.errors import InputError
from kinetar.pose.frames import Frame, to_animation
from kinetar.recording import Placement, Sensor, Side, part_of
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar.rig import hands
from kinetar.signals.clock import max_interpolated_step_s, outlier_times, sampling_step_s
from kinetar.tasks.tapping.camera import pose_angles, pose_contact
from kinetar.tasks.tapping.camera.opening import OPENING_ANGLES
from kinetar.tasks.tapping.camera.pose_filter import DepthFilter, JitterFilter, palm_length
from kinetar.tasks.tapping.camera.pose_joints import avatar_joints
from kinetar.tasks.tapping.camera.tracking import follow_hand
from kinetar.tasks.tapping.tap import PostureName

# The tracked tips of a closed pinch stay apart, by an amount that depends on the hand and the
# view. The smallest recent distance counts as the contact. It is forgotten at this rate, and is
# never more than the limit. All three are in palm lengths.
_CONTACT_RISE_PER_S, _MAX_CONTACT, _CONTACT_MARGIN = 0.15, 0.26, 0.03
# Depth counts for little in that distance, because it is the least certain where digits overlap.
_GAP_WEIGHTS = np.array([1.0, 1.0, 0.3])
_BLOCK_FRAMES = 1000


class HandPose:
    """A `LandmarkPose` for finger tapping and hand opening.

    Args:
        posture: `pinch` makes the thumb and the index finger meet, and `fist` does not.
        side: The side to pose, or None to detect it from the landmarks so far.
    """

    def __init__(self, posture: PostureName, side: Side | None) -> None:
        self.side = side or Side.RIGHT
        self._is_pinch, self._detects_side = posture == "pinch", side is None
        self._opening_deg = OPENING_ANGLES[posture].of_landmarks
        self._filter, self._depth_filter = JitterFilter(), DepthFilter()
        self._rightness = 0.0
        self._contact = _MAX_CONTACT
        self._time_s, self._points = np.empty(0), np.empty((0, 21, 3))

    @property
    def seen_until_s(self) -> float | None:
        """The time of the newest sample that shows the hand, if there is one."""
        return float(self._time_s[-1]) if len(self._time_s) else None

    def add(self, time_s: Floats, landmarks: Floats | Floats32) -> None:
        """Filter the next samples. Those without a hand, or out of order, are left out."""
        with np.errstate(invalid="ignore"):
            points = landmarks.astype(np.float64)
            extent = np.ptp(points, axis=1).max(axis=1)
            # No hand is five times as long as its palm. NaN and infinity fail this too.
            seen = np.isfinite(extent) & (extent < 5 * palm_length(points))
        time_s, points = time_s[seen], points[seen]
        before_s = self._time_s[-1:] if len(self._time_s) else [-np.inf]
        rising = time_s > np.maximum.accumulate(np.concatenate([before_s, time_s]))[:-1]
        points = self._filter.apply(time_s[rising], points[rising])
        self._time_s = np.concatenate([self._time_s, time_s[rising]])
        self._points = np.concatenate([self._points, points])
        if self._detects_side:
            self._rightness += float(pose_angles.rightness(points).sum())
            self.side = Side.LEFT if self._rightness < 0 else Side.RIGHT

    def frames(self, time_s: Floats, max_step_s: float) -> tuple[list[Frame], Mask]:
        """Return the frames at `time_s`, and which of them lie in a gap and hold the last pose."""
        known_s = self._time_s
        before = (np.searchsorted(known_s, time_s, side="right") - 1).clip(0)
        after = np.minimum(before + 1, len(known_s) - 1)
        since_s, step_s = time_s - known_s[before], known_s[after] - known_s[before]
        is_bridged = (since_s >= 0) & (step_s > 0) & (step_s <= max_step_s)
        share = np.where(is_bridged, since_s / np.maximum(step_s, 1e-9), 0)[:, None, None]
        points = (1 - share) * self._points[before] + share * self._points[after]
        self._time_s, self._points = known_s[before[-1] :], self._points[before[-1] :]
        missing = ~is_bridged & (np.abs(since_s) > 0.5 / FRAME_RATE_HZ)
        return self._pose(points, missing), missing

    def _pose(self, points: Floats, missing: Mask) -> list[Frame]:
        if self.side == Side.RIGHT:
            points = points * [-1, 1, 1]
        deep = pose_angles.with_depth(points)
        axes = pose_angles.palm_axes(self._depth_filter.apply(deep, missing))
        pose_rad = pose_angles.joint_angles_rad(deep)
        if self._is_pinch:
            pose_rad = pose_contact.with_thumb_clear(pose_rad, slice(2, 5))
            pose_rad = pose_contact.with_pinch_gap(pose_rad, self._pinch_gap(points, missing))
            pose_rad = pose_contact.with_fingers_in_order(pose_rad)
        else:
            pose_rad = pose_contact.with_fingers_in_order(pose_rad)
            pose_rad = pose_contact.with_thumb_clear(pose_rad, slice(1, 5))
        # The angle is the one that is scored. For a fist, its zero is moved to the clenched hand.
        zero_deg = 0.0 if self._is_pinch else -sum(hands.CLENCHED_DEG)
        angle_rad = np.radians(self._opening_deg(points) - zero_deg)
        return list(zip(avatar_joints(self.side, axes, pose_rad), angle_rad.tolist(), strict=True))

    def _pinch_gap(self, points: Floats, missing: Mask) -> Floats:
        """Return how far the two tips are from a contact in consecutive frames, in palm lengths."""
        distance = np.linalg.norm((points[:, 8] - points[:, 4]) * _GAP_WEIGHTS, axis=1)
        risen = _CONTACT_RISE_PER_S / FRAME_RATE_HZ * np.cumsum(~missing)
        lowest = np.minimum.accumulate(np.minimum(distance - risen, self._contact))
        contact = np.minimum(lowest + risen, _MAX_CONTACT)
        self._contact = float(contact[-1])
        return np.asarray((distance - contact - _CONTACT_MARGIN).clip(0))


def replay(sensor: Sensor, posture: PostureName, side: Side | None) -> Animation:
    """Pose the frames of `sensor` that the analysis uses. The other arguments are `HandPose`'s.

    Time 0 is the first sample, whether or not it shows the hand.

    Raises:
        InputError: No sample shows a hand.
    """
    sensor = part_of(sensor, ~outlier_times(sensor.time_s))
    hand, model = follow_hand(sensor, OPENING_ANGLES[posture].of_landmarks), HandPose(posture, side)
    model.add(hand.time_s - sensor.time_s.min(), hand.landmarks)
    if model.seen_until_s is None:
        raise InputError("The camera never saw a hand: record again, with the hand in view.")
    time_s = np.arange(floor(np.ptp(sensor.time_s) * FRAME_RATE_HZ + 1e-6) + 1) / FRAME_RATE_HZ
    max_step_s = max_interpolated_step_s(sampling_step_s(sensor.time_s))
    blocks = [
        model.frames(time_s[start : start + _BLOCK_FRAMES], max_step_s)
        for start in range(0, len(time_s), _BLOCK_FRAMES)
    ]
    frames = [frame for block, _ in blocks for frame in block]
    missing = np.concatenate([in_gap for _, in_gap in blocks])
    return to_animation(model.side, frames, missing, (Placement.CAMERA,))
