"""Poses the whole body, for many frames at once.

A segment's orientation is its rotation in the room from the neutral pose, in which the avatar
stands upright, faces +x and lets its arms hang. A segment is named after the joint that moves it.
"""

from collections.abc import Mapping
from functools import cache
from typing import Final

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.recording import Side
from kinetar.rig.skeleton import BODY_TO_GLTF, joint_name, seated_frames, supination_sign
from kinetar_avatar import load_rig

LEFT: Final = np.array([0.0, 1.0, 0.0])
SPINE: Final = ("pelvis", "spine1", "spine2", "chest", "neck", "head")
ARM: Final = ("upperarm", "forearm", "hand")
LEG: Final = ("thigh", "shin", "foot", "toes")

# The hanging arms are spread this far, so that they clear the hips and the stool.
_ARM_SPREAD_DEG, _ELBOW_BEND_DEG, _SUPINATION_DEG = 8.0, 10.0, 90.0
_SUPINATION_RANGE_DEG = (-40.0, 200.0)

Segments = dict[str, Rotation]
"""The orientations of some segments in each frame, by the names of their joints."""


def turned(heading_rad: Floats) -> Rotation:
    """Return the rotations to the left by `heading_rad`."""
    return Rotation.from_rotvec(np.multiply.outer(heading_rad, [0.0, 0.0, 1.0]))


def pitched(pitch_rad: Floats) -> Rotation:
    """Return the rotations by `pitch_rad` that lean a trunk forwards and swing a leg backwards."""
    return Rotation.from_rotvec(np.multiply.outer(pitch_rad, LEFT))


def local_rotations(segments: Mapping[str, Rotation]) -> dict[str, Floats]:
    """Return each joint's local rotation as quaternions, given all of `SPINE`, `ARM` and `LEG`."""
    world = {name: segments[name] * neutral for name, neutral in _neutral().items()}
    parents = {joint.name: joint.parent or "" for joint in load_rig().joints}
    local = {"pelvis": BODY_TO_GLTF * world["pelvis"]}
    local |= {
        name: world[parents[name]].inv() * world[name] for name in world if parents[name] in world
    }
    for side in Side:
        clavicle, upper, forearm, hand = (joint_name(name, side) for name in ("clavicle", *ARM))
        shoulder = segments["chest"] * seated_frames()[clavicle][0]
        local[upper] = shoulder.inv() * world[upper]
        local[hand] = world[forearm].inv() * world[hand]
        # The skin needs the forearm's twist spread over four joints, and not at the elbow.
        angles_rad = local[forearm].as_euler("YZX")
        local[forearm] = Rotation.from_euler("YZ", angles_rad[:, :2])
        sign = supination_sign(side)
        supination_rad = (sign * angles_rad[:, 2] + np.pi / 2) % (2 * np.pi) - np.pi / 2
        share_rad = sign * supination_rad.clip(*np.radians(_SUPINATION_RANGE_DEG)) / 4
        share = Rotation.from_rotvec(np.outer(share_rad, [1.0, 0.0, 0.0]))
        local |= {joint_name(f"forearm_twist{n}", side): share for n in (1, 2, 3, 4)}
    return {name: rotation.as_quat() for name, rotation in local.items()}


@cache
def _neutral() -> Segments:
    """Return the orientation of each joint's own frame in the neutral pose."""
    frames = {name: seated_frames()[name][0] for name in SPINE}
    for side in Side:
        sign = supination_sign(side)
        upper = Rotation.from_euler("XY", [-sign * _ARM_SPREAD_DEG, 90], degrees=True)
        bend_deg = [-_ELBOW_BEND_DEG, sign * _SUPINATION_DEG]
        forearm = upper * Rotation.from_euler("YX", bend_deg, degrees=True)
        foot_rad = seated_frames()[joint_name("foot", side)][0].as_euler("ZYX")[1]
        leg = [pitched(np.array(each)) for each in (np.pi / 2, np.pi / 2, foot_rad, 0.0)]
        names = [joint_name(name, side) for name in (*ARM, *LEG)]
        frames |= dict(zip(names, [upper, forearm, forearm, *leg], strict=True))
    return frames
