"""The standing avatar's legs: a foot that rolls on the floor, and two-bone inverse kinematics.

Positions are in the body's frame, with one row for each frame. `body.py` defines orientations.
"""

from dataclasses import dataclass
from functools import cache
from typing import Final

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, unit
from kinetar.recording import Side
from kinetar.rig.body import LEG, Segments, pitched, turned
from kinetar.rig.skeleton import joint_name, seated_frames, supination_sign

DOWN: Final = np.array([0.0, 0.0, -1.0])
# The rig has no joints at the ends of the sole. These are measured from the ankle and the ball.
_HEEL_M, _TOES_M = 0.05, 0.07


@dataclass(frozen=True, eq=False)
class LegShape:
    """The dimensions of the left leg."""

    seated_root_m: Floats
    """The position of the joint `pelvis` on the stool."""
    seated_ankle_m: Floats
    hip_m: Floats
    """From the joint `pelvis` to the hip."""
    thigh_m: float
    shin_m: float
    ball_m: Floats
    """From the ankle to the joint of the toes, with the foot flat and pointing forwards."""

    @property
    def ankle_height_m(self) -> float:
        """The height of the ankle above the sole."""
        return float(self.seated_ankle_m[2])


@cache
def leg_shape() -> LegShape:
    """Return the dimensions of the avatar's legs."""
    root_m = seated_frames()["pelvis"][1]
    hip_m, knee_m, ankle_m, ball_m = (seated_frames()[f"{name}_L"][1] for name in LEG)
    x_m, y_m, z_m = ball_m - ankle_m
    return LegShape(
        seated_root_m=root_m,
        seated_ankle_m=ankle_m,
        hip_m=hip_m - root_m,
        thigh_m=float(np.linalg.norm(knee_m - hip_m)),
        shin_m=float(np.linalg.norm(ankle_m - knee_m)),
        ball_m=np.array([np.hypot(x_m, y_m), 0.0, z_m]),
    )


def hip_offset_m(side: Side, pelvis: Rotation) -> Floats:
    """Return the vector from the joint `pelvis` to the hip on `side`."""
    return np.asarray(pelvis.apply(leg_shape().hip_m * [1, -supination_sign(side), 1]))


@dataclass(frozen=True, kw_only=True, eq=False)
class Foot:
    """A foot in each frame. No values of its fields can put it below the floor."""

    ball_m: Floats
    """Where the ball would be if the foot were flat, as x and y. It is constant in a stance."""
    lift_m: Floats
    """The height of the lowest point of the sole, which is not negative."""
    heading_rad: Floats
    pitch_rad: Floats
    """Above 0 the foot rolls onto its ball, and below 0 onto its heel."""

    @property
    def orientation(self) -> Rotation:
        """The orientation of the segment `foot`."""
        return turned(self.heading_rad) * pitched(self.pitch_rad)

    @property
    def ankle_m(self) -> Floats:
        """The position of the ankle."""
        offset_m = ankle_from_ball_m(self.heading_rad, self.pitch_rad)
        return np.asarray(np.column_stack([self.ball_m, self.lift_m]) + offset_m)


def ankle_from_ball_m(heading_rad: Floats, pitch_rad: Floats) -> Floats:
    """Return the ankle's position relative to a `Foot`'s `ball_m`, while it touches the floor."""
    shape = leg_shape()
    heel_m = np.array([-_HEEL_M, 0.0, -shape.ankle_height_m])
    pivot_m = np.where(pitch_rad[:, None] > 0, shape.ball_m, heel_m)
    flat_m = np.array([-shape.ball_m[0], 0.0, shape.ankle_height_m])
    rolled_m = flat_m + pivot_m - pitched(pitch_rad).apply(pivot_m)
    return np.asarray(turned(heading_rad).apply(rolled_m))


def highest_root_m(
    side: Side, root_m: Floats, pelvis: Rotation, foot: Foot, knee_rad: float
) -> Floats:
    """Return the greatest height of the pelvis from which a leg reaches its foot.

    Args:
        side: The leg.
        root_m: The position of the pelvis, whose height is ignored.
        pelvis: The orientation of the pelvis.
        foot: Where the foot is.
        knee_rad: The least bend of the knee.
    """
    shape, offset_m, ankle_m = leg_shape(), hip_offset_m(side, pelvis), foot.ankle_m
    level_m2 = ((root_m[:, :2] + offset_m[:, :2] - ankle_m[:, :2]) ** 2).sum(axis=1)
    reach_m = abs(shape.thigh_m + shape.shin_m * np.exp(1j * knee_rad))
    rise_m = np.sqrt((reach_m**2 - level_m2).clip(0))
    return np.asarray(ankle_m[:, 2] + rise_m - offset_m[:, 2])


def solve_leg(side: Side, hip_m: Floats, foot: Foot, knee_axis: Floats) -> Segments:
    """Return the segments of a leg that ends in `foot`, or is straight if that is out of reach.

    Args:
        side: The leg to pose.
        hip_m: The position of the hip.
        foot: Where the foot is.
        knee_axis: The direction to the left that the knee's hinge should come closest to.
    """
    thigh_m, shin_m = leg_shape().thigh_m, leg_shape().shin_m
    to_hip_m = hip_m - foot.ankle_m
    span_m = np.linalg.norm(to_hip_m, axis=1).clip(0.1, thigh_m + shin_m)
    up = unit(to_hip_m)
    forwards = unit(np.cross(knee_axis, up))
    line = Rotation.from_matrix(np.stack([forwards, np.cross(up, forwards), up], axis=2))

    def off_line_rad(own_m: float, other_m: float) -> Floats:
        cosine = (own_m**2 + span_m**2 - other_m**2) / (2 * own_m * span_m)
        return np.asarray(np.arccos(cosine.clip(-1, 1)))

    # The toes bend so that their tip keeps most of the foot's clearance.
    toes_rad = np.minimum(foot.pitch_rad, np.arcsin((0.3 * foot.lift_m / _TOES_M).clip(0, 1)))
    segments = (
        line * pitched(-off_line_rad(thigh_m, shin_m)),
        line * pitched(off_line_rad(shin_m, thigh_m)),
        foot.orientation,
        turned(foot.heading_rad) * pitched(toes_rad),
    )
    return {joint_name(name, side): each for name, each in zip(LEG, segments, strict=True)}
