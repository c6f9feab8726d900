"""Forward kinematics of the five digits of a left hand, for many poses at once.

The hand's frame is the avatar's: x along the hand, y towards the little finger, and z out of the
back of the hand. A pose is an array of shape (..., 5, 5) in rad. Its rows are the digits, from the
thumb to the little finger, and its columns are the five angles below. A right hand is the mirror
image in y.
"""

from dataclasses import dataclass
from functools import cache
from typing import Final

import numpy as np

from kinetar.arrays import Floats
from kinetar.recording import Side
from kinetar.rig.skeleton import joint_name
from kinetar_avatar import load_rig

DIGITS: Final = ("thumb", "index", "middle", "ring", "little")
# The first joint turns about z, y and x, in this order. The other two joints are hinges about y.
SPREAD, FIRST_BEND, ROLL, SECOND_BEND, THIRD_BEND = range(5)
BENDS: Final = [FIRST_BEND, SECOND_BEND, THIRD_BEND]
# The rig has no joint at a fingertip. These lengths end at the centre of the mesh's rounded tips.
_LAST_BONES_M: Final = (0.024, 0.018, 0.020, 0.020, 0.015)


@dataclass(frozen=True, eq=False)
class Digits:
    """The dimensions of some digits, in any one unit.

    Attributes:
        bases: Each digit's first joint relative to the wrist, of shape (digits, 3).
        lengths: The lengths of each digit's three bones, of shape (digits, 3).
    """

    bases: Floats
    lengths: Floats

    def __getitem__(self, digits: slice) -> "Digits":
        return Digits(self.bases[digits], self.lengths[digits])

    def points(self, pose_rad: Floats) -> Floats:
        """Return each digit's three joints and its tip, of shape (..., digits, 4, 3)."""
        bent = np.zeros((*pose_rad.shape[:-1], 4))
        bent[..., 2] = pose_rad[..., SECOND_BEND]
        bent[..., 3] = bent[..., 2] + pose_rad[..., THIRD_BEND]
        lengths = np.column_stack([np.zeros(len(self.lengths)), self.lengths])
        along, down = ((lengths * part(bent)).cumsum(axis=-1) for part in (np.cos, np.sin))
        cos_z, cos_y, cos_x = np.moveaxis(np.cos(pose_rad[..., :3, None]), -2, 0)
        sin_z, sin_y, sin_x = np.moveaxis(np.sin(pose_rad[..., :3, None]), -2, 0)
        y, z = down * sin_x, -down * cos_x
        x, z = along * cos_y + z * sin_y, z * cos_y - along * sin_y
        turned = np.stack([x * cos_z - y * sin_z, x * sin_z + y * cos_z, z], axis=-1)
        return np.asarray(turned + self.bases[:, None])


@cache
def avatar_digits_m() -> Digits:
    """Return the dimensions of the avatar's left hand in metres."""
    offsets_m = {joint.name: joint.translation_m for joint in load_rig().joints}
    chains_m = np.array(
        [[offsets_m[joint_name(f"{name}{n}", Side.LEFT)] for n in (1, 2, 3)] for name in DIGITS]
    )
    return Digits(chains_m[:, 0], np.column_stack([chains_m[:, 1:, 0], _LAST_BONES_M]))


def finger_deg(bends_deg: tuple[float, float, float], spread_deg: float = 0.0) -> tuple[float, ...]:
    """Return a finger's five angles, given the flexion of its three joints."""
    return spread_deg, bends_deg[0], 0.0, bends_deg[1], bends_deg[2]
