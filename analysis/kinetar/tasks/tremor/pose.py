"""The pose models of the tremor tasks, for replays and live streams."""

from collections import deque
from collections.abc import Mapping
from math import radians

import numpy as np

from kinetar.arrays import Floats
from kinetar.orientation.motion import Motion
from kinetar.pose.frames import Frame, Travel
from kinetar.pose.hinge import Hinge, LiveHinge, opening_rad
from kinetar.pose.history import History
from kinetar.pose.online_filters import HighPass, RotationIntegrator, integrate_rotations
from kinetar.pose.upper_arm import UpperArm
from kinetar.quaternions import (
    Vector,
    Xyzw,
    as_rotvec,
    dot,
    from_rotvec,
    inverse,
    multiply,
    rotate,
    to_vector,
    to_xyzw_list,
)
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ, HeadingSource
from kinetar.rig.hands import pointing_finger
from kinetar.rig.limbs import ArmPosture, pose_arm, pose_forearm, pose_leg, raise_resting_hand
from kinetar.rig.skeleton import Joints, arm_of, rest_rotation
from kinetar.tasks.tremor.mounting import fit_limb_axes, fit_reach
from kinetar.tasks.tremor.whole_arm import WholeArm, with_shoulder_shake

_OUTSTRETCHED = ArmPosture(
    slope_deg=-6.0, inward_deg=0.0, roll_deg=0.0, flexion_deg=4.0, supination_deg=0.0
)
_AT_THE_NOSE = ArmPosture(
    slope_deg=-38.0, inward_deg=-2.0, roll_deg=36.0, flexion_deg=131.0, supination_deg=81.0
)
# Slower rotation is drift in a still limb, and the reach itself in a moving one.
_STILL_HIGH_PASS_HZ, _REACH_HIGH_PASS_HZ = 0.5, 2.0
_MAX_REACH_RAD = radians(130)
# A twist lowers the edge of a hand or a foot by this share of what a dip of the same angle does.
_DROP_PER_TWIST = 0.25
_RELIABLE_FRAMES = 4 * FRAME_RATE_HZ


class StillPose:
    """A `PoseModel` that adds the measured shaking to a limb which rests or is held out.

    The model is causal, so a replay runs the same frames as a live stream does. A sensor on the
    upper arm divides the shaking between the shoulder and the elbow. The posture stays assumed,
    because a limb that keeps its place does not show how its sensors are mounted.

    Args:
        lead: The placement of the sensor.
        side: The side to pose.
        is_resting: Whether the limb lies on its support. If not, the arm is held out.
    """

    def __init__(self, lead: Placement, side: Side, *, is_resting: bool) -> None:
        self.side, self._is_resting, self._is_leg = side, is_resting, lead is Placement.THIGH
        self.measured: tuple[Placement, ...] = (lead,)
        self._integrator, self._high_pass = RotationIntegrator(), HighPass(_STILL_HIGH_PASS_HZ)
        self._dips_rad: deque[float] = deque(maxlen=FRAME_RATE_HZ + 1)
        self.aligned_by: HeadingSource | None = None
        self.travel: Travel | None = None
        self._upper: UpperArm | None = None
        self._upper_integrator = RotationIntegrator()
        self._upper_high_pass = HighPass(_STILL_HIGH_PASS_HZ)

    def replay(
        self, lead: Motion, others: Mapping[Placement, Motion], time_s: Floats
    ) -> list[Frame]:
        """Fit the axes to the whole recording, and return the frames at `time_s`."""
        self.fit_live(lead, others)
        leads = to_xyzw_list(lead.at(time_s))
        if self._upper is None:
            return list(map(self._frame, leads))
        own = to_xyzw_list(others[Placement.UPPERARM].at(time_s))
        return list(map(self._arm_frame, leads, to_xyzw_list(self._upper.at(time_s)), own))

    def fit_live(self, lead: Motion, others: Mapping[Placement, Motion]) -> bool:
        """Fit the axes to the stream so far, and return whether it is long enough."""
        main_axis, limb_axes = fit_limb_axes(lead)
        self._main_axis, self._limb_axes = to_vector(main_axis), list(map(to_vector, limb_axes))
        self.fit_others(lead, others)
        return len(lead.signals) >= _RELIABLE_FRAMES

    def fit_others(self, lead: Motion, others: Mapping[Placement, Motion]) -> None:
        """Align the sensor on the upper arm, if there is one and the lead sensor knows its tilt."""
        if Placement.UPPERARM in others and not self._is_leg and lead.signals.accel_ms2 is not None:
            slope_rad = radians(_OUTSTRETCHED.slope_deg)
            if self._is_resting:
                slope_rad = arm_of(self.side).seated_upper_slope_rad
            along = np.array(self._limb_axes[0])
            self._upper = UpperArm(others[Placement.UPPERARM], lead, along, slope_rad)
            self.measured = (self.measured[0], Placement.UPPERARM)
            self.aligned_by = self._upper.alignment.source

    def advance(
        self, lead: list[Xyzw], others: Mapping[Placement, History], first_frame: int
    ) -> list[Frame]:
        """Return the frames for the lead sensor's next orientations."""
        if self._upper is None:
            return list(map(self._frame, lead))
        history = others[Placement.UPPERARM]
        return [
            self._arm_frame(each, self._upper.live(others, number), history.orientation(number))
            for number, each in enumerate(lead, first_frame)
        ]

    def _arm_frame(self, lead: Xyzw, upper: Xyzw, unaligned_upper: Xyzw) -> Frame:
        # The shaking is integrated before alignment, so that a new heading does not look like it.
        own_rad = self._upper_high_pass.update(self._upper_integrator.update(unaligned_upper))
        tremor_rad = rotate(multiply(inverse(lead), upper), own_rad)
        along, left, up = self._limb_axes
        shake_rad = dot(tremor_rad, along), dot(tremor_rad, left), dot(tremor_rad, up)
        joints, angle_rad = self._frame(lead)
        return with_shoulder_shake(joints, self.side, shake_rad), angle_rad

    def _frame(self, orientation: Xyzw) -> Frame:
        tremor_rad = self._high_pass.update(self._integrator.update(orientation))
        along, left, up = self._limb_axes
        shake_rad = dot(tremor_rad, along), dot(tremor_rad, left), dot(tremor_rad, up)
        angle_rad = dot(tremor_rad, self._main_axis)
        if self._is_resting:
            return self._resting(shake_rad), angle_rad
        return pose_arm(self.side, _OUTSTRETCHED, shake_rad), angle_rad

    def _resting(self, shake_rad: Vector) -> Joints:
        """Raise the limb just enough that its shaking does not sink it into its support."""
        twist, down, sideways = shake_rad
        self._dips_rad.append(max(down, 0.0) + _DROP_PER_TWIST * (abs(twist) + abs(sideways)))
        # The deepest dip of the last second keeps the limb's height steady through a tremor.
        side, rise_rad = self.side, max(self._dips_rad)
        if not self._is_leg:
            seated_flexion_rad = -as_rotvec(rest_rotation("forearm", side))[1]
            return pose_forearm(seated_flexion_rad + rise_rad, 0.0, shake_rad)
        joints = pose_leg(side, rise_rad)
        joints["thigh"] = multiply(joints["thigh"], from_rotvec(*shake_rad))
        return joints | raise_resting_hand(side, 2 * rise_rad)


