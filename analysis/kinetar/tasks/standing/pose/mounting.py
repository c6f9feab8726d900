"""Finds how a sensor sits on its segment.

A mounting is the rotation from the segment's axes to the sensor's, so that a sensor's orientation
times its mounting is the segment's orientation. Standing shows which way is up. A leg's swing or
the trunk's lean shows which way is forwards.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Mask, principal_axes, unit
from kinetar.orientation.filters import UP
from kinetar.orientation.motion import Motion
from kinetar.results import FRAME_RATE_HZ
from kinetar.rig.body import ARM, pitched, turned
from kinetar.signals.resampling import interpolate_linearly
from kinetar.tasks.standing.pose.course import Course, frames_in, smoothed

STANDING_KNEE_RAD = np.radians(10)
"""The bend of the knee in quiet standing. It leaves a trembling leg room to move both ways."""

_QUIET_RADS = np.radians(8)
_MIN_QUIET_S = 1.0
_MIN_SWING_RADS = np.radians(12)
_MIN_LEAN = np.sin(np.radians(5))
_MIN_WALK_S = 2.0
_STANDING_PITCH_RAD = {"thigh": -STANDING_KNEE_RAD / 2, "shin": STANDING_KNEE_RAD / 2}
_WALKING_THIGH_RAD = np.radians(-10)


class Worn:
    """A sensor's `motion` in the frames of a `course`, on a `part` of the body such as `shin`.

    Attributes:
        mounting: The mounting. Its forward direction is arbitrary unless `faces_forwards`.
        faces_forwards: Whether the sensor's own movement has shown which way is forwards.
    """

    def __init__(self, motion: Motion, part: str, course: Course) -> None:
        self.motion, self._part, self._course = motion, part, course
        self.orientation = motion.at(course.time_s)
        signals = motion.signals
        self.is_present = np.interp(course.time_s, signals.time_s, signals.missing, 1, 1) < 0.5
        self._rate_rads = interpolate_linearly(signals.time_s, signals.gyro_rads, course.time_s)
        self._up = self.orientation.inv().apply(UP)

        reference, pitch_rad = self._reference()
        up = unit(np.median(self._up[reference], axis=0))
        self.mounting = Rotation.align_vectors(up, UP)[0]
        forwards = None
        if part in ("thigh", "shin", "foot"):
            forwards = self._forwards_of_leg()
        elif part in ("pelvis", "spine1"):
            forwards = self._forwards_of_trunk()
        self.faces_forwards = forwards is not None
        if forwards is not None:
            heading_rad = np.arctan2(forwards[1], forwards[0])
            self.mounting *= turned(heading_rad) * pitched(np.array(pitch_rad))

    @property
    def segment(self) -> Rotation:
        """The segment's orientation, in the sensor's own world frame."""
        return self.orientation * self.mounting

    def _reference(self) -> tuple[Mask, float]:
        """Return frames in which the segment's pitch is known, and that pitch in rad."""
        course = self._course
        upright = course.upright & self.is_present
        if not upright.any():
            return np.ones(len(course), bool), 0.0
        if self._part == "head":  # A person who waits often looks down.
            return upright, 0.0
        speed_rads = np.linalg.norm(self._rate_rads, axis=1)
        quiet = upright & ~course.frozen & (smoothed(speed_rads, 0.2) < _QUIET_RADS)
        walking = upright & course.walking
        if self._part in ARM:  # A relaxed arm sways, whereas a quiet one may be held to the body.
            quiet = upright & ~walking
        # A phone may shift in its pocket, so the walk itself is the better reference for a thigh.
        if self._part == "thigh" and walking.sum() >= frames_in(_MIN_WALK_S):
            return walking, _WALKING_THIGH_RAD
        if quiet.sum() < frames_in(_MIN_QUIET_S):
            # A leg moves least while it bears the weight.
            quiet = upright & (speed_rads <= np.quantile(speed_rads[upright], 0.25))
        return quiet, _STANDING_PITCH_RAD.get(self._part, 0.0)

    def _level(self, vectors: Floats) -> Floats:
        """Return the part of `vectors` in the sensor's axes that is level in standing."""
        return np.asarray(self.mounting.inv().apply(vectors) * [1, 1, 0])

    def _forwards_of_leg(self) -> Floats | None:
        """A leg swings about the axis to its left, and the swing is not symmetric."""
        course = self._course
        moving = course.on_feet & self.is_present
        rate_rads, up = self._level(self._rate_rads)[moving], self._level(self._up)
        if not moving.any() or np.linalg.norm(rate_rads, axis=1).max() < 2 * _MIN_SWING_RADS:
            return None
        left = principal_axes(rate_rads)[0]
        forwards = np.cross(left, UP)
        if self._part == "thigh" and course.transitions:
            # The front of a seated thigh faces up.
            evidence = sum((up[frames] @ forwards).sum() for frames, _ in course.transitions)
        elif self._part == "thigh":
            # A thigh swings forwards faster than it moves back.
            evidence = -((rate_rads @ left) ** 3).sum()
        else:
            # A shank and a foot tilt much further behind the body than in front of it.
            evidence = -((up[moving] @ forwards) ** 3).sum()
        return np.asarray(forwards if evidence >= 0 else -forwards)

    def _forwards_of_trunk(self) -> Floats | None:
        """The trunk leans forwards to rise or sit, and in walking it slows down as it goes up."""
        course, up = self._course, self._level(self._up)
        leans = [
            lean[np.linalg.norm(lean, axis=1).argmax()]
            for frames, _ in course.transitions
            for lean in [np.linspace(up[frames][0], up[frames][-1], len(up[frames])) - up[frames]]
        ]
        walking, signals = course.walking & self.is_present, self.motion.signals
        if signals.accel_ms2 is not None and walking.sum() >= frames_in(_MIN_WALK_S):
            accel_ms2 = interpolate_linearly(signals.time_s, signals.accel_ms2, course.time_s)
            vertical_ms2 = (accel_ms2 * self._up).sum(axis=1)
            level_ms2 = self._level(accel_ms2 - vertical_ms2[:, None] * self._up)
            rise_m_s = np.cumsum(vertical_ms2 - vertical_ms2.mean()) / FRAME_RATE_HZ
            rise_m_s -= smoothed(rise_m_s, 0.3)
            return np.asarray(-rise_m_s[walking] @ level_ms2[walking])
        if leans and np.linalg.norm(lean := np.mean(leans, axis=0)) >= _MIN_LEAN:
            return np.asarray(lean)
        return None
