"""The avatar's mesh, and its deformation by linear blend skinning."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pygltflib as gltf
from scipy.sparse import csr_array
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Indices, unit
from kinetar.results import Animation
from kinetar_avatar import GLB_PATH, load_rig

_DTYPES = {5121: "u1", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_COMPONENT_COUNTS = {"SCALAR": 1, "VEC3": 3, "VEC4": 4, "MAT4": 16}


@dataclass(frozen=True, eq=False)
class SkinnedMesh:
    """A triangle mesh whose vertices follow joints.

    Attributes:
        positions_m: The vertices in the bind pose, of shape (vertices, 3).
        normals: The unit normal of each vertex.
        colours: The colour of each vertex, in linear RGB.
        weights: The skinning weights, of shape (vertices, joints + 1). The last column is for a
            fixed floor joint, to which the stool is bound.
        triangles: The vertex indices, of shape (triangles, 3).
    """

    positions_m: Floats
    normals: Floats
    colours: Floats
    weights: "csr_array[np.float64]"
    triangles: Indices

    def submesh(self, triangles: Indices) -> "SkinnedMesh":
        """Return a mesh of only these `triangles` and the vertices that they use."""
        kept, renumbered = np.unique(triangles, return_inverse=True)
        vertex_data = (
            self.positions_m[kept],
            self.normals[kept],
            self.colours[kept],
            self.weights[kept],
        )
        return SkinnedMesh(*vertex_data, renumbered.reshape(-1, 3))

    def deformed(self, matrices: Floats) -> tuple[Floats, Floats]:
        """Return the positions and normals under `matrices`, one frame of `skinning_matrices`."""
        blended = np.asarray(self.weights @ matrices.reshape(len(matrices), 16)).reshape(-1, 4, 4)
        positions_m, normals = (
            np.einsum("vij,vj->vi", blended[:, :3, :3], vectors)
            for vectors in (self.positions_m, self.normals)
        )
        return positions_m + blended[:, :3, 3], unit(normals)


def avatar_mesh() -> SkinnedMesh:
    """Return the avatar and its stool as one mesh."""
    return _load()[0]


def skinning_matrices(animation: Animation, frames: Indices) -> Floats:
    """Compute the transforms from the bind pose to the pose of each frame.

    Args:
        animation: The movement. Joints that it does not drive keep their rest pose.
        frames: The indices of the frames.

    Returns:
        An array of shape (frames, joints + 1, 4, 4). The last joint is the fixed floor.
    """
    floor = np.tile(np.eye(4), (len(frames), 1, 1))
    world: dict[str | None, Floats] = {None: floor}
    for joint in load_rig().joints:
        xyzw: Any = joint.rotation_xyzw
        if joint.name in animation.joints:
            xyzw = animation.rotations_xyzw[frames, animation.joints.index(joint.name)]
        local = floor.copy()
        local[:, :3, :3] = Rotation.from_quat(xyzw).as_matrix()
        local[:, :3, 3] = joint.translation_m
        if joint.parent is None and animation.root_m is not None:
            local[:, :3, 3] = animation.root_m[frames]
        world[joint.name] = world[joint.parent] @ local
    posed = np.stack([world[joint.name] for joint in load_rig().joints], axis=1) @ _load()[1]
    return np.concatenate([posed, floor[:, None]], axis=1)


@cache
def _load() -> tuple[SkinnedMesh, Floats]:
    """Read the mesh and the inverse bind matrices from the avatar's glTF file."""
    document = gltf.GLTF2.load_binary(GLB_PATH)

    def read(index: int) -> Floats:
        accessor = document.accessors[index]
        start = document.bufferViews[accessor.bufferView].byteOffset + accessor.byteOffset
        count, dtype = (
            accessor.count * _COMPONENT_COUNTS[accessor.type],
            _DTYPES[accessor.componentType],
        )
        values = np.frombuffer(document.binary_blob(), dtype, count, start)
        scale = np.iinfo(dtype).max if accessor.normalized else 1
        return values.reshape(accessor.count, -1).astype(np.float64) / scale

    floor, vertex_offset = len(load_rig().joints), 0
    parts = []
    for primitive in (each for mesh in document.meshes for each in mesh.primitives):
        attributes, count = (
            primitive.attributes,
            document.accessors[primitive.attributes.POSITION].count,
        )
        tint = np.array(document.materials[primitive.material].pbrMetallicRoughness.baseColorFactor)
        weights = np.zeros((count, floor + 1))
        if attributes.JOINTS_0 is None:
            weights[:, floor] = 1
        else:
            joints = read(attributes.JOINTS_0).astype(int)
            np.add.at(weights, (np.arange(count)[:, None], joints), read(attributes.WEIGHTS_0))
        colours = tint * (
            np.ones((count, 4)) if attributes.COLOR_0 is None else read(attributes.COLOR_0)
        )
        triangles = vertex_offset + read(primitive.indices).reshape(-1, 3)
        parts.append(
            (read(attributes.POSITION), read(attributes.NORMAL), colours[:, :3], weights, triangles)
        )
        vertex_offset += count
    positions_m, normals, colours, weights, triangles = map(np.vstack, zip(*parts, strict=True))
    inverse_bind = read(document.skins[0].inverseBindMatrices).reshape(-1, 4, 4).swapaxes(1, 2)
    whole = SkinnedMesh(
        positions_m, normals, colours, csr_array(weights), triangles.astype(np.intp)
    )
    return whole, inverse_bind
