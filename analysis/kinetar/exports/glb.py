"""Export of an animation as binary glTF: the avatar's own file, with one animation added."""

import numpy as np

from kinetar.arrays import Floats, Floats32
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar_avatar import GLB_PATH


def encode(animation: Animation) -> bytes:
    """Return the avatar with `animation` as the bytes of a GLB file."""
    import pygltflib as gltf

    from kinetar.video.staging import place_stool

    document = gltf.GLTF2.load_binary(GLB_PATH)
    blob = bytearray(document.binary_blob())

    def add_accessor(values: Floats | Floats32, kind: str, **bounds: list[float]) -> int:
        blob.extend(bytes(-len(blob) % 4))
        content = values.astype("<f4").tobytes()
        view = gltf.BufferView(buffer=0, byteOffset=len(blob), byteLength=len(content))
        blob.extend(content)
        document.bufferViews.append(view)
        document.accessors.append(
            gltf.Accessor(
                bufferView=len(document.bufferViews) - 1,
                componentType=gltf.FLOAT,
                count=len(values),
                type=kind,
                **bounds,
            )
        )
        return len(document.accessors) - 1

    time_s = (np.arange(len(animation)) / FRAME_RATE_HZ).astype(np.float32)
    times = add_accessor(time_s, gltf.SCALAR, min=[0.0], max=[float(time_s[-1])])
    nodes = {node.name: index for index, node in enumerate(document.nodes)}
    clip = gltf.Animation(name="task")

    def add_channel(node: str, path: str, values: Floats | Floats32, interpolation: str) -> None:
        output = add_accessor(values, gltf.VEC4 if path == "rotation" else gltf.VEC3)
        target = gltf.AnimationChannelTarget(node=nodes[node], path=path)
        clip.channels.append(gltf.AnimationChannel(sampler=len(clip.samplers), target=target))
        clip.samplers.append(
            gltf.AnimationSampler(input=times, output=output, interpolation=interpolation)
        )

    for index, joint in enumerate(animation.joints):
        add_channel(joint, "rotation", animation.rotations_xyzw[:, index], "LINEAR")
    if animation.root_m is not None:
        clip.extras = {"measured": animation.measured, "assumptions": animation.assumptions}
        add_channel("pelvis", "translation", animation.root_m, "LINEAR")
        shift_m, is_shown = place_stool(animation.root_m)
        add_channel("stool", "translation", shift_m, "STEP")
        # Core glTF cannot animate visibility, so a scale of 0 hides the stool.
        add_channel("stool", "scale", np.outer(is_shown, np.ones(3)), "STEP")
    document.animations = [clip]
    document.buffers[0].byteLength = len(blob)
    document.set_binary_blob(bytes(blob))
    return b"".join(document.save_to_bytes())
