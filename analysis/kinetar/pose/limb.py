"""From a sensor's orientation to the avatar's joints, in each task but turning."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Mask
from kinetar.measures.thumb import thumb_axis
from kinetar.orientation.motion import Motion, continuous
from kinetar.pose import angles, hands, postures
from kinetar.pose.angles import Hinge, Shaking
from kinetar.pose.skeleton import Joints
from kinetar.recording import Placement, Side
from kinetar.results import Animation
from kinetar.tasks import Entry, Repetitive

_SWAY_HZ, _REACH_HZ = 0.5, 2.0  # Slower turns are drift, or the reach itself.
_STRAIGHT_ARM_RAD, _LONGEST_REACH_RAD = np.radians([105, 130])


@dataclass(frozen=True, kw_only=True, eq=False)
class Limb:
    """A task's pose model, with how the sensors sit."""

    task: Entry
    side: Side
    placement: Placement
    fit: Hinge | Shaking
    thumb_axis: Floats | None

    def frames(self, lead: Rotation, thumb: Rotation | None, missing: Mask) -> Animation:
        turned = angles.turned_rad(lead)
        measured = [self.placement]
        if isinstance(self.fit, Shaking):
            quick = angles.quick_part_rad(turned, _SWAY_HZ)
            angle_rad = quick @ self.fit.main_axis
            joints = self._shaken(quick @ self.fit.limb_axes.T)
        else:
            start_rad = _STRAIGHT_ARM_RAD if self.task.pose == "nose" else 0.0
            angle_rad = angles.opening_rad(turned, self.fit, at_start_rad=start_rad)
            thumb_rad = None
            if self.thumb_axis is not None and thumb is not None:
                thumb_rad = _beside(angles.turned_rad(thumb) @ self.thumb_axis, angle_rad)
                measured.append(Placement.THUMB)
            joints = self._opened(angle_rad, thumb_rad, turned, self.fit)
        return as_animation(self.side, joints, np.where(missing, np.nan, angle_rad), measured)

    def _shaken(self, shake_rad: Floats) -> Joints:
        if self.task.pose == "outstretched":
            return postures.arm(self.side, postures.OUTSTRETCHED_DEG, shake_rad=shake_rad)
        resting = (
            postures.resting_leg if self.placement is Placement.THIGH else postures.resting_arm
        )
        return resting(self.side, shake_rad)

    def _opened(
        self, angle_rad: Floats, thumb_rad: Floats | None, turned: Floats, hinge: Hinge
    ) -> Joints:
        side = self.side
        match self.task.pose:
            case "pinch":
                return postures.arm(side, postures.RAISED_HAND_DEG) | hands.pinch(
                    side, angle_rad, thumb_rad
                )
            case "fist":
                return postures.arm(side, postures.RAISED_HAND_DEG) | hands.fist(side, angle_rad)
            case "toe":
                return postures.toe_tap(side, angle_rad)
            case "stomp":
                return postures.stomp(side, angle_rad)
        # The elbow shows what shakes about its own axis. The rest is shown as a twist, and across.
        twist, sideways = (angles.quick_part_rad(turned, _REACH_HZ) @ hinge.across.T).T
        shake_rad = np.column_stack([twist, 0 * twist, sideways])
        reaching = postures.arm(
            side,
            postures.AT_THE_NOSE_DEG,
            opening_rad=angle_rad.clip(0, _LONGEST_REACH_RAD),
            shake_rad=shake_rad,
        )
        return reaching | hands.pointing_finger(side)


def as_animation(
    side: Side, joints: Joints, angle_rad: Floats, measured: list[Placement]
) -> Animation:
    each = [np.broadcast_to(joint.as_quat(), (len(angle_rad), 4)) for joint in joints.values()]
    return Animation(
        side=side,
        joints=tuple(f"{name}_{side.name[0]}" for name in joints),
        rotations_xyzw=continuous(np.stack(each, axis=1)).astype(np.float32),
        angle_deg=np.degrees(angle_rad).astype(np.float32),
        measured=tuple(measured),
    )


def fit_limb(
    task: Entry, side: Side | None, placement: Placement, lead: Motion, thumb: Motion | None
) -> Limb:
    fit: Hinge | Shaking
    if isinstance(task.engine, Repetitive):
        fit = angles.fit_tap(lead, task.engine)
    else:
        fit = angles.fit_reach(lead) if task.engine.moving else angles.fit_shaking(lead)
    axis = None
    if thumb and isinstance(fit, Hinge):
        axis = thumb_axis(thumb.signals, lead.signals.time_s, lead.signals.gyro_rads @ fit.axis)
    return Limb(task=task, side=side or Side.RIGHT, placement=placement, fit=fit, thumb_axis=axis)


def _beside(thumb_rad: Floats, index_rad: Floats) -> Floats:
    """The thumb is shut whenever the index finger is."""
    frames = np.arange(len(index_rad))
    shut = frames[index_rad == 0] if (index_rad == 0).any() else frames[:1]
    return thumb_rad - np.interp(frames, shut, thumb_rad[shut])
