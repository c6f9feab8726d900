"""Results as files that other programs open."""

import gzip
from collections.abc import Callable, Iterable, Iterator
from os import PathLike
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, blocks
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.exports import bvh, glb, mp4
from kinetar.orientation.motion import continuous
from kinetar.recording import Sensor
from kinetar.results import Animation
from kinetar.signals.quality import without_foreign

ANIMATION_FORMATS: dict[str, Callable[[Animation], bytes]] = {
    ".glb": glb.encode,
    ".bvh": bvh.encode,
    ".mp4": mp4.encode,
}


def write_animation(animation: Animation, path: str | PathLike[str]) -> None:
    """Writes the avatar with this movement. The ending chooses the format: glb, bvh or mp4."""
    encode = ANIMATION_FORMATS.get(Path(path).suffix.lower())
    if encode is None:
        raise InputError(f"{path}: The name must end in {' or '.join(ANIMATION_FORMATS)}.")
    write_file(Path(path), [encode(animation)])


def write_orientation(time_s: Floats, rotations: Rotation, path: Path) -> None:
    """CSV with the columns t, qw, qx, qy, qz. The times are written exactly as they were read."""
    quaternions = continuous(rotations.as_quat(scalar_first=True)).tolist()
    rows = (
        f"{t!r},{w:.7f},{x:.7f},{y:.7f},{z:.7f}\n"
        for t, (w, x, y, z) in zip(time_s.tolist(), quaternions, strict=True)
    )
    write_file(path, ["".join(["t,qw,qx,qy,qz\n", *rows]).encode()])


def write_plain(sensor: Sensor, path: Path) -> None:
    """Gzipped, if the name ends in `.gz`."""
    write_file(path, plain_csv(sensor), packed=path.suffix.lower() == ".gz")


def plain_csv(sensor: Sensor) -> Iterator[bytes]:
    """The plain format in pieces, with digits enough to read back the very same numbers."""
    accel = "linear_a" if Caveat.NO_GRAVITY in sensor.caveats else "a"
    sensor = without_foreign(sensor)
    triples = {accel: sensor.accel_ms2, "g": sensor.gyro_rads, "m": sensor.mag_ut}
    present = {stem: values for stem, values in triples.items() if values is not None}
    yield (",".join(["t", *(stem + axis for stem in present for axis in "xyz")]) + "\n").encode()
    for rows in blocks(len(sensor)):
        readings = np.hstack([values[rows] for values in present.values()]).astype(str).tolist()
        times_s = sensor.time_s[rows].tolist()
        lines = (f"{t!r},{','.join(row)}\n" for t, row in zip(times_s, readings, strict=True))
        yield "".join(lines).encode()


def write_file(path: Path, pieces: Iterable[bytes], *, packed: bool = False) -> None:
    try:
        with gzip.open(path, "wb", compresslevel=6) if packed else path.open("wb") as file:
            file.writelines(pieces)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}: give a path that can be written.") from None
