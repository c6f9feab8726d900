"""Keeps the hand out of the thigh, by raising the elbow: the measured forearm keeps its angles."""

from functools import cache

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.pose.skeleton import about, arm_of, outwards, pointing
from kinetar.recording import Side
from kinetar_avatar import load_rig

# Slope, sideways angle and twist of a right forearm. The left is its mirror image.
_GRID_DEG = (np.linspace(-90, 30, 25), np.linspace(-60, 60, 5), np.linspace(-100, 260, 19))
_MARGIN_M = 0.004  # Covers the error of interpolating in the grid.
_DROP_PAST_KNEE = 1.5


def lowest_upper_slope_rad(
    side: Side, slope_rad: Floats, sideways_rad: Floats, twist_rad: Floats
) -> Floats:
    """The upper arm's slope at which the hand just lies on the lap.

    Where it exceeds the forearm's own slope, even a straight arm must be raised that far.
    """
    angles_deg = np.degrees([slope_rad, outwards(side) * sideways_rad, outwards(side) * twist_rad])
    cells = [
        (a - grid[0]) / (grid[1] - grid[0]) for a, grid in zip(angles_deg, _GRID_DEG, strict=True)
    ]
    return np.asarray(map_coordinates(_table(), cells, order=1, mode="nearest"), dtype=np.float64)


@cache
def _table() -> Floats:
    grids = np.radians(np.meshgrid(*_GRID_DEG, indexing="ij"))
    slope, sideways, twist = (grid.ravel() for grid in grids)
    low, high = np.full(len(slope), np.radians(-100)), np.zeros(len(slope))
    for _ in range(9):
        middle = (low + high) / 2
        clear = _clearance_m(middle, np.maximum(slope, middle), sideways, twist) > _MARGIN_M
        low, high = np.where(clear, low, middle), np.where(clear, middle, high)
    return high.reshape(grids[0].shape)


def _clearance_m(upper_slope: Floats, slope: Floats, sideways: Floats, twist: Floats) -> Floats:
    arm = arm_of(Side.RIGHT)
    forearm = pointing(slope, sideways, np.array(arm.seated_roll_rad))
    upper = forearm * Rotation.from_quat(about(1, slope - upper_slope))
    wrist_m = (
        arm.shoulder_m + upper.apply([arm.upper_arm_m, 0, 0]) + forearm.apply([arm.forearm_m, 0, 0])
    )
    points_m = wrist_m[..., None] + pointing(slope, sideways, twist).as_matrix() @ arm.hull_m.T
    ahead_m, height_m = np.transpose(load_rig().lap_profile_m)
    lap_m = np.interp(points_m[:, 0], ahead_m, height_m)
    lap_m -= _DROP_PAST_KNEE * (points_m[:, 0] - ahead_m[-1]).clip(0)
    return np.asarray((points_m[:, 2] - lap_m).min(axis=1))
