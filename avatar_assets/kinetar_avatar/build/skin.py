"""A mesh tied to a skeleton, and the two ways in which it follows."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar_avatar.build.geometry import Floats, Indices
from kinetar_avatar.build.skeleton import Skeleton


@dataclass(frozen=True)
class Skin:
    points_m: Floats
    triangles: Indices
    weights: Floats
    """Vertices × joints, in the skeleton's order."""
    skeleton: Skeleton
    """The pose that the points are in."""

    def share(self, *joints: str) -> Floats:
        """How much of each vertex belongs to these joints."""
        chosen = [name in joints for name in self.skeleton.bones]
        total: Floats = self.weights[:, chosen].sum(axis=1)
        return total

    def share_below(self, joint: str) -> Floats:
        return self.share(*self.skeleton.subtree(joint))

    def points_in(self, pose: Skeleton) -> Floats:
        """The points as a glTF viewer shows them in that pose: by linear blending."""
        rotations, shifts_m = self._motions_to(pose)
        blended = (self.weights @ rotations.as_matrix().reshape(-1, 9)).reshape(-1, 3, 3)
        points_m: Floats = np.einsum("vij,vj->vi", blended, self.points_m) + self.weights @ shifts_m
        return points_m

    def rebound(self, pose: Skeleton) -> Self:
        """The skin remodelled in another pose, by dual quaternions, which keep a joint's volume."""
        rotations, shifts_m = self._motions_to(pose)
        real = rotations.as_quat()
        vector, scalar = real[:, :3], real[:, 3:]
        dual = np.column_stack(
            [scalar * shifts_m + np.cross(shifts_m, vector), -(shifts_m * vector).sum(axis=1)]
        )
        # q and -q are one rotation: blend those on the side of each vertex's main joint.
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

    def _motions_to(self, pose: Skeleton) -> tuple[Rotation, Floats]:
        pairs = [(bone, pose.bones[name]) for name, bone in self.skeleton.bones.items()]
        rotations = Rotation.concatenate([new.rotation * old.rotation.inv() for old, new in pairs])
        old_m, new_m = np.array([[old.position_m, new.position_m] for old, new in pairs]).swapaxes(
            0, 1
        )
        return rotations, new_m - rotations.apply(old_m)
