"""Encoding of the avatar as binary glTF."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pygltflib as gl
import trimesh
from numpy.typing import NDArray
from scipy.spatial.transform import RigidTransform

from kinetar_avatar import Joint
from kinetar_avatar.build.geometry import Floats, Indices, vertex_normals
from kinetar_avatar.build.parts import Part
from kinetar_avatar.build.skeleton import Skeleton
from kinetar_avatar.build.weights import INFLUENCES

STOOL_LINEAR_RGB = (0.13, 0.15, 0.18)
COMPONENT_TYPES = {"uint8": gl.UNSIGNED_BYTE, "uint16": gl.UNSIGNED_SHORT, "float32": gl.FLOAT}
ELEMENT_TYPES = {(): gl.SCALAR, (3,): gl.VEC3, (4,): gl.VEC4, (4, 4): gl.MAT4}


def encode_glb(
    joints: Sequence[Joint], bind: Skeleton, parts: dict[str, Part], stool: trimesh.Trimesh
) -> bytes:
    """Return the bytes of the avatar's GLB file.

    Args:
        joints: The joints in the rest pose. They become the first nodes, so a joint has the same
            index in the rig and in the file.
        bind: The skeleton in the pose that the meshes are modelled in.
        parts: The skinned meshes, by name.
        stool: The stool's mesh, which is not skinned.
    """
    builder = _GlbBuilder()
    for joint in joints:
        children = [i for i, other in enumerate(joints) if other.parent == joint.name]
        translation, rotation = list(joint.translation_m), list(joint.rotation_xyzw)
        builder.gltf.nodes.append(
            gl.Node(name=joint.name, translation=translation, rotation=rotation, children=children)
        )
    frames = [RigidTransform.from_components(b.position_m, b.rotation) for b in bind.bones.values()]
    column_major = RigidTransform.concatenate(frames).inv().as_matrix().swapaxes(1, 2)
    inverse_binds = builder.add_array(column_major.astype(np.float32), target=None)
    builder.gltf.skins = [
        gl.Skin(joints=list(range(len(joints))), skeleton=0, inverseBindMatrices=inverse_binds)
    ]

    clay = builder.add_material("clay", (1, 1, 1))
    for name, part in parts.items():
        strongest, weights = _pack_weights(part.weights)
        rgba = np.column_stack([part.colours, np.ones(len(part.colours))])
        attributes = builder.add_surface(part.points_m, part.normals)
        attributes.COLOR_0 = builder.add_array(_to_uint16(rgba), normalized=True)
        attributes.JOINTS_0 = builder.add_array(strongest)
        attributes.WEIGHTS_0 = builder.add_array(weights, normalized=True)
        builder.add_mesh(name, attributes, part.triangles, clay, skin=0)

    points_m, triangles = np.array(stool.vertices), np.array(stool.faces)
    attributes = builder.add_surface(points_m, vertex_normals(points_m, triangles))
    builder.add_mesh(
        "stool", attributes, triangles, builder.add_material("stool", STOOL_LINEAR_RGB)
    )
    return builder.encode()


def _to_uint16(fractions: Floats) -> NDArray[np.uint16]:
    return np.round(fractions * 0xFFFF).astype(np.uint16)


def _pack_weights(weights: Floats) -> tuple[NDArray[np.uint8], NDArray[np.uint16]]:
    strongest = np.argsort(-weights, axis=1, kind="stable")[:, :INFLUENCES]
    packed = _to_uint16(np.take_along_axis(weights, strongest, axis=1))
    # glTF requires the integer weights to sum to 0xFFFF, and joint 0 wherever a weight is 0.
    packed[:, 0] = 0xFFFF - packed[:, 1:].sum(axis=1)
    return np.where(packed > 0, strongest, 0).astype(np.uint8), packed


class _GlbBuilder:
    """A glTF document with one buffer. The `add_` methods return a reference to their data."""

    def __init__(self) -> None:
        asset = gl.Asset(generator="Kinetar", copyright="Body derived from MakeHuman (CC0)")
        self.gltf = gl.GLTF2(asset=asset, scene=0, scenes=[gl.Scene(nodes=[0])])
        self._buffer = bytearray()

    def add_array(
        self, array: NDArray[Any], target: int | None = gl.ARRAY_BUFFER, normalized: bool = False
    ) -> int:
        self.gltf.bufferViews.append(
            gl.BufferView(
                buffer=0, byteOffset=len(self._buffer), byteLength=array.nbytes, target=target
            )
        )
        self._buffer += array.tobytes() + bytes(-array.nbytes % 4)
        self.gltf.accessors.append(
            gl.Accessor(
                bufferView=len(self.gltf.bufferViews) - 1,
                componentType=COMPONENT_TYPES[array.dtype.name],
                type=ELEMENT_TYPES[array.shape[1:]],
                count=len(array),
                normalized=normalized,
            )
        )
        return len(self.gltf.accessors) - 1

    def add_surface(self, points_m: Floats, normals: Floats) -> gl.Attributes:
        stored_m = points_m.astype(np.float32)
        position = self.add_array(stored_m)
        self.gltf.accessors[position].min = stored_m.min(axis=0).tolist()
        self.gltf.accessors[position].max = stored_m.max(axis=0).tolist()
        return gl.Attributes(POSITION=position, NORMAL=self.add_array(normals.astype(np.float32)))

    def add_material(self, name: str, linear_rgb: Sequence[float]) -> int:
        matte = gl.PbrMetallicRoughness(
            baseColorFactor=[*linear_rgb, 1], metallicFactor=0, roughnessFactor=0.65
        )
        self.gltf.materials.append(gl.Material(name=name, pbrMetallicRoughness=matte))
        return len(self.gltf.materials) - 1

    def add_mesh(
        self,
        name: str,
        attributes: gl.Attributes,
        triangles: Indices,
        material: int,
        skin: int | None = None,
    ) -> None:
        indices = self.add_array(triangles.astype(np.uint16).ravel(), gl.ELEMENT_ARRAY_BUFFER)
        primitive = gl.Primitive(attributes=attributes, indices=indices, material=material)
        self.gltf.scenes[0].nodes.append(len(self.gltf.nodes))
        self.gltf.nodes.append(gl.Node(name=name, mesh=len(self.gltf.meshes), skin=skin))
        self.gltf.meshes.append(gl.Mesh(primitives=[primitive]))

    def encode(self) -> bytes:
        self.gltf.buffers = [gl.Buffer(byteLength=len(self._buffer))]
        self.gltf.set_binary_blob(bytes(self._buffer))
        return b"".join(self.gltf.save_to_bytes())
