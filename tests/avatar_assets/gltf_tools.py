"""A GLB reader that works like a viewer's, independently of the code that wrote the file."""

import json
import shutil
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pygltflib as gl
from numpy.typing import NDArray
from scipy.spatial.transform import RigidTransform, Rotation

VIEWER = Path(__file__).parents[2] / "viewer"
VALIDATE_JS = """
const bytes = new Uint8Array(require("fs").readFileSync(process.argv[1]));
require("gltf-validator").validateBytes(bytes).then(
  (report) => console.log(JSON.stringify(report.issues.messages)),
  (reason) => console.log(JSON.stringify([{ severity: 0, code: "UNREADABLE", message: reason }])),
);
"""
WARNING_SEVERITY = 1
DTYPES = {gl.UNSIGNED_BYTE: "u1", gl.UNSIGNED_SHORT: "<u2", gl.UNSIGNED_INT: "<u4", gl.FLOAT: "<f4"}
WIDTHS = {gl.SCALAR: 1, gl.VEC2: 2, gl.VEC3: 3, gl.VEC4: 4, gl.MAT4: 16}

Floats = NDArray[np.float64]


def validator_problems(path: Path) -> list[str]:
    """Return the errors and warnings that Khronos's gltf-validator reports for `path`."""
    node = shutil.which("node", path=Path(sys.executable).parent) or "node"
    command = [node, "-e", VALIDATE_JS, str(path.resolve())]
    report = subprocess.run(command, cwd=VIEWER, stdout=subprocess.PIPE, check=True).stdout
    return [
        f"{issue['code']} at {issue.get('pointer', 'the file')}: {issue['message']}"
        for issue in json.loads(report)
        if issue["severity"] <= WARNING_SEVERITY
    ]


@dataclass(frozen=True)
class Track:
    """One node's keyframes of local rotation."""

    times_s: Floats
    rotations: Rotation


class Glb:
    """A file's nodes, meshes and first animation, all by node name."""

    def __init__(self, path: Path) -> None:
        self.gltf: gl.GLTF2 = gl.GLTF2.load_binary(path)
        self.nodes: dict[str, gl.Node] = {node.name: node for node in self.gltf.nodes}
        self.parents: dict[str, str] = {
            self.gltf.nodes[child].name: node.name
            for node in self.gltf.nodes
            for child in node.children
        }

    def tracks(self) -> dict[str, Track]:
        animation = self.gltf.animations[0]
        tracks = {}
        for channel in animation.channels:
            if channel.target.path == "rotation":
                sampler = animation.samplers[channel.sampler]
                tracks[self.gltf.nodes[channel.target.node].name] = Track(
                    self._read(sampler.input).ravel().astype(np.float64),
                    Rotation.from_quat(self._read(sampler.output)),
                )
        return tracks

    def channel(self, name: str, path: str) -> Floats:
        """Return the keyframes that animate the property `path` of node `name`."""
        animation = self.gltf.animations[0]
        for channel in animation.channels:
            if (self.gltf.nodes[channel.target.node].name, channel.target.path) == (name, path):
                return self._read(animation.samplers[channel.sampler].output)
        raise KeyError((name, path))

    def world(self, name: str, pose: Mapping[str, Rotation] = {}) -> RigidTransform:
        """Return the world transform of node `name`, by forward kinematics.

        `pose` replaces the local rotations of some nodes, each with one rotation or one per frame.
        """
        return RigidTransform.from_matrix(self._world_matrix(name, pose))

    def skinned_points_m(self, mesh: str, pose: Mapping[str, Rotation] = {}) -> Floats:
        """Return the world positions of a mesh's vertices in one pose, by linear blend skinning."""
        skin = self.gltf.skins[self.nodes[mesh].skin]
        frames = [self._world_matrix(self.gltf.nodes[j].name, pose) for j in skin.joints]
        motions = frames @ self._read(skin.inverseBindMatrices).reshape(-1, 4, 4).swapaxes(1, 2)
        joints, weights = self.attribute(mesh, "JOINTS_0"), self.attribute(mesh, "WEIGHTS_0")
        blended = np.einsum("vk,vkij->vij", weights, motions[joints])[:, :3]
        bound_m = self.attribute(mesh, "POSITION")
        return np.einsum("vij,vj->vi", blended[..., :3], bound_m) + blended[..., 3]

    def attribute(self, mesh: str, name: str) -> NDArray:
        return self._read(getattr(self._primitive(mesh).attributes, name))

    def triangles(self, mesh: str) -> NDArray[np.intp]:
        return self._read(self._primitive(mesh).indices).reshape(-1, 3).astype(np.intp)

    def _world_matrix(self, name: str, pose: Mapping[str, Rotation]) -> Floats:
        node = self.nodes[name]
        rotation = pose[name] if name in pose else Rotation.from_quat(node.rotation or [0, 0, 0, 1])
        local = np.tile(np.eye(4), (*rotation.shape, 1, 1))
        local[..., :3, :3], local[..., :3, 3] = rotation.as_matrix(), node.translation or 0
        parent = self.parents.get(name)
        return self._world_matrix(parent, pose) @ local if parent else local

    def _primitive(self, mesh: str) -> gl.Primitive:
        return self.gltf.meshes[self.nodes[mesh].mesh].primitives[0]

    def _read(self, index: int) -> NDArray:
        accessor = self.gltf.accessors[index]
        view = self.gltf.bufferViews[accessor.bufferView]
        dtype, width = np.dtype(DTYPES[accessor.componentType]), WIDTHS[accessor.type]
        values = np.ndarray(
            (accessor.count, width),
            dtype,
            self.gltf.binary_blob(),
            offset=(view.byteOffset or 0) + (accessor.byteOffset or 0),
            strides=(view.byteStride or width * dtype.itemsize, dtype.itemsize),
        )
        return values / np.iinfo(dtype).max if accessor.normalized else values.copy()
