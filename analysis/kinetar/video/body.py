"""The avatar's surface, bent by its joints."""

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

_TYPES = {5121: "u1", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC3": 3, "VEC4": 4, "MAT4": 16}


@dataclass(frozen=True, eq=False)
class Surface:
    positions_m: Floats
    normals: Floats
    colours: Floats
    """Linear RGB."""
    weights: "csr_array[np.float64]"
    """Shape (vertices, joints + 1). The last column is the floor's, on which the stool stands."""
    triangles: Indices

    def part(self, triangles: Indices) -> "Surface":
        kept, renumbered = np.unique(triangles, return_inverse=True)
        own = (self.positions_m[kept], self.normals[kept], self.colours[kept], self.weights[kept])
        return Surface(*own, renumbered.reshape(-1, 3))

    def bent(self, matrices: Floats) -> tuple[Floats, Floats]:
        """Positions and normals under one frame of `skinning`."""
        blended = np.asarray(self.weights @ matrices.reshape(len(matrices), 16)).reshape(-1, 4, 4)
        positions_m, normals = (
            np.einsum("vij,vj->vi", blended[:, :3, :3], vectors)
            for vectors in (self.positions_m, self.normals)
        )
        return positions_m + blended[:, :3, 3], unit(normals)


def surface() -> Surface:
    return _load()[0]


def skinning(animation: Animation, frames: Indices) -> Floats:
    """Shape (frames, joints + 1, 4, 4): from the mesh as it is stored to each frame's pose."""
    floor = np.tile(np.eye(4), (len(frames), 1, 1))
    world: dict[str | None, Floats] = {None: floor}
    for joint in load_rig().joints:
        xyzw: Any = joint.rotation_xyzw
        if joint.name in animation.joints:
            xyzw = animation.rotations_xyzw[frames, animation.joints.index(joint.name)]
        local = floor.copy()
        local[:, :3, :3] = Rotation.from_quat(xyzw).as_matrix()
        local[:, :3, 3] = joint.translation_m
        world[joint.name] = world[joint.parent] @ local
    posed = np.stack([world[joint.name] for joint in load_rig().joints], axis=1) @ _load()[1]
    return np.concatenate([posed, floor[:, None]], axis=1)


@cache
def _load() -> tuple[Surface, Floats]:
    document = gltf.GLTF2.load_binary(GLB_PATH)

    def read(index: int) -> Floats:
        accessor = document.accessors[index]
        start = document.bufferViews[accessor.bufferView].byteOffset + accessor.byteOffset
        count, kind = accessor.count * _WIDTHS[accessor.type], _TYPES[accessor.componentType]
        values = np.frombuffer(document.binary_blob(), kind, count, start)
        scale = np.iinfo(kind).max if accessor.normalized else 1
        return values.reshape(accessor.count, -1).astype(np.float64) / scale

    floor, first = len(load_rig().joints), 0
    parts = []
    for primitive in (each for mesh in document.meshes for each in mesh.primitives):
        has, count = primitive.attributes, document.accessors[primitive.attributes.POSITION].count
        tint = np.array(document.materials[primitive.material].pbrMetallicRoughness.baseColorFactor)
        weights = np.zeros((count, floor + 1))
        if has.JOINTS_0 is None:
            weights[:, floor] = 1
        else:
            joints = read(has.JOINTS_0).astype(int)
            np.add.at(weights, (np.arange(count)[:, None], joints), read(has.WEIGHTS_0))
        colours = tint * (np.ones((count, 4)) if has.COLOR_0 is None else read(has.COLOR_0))
        triangles = first + read(primitive.indices).reshape(-1, 3)
        parts.append((read(has.POSITION), read(has.NORMAL), colours[:, :3], weights, triangles))
        first += count
    positions_m, normals, colours, weights, triangles = map(np.vstack, zip(*parts, strict=True))
    binding = read(document.skins[0].inverseBindMatrices).reshape(-1, 4, 4).swapaxes(1, 2)
    whole = Surface(positions_m, normals, colours, csr_array(weights), triangles.astype(np.intp))
    return whole, binding
