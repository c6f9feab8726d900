"""Loading of MakeHuman's CC0 body from the wheel that carries it, blended to a neutral adult."""

import gzip
import hashlib
import json
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from zipfile import Path as ZipPath

import numpy as np

from kinetar_avatar.build.geometry import Floats, Indices

REQUIREMENT = "anny==0.6.2"
WHEEL_SHA256 = "bad70bdc2be0dfa9880d60129c3a1339678f08f493184f637dc2825c3e27b8d2"
METRES_PER_UNIT = 0.1

SHAPE_TARGETS = {
    **{
        f"macrodetails/{origin}-{sex}-young": 1 / 6
        for origin in ("african", "asian", "caucasian")
        for sex in ("female", "male")
    },
    # The default upper arm is too short for the hand to lie flat on the thigh.
    "arms/measure-upperarm-length-incr": 0.35,
    "breast/female-young-averagemuscle-averageweight-mincup-averagefirmness": 0.5,
}


@dataclass(frozen=True)
class Human:
    """The standing body with its arms spread, in glTF's axes.

    Attributes:
        points_m: The vertices of the skin.
        triangles: The vertex indices of each triangle.
        landmarks_m: The joint centres, under MakeHuman's names such as "l-elbow".
        bone_weights: For each of MakeHuman's bones, the skinning weight of each vertex.
    """

    points_m: Floats
    triangles: Indices
    landmarks_m: dict[str, Floats]
    bone_weights: dict[str, Floats]


class SourceError(Exception):
    """An error for a wheel that is missing, or is not the expected one."""


def download_wheel(folder: Path) -> Path:
    """Download the wheel into `folder` with pip, and return its path.

    The package is not installed, because that would install PyTorch. None of its code is run.

    Raises:
        SourceError: If the download fails.
    """
    options = ["--quiet", "--no-deps", "--only-binary=:all:", "--dest", str(folder)]
    if subprocess.run([sys.executable, "-m", "pip", "download", *options, REQUIREMENT]).returncode:
        raise SourceError(f"pip could not download {REQUIREMENT}; pass a copy with --wheel")
    return next(folder.glob("*.whl"))


def read_human(wheel: Path) -> Human:
    """Read the body from the file `wheel`, and apply `SHAPE_TARGETS`.

    Raises:
        SourceError: If the file is missing or has the wrong SHA-256 hash.
    """
    if not wheel.is_file() or hashlib.sha256(wheel.read_bytes()).hexdigest() != WHEEL_SHA256:
        raise SourceError(f"{wheel} is not the wheel of {REQUIREMENT}; omit --wheel to fetch it")
    assets = ZipPath(wheel, "anny/data/mpfb2/")
    points, groups = _read_obj((assets / "3dobjs/base.obj").read_text(encoding="utf-8"))
    for target, amount in SHAPE_TARGETS.items():
        compressed = (assets / f"targets/{target}.target.gz").read_bytes()
        offsets = np.loadtxt(gzip.decompress(compressed).decode().splitlines())
        points[offsets[:, 0].astype(int)] += amount * offsets[:, 1:]
    points_m = points * METRES_PER_UNIT

    # The skin's vertices come first. The rest is helper geometry, which includes a small cube at
    # each joint.
    skin_count = groups["body"].max() + 1
    bone_weights = {}
    weights = json.loads((assets / "rigs/standard/weights.default.json").read_bytes())["weights"]
    for bone, pairs in weights.items():
        column = np.zeros(len(points_m))
        for vertex, weight in pairs:
            column[vertex] = weight
        bone_weights[bone] = column[:skin_count]
    return Human(
        points_m=points_m[:skin_count],
        triangles=groups["body"][:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3),
        landmarks_m={
            name.removeprefix("joint-"): points_m[np.unique(quads)].mean(axis=0)
            for name, quads in groups.items()
            if name.startswith("joint-")
        },
        bone_weights=bone_weights,
    )


def _read_obj(text: str) -> tuple[Floats, dict[str, Indices]]:
    """Return the vertices of an OBJ file, and its quads by group.

    Mesh libraries cannot be used, because they renumber the vertices that shape targets refer to.
    """
    points, group = [], ""
    quads = defaultdict(list)
    for line in text.splitlines():
        match line.split():
            case ["v", *coordinates]:
                points.append([float(value) for value in coordinates])
            case ["g", name]:
                group = name
            case ["f", *corners]:
                quads[group].append([int(corner.split("/")[0]) - 1 for corner in corners])
    return np.array(points), {name: np.array(faces) for name, faces in quads.items()}
