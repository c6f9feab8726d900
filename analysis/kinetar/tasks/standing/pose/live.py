"""The simpler pose of a live stream: seated or standing on one spot, with one measured segment.

Steps need later samples, so none are shown. The events of the last half minute tell whether the
person stands, a second or two late.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.orientation.motion import Motion
from kinetar.pose.frames import Frame
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ
from kinetar.rig.body import LEFT, LEG, Segments, turned
from kinetar.rig.legs import Foot, hip_offset_m, leg_shape, solve_leg
from kinetar.rig.skeleton import BODY_TO_GLTF
from kinetar.tasks.standing.pose.course import Course, eased, frames_in
from kinetar.tasks.standing.pose.footsteps import across_m
from kinetar.tasks.standing.pose.mounting import Worn
from kinetar.tasks.standing.pose.replay import forward_tilt_rad, to_frames
from kinetar.tasks.standing.pose.segments import facing, part_of, segment_of
from kinetar.tasks.standing.pose.stride import root_over_feet_m
from kinetar.tasks.standing.pose.upper_body import upper_body
from kinetar.tasks.standing.timeline import find_events

_MIN_FIT_S = 2.0
_SETTLED_S = 0.4
_TRANSITION_S = 0.8
_HEADING_SMOOTHING_S = 0.2
_STRIDE_RAD = np.radians(40)
# The measured leg gives way to the seated one within this share of a transition.
_SWING_SHARE = 0.1


class LiveBody:
    """Poses a stream from its lead sensor at `placement`, on `side` unless that names one."""

    def __init__(self, placement: Placement, side: Side) -> None:
        self._placement, self._segment = placement, segment_of(placement, side)
        self._part = part_of(self._segment)
        self._mounting: Rotation | None = None
        self._faces_forwards = False
        # A lower leg cannot tell sitting from standing, and is used for tasks on the feet.
        self._seated = self._seated_goal = float(self._part not in ("shin", "foot"))
        self._heading_rad = self._unshown_rad = 0.0
        self._last_facing: complex | None = None

    @property
    def is_mounted(self) -> bool:
        """Whether the sensor drives its segment yet, which takes some time on the feet."""
        return self._mounting is not None

    def fit(self, motion: Motion) -> None:
        """Find the posture, and the mounting if that is still open, in the recent `motion`."""
        signals = motion.signals
        if signals.accel_ms2 is None or len(signals) < signals.count(_MIN_FIT_S):
            return
        course = Course(find_events({self._placement: motion}), signals.time_s)
        if not course.on_feet.any():
            return
        # A stride that the newest sample cuts short can look like the start of sitting down.
        settled = len(course) - frames_in(_SETTLED_S)
        done = [ends_seated for frames, ends_seated in course.transitions if frames.stop < settled]
        if done or not course.transitions:
            self._seated_goal = float(bool(done) and done[-1])
        # Once the start of the stream is no longer kept, a new fit would have less to go on.
        if signals.start_s <= 0 or not self._faces_forwards:
            worn = Worn(motion, self._part, course)
            self._mounting, self._faces_forwards = worn.mounting, worn.faces_forwards
            self._last_facing = None

    def advance(self, orientation: Rotation) -> tuple[list[Frame], Floats]:
        """Return the frames and the pelvis's glTF positions for the next frames' `orientation`."""
        count = len(orientation)
        most = np.arange(1, count + 1) / (_TRANSITION_S * FRAME_RATE_HZ)
        seated = self._seated + np.clip(self._seated_goal - self._seated, -most, most)
        self._seated, seated = float(seated[-1]), eased(seated)
        heading_rad, angle_rad = np.full(count, self._heading_rad), np.zeros(count)
        measured: Segments = {}
        if self._mounting is not None:
            segment = orientation * self._mounting
            angle_rad, direction = forward_tilt_rad(segment, self._segment), facing(segment)
            if self._part == "thigh":
                # No stride flexes a thigh this far, so the sitting need not wait for the next fit.
                seated = np.maximum(seated, eased((angle_rad - _STRIDE_RAD) / _STRIDE_RAD))
            before = direction[0] if self._last_facing is None else self._last_facing
            turns_rad = np.angle(direction * np.append(before, direction[:-1]).conj())
            self._last_facing = complex(direction[-1])
            heading_rad = self._follow(turns_rad * (seated < 1))
            measured[self._segment] = turned(heading_rad - np.angle(direction)) * segment

        segments = upper_body(measured, heading_rad, seated)
        root_m = self._add_legs(segments, heading_rad, seated)
        if self._part in LEG and measured:
            self._swing_leg(segments, measured[self._segment], seated)
        return to_frames(segments, angle_rad), np.asarray(BODY_TO_GLTF.apply(root_m))

    def _follow(self, turns_rad: Floats) -> Floats:
        """Add each frame's turn to the heading, with a lag that hides the sway of the strides."""
        headings_rad = []
        for turn_rad in turns_rad.tolist():
            self._unshown_rad += turn_rad
            shown_rad = self._unshown_rad / (_HEADING_SMOOTHING_S * FRAME_RATE_HZ)
            self._unshown_rad -= shown_rad
            self._heading_rad += shown_rad
            headings_rad.append(self._heading_rad)
        return np.array(headings_rad)

    def _add_legs(self, segments: Segments, heading_rad: Floats, seated: Floats) -> Floats:
        """Add legs that stand side by side to `segments`, and return the pelvis's position."""
        shape, heading, zero = leg_shape(), turned(heading_rad), np.zeros(len(seated))
        spot_m = shape.seated_ankle_m * [1, 0, 0]
        ahead_m, height_m = root_over_feet_m(seated)
        root_m = spot_m + heading.apply(np.column_stack([ahead_m, zero, height_m]))
        for side in Side:
            ball_m = spot_m + heading.apply([shape.ball_m[0], across_m(side), 0])
            foot = Foot(ball_m=ball_m[:, :2], lift_m=zero, heading_rad=heading_rad, pitch_rad=zero)
            hip_m = root_m + hip_offset_m(side, segments["pelvis"])
            segments |= solve_leg(side, hip_m, foot, heading.apply(LEFT))
        return np.asarray(root_m)

    def _swing_leg(self, segments: Segments, measured: Rotation, seated: Floats) -> None:
        """Turn the standing leg's segment as `measured`, and take the rest of the leg along."""
        change = (measured * segments[self._segment].inv()).as_rotvec()
        change *= 1 - eased(seated[:, None] / _SWING_SHARE)
        names = [f"{name}_{self._segment[-1]}" for name in LEG]
        # The knee cannot bend backwards: it is straight with a thigh behind or a shank in front.
        is_ahead = (forward_tilt_rad(measured, self._segment)[:, None] > 0).astype(float)
        shares: dict[str, list[Floats | float]] = {
            "thigh": [1, 1 - is_ahead, 0, 0],
            "shin": [is_ahead, 1, 0, 0],
            "foot": [0, 0, 1, 1],
        }
        for name, share in zip(names, shares[self._part], strict=True):
            segments[name] = Rotation.from_rotvec(change * share) * segments[name]
