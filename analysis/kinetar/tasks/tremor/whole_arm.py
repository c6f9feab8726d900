"""Poses the shoulder and the elbow in the tremor tasks, when the upper arm has its own sensor."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import radians

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, horizontal, unit
from kinetar.orientation.headings import Alignment
from kinetar.orientation.magnetic import restarts_s
from kinetar.orientation.motion import Motion
from kinetar.pose.history import History
from kinetar.pose.upper_arm import UpperArm
from kinetar.quaternions import (
    Vector,
    Xyzw,
    about_z,
    as_yzx,
    clamp,
    from_rotvec,
    from_yzx,
    inverse,
    multiply,
    rotate,
    to_xyzw,
    to_xyzw_list,
)
from kinetar.recording import Placement, Side
from kinetar.rig.hands import pointing_finger
from kinetar.rig.limbs import ArmPosture
from kinetar.rig.skeleton import Joints, arm_of, elbow, rest_rotation, supination_sign

_MAX_FLEXION_RAD = radians(145)
# A real elbow is nearly a hinge, so more sideways bending than this is an error of the fit.
_MAX_SIDEWAYS_RAD = radians(15)
_MIN_REACH_RAD = radians(30)
# The task includes a full reach, so an elbow that stays bent further suggests a wrong heading.
_MAX_EXTENDED_RAD = radians(45)
_STILL_UPPER_SLOPE_RAD = radians(-25)


def with_shoulder_shake(joints: Joints, side: Side, shake_rad: Vector) -> Joints:
    """Return `joints` with the upper arm shaken, and the forearm's orientation as it was.

    Args:
        joints: An arm's joints. Without the upper arm, that is as the avatar sits.
        side: The arm.
        shake_rad: The upper arm's small rotation vector, in the axes of the forearm.
    """
    upper = joints.get("upperarm") or rest_rotation("upperarm", side)
    shake = from_rotvec(*rotate(joints["forearm"], shake_rad))
    forearm = multiply(inverse(shake), joints["forearm"])
    return joints | {"upperarm": multiply(upper, shake), "forearm": forearm}


@dataclass(frozen=True, kw_only=True, eq=False)
class WholeArm:
    """The mounting of both sensors in a finger-to-nose movement."""

    side: Side
    upper: UpperArm
    upper_to_sensor: Xyzw
    forearm_to_sensor: Xyzw
    twist_rad: float
    """The forearm's assumed twist at the nose, from which its measured twist is counted."""
    facing: Alignment
    """Turns the lead sensor's world frame so that the arm reaches straight ahead."""

    @staticmethod
    def fit(
        lead: Motion, upper_motion: Motion, side: Side, nose: ArmPosture, earlier: "WholeArm | None"
    ) -> "WholeArm | None":
        """Fit the mounting, or return `earlier` if the movement does not show it.

        Args:
            lead: The motion of the sensor on the forearm or the hand.
            upper_motion: The motion of the sensor on the upper arm.
            side: The arm.
            nose: The assumed posture at the nose, which gives the forearm's twist.
            earlier: The previous fit of a live stream, if there is one.
        """
        if lead.signals.accel_ms2 is None or upper_motion.signals.accel_ms2 is None:
            return earlier
        before = earlier.upper if earlier else None
        upper = UpperArm(
            upper_motion, lead, None, _STILL_UPPER_SLOPE_RAD, before, swing_together=False
        )
        time_s, axis, along = lead.signals.time_s, upper.axis, upper.forearm_axis
        uppers, forearm = upper.at(time_s), lead.orientation.apply(along)
        # The sensors' relative orientation is unknown in a gap of either.
        is_lost = np.interp(time_s, upper_motion.signals.time_s, upper_motion.signals.missing, 1, 1)
        rows = np.flatnonzero((is_lost == 0) & ~lead.signals.missing)
        if not len(rows) or np.ptp(np.arcsin(forearm[rows, 2].clip(-1, 1))) < _MIN_REACH_RAD:
            return earlier

        # Each bone's y axis is the elbow's hinge axis, which is clearest when the elbow is bent.
        bone = uppers.apply(axis)
        straightness = (1 + (bone * forearm).sum(axis=1)) / 2
        never_extends = 2 * straightness[rows].max() - 1 < np.cos(_MAX_EXTENDED_RAD)
        if never_extends and upper.alignment.source == "movement":
            return earlier
        hinge = (np.cross(forearm, bone) * (1 - straightness[:, None]) ** 2)[rows]
        return WholeArm(
            side=side,
            upper=upper,
            upper_to_sensor=_bone_to_sensor(axis, uppers[rows].inv().apply(hinge)),
            forearm_to_sensor=_bone_to_sensor(along, lead.orientation[rows].inv().apply(hinge)),
            twist_rad=supination_sign(side) * radians(nose.supination_deg + nose.roll_deg),
            facing=_facing(lead, (bone + forearm) * straightness[:, None] ** 4),
        )

    def replay(self, lead: Motion, time_s: Floats) -> list[Joints]:
        """Return the joints at the times `time_s`, for the `lead` sensor that was fitted to."""
        facing = self.facing.at(time_s)
        leads, uppers = facing * lead.at(time_s), facing * self.upper.at(time_s)
        return list(map(self._joints, to_xyzw_list(leads), to_xyzw_list(uppers)))

    def live(self, lead: Xyzw, others: Mapping[Placement, History], frame: int) -> Joints:
        """Return the joints in a new `frame`, from `lead` and the upper arm among `others`."""
        facing = about_z(float(self.facing.offsets_rad[-1]))
        upper = self.upper.live(others, frame)
        return self._joints(multiply(facing, lead), multiply(facing, upper))

    def _joints(self, lead: Xyzw, upper: Xyzw) -> Joints:
        bone = multiply(upper, self.upper_to_sensor)
        relative = multiply(inverse(bone), multiply(lead, self.forearm_to_sensor))
        extension, sideways, twist = as_yzx(relative)
        hinge = from_yzx(
            clamp(extension, -_MAX_FLEXION_RAD, 0.0),
            clamp(sideways, -_MAX_SIDEWAYS_RAD, _MAX_SIDEWAYS_RAD),
            0.0,
        )
        shoulder = multiply(arm_of(self.side).body_to_parent, bone)
        forearm = elbow(hinge, self.twist_rad + twist)
        return {"upperarm": shoulder, **forearm, **pointing_finger(self.side)}


def _bone_to_sensor(along: Floats, hinges: Floats) -> Xyzw:
    """Return the bone's axes in the sensor's: x is `along`, and y the mean of the `hinges`."""
    targets, axes = [along, unit(hinges.sum(axis=0))], np.eye(3)[:2]
    return to_xyzw(Rotation.align_vectors(targets, axes, weights=[np.inf, 1])[0])


def _facing(lead: Motion, reaches: Floats) -> Alignment:
    """Turn the mean of the `reaches` straight ahead, anew after each gap of the `lead` sensor."""
    changes_s, is_present = restarts_s(lead), ~lead.signals.missing
    run = np.searchsorted(changes_s, lead.signals.time_s[is_present], side="right")
    ahead = np.zeros(len(changes_s) + 1, np.complex128)
    np.add.at(ahead, run, horizontal(reaches[is_present]))
    is_magnetic = np.zeros(len(ahead), bool)
    return Alignment(changes_s=changes_s, offsets_rad=-np.angle(ahead), is_magnetic=is_magnetic)
