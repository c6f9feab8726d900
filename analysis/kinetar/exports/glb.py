"""Export of an animation as binary glTF: the avatar's own file, with one animation added."""

import numpy as np

from kinetar.arrays import Floats32
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar_avatar import GLB_PATH


def encode(animation: Animation) -> bytes:
    """Return the avatar with `animation` as the bytes of a GLB file."""
    import pygltflib as gltf

    document = gltf.GLTF2.load_binary(GLB_PATH)
    blob = bytearray(document.binary_blob())

    def add_accessor(values: Floats32, kind: str, **bounds: list[float]) -> int:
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
    for index, joint in enumerate(animation.joints):
        rotations = add_accessor(animation.rotations_xyzw[:, index], gltf.VEC4)
        clip.samplers.append(gltf.AnimationSampler(input=times, output=rotations))
        target = gltf.AnimationChannelTarget(node=nodes[joint], path="rotation")
        clip.channels.append(gltf.AnimationChannel(sampler=index, target=target))
    document.animations = [clip]
    document.buffers[0].byteLength = len(blob)
    document.set_binary_blob(bytes(blob))
    return b"".join(document.save_to_bytes())