class ReachingPose:
    """A `PoseModel` of an arm that moves between the nose and full reach, and shakes meanwhile.

    With one sensor, the hand's path is assumed. With a second on the upper arm, both bones follow
    their sensors as soon as the movement has shown how those are mounted.

    Args:
        lead: The placement of the sensor.
        side: The side to pose.
    """

    def __init__(self, lead: Placement, side: Side) -> None:
        self.side = side
        self.measured: tuple[Placement, ...] = (lead,)
        self._high_pass, self._live = HighPass(_REACH_HIGH_PASS_HZ), LiveHinge()
        self.aligned_by: HeadingSource | None = None
        self.travel: Travel | None = None
        self._arm: WholeArm | None = None

    def replay(
        self, lead: Motion, others: Mapping[Placement, Motion], time_s: Floats
    ) -> list[Frame]:
        """Fit the elbow's axis to the whole recording, and return the frames at `time_s`."""
        turned_rad = integrate_rotations(lead.at(time_s))
        reach_rad = opening_rad(turned_rad, self._fit(lead))
        self.fit_others(lead, others)
        if self._arm:
            return list(zip(self._arm.replay(lead, time_s), reach_rad.tolist(), strict=True))
        return list(map(self._frame, map(to_vector, turned_rad), reach_rad.tolist()))

    def fit_live(self, lead: Motion, others: Mapping[Placement, Motion]) -> bool:
        """Fit the elbow's axis to the stream so far, and return whether it has enough reaches."""
        hinge = self._fit(lead)
        self._live.refit(hinge)
        self.fit_others(lead, others)
        return hinge.is_reliable

    def fit_others(self, lead: Motion, others: Mapping[Placement, Motion]) -> None:
        """Fit the whole arm, if the upper arm has a sensor and the forearm has moved enough."""
        if upper := others.get(Placement.UPPERARM):
            self._arm = WholeArm.fit(lead, upper, self.side, _AT_THE_NOSE, self._arm)
        if self._arm:
            self.measured = (self.measured[0], Placement.UPPERARM)
            self.aligned_by = self._arm.upper.alignment.source

    def advance(
        self, lead: list[Xyzw], others: Mapping[Placement, History], first_frame: int
    ) -> list[Frame]:
        """Return the frames for the lead sensor's next orientations."""
        updates = map(self._live.update, lead)
        if arm := self._arm:
            return [
                (arm.live(each, others, number), reach_rad)
                for number, (each, (_, reach_rad, _)) in enumerate(
                    zip(lead, updates, strict=True), first_frame
                )
            ]
        return [self._frame(turned_rad, reach_rad) for turned_rad, reach_rad, _ in updates]

    def _fit(self, lead: Motion) -> Hinge:
        hinge, other_axes = fit_reach(lead)
        self._twist_axis, self._sideways_axis = map(to_vector, other_axes)
        return hinge

    def _frame(self, turned_rad: Vector, reach_rad: float) -> Frame:
        # Tremor about the elbow's axis is already part of the reach, so only the rest is added.
        tremor_rad = self._high_pass.update(turned_rad)
        shake_rad = dot(tremor_rad, self._twist_axis), 0.0, dot(tremor_rad, self._sideways_axis)
        arm = pose_arm(self.side, _AT_THE_NOSE, shake_rad, min(reach_rad, _MAX_REACH_RAD))
        return arm | pointing_finger(self.side), reach_rad
