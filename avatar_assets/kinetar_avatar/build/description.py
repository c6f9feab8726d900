"""Generation of rig.json, for code that moves the avatar without opening the glTF file."""

import json
import re
from dataclasses import asdict
from typing import Any

import numpy as np

from kinetar_avatar import Joint, Rig
from kinetar_avatar.build.contact import hand_hull, lap_profile
from kinetar_avatar.build.geometry import Floats
from kinetar_avatar.build.skeleton import SIDES, Skeleton
from kinetar_avatar.build.skin import Skin


def describe_rig(skin: Skin, rest: Skeleton) -> Rig:
    """Return the joints in the pose `rest`, with the collision shapes of `skin`."""
    joints = []
    for name, bone in rest.bones.items():
        translation_m, rotation = rest.local(name)
        rotation_xyzw = _rounded(rotation.as_quat(canonical=True), 8)
        joints.append(Joint(name, bone.parent, _rounded(translation_m, 6), rotation_xyzw))
    return Rig(
        joints=tuple(joints),
        hand_hull_m={side: tuple(_rounded(p, 5) for p in hand_hull(skin, side)) for side in SIDES},
        lap_profile_m=tuple(_rounded(pair, 5) for pair in lap_profile(skin)),
    )


def encode_json(rig: Rig) -> str:
    """Return `rig` as JSON with one vector per line, so that its changes are readable in a diff."""
    text = json.dumps(asdict(rig), indent=2)
    return re.sub(r"\[[^\[\]{}]*\]", lambda vector: json.dumps(json.loads(vector[0])), text) + "\n"


def _rounded(vector: Floats, decimals: int) -> Any:
    return tuple((np.round(vector, decimals) + 0.0).tolist())  # Adding zero turns -0.0 into 0.0.
