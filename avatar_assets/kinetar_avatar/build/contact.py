"""Simple stand-ins for the hand and the lap, with which a retargeter keeps the two apart."""

import numpy as np
import trimesh
from scipy.spatial import ConvexHull

from kinetar_avatar.build.geometry import Floats, unit
from kinetar_avatar.build.skeleton import SIDES, TWIST_JOINTS, turn, twist_joints
from kinetar_avatar.build.skin import Skin

HULL_POINTS = 60
LAP_STEP_M = 0.01
BELLY_TO_HIP_M = 0.15


def hand_hull(skin: Skin, side: str) -> Floats:
    """Points in the hand's frame that enclose the hand and half the forearm at any turn."""
    forearm_length_m = -skin.skeleton.bones[f"hand_{side}"].to_local(
        skin.skeleton.bones[f"forearm_{side}"].position_m
    )[0]
    on_arm = skin.share_below(f"forearm_{side}") > 0.5
    clouds = []
    for supination_deg in range(-40, 201, 40):
        twist = turn("X", -SIDES[side] * supination_deg / TWIST_JOINTS)
        pose = skin.skeleton.posed(dict.fromkeys(twist_joints(side), twist))
        clouds.append(pose.bones[f"hand_{side}"].to_local(skin.points_in(pose)[on_arm]))
    points_m = np.vstack(clouds)
    return _enclose(points_m[points_m[:, 0] > -forearm_length_m / 2])


def lap_profile(skin: Skin) -> Floats:
    """Rows of (z, y): the highest point of each slice through the legs."""
    on_legs = skin.share_below("thigh_L") + skin.share_below("thigh_R") > 0.5
    legs = trimesh.Trimesh(skin.points_m, skin.triangles[on_legs[skin.triangles].all(axis=1)])
    knee_m = skin.skeleton.bones["shin_L"].position_m
    first_z_m = skin.skeleton.bones["thigh_L"].position_m[2] + BELLY_TO_HIP_M
    last_z_m = legs.vertices[legs.vertices[:, 1] > knee_m[1] - 0.02, 2].max()
    return np.array(
        [(z_m, _top_m(legs, z_m)) for z_m in np.arange(first_z_m, last_z_m, LAP_STEP_M)]
    )


def _top_m(mesh: trimesh.Trimesh, z_m: float) -> float:
    """The highest point at which an edge crosses this z."""
    start_m, end_m = mesh.vertices[mesh.edges_unique.T]
    crosses = (start_m[:, 2] < z_m) != (end_m[:, 2] < z_m)
    start_m, step_m = start_m[crosses], (end_m - start_m)[crosses]
    return float(np.max(start_m[:, 1] + step_m[:, 1] * (z_m - start_m[:, 2]) / step_m[:, 2]))


def _enclose(points_m: Floats) -> Floats:
    """Add whichever point sticks out most until there are enough; then swell to cover the rest."""
    points_m = points_m[ConvexHull(points_m).vertices]
    corners_m: Floats = points_m[np.union1d(points_m.argmin(axis=0), points_m.argmax(axis=0))]
    while len(corners_m) < HULL_POINTS:
        farthest = _beyond_faces_m(points_m, ConvexHull(corners_m)).max(axis=1).argmax()
        corners_m = np.vstack([corners_m, points_m[farthest]])
    while True:
        hull = ConvexHull(corners_m)
        breached = _beyond_faces_m(points_m, hull).max(axis=0) > 0
        if not breached.any():
            return corners_m
        pushes = np.zeros_like(corners_m)
        np.add.at(pushes, hull.simplices[breached], hull.equations[breached, None, :3])
        pushed = pushes.any(axis=1)
        corners_m[pushed] += 1e-4 * unit(pushes[pushed])


def _beyond_faces_m(points_m: Floats, hull: ConvexHull) -> Floats:
    return points_m @ hull.equations[:, :3].T + hull.equations[:, 3]
