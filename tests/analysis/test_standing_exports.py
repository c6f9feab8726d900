"""Exports of an avatar that moves through the room, checked on a path whose truth is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kinetar import Animation, Placement, Side, write_animation
from kinetar.video.rendering import render_frames
from kinetar.video.staging import camera_focus_m, place_stool
from kinetar_avatar import load_rig
from tests.analysis.test_exports import bvh_positions_cm
from tests.avatar_assets.gltf_tools import Glb, validator_problems

PELVIS = load_rig().joints[0]
TIME_S = np.arange(600) / 60
# The avatar sits for 1 s, goes 8 m at 1 m/s, and sits again.
PATH_M = np.column_stack([0 * TIME_S, 0.4 * ((TIME_S > 1) & (TIME_S < 9)), (TIME_S - 1).clip(0, 8)])
ROOT_M = (PATH_M + PELVIS.translation_m).astype(np.float32)
WALK = Animation(
    side=Side.RIGHT,
    joints=("pelvis",),
    rotations_xyzw=np.tile(np.float32(PELVIS.rotation_xyzw), (len(TIME_S), 1, 1)),
    angle_deg=np.zeros(len(TIME_S), np.float32),
    measured=(Placement.POCKET,),
    root_m=ROOT_M,
    assumptions=("The arms hang.",),
)


def test_the_glb_is_valid_and_moves_the_pelvis_and_the_stool(tmp_path):
    write_animation(WALK, tmp_path / "out.glb")
    assert validator_problems(tmp_path / "out.glb") == []
    glb = Glb(tmp_path / "out.glb")
    extras = glb.gltf.animations[0].extras
    assert extras == {"measured": ["pocket"], "assumptions": ["The arms hang."]}
    assert_allclose(glb.channel("pelvis", "translation"), ROOT_M)
    assert_allclose(
        glb.channel("stool", "translation")[[0, 170, 430, -1], 2], [0, 0, 8, 8], atol=1e-5
    )
    assert glb.channel("stool", "scale")[[0, 170, 300, 430, -1], 0].tolist() == [1, 1, 0, 1, 1]


def test_the_bvh_moves_its_root(tmp_path):
    write_animation(WALK, tmp_path / "out.bvh")
    positions_cm = bvh_positions_cm((tmp_path / "out.bvh").read_text())
    assert_allclose(positions_cm["pelvis"], 100 * ROOT_M, atol=0.01)


def test_there_is_no_stool_for_a_person_who_never_sits():
    assert not place_stool(ROOT_M[100:500])[1].any()


@pytest.mark.parametrize("stride_hz", [0.8, 1.0, 1.2])
def test_the_camera_neither_lags_nor_sways_nor_bobs(stride_hz):
    sway_m = 0.04 * np.sin(2 * np.pi * stride_hz * TIME_S)[:, None]
    focus_m = camera_focus_m(ROOT_M + sway_m)
    assert_allclose(focus_m[150:450], ROOT_M[150:450] * [1, 0, 1], atol=0.006)


def test_the_video_keeps_the_avatar_in_place_while_the_floor_passes():
    frames = np.array([240, 255, 270])
    first, half_a_cell, a_cell = (each.astype(int) for _, each in render_frames(WALK, frames, 160))

    def changed(picture, rows):
        return (np.abs(picture - first)[rows].max(axis=2) > 12).sum()

    head = slice(0, 50)
    assert np.ptp(first[head]) > 50
    assert changed(half_a_cell, head) == 0
    assert changed(half_a_cell, slice(None)) > 300
    assert changed(a_cell, slice(None)) < 10
