"""A mesh bound to a skeleton, with linear blend skinning and dual quaternion skinning."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar_avatar.build.geometry import Floats, Indices
from kinetar_avatar.build.skeleton import Skeleton


@dataclass(frozen=True)
class Skin:
    """A mesh bound to a skeleton.

    Attributes:
        points_m: The vertices.
        triangles: The vertex indices of each triangle.
        weights: The skinning weights, of shape (vertices, joints), in the skeleton's order.
        skeleton: The bind pose, which is the pose that the vertices are in.
    """

    points_m: Floats
    triangles: Indices
    weights: Floats
    skeleton: Skeleton

    def weight_of(self, *joints: str) -> Floats:
        """Return each vertex's total weight on these `joints`."""
        chosen = [name in joints for name in self.skeleton.bones]
        total: Floats = self.weights[:, chosen].sum(axis=1)
        return total

    def subtree_weight(self, joint: str) -> Floats:
        """Return each vertex's total weight on `joint` and its descendants."""
        return self.weight_of(*self.skeleton.subtree(joint))

    def posed_points(self, pose: Skeleton) -> Floats:
        """Return the vertices in `pose` by linear blend skinning, as a glTF viewer shows them."""
        rotations, shifts_m = self._transforms_to(pose)
        blended = (self.weights @ rotations.as_matrix().reshape(-1, 9)).reshape(-1, 3, 3)
        points_m: Floats = np.einsum("vij,vj->vi", blended, self.points_m) + self.weights @ shifts_m
        return points_m

    def rebind(self, pose: Skeleton) -> Self:
        """Return the skin with `pose` as its new bind pose.

        The vertices are moved by dual quaternion skinning, which preserves the joints' volume.
        """
        rotations, shifts_m = self._transforms_to(pose)
        real = rotations.as_quat()
        vector, scalar = real[:, :3], real[:, 3:]
        dual = np.column_stack(
            [scalar * shifts_m + np.cross(shifts_m, vector), -(shifts_m * vector).sum(axis=1)]
        )
        # q and -q are the same rotation, so give each quaternion the sign that agrees with the
        # vertex's strongest joint before blending.
        weights = self.weights * np.sign(real[self.weights.argmax(axis=1)] @ real.T)
        weights /= np.linalg.norm(weights @ real, axis=1, keepdims=True)
        real, dual = weights @ real, weights @ dual
        shift_m = (
            real[:, 3:] * dual[:, :3]
            - dual[:, 3:] * real[:, :3]
            + np.cross(real[:, :3], dual[:, :3])
        )
        points_m = Rotation.from_quat(real).apply(self.points_m) + shift_m
        return replace(self, points_m=points_m, skeleton=pose)

    def _transforms_to(self, pose: Skeleton) -> tuple[Rotation, Floats]:
        pairs = [(bone, pose.bones[name]) for name, bone in self.skeleton.bones.items()]
        rotations = Rotation.concatenate([new.rotation * old.rotation.inv() for old, new in pairs])
        old_m, new_m = np.array([[old.position_m, new.position_m] for old, new in pairs]).swapaxes(
            0, 1
        )
        return rotations, new_m - rotations.apply(old_m)
