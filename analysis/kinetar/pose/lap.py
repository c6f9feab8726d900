"""Keeps the hand out of the thigh, by raising the elbow: the measured forearm keeps its angles."""

from functools import cache

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.pose.skeleton import about, arm_of, pointing
from kinetar.recording import Side
from kinetar_avatar import load_rig

# Slope and supination. Beyond these slopes nothing changes: the arm is straight, or well clear.
_GRID_DEG = (np.linspace(-55, 5, 25), np.linspace(-100, 260, 25))
_SIDEWAYS_DEG = (-30.0, 0.0, 30.0)  # It matters little, so the worst of these holds for all.
_MARGIN_M = 0.004  # Covers the error of interpolating in the grid.
_DROP_PAST_KNEE = 1.5


def lowest_upper_slope_rad(slope_rad: Floats, supination_rad: Floats) -> Floats:
    """The upper arm's slope at which the hand just lies on the lap.

    Where it exceeds the forearm's own slope, even a straight arm must be raised that far.
    """
    angles_deg = np.degrees([slope_rad, supination_rad])
    cells = [
        (a - grid[0]) / (grid[1] - grid[0]) for a, grid in zip(angles_deg, _GRID_DEG, strict=True)
    ]
    return np.asarray(map_coordinates(_table(), cells, order=1, mode="nearest"), dtype=np.float64)


@cache
def _table() -> Floats:
    """Found by bisection for the right arm; the left is its mirror image."""
    grids = np.radians(np.meshgrid(*_GRID_DEG, _SIDEWAYS_DEG, indexing="ij"))
    slope, twist, sideways = (grid.ravel() for grid in grids)
    low, high = np.full(len(slope), np.radians(-100)), np.zeros(len(slope))
    for _ in range(9):
        middle = (low + high) / 2
        clear = _clearance_m(middle, np.maximum(slope, middle), sideways, twist) > _MARGIN_M
        low, high = np.where(clear, low, middle), np.where(clear, middle, high)
    return np.asarray(high.reshape(grids[0].shape).max(axis=-1))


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
