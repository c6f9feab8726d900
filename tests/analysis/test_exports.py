"""Export of animations as GLB and BVH, checked by independent readers."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from kinetar import InputError, Side, animate, write_animation
from kinetar.simulate import Tapping, Turning, simulate
from tests.avatar_assets.gltf_tools import Glb, validator_problems
from tests.support.poses import AVATAR, pose_of


@pytest.fixture(
    scope="module",
    params=[Turning(side=Side.LEFT, cycles=3), Tapping(cycles=3), Tapping(task="toe-tapping")],
    ids=lambda movement: movement.task,
)
def animation(request):
    return animate(simulate(request.param).recording, request.param.task)


def test_the_glb_is_valid_and_holds_the_frames(animation, tmp_path):
    write_animation(animation, tmp_path / "out.glb")
    assert validator_problems(tmp_path / "out.glb") == []
    tracks = Glb(tmp_path / "out.glb").tracks()
    assert tuple(tracks) == animation.joints
    for joint, rotations in pose_of(animation).items():
        assert_allclose(tracks[joint].times_s, np.arange(len(animation)) / 60, atol=1e-6)
        assert (tracks[joint].rotations * rotations.inv()).magnitude().max() < 1e-6


def bvh_positions_cm(text):
    """Return each joint's position in every frame, by forward kinematics on the BVH `text`."""
    hierarchy, motion = text.split("MOTION\n")
    values = np.loadtxt(motion.splitlines()[2:])
    frames, positions, column = [(Rotation.identity(), values[:, :3])], {}, 3
    for name, offset in re.findall(r"(?:ROOT|JOINT) (\S+)\s+{\s+OFFSET (.+)", hierarchy):
        depth = len(re.search(rf"(\t*)\w+ {name}\n", hierarchy)[1])
        rotation, position = frames[depth]
        positions[name] = position + rotation.apply(np.array(offset.split(), dtype=float))
        turn = Rotation.from_euler("ZXY", values[:, column : column + 3], degrees=True)
        frames[depth + 1 :] = [(rotation * turn, positions[name])]
        column += 3
    assert column == values.shape[1]
    return positions


def test_the_bvh_puts_every_joint_where_the_glb_does(animation, tmp_path):
    write_animation(animation, tmp_path / "out.BVH")
    text = (tmp_path / "out.BVH").read_text()
    assert f"Frames: {len(animation)}\nFrame Time: 0.016666667\n" in text
    positions = bvh_positions_cm(text)
    assert {"hand_L", "hand_R", "foot_L"} < set(positions)
    for name, position_cm in positions.items():
        assert (
            np.abs(position_cm - 100 * AVATAR.world(name, pose_of(animation)).translation).max()
            < 0.01
        )


def test_an_unknown_suffix_or_a_missing_folder_is_rejected(animation, tmp_path):
    with pytest.raises(InputError, match=r"must end in \.glb or \.bvh"):
        write_animation(animation, tmp_path / "out.fbx")
    with pytest.raises(InputError, match="No such file or directory"):
        write_animation(animation, tmp_path / "absent" / "out.glb")
