"""Keeps the avatar's hand out of its thigh by raising the elbow.

The forearm is measured, so it keeps its angles, and only the upper arm gives way.
"""

from functools import cache
from math import radians
from typing import Final

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.quaternions import clamp
from kinetar.recording import Side
from kinetar.rig.skeleton import arm_of, bone_orientation
from kinetar_avatar import load_rig

_CELLS: Final = 24
_LAST_CELL: Final = _CELLS - 1e-9
# Below the table's slopes the arm is straight, and above them the hand is well clear.
_MIN_SLOPE_RAD: Final = radians(-55)
_MIN_SUPINATION_RAD: Final = radians(-100)
_ROWS_PER_RAD: Final = _CELLS / radians(60)
_COLUMNS_PER_RAD: Final = _CELLS / radians(360)
# The forearm's sideways angle matters little, so the table holds the worst case of these three.
_SIDEWAYS_RAD: Final = np.radians([-30, 0, 30])
_MARGIN_M: Final = 0.004  # This margin covers the error of interpolating in the table.
_DROP_PAST_KNEE: Final = 1.5  # Beyond the knee, the surface falls by this much per unit of length.


def min_upper_arm_slope_rad(slope_rad: float, supination_rad: float) -> float:
    """Return the slope of the upper arm at which the hand just touches the thigh.

    If the result exceeds the forearm's own slope, even a straight arm must be raised that far.

    Args:
        slope_rad: The forearm's slope above the horizontal.
        supination_rad: The forearm's supination from palm down.
    """
    row = clamp((slope_rad - _MIN_SLOPE_RAD) * _ROWS_PER_RAD, 0.0, _LAST_CELL)
    column = clamp((supination_rad - _MIN_SUPINATION_RAD) * _COLUMNS_PER_RAD, 0.0, _LAST_CELL)
    table, top, left = lookup_table(), int(row), int(column)
    above, below, rightwards = table[top], table[top + 1], column - left
    upper = above[left] + rightwards * (above[left + 1] - above[left])
    lower = below[left] + rightwards * (below[left + 1] - below[left])
    return upper + (row - top) * (lower - upper)


@cache
def lookup_table() -> list[list[float]]:
    """Tabulate the upper arm's lowest slope in rad, by the forearm's slope and supination.

    The values are found by bisection for the right arm, and hold for the left by symmetry.
    """
    slopes = _MIN_SLOPE_RAD + np.arange(_CELLS + 1) / _ROWS_PER_RAD
    supinations = _MIN_SUPINATION_RAD + np.arange(_CELLS + 1) / _COLUMNS_PER_RAD
    grids = np.meshgrid(slopes, supinations, _SIDEWAYS_RAD, indexing="ij")
    slope, twist, sideways = (grid.ravel() for grid in grids)
    low, high = np.full(len(slope), np.radians(-100)), np.zeros(len(slope))
    for _ in range(9):
        middle = (low + high) / 2
        clear = _clearance_m(middle, np.maximum(slope, middle), sideways, twist) > _MARGIN_M
        low, high = np.where(clear, low, middle), np.where(clear, middle, high)
    return list(high.reshape(grids[0].shape).max(axis=-1).tolist())


def _clearance_m(upper_slope: Floats, slope: Floats, sideways: Floats, twist: Floats) -> Floats:
    arm = arm_of(Side.RIGHT)
    forearm = bone_orientation(slope, sideways, np.array(arm.seated_roll_rad))
    upper = forearm * Rotation.from_rotvec(np.outer(slope - upper_slope, [0, 1, 0]))
    wrist_m = (
        arm.shoulder_m + upper.apply([arm.upper_arm_m, 0, 0]) + forearm.apply([arm.forearm_m, 0, 0])
    )
    points_m = (
        wrist_m[..., None] + bone_orientation(slope, sideways, twist).as_matrix() @ arm.hull_m.T
    )
    ahead_m, height_m = np.transpose(load_rig().lap_profile_m)
    thigh_m = np.interp(points_m[:, 0], ahead_m, height_m)
    thigh_m -= _DROP_PAST_KNEE * (points_m[:, 0] - ahead_m[-1]).clip(0)
    return np.asarray((points_m[:, 2] - thigh_m).min(axis=1))
