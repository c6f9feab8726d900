"""Results as files that other programs open."""

from os import PathLike
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.errors import InputError
from kinetar.exports import bvh, glb
from kinetar.orientation.motion import continuous
from kinetar.recording import Sensor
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


def as_plain_csv(sensor: Sensor) -> bytes:
    """The plain format, with digits enough to read back the very same numbers."""
    triples = {"a": sensor.accel_ms2, "g": sensor.gyro_rads, "m": sensor.mag_ut}
    present = {letter: values for letter, values in triples.items() if values is not None}
    header = ",".join(["t", *(letter + axis for letter in present for axis in "xyz")])
    readings = np.hstack(list(present.values())).astype(str).tolist()
    rows = (
        f"{t!r},{','.join(row)}" for t, row in zip(sensor.time_s.tolist(), readings, strict=True)
    )
    return "\n".join([header, *rows, ""]).encode()


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}: give a path that can be written.") from None
