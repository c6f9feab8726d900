"""Measures a standing task's replay by forward kinematics on the glb's own joints."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar_avatar import load_rig

JOINTS = {joint.name: joint for joint in load_rig().joints}


def world(animation, name):
    """Return a joint's orientation and position in each frame, in glTF's world."""
    joint = JOINTS[name]
    xyzw = np.tile(joint.rotation_xyzw, (len(animation), 1))
    if name in animation.joints:
        xyzw = animation.rotations_xyzw[:, animation.joints.index(name)]
    if joint.parent is None:
        return Rotation.from_quat(xyzw), animation.root_m.astype(float)
    rotation, position_m = world(animation, joint.parent)
    return rotation * Rotation.from_quat(xyzw), position_m + rotation.apply(joint.translation_m)


def sole_m(animation, side):
    """Return the heel, the ball and the tip of a foot's sole, shaped (3, frames, 3)."""
    (foot, ankle_m), (toes, ball_m) = (world(animation, f"{n}_{side}") for n in ("foot", "toes"))
    # The rig's foot points at the ball, 17.9° down. The ankle is 69 mm high, and the ball 26 mm.
    heel_m = ankle_m + (foot * Rotation.from_euler("y", -17.88, True)).apply([-0.05, 0, -0.069])
    ball_m = ball_m - [0, 0.026, 0]
    return np.stack([heel_m, ball_m, ball_m + toes.apply([0.07, 0, 0])])


def slide_m(animation):
    """Return the furthest that a foot moves along the floor in one contact with it.

    In each frame, this counts the point that moves least among those within 3 mm of the floor.
    """
    slides_m = [0.0]
    for side in "LR":
        points_m = sole_m(animation, side)
        touches = (points_m[:, 1:, 1] < 0.003) & (points_m[:, :-1, 1] < 0.003)
        moves_m = np.linalg.norm(np.diff(points_m[..., ::2], axis=1), axis=2)
        least_m, in_contact = np.where(touches, moves_m, np.inf).min(axis=0), touches.any(axis=0)
        slides_m += np.bincount(np.cumsum(~in_contact), np.where(in_contact, least_m, 0)).tolist()
    return max(slides_m)


def penetration_m(animation):
    return max(-sole_m(animation, side)[..., 1].min() for side in "LR")


def hover_m(animation):
    """Return the greatest height of the lower foot."""
    return np.minimum(*(sole_m(animation, side)[..., 1].min(axis=0) for side in "LR")).max()


def heading_deg(animation):
    left = world(animation, "pelvis")[0].apply([0, 1, 0])
    return np.degrees(np.unwrap(np.arctan2(-left[:, 2], left[:, 0])))


def bone_tilt_deg(animation, name):
    """Return how far a limb's bone has swung forwards from hanging."""
    bone = world(animation, name)[0].inv().apply([0, -1, 0])
    return np.degrees(np.arctan2(-bone[:, 2], bone[:, 0]))
