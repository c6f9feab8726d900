"""Results as files that other programs open."""

from os import PathLike
from pathlib import Path

from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.errors import InputError
from kinetar.exports import bvh, glb
from kinetar.orientation.motion import continuous
from kinetar.results import Animation

_ANIMATION_FORMATS = {".glb": glb.encode, ".bvh": bvh.encode}


def write_animation(animation: Animation, path: str | PathLike[str]) -> None:
    """Writes the avatar with this movement. The ending, `.glb` or `.bvh`, chooses the format."""
    encode = _ANIMATION_FORMATS.get(Path(path).suffix.lower())
    if encode is None:
        raise InputError(f"{path}: The name must end in {' or '.join(_ANIMATION_FORMATS)}.")
    _write(Path(path), encode(animation))


def write_orientation(time_s: Floats, rotations: Rotation, path: Path) -> None:
    """CSV with the columns t, qw, qx, qy, qz. The times are written exactly as they were read."""
    quaternions = continuous(rotations.as_quat(scalar_first=True)).tolist()
    rows = (
        f"{t!r},{w:.7f},{x:.7f},{y:.7f},{z:.7f}\n"
        for t, (w, x, y, z) in zip(time_s.tolist(), quaternions, strict=True)
    )
    _write(path, "".join(["t,qw,qx,qy,qz\n", *rows]).encode())


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}: give a path that can be written.") from None
