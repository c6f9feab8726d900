"""Collects single poses into an animation."""

from functools import cache
from math import degrees, nan

import numpy as np

from kinetar.arrays import Mask
from kinetar.orientation.motion import without_sign_flips
from kinetar.recording import Placement, Side
from kinetar.results import Animation, AssumedShare, Footprint
from kinetar.rig.skeleton import Joints, joint_name

Frame = tuple[Joints, float]
"""A pose, and the task's angle in rad."""


class Travel:
    """How the avatar leaves its stool in some frames. `Animation` explains the arguments.

    `root_m` is flat, with three values for each frame.
    """

    def __init__(
        self,
        root_m: list[float],
        footprints: tuple[Footprint, ...] = (),
        assumptions: tuple[str, ...] = (),
        assumed_step_lengths: AssumedShare = "none",
    ) -> None:
        self.root_m, self.footprints, self.assumptions = root_m, footprints, assumptions
        self.assumed_step_lengths = assumed_step_lengths


class Frames:
    """An `Animation` in flat lists. For a live batch, making arrays would double the cost.

    Args:
        side: The side of the joints whose names have none.
        frames: At least one frame. All of them set the same joints in the same order.
        missing: For each frame, whether it lies in a gap. Its angle then becomes NaN.
        measured: The segments that a sensor drives.
        first_frame: The number of the first frame.
        travel: The position of the pelvis in the same frames, or None if it stays seated.
    """

    def __init__(
        self,
        side: Side,
        frames: list[Frame],
        missing: list[bool],
        measured: tuple[Placement, ...],
        first_frame: int = 0,
        travel: Travel | None = None,
    ) -> None:
        self.side, self.measured, self.first_frame = side, measured, first_frame
        self.travel = travel
        self.joints = _joint_names(side, tuple(frames[0][0]))
        self.rotations_xyzw: list[float] = []
        self.angle_deg: list[float] = []
        for index, (joints, angle_rad) in enumerate(frames):
            for rotation in joints.values():
                # Once compiled, four appends are faster than one `extend`.
                self.rotations_xyzw.append(rotation[0])
                self.rotations_xyzw.append(rotation[1])
                self.rotations_xyzw.append(rotation[2])
                self.rotations_xyzw.append(rotation[3])
            self.angle_deg.append(nan if missing[index] else degrees(angle_rad))

    def as_animation(self) -> Animation:
        """Return the same frames as arrays."""
        rotations_xyzw = np.array(self.rotations_xyzw, np.float32)
        travel = self.travel
        return Animation(
            side=self.side,
            joints=self.joints,
            rotations_xyzw=rotations_xyzw.reshape(len(self.angle_deg), -1, 4),
            angle_deg=np.array(self.angle_deg, np.float32),
            measured=self.measured,
            first_frame=self.first_frame,
            root_m=np.array(travel.root_m, np.float32).reshape(-1, 3) if travel else None,
            footprints=travel.footprints if travel else (),
            assumptions=travel.assumptions if travel else (),
            assumed_step_lengths=travel.assumed_step_lengths if travel else "none",
        )


def to_animation(
    side: Side,
    frames: list[Frame],
    missing: Mask,
    measured: tuple[Placement, ...],
    travel: Travel | None = None,
) -> Animation:
    """Return a whole recording's frames as an animation. The arguments are those of `Frames`.

    No quaternion changes its sign between frames, because some players would spin the joint there.
    """
    animation = Frames(side, frames, missing.tolist(), measured, 0, travel).as_animation()
    animation.rotations_xyzw[:] = without_sign_flips(animation.rotations_xyzw.astype(float))
    return animation


@cache
def _joint_names(side: Side, joints: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(joint_name(joint, side) for joint in joints)
