"""The shape of the avatar's surface, when it is skinned as a viewer skins it."""

import numpy as np
import pytest
import trimesh
from scipy.spatial import ConvexHull

from kinetar_avatar import load_rig
from tests.avatar_assets.arm_poses import OUTWARD, SUPINATIONS_DEG, arm_forward
from tests.avatar_assets.gltf_tools import Floats, Glb


def forearm_radii_m(avatar: Glb, side: str, supination_deg: float) -> Floats:
    """Return the radii of circles with the areas of the forearm's sections, elbow to wrist."""
    pose = arm_forward(avatar, side, supination_deg)
    points_m = avatar.skinned_points_m(f"arm_{side}", pose)
    arm = trimesh.Trimesh(points_m, avatar.triangles(f"arm_{side}"), process=False)
    ends_m = [avatar.world(f"{name}_{side}", pose).translation for name in ("forearm", "hand")]
    areas_m2 = []
    for centre_m in np.linspace(*ends_m, 21):
        outline_m = trimesh.intersections.mesh_plane(arm, [0, 0, 1], centre_m) - centre_m
        areas_m2.append(np.abs(np.linalg.det(outline_m[..., :2])).sum() / 2)
    return np.sqrt(np.array(areas_m2) / np.pi)


def heights_above_m(points_m: Floats, corners_m: Floats) -> Floats:
    """Return each point's height above the top triangle in its vertical line, or inf if none."""
    lowest_m = np.full(len(points_m), np.inf)
    for corners in corners_m:
        top_view = np.vstack([corners[:, [0, 2]].T, np.ones(3)])
        barycentric = np.linalg.solve(
            top_view, np.vstack([points_m[:, [0, 2]].T, np.ones(len(points_m))])
        )
        heights_m = points_m[:, 1] - corners[:, 1] @ barycentric
        lowest_m = np.minimum(lowest_m, np.where((barycentric >= 0).all(axis=0), heights_m, np.inf))
    return lowest_m


def lap_corners_m(avatar: Glb) -> Floats:
    corners_m = avatar.skinned_points_m("trunk")[avatar.triangles("trunk")]
    _, y_m, z_m = corners_m.mean(axis=1).T
    return corners_m[(z_m > 0.14) & (y_m > 0.4) & (y_m < 0.65)]


def test_forearm_keeps_its_thickness_through_supination(avatar: Glb, side: str) -> None:
    radii_m = np.array([forearm_radii_m(avatar, side, angle) for angle in SUPINATIONS_DEG])
    assert (radii_m / radii_m.max(axis=0)).min() >= 0.85


def test_resting_hand_lies_on_the_thigh_without_sinking_in(avatar: Glb, side: str) -> None:
    points_m = avatar.skinned_points_m(f"arm_{side}")
    heights_m = heights_above_m(points_m, lap_corners_m(avatar))
    on_hand = avatar.world(f"hand_{side}").inv().apply(points_m)[:, 0] > 0
    assert heights_m.min() >= 0
    assert heights_m[on_hand].min() < 0.01


def test_lap_profile_follows_the_top_of_the_thighs(avatar: Glb) -> None:
    z_m, y_m = np.array(load_rig().lap_profile_m).T
    assert (np.diff(z_m) > 0).all()
    across_m = np.arange(-0.22, 0.22, 0.005)
    sheet_m = np.stack(np.broadcast_arrays(across_m[:, None], y_m, z_m), axis=-1)
    gaps_m = heights_above_m(sheet_m.reshape(-1, 3), lap_corners_m(avatar))
    assert gaps_m.reshape(len(across_m), -1).min(axis=0) == pytest.approx(0, abs=0.003)


def test_hand_hull_fits_the_hand_and_half_the_forearm(avatar: Glb, side: str) -> None:
    faces = ConvexHull(load_rig().hand_hull_m[side]).equations
    for supination_deg in SUPINATIONS_DEG:
        pose = arm_forward(avatar, side, supination_deg)
        to_hand = avatar.world(f"hand_{side}", pose).inv()
        points_m = to_hand.apply(avatar.skinned_points_m(f"arm_{side}", pose))
        elbow_m = to_hand.apply(avatar.world(f"forearm_{side}", pose).translation)
        beyond_m = points_m[points_m[:, 0] > 0.49 * elbow_m[0]] @ faces[:, :3].T + faces[:, 3]
        assert beyond_m.max() == pytest.approx(0, abs=0.001)


def test_heel_and_ball_of_the_foot_are_on_the_floor(avatar: Glb, side: str) -> None:
    x_m, y_m, z_m = avatar.skinned_points_m("trunk").T
    ankle_z_m = avatar.world(f"foot_{side}").translation[2]
    on_side = OUTWARD[side] * x_m > 0
    for part in (z_m < ankle_z_m, z_m > ankle_z_m + 0.08):
        assert y_m[on_side & part].min() == pytest.approx(0, abs=0.003)


def test_only_the_palm_is_tinted(avatar: Glb, side: str) -> None:
    mesh, pose = f"arm_{side}", arm_forward(avatar, side)
    points_m = avatar.skinned_points_m(mesh, pose)
    upward = trimesh.Trimesh(points_m, avatar.triangles(mesh), process=False).vertex_normals[:, 1]
    past_wrist_m = points_m[:, 2] - avatar.world(f"hand_{side}", pose).translation[2]
    red, _, blue, _ = avatar.attribute(mesh, "COLOR_0").T
    tinted = red < blue / 2
    assert tinted[(past_wrist_m > 0.02) & (upward < -0.7)].mean() > 0.9
    assert tinted[(past_wrist_m > 0.02) & (upward > 0.7)].mean() < 0.02
    assert not tinted[past_wrist_m < -0.02].any()


def test_arm_is_closed_so_that_it_can_be_shown_alone(avatar: Glb, side: str) -> None:
    mesh = f"arm_{side}"
    arm = trimesh.Trimesh(avatar.skinned_points_m(mesh), avatar.triangles(mesh), process=False)
    assert arm.is_volume
