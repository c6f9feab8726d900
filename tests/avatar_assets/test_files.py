"""The committed avatar.glb and rig.json are valid, small and consistent with each other."""

from pathlib import Path

import pytest

from kinetar_avatar import GLB_PATH, load_rig
from tests.avatar_assets.gltf_tools import Glb, validator_problems


def test_glb_passes_the_validator() -> None:
    assert validator_problems(GLB_PATH) == []


def test_validator_notices_a_broken_joint(tmp_path: Path) -> None:
    broken = Glb(GLB_PATH)
    broken.nodes["hand_R"].rotation = [0, 0, 0, 0.5]
    broken.gltf.save_binary(tmp_path / "broken.glb")
    assert "ROTATION_NON_UNIT" in " ".join(validator_problems(tmp_path / "broken.glb"))


def test_glb_is_small_and_self_contained(avatar: Glb) -> None:
    assert GLB_PATH.stat().st_size <= 1_500_000
    # three.js loads embedded images through blob: URLs, which the pages' policy forbids.
    assert avatar.gltf.images == []
    assert [buffer.uri for buffer in avatar.gltf.buffers] == [None]


def test_rig_describes_the_glb(avatar: Glb) -> None:
    nodes = [avatar.gltf.nodes[index] for index in avatar.gltf.skins[0].joints]
    for joint, node in zip(load_rig().joints, nodes, strict=True):
        assert (joint.name, joint.parent) == (node.name, avatar.parents.get(node.name))
        assert joint.translation_m == pytest.approx(node.translation)
        assert joint.rotation_xyzw == pytest.approx(node.rotation)


def test_parents_come_first() -> None:
    seen: set[str | None] = {None}
    for joint in load_rig().joints:
        assert joint.parent in seen
        seen.add(joint.name)
