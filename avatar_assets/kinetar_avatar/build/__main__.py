"""The command that builds the avatar, and the order of its steps."""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from kinetar_avatar import GLB_PATH, RIG_PATH
from kinetar_avatar.build.description import describe_rig, encode_json
from kinetar_avatar.build.glb import encode_glb
from kinetar_avatar.build.makehuman import Human, SourceError, download_wheel, read_human
from kinetar_avatar.build.parts import split_into_parts
from kinetar_avatar.build.poses import bind_seated, rest_pose
from kinetar_avatar.build.sculpt import sculpt_mannequin, smooth_joints
from kinetar_avatar.build.skeleton import fit_skeleton
from kinetar_avatar.build.skin import Skin
from kinetar_avatar.build.stool import build_stool, flatten_on_seat, seat_centre
from kinetar_avatar.build.weights import joint_weights


def _build(human: Human, folder: Path) -> None:
    """Build avatar.glb and rig.json from `human`, and write them into `folder`."""
    skeleton = fit_skeleton(human.landmarks_m)
    weights = joint_weights(human, skeleton)
    standing = Skin(sculpt_mannequin(human).points_m, human.triangles, weights, skeleton)
    seated = smooth_joints(bind_seated(standing))
    seat_m = seat_centre(seated)
    skin = flatten_on_seat(seated, seat_m)

    rig = describe_rig(skin, rest_pose(skin))
    glb = encode_glb(rig.joints, skin.skeleton, split_into_parts(skin), build_stool(seat_m))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / GLB_PATH.name).write_bytes(glb)
    (folder / RIG_PATH.name).write_text(encode_json(rig), encoding="utf-8", newline="\n")
    print(f"Wrote {folder / GLB_PATH.name} ({len(glb):,} bytes, {len(rig.joints)} joints)")


def main() -> None:
    """Run the build with the command line's arguments."""
    parser = argparse.ArgumentParser(
        prog="python -m kinetar_avatar.build", description="Build avatar.glb and rig.json."
    )
    parser.add_argument("--wheel", type=Path, help="the anny wheel (default: fetch it with pip)")
    parser.add_argument("--out", type=Path, default=GLB_PATH.parent, help="the folder to write to")
    arguments = parser.parse_args()
    try:
        with TemporaryDirectory() as downloads:
            human = read_human(arguments.wheel or download_wheel(Path(downloads)))
    except SourceError as error:
        sys.exit(str(error))
    _build(human, arguments.out)


if __name__ == "__main__":
    main()
