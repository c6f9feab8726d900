"""The pose models of the tremor tasks, for replays and live streams."""

from collections import deque
from collections.abc import Mapping
from math import radians

from kinetar.arrays import Floats
from kinetar.orientation.motion import Motion
from kinetar.pose.frames import Frame
from kinetar.pose.hinge import Hinge, LiveHinge, opening_rad
from kinetar.pose.history import History
from kinetar.pose.online_filters import HighPass, RotationIntegrator, integrate_rotations
from kinetar.quaternions import (
    Vector,
    Xyzw,
    as_rotvec,
    dot,
    from_rotvec,
    multiply,
    to_vector,
    to_xyzw_list,
)
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ
from kinetar.rig.hands import pointing_finger
from kinetar.rig.limbs import ArmPosture, pose_arm, pose_forearm, pose_leg, raise_resting_hand
from kinetar.rig.skeleton import Joints, rest_rotation
from kinetar.tasks.tremor.mounting import fit_limb_axes, fit_reach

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

    The model is causal, so a replay runs the same frames as a live stream does.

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

    def replay(
        self, lead: Motion, others: Mapping[Placement, Motion], time_s: Floats
    ) -> list[Frame]:
        """Fit the axes to the whole recording, and return the frames at `time_s`."""
        self.fit_live(lead, others)
        return list(map(self._frame, to_xyzw_list(lead.at(time_s))))

    def fit_live(self, lead: Motion, others: Mapping[Placement, Motion]) -> bool:
        """Fit the axes to the stream so far, and return whether it is long enough."""
        main_axis, limb_axes = fit_limb_axes(lead)
        self._main_axis, self._limb_axes = to_vector(main_axis), list(map(to_vector, limb_axes))
        return len(lead.signals) >= _RELIABLE_FRAMES

    def advance(
        self, lead: list[Xyzw], others: Mapping[Placement, History], first_frame: int
    ) -> list[Frame]:
        """Return the frames for the lead sensor's next orientations."""
        return list(map(self._frame, lead))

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

    Args:
        lead: The placement of the sensor.
        side: The side to pose.
    """

    def __init__(self, lead: Placement, side: Side) -> None:
        self.side = side
        self.measured: tuple[Placement, ...] = (lead,)
        self._high_pass, self._live = HighPass(_REACH_HIGH_PASS_HZ), LiveHinge()

    def replay(
        self, lead: Motion, others: Mapping[Placement, Motion], time_s: Floats
    ) -> list[Frame]:
        """Fit the elbow's axis to the whole recording, and return the frames at `time_s`."""
        turned_rad = integrate_rotations(lead.at(time_s))
        reach_rad = opening_rad(turned_rad, self._fit(lead))
        return list(map(self._frame, map(to_vector, turned_rad), reach_rad.tolist()))

    def fit_live(self, lead: Motion, others: Mapping[Placement, Motion]) -> bool:
        """Fit the elbow's axis to the stream so far, and return whether it has enough reaches."""
        hinge = self._fit(lead)
        self._live.refit(hinge)
        return hinge.is_reliable

    def advance(
        self, lead: list[Xyzw], others: Mapping[Placement, History], first_frame: int
    ) -> list[Frame]:
        """Return the frames for the lead sensor's next orientations."""
        updates = map(self._live.update, lead)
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
