"""The pelvis and the feet in each frame, from which inverse kinematics gives the legs."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Mask
from kinetar.recording import Side
from kinetar.rig.body import Segments
from kinetar.rig.legs import Foot, highest_root_m, hip_offset_m, leg_shape, solve_leg
from kinetar.tasks.standing.pose.course import frames_in, smoothed
from kinetar.tasks.standing.pose.mounting import STANDING_KNEE_RAD

_RISING_SHIN_RAD = np.radians(16)
_REACH_SMOOTHING_S = 0.04


@dataclass(frozen=True, kw_only=True, eq=False)
class Stride:
    """The body's way across the floor."""

    root_m: Floats
    """The position of the joint `pelvis`."""
    feet: dict[Side, Foot]
    knee_axes: dict[Side, Floats]
    prints: dict[Side, list[tuple[int, int]]]
    """The start and the stop of each stance that is shown as a footprint."""

    def legs(self, pelvis: Rotation) -> Segments:
        """Return the segments of both legs, below a `pelvis` of this orientation."""
        segments: Segments = {}
        for side, foot in self.feet.items():
            hip_m = self.root_m + hip_offset_m(side, pelvis)
            segments |= solve_leg(side, hip_m, foot, self.knee_axes[side])
        return segments


def within_reach(
    root_m: Floats,
    pelvis: Rotation,
    feet: dict[Side, Foot],
    planted: dict[Side, Mask],
    knee_rad: float = 0.0,
) -> Floats:
    """Lower `root_m` smoothly, until each planted foot is reached with a bend of `knee_rad`."""
    excess_m = np.zeros(len(root_m))
    for side, foot in feet.items():
        spare_m = highest_root_m(side, root_m, pelvis, foot, knee_rad) - root_m[:, 2]
        excess_m = np.minimum(excess_m, spare_m * planted[side])
    widened_m = minimum_filter1d(excess_m, 4 * frames_in(_REACH_SMOOTHING_S) + 1)
    drop_m = np.minimum(smoothed(widened_m, _REACH_SMOOTHING_S), excess_m)
    return np.asarray(root_m + np.outer(drop_m, [0, 0, 1]))


def root_over_feet_m(seated: Floats) -> tuple[Floats, Floats]:
    """Return how far the pelvis is ahead of the ankles, and its height, at each share `seated`."""
    shape = leg_shape()

    def offset_m(share: Floats) -> Floats:
        standing_rad = (1 - share) * STANDING_KNEE_RAD / 2
        thigh_rad = standing_rad + share * np.pi / 2
        shin_rad = standing_rad + _RISING_SHIN_RAD * np.sin(np.pi * share)
        ahead_m = shape.shin_m * np.sin(shin_rad) - shape.thigh_m * np.sin(thigh_rad)
        above_m = shape.shin_m * np.cos(shin_rad) + shape.thigh_m * np.cos(thigh_rad)
        hip_m = np.column_stack([ahead_m, above_m + shape.ankle_height_m])
        return np.asarray(hip_m - shape.hip_m[::2])

    on_stool_m = shape.seated_root_m[::2] - [shape.seated_ankle_m[0], 0]
    ahead_m, height_m = (offset_m(seated) + seated[:, None] * (on_stool_m - offset_m(np.ones(1)))).T
    return ahead_m, height_m
