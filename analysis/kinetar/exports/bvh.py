"""Export of an animation as BVH.

The skeleton is in centimetres, with y up and facing +z. With all angles at 0, it is in the seated
rest pose.
"""

import io

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar_avatar import Joint, load_rig

_ANGLES = "Zrotation Xrotation Yrotation"
_END_SITE_M = (0.02, 0.0, 0.0)


def encode(animation: Animation) -> bytes:
    """Return `animation` as the bytes of a BVH file."""
    joints = load_rig().joints
    moving = dict(zip(animation.joints, animation.rotations_xyzw.swapaxes(0, 1), strict=True))
    lines = ["HIERARCHY"]
    root_m = joints[0].translation_m if animation.root_m is None else animation.root_m
    columns = [np.full((len(animation), 3), 100.0) * root_m]

    def offset(indent: str, frame: Rotation, translation_m: tuple[float, float, float]) -> str:
        return f"{indent}OFFSET " + " ".join(f"{cm:.4f}" for cm in 100 * frame.apply(translation_m))

    def add_joint(joint: Joint, parent: Rotation, indent: str) -> None:
        """Append a joint and its descendants to the hierarchy, and their angles to the motion.

        BVH joints have no local axes, so rotations are expressed in the world's axes.
        """
        seated = parent * Rotation.from_quat(joint.rotation_xyzw)
        inner = indent + "\t"
        lines.extend([f"{indent}{'JOINT' if joint.parent else 'ROOT'} {joint.name}", indent + "{"])
        # The root's offset is 0, because programs disagree on whether the root's position replaces
        # its offset or is added to it.
        lines.append(offset(inner, parent, joint.translation_m if joint.parent else (0, 0, 0)))
        channels = f"3 {_ANGLES}" if joint.parent else f"6 Xposition Yposition Zposition {_ANGLES}"
        lines.append(f"{inner}CHANNELS {channels}")
        angles_deg = np.zeros((len(animation), 3))
        if joint.name in moving:
            change = parent * Rotation.from_quat(moving[joint.name]) * seated.inv()
            angles_deg = change.as_euler("ZXY", degrees=True, suppress_warnings=True)
        columns.append(np.unwrap(angles_deg, period=360, axis=0))
        children = [child for child in joints if child.parent == joint.name]
        for child in children:
            add_joint(child, seated, inner)
        if not children:
            lines.extend(
                [
                    f"{inner}End Site",
                    inner + "{",
                    offset(inner + "\t", seated, _END_SITE_M),
                    inner + "}",
                ]
            )
        lines.append(indent + "}")

    add_joint(joints[0], Rotation.identity(), "")
    lines += ["MOTION", f"Frames: {len(animation)}", f"Frame Time: {1 / FRAME_RATE_HZ:.9f}"]
    content = io.BytesIO()
    np.savetxt(content, np.hstack(columns), fmt="%.6g", header="\n".join(lines), comments="")
    return content.getvalue()
