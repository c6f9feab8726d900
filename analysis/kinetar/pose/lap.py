"""Keeps the hand out of the thigh, by raising the elbow: the measured forearm keeps its angles."""

from functools import cache
from math import radians
from typing import Final

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.pose.skeleton import arm_of, pointing
from kinetar.quaternions import clipped
from kinetar.recording import Side
from kinetar_avatar import load_rig

_CELLS: Final = 24
_LAST_CELL: Final = _CELLS - 1e-9
# Beyond the table's slopes nothing changes: the arm is straight, or well clear.
_LOWEST_SLOPE_RAD: Final = radians(-55)
_LOWEST_SUPINATION_RAD: Final = radians(-100)
_ROWS_PER_RAD: Final = _CELLS / radians(60)
_COLUMNS_PER_RAD: Final = _CELLS / radians(360)
_SIDEWAYS_RAD: Final = np.radians(
    [-30, 0, 30]
)  # It matters little, so the worst of these holds for all.
_MARGIN_M: Final = 0.004  # Covers the error of interpolating in the grid.
_DROP_PAST_KNEE: Final = 1.5


def lowest_upper_slope_rad(slope_rad: float, supination_rad: float) -> float:
    """The upper arm's slope at which the hand just lies on the lap.

    Where it exceeds the forearm's own slope, even a straight arm must be raised that far.
    """
    row = clipped((slope_rad - _LOWEST_SLOPE_RAD) * _ROWS_PER_RAD, 0.0, _LAST_CELL)
    column = clipped((supination_rad - _LOWEST_SUPINATION_RAD) * _COLUMNS_PER_RAD, 0.0, _LAST_CELL)
    table, top, left = _table(), int(row), int(column)
    above, below, rightwards = table[top], table[top + 1], column - left
    upper = above[left] + rightwards * (above[left + 1] - above[left])
    lower = below[left] + rightwards * (below[left + 1] - below[left])
    return upper + (row - top) * (lower - upper)


@cache
def _table() -> list[list[float]]:
    """Found by bisection for the right arm; the left is its mirror image."""
    slopes = _LOWEST_SLOPE_RAD + np.arange(_CELLS + 1) / _ROWS_PER_RAD
    supinations = _LOWEST_SUPINATION_RAD + np.arange(_CELLS + 1) / _COLUMNS_PER_RAD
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
    forearm = pointing(slope, sideways, np.array(arm.seated_roll_rad))
    upper = forearm * Rotation.from_rotvec(np.outer(slope - upper_slope, [0, 1, 0]))
    wrist_m = (
        arm.shoulder_m + upper.apply([arm.upper_arm_m, 0, 0]) + forearm.apply([arm.forearm_m, 0, 0])
    )
    points_m = wrist_m[..., None] + pointing(slope, sideways, twist).as_matrix() @ arm.hull_m.T
    ahead_m, height_m = np.transpose(load_rig().lap_profile_m)
    lap_m = np.interp(points_m[:, 0], ahead_m, height_m)
    lap_m -= _DROP_PAST_KNEE * (points_m[:, 0] - ahead_m[-1]).clip(0)
    return np.asarray((points_m[:, 2] - lap_m).min(axis=1))
