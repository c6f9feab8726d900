"""Conversion of the skinning weights of MakeHuman's 163 bones to the avatar's joints."""

import re

import numpy as np

from kinetar_avatar.build.geometry import Floats, diffuse, smoothstep
from kinetar_avatar.build.makehuman import Human
from kinetar_avatar.build.skeleton import FINGERS, SIDES, TWIST_JOINTS, Skeleton, twist_joints

INFLUENCES = 4
"""The number of joints per vertex. Every glTF viewer supports four."""

JOINT_OF_BONE = {
    r"root|pelvis\..|spine05": "pelvis",
    r"spine0[34]": "spine1",
    r"spine02|breast\..": "spine2",
    r"spine01": "chest",
    r"neck0.": "neck",
    r"(?:clavicle|shoulder01)\.(.)": r"clavicle_\1",
    r"upperarm0.\.(.)": r"upperarm_\1",
    r"lowerarm0.\.(.)": r"forearm_\1",
    r"(?:wrist|metacarpal.)\.(.)": r"hand_\1",
    **{rf"finger{digit}-(.)\.(.)": rf"{name}\1_\2" for digit, name in enumerate(FINGERS, start=1)},
    r"upperleg0.\.(.)": r"thigh_\1",
    r"lowerleg0.\.(.)": r"shin_\1",
    r"foot\.(.)": r"foot_\1",
    r"toe.-.\.(.)": r"toes_\1",
}


def joint_weights(human: Human, skeleton: Skeleton) -> Floats:
    """Return the skinning weights of `human` for the joints of `skeleton`.

    The result has the shape (vertices, joints). Each row sums to 1, and has at most `INFLUENCES`
    entries that are not zero.
    """
    columns = {name: np.zeros(len(human.points_m)) for name in skeleton.bones}
    for bone, column in human.bone_weights.items():
        columns[_joint_of(bone)] += column
    for side in SIDES:
        columns.update(_distribute_twist(columns[f"forearm_{side}"], side, human, skeleton))
    weights = np.column_stack(list(columns.values()))

    # The shoulder blade is not animated, so the weights around the shoulder are blurred widely to
    # imitate its movement.
    for side in SIDES:
        from_shoulder_m = skeleton.bones[f"upperarm_{side}"].to_local(human.points_m)
        near = smoothstep(np.linalg.norm(from_shoulder_m, axis=1), 0.2, 0.12)[:, None]
        weights += near * (diffuse(weights, human.triangles, steps=8) - weights)
    return _keep_strongest(weights)


def _joint_of(bone: str) -> str:
    for pattern, joint in JOINT_OF_BONE.items():
        if match := re.fullmatch(pattern, bone):
            return match.expand(joint)
    return "head"  # All other bones move the face, the eyes or the tongue.


def _distribute_twist(
    forearm: Floats, side: str, human: Human, skeleton: Skeleton
) -> dict[str, Floats]:
    """Distribute the forearm's weights over its twist joints.

    Each vertex blends only neighbouring joints, which differ by a quarter of the whole twist.
    """
    elbow = skeleton.bones[f"forearm_{side}"]
    length_m = elbow.to_local(skeleton.bones[f"hand_{side}"].position_m)[0]
    along = elbow.to_local(human.points_m)[:, 0] / length_m
    step = np.interp(along, [0.1, 0.9], [0, TWIST_JOINTS])
    joints = [f"forearm_{side}", *twist_joints(side)]
    return {name: forearm * np.maximum(1 - np.abs(step - i), 0) for i, name in enumerate(joints)}


def _keep_strongest(weights: Floats) -> Floats:
    # Subtracting the fifth-largest weight, instead of only dropping it, keeps the weights
    # continuous where two joints swap ranks.
    kept = np.maximum(weights - np.sort(weights, axis=1)[:, [-INFLUENCES - 1]], 0)
    normalised: Floats = kept / kept.sum(axis=1, keepdims=True)
    return normalised
