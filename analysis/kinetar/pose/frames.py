"""Single poses, gathered into an animation."""

from functools import cache
from math import degrees, nan

import numpy as np

from kinetar.arrays import Mask
from kinetar.orientation.motion import continuous
from kinetar.pose.skeleton import Joints
from kinetar.recording import Placement, Side
from kinetar.results import Animation

Frame = tuple[Joints, float]
"""A pose, and the task's angle in rad."""


class Frames:
    """An `Animation` in flat lists: for a live batch, arrays would cost as much as the posing."""

    def __init__(
        self,
        side: Side,
        frames: list[Frame],
        missing: list[bool],
        measured: tuple[Placement, ...],
        first_frame: int = 0,
    ) -> None:
        self.side, self.measured, self.first_frame = side, measured, first_frame
        self.joints = _names(side, tuple(frames[0][0]))
        self.rotations_xyzw: list[float] = []
        self.angle_deg: list[float] = []
        for index, (joints, angle_rad) in enumerate(frames):
            for rotation in joints.values():
                self.rotations_xyzw.append(rotation[0])
                self.rotations_xyzw.append(rotation[1])
                self.rotations_xyzw.append(rotation[2])
                self.rotations_xyzw.append(rotation[3])
            self.angle_deg.append(nan if missing[index] else degrees(angle_rad))

    def as_animation(self) -> Animation:
        rotations_xyzw = np.array(self.rotations_xyzw, np.float32)
        return Animation(
            side=self.side,
            joints=self.joints,
            rotations_xyzw=rotations_xyzw.reshape(len(self.angle_deg), -1, 4),
            angle_deg=np.array(self.angle_deg, np.float32),
            measured=self.measured,
            first_frame=self.first_frame,
        )


def replay(
    side: Side, frames: list[Frame], missing: Mask, measured: tuple[Placement, ...]
) -> Animation:
    """No quaternion changes its sign from one frame to the next, which other players mind."""
    animation = Frames(side, frames, missing.tolist(), measured).as_animation()
    animation.rotations_xyzw[:] = continuous(animation.rotations_xyzw.astype(float))
    return animation


@cache
def _names(side: Side, joints: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{name}_{side.name[0]}" for name in joints)
