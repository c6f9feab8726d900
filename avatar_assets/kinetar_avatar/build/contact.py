"""Simple collision shapes, with which posing code keeps the hands out of the thighs."""

import numpy as np
import trimesh
from scipy.spatial import ConvexHull

from kinetar_avatar.build.geometry import Floats, unit
from kinetar_avatar.build.skeleton import SIDES, TWIST_JOINTS, euler_rotation, twist_joints
from kinetar_avatar.build.skin import Skin

HULL_POINTS = 60
LAP_STEP_M = 0.01
BELLY_TO_HIP_M = 0.15


def hand_hull(skin: Skin, side: str) -> Floats:
    """Compute a convex hull around the hand and half of the forearm, at any supination.

    Args:
        skin: The seated body.
        side: "L" or "R".

    Returns:
        The hull's corners in the hand's frame, in metres.
    """
    forearm_length_m = -skin.skeleton.bones[f"hand_{side}"].to_local(
        skin.skeleton.bones[f"forearm_{side}"].position_m
    )[0]
    on_arm = skin.subtree_weight(f"forearm_{side}") > 0.5
    clouds = []
    for supination_deg in range(-40, 201, 40):
        twist = euler_rotation("X", -SIDES[side] * supination_deg / TWIST_JOINTS)
        pose = skin.skeleton.posed(dict.fromkeys(twist_joints(side), twist))
        clouds.append(pose.bones[f"hand_{side}"].to_local(skin.posed_points(pose)[on_arm]))
    points_m = np.vstack(clouds)
    return _enclosing_hull(points_m[points_m[:, 0] > -forearm_length_m / 2])


def lap_profile(skin: Skin) -> Floats:
    """Return the top of the legs of `skin` as rows of (z, y) in metres, one per slice."""
    on_legs = skin.subtree_weight("thigh_L") + skin.subtree_weight("thigh_R") > 0.5
    legs = trimesh.Trimesh(skin.points_m, skin.triangles[on_legs[skin.triangles].all(axis=1)])
    knee_m = skin.skeleton.bones["shin_L"].position_m
    first_z_m = skin.skeleton.bones["thigh_L"].position_m[2] + BELLY_TO_HIP_M
    last_z_m = legs.vertices[legs.vertices[:, 1] > knee_m[1] - 0.02, 2].max()
    return np.array(
        [(z_m, _max_height_m(legs, z_m)) for z_m in np.arange(first_z_m, last_z_m, LAP_STEP_M)]
    )


def _max_height_m(mesh: trimesh.Trimesh, z_m: float) -> float:
    """Return the greatest height at which an edge of `mesh` crosses the plane at `z_m`."""
    start_m, end_m = mesh.vertices[mesh.edges_unique.T]
    crosses = (start_m[:, 2] < z_m) != (end_m[:, 2] < z_m)
    start_m, step_m = start_m[crosses], (end_m - start_m)[crosses]
    return float(np.max(start_m[:, 1] + step_m[:, 1] * (z_m - start_m[:, 2]) / step_m[:, 2]))


def _enclosing_hull(points_m: Floats) -> Floats:
    """Return `HULL_POINTS` corners of a convex hull that contains all the points.

    The point that lies farthest outside is added until there are enough corners. The corners are
    then pushed outwards until no point is left outside.
    """
    points_m = points_m[ConvexHull(points_m).vertices]
    corners_m: Floats = points_m[np.union1d(points_m.argmin(axis=0), points_m.argmax(axis=0))]
    while len(corners_m) < HULL_POINTS:
        farthest = _signed_distances_m(points_m, ConvexHull(corners_m)).max(axis=1).argmax()
        corners_m = np.vstack([corners_m, points_m[farthest]])
    while True:
        hull = ConvexHull(corners_m)
        violated = _signed_distances_m(points_m, hull).max(axis=0) > 0
        if not violated.any():
            return corners_m
        pushes = np.zeros_like(corners_m)
        np.add.at(pushes, hull.simplices[violated], hull.equations[violated, None, :3])
        pushed = pushes.any(axis=1)
        corners_m[pushed] += 1e-4 * unit(pushes[pushed])


def _signed_distances_m(points_m: Floats, hull: ConvexHull) -> Floats:
    """Return how far each point lies outside each face of `hull`, as (points, faces)."""
    return points_m @ hull.equations[:, :3].T + hull.equations[:, 3]
