"""Export of animations, orientations and samples to files that other programs open.

Start with `write_animation` below. Each animation format is one module with an `encode` function.
`bids.py` writes samples as Motion-BIDS.
"""

import gzip
from collections.abc import Callable, Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Floats32, blocks
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.exports import bvh, glb, mp4
from kinetar.long_sensor import LongSensor, as_long
from kinetar.orientation.motion import without_sign_flips
from kinetar.progress import Progress, ignore_progress
from kinetar.recording import LANDMARK_COLUMNS, Sensor
from kinetar.results import Animation
from kinetar.signals.quality import without_mismatched

ANIMATION_FORMATS: dict[str, Callable[[Animation], bytes]] = {
    ".glb": glb.encode,
    ".bvh": bvh.encode,
    ".mp4": mp4.encode,
}


def write_animation(animation: Animation, path: str | PathLike[str]) -> None:
    """Write the avatar performing a movement to a file.

    The suffix of the path selects the format and may be in upper or lower case:

    - `.glb`: binary glTF with the avatar's mesh, its skeleton and the animation.
    - `.bvh`: the skeleton and its motion, in centimetres with y up.
    - `.mp4`: a video of 720 × 720 pixels, for an animation of up to 180 s.

    Args:
        animation: The movement, as `animate` returns it. It is written at 60 frames a second.
        path: The file to write. An existing file is replaced.

    Raises:
        InputError: If the suffix is none of these, if the animation is too long for a video, or if
            the file cannot be written.
    """
    encode = ANIMATION_FORMATS.get(Path(path).suffix.lower())
    if encode is None:
        raise InputError(f"{path}: The name must end in {' or '.join(ANIMATION_FORMATS)}.")
    write_file(Path(path), [encode(animation)])


def write_orientation(time_s: Floats, rotations: Rotation, path: Path) -> None:
    """Write orientations as CSV with the columns t, qw, qx, qy and qz.

    Args:
        time_s: The timestamps, which are written without any rounding.
        rotations: The orientation at each timestamp.
        path: The file to write.

    Raises:
        InputError: If the file cannot be written.
    """
    quaternions = without_sign_flips(rotations.as_quat(scalar_first=True)).tolist()
    rows = (
        f"{t!r},{w:.7f},{x:.7f},{y:.7f},{z:.7f}\n"
        for t, (w, x, y, z) in zip(time_s.tolist(), quaternions, strict=True)
    )
    write_file(path, ["".join(["t,qw,qx,qy,qz\n", *rows]).encode()])


def write_plain(
    sensor: Sensor | LongSensor, path: Path, progress: Progress = ignore_progress
) -> None:
    """Write samples in Kinetar's plain CSV format.

    Args:
        sensor: The samples.
        path: The file to write. It is compressed with gzip if its name ends in `.gz`.
        progress: Takes the fraction that is done.

    Raises:
        InputError: If the file cannot be written.
    """
    write_file(path, plain_csv(sensor, progress), compress=path.suffix.lower() == ".gz")


def plain_csv(sensor: Sensor | LongSensor, progress: Progress = ignore_progress) -> Iterator[bytes]:
    """Yield the samples of `sensor` in Kinetar's plain or landmark format, in chunks.

    The numbers have enough digits to be read back exactly.
    """
    long = as_long(sensor)
    overview = long.overview
    if overview.landmarks is not None:
        landmarks = overview.landmarks.reshape(len(overview), -1)
        yield from _csv(overview.time_s, LANDMARK_COLUMNS, [landmarks])
        return

    def parts(progress: Progress) -> Iterator[Sensor]:
        gyro_only = Caveat.MISMATCHED_FILES in overview.caveats and overview.gyro_rads is not None
        for part in long.parts(progress):
            if not gyro_only or part.gyro_rads is not None:
                yield without_mismatched(part)

    accel = "linear_a" if Caveat.NO_GRAVITY in overview.caveats else "a"
    stems = {"accel_ms2": accel, "gyro_rads": "g", "mag_ut": "m"}
    found = {n for part in parts(ignore_progress) for n in stems if getattr(part, n) is not None}
    names = [name for name in stems if name in found]
    yield _header([stems[name] + axis for name in names for axis in "xyz"])
    for part in parts(lambda fraction, _: progress(fraction, "Writing")):
        missing = np.broadcast_to(np.float32("nan"), (len(part), 3))
        arrays = (getattr(part, name) for name in names)
        yield from _rows(part.time_s, [missing if each is None else each for each in arrays])


def _csv(time_s: Floats, headings: Sequence[str], arrays: Sequence[Floats32]) -> Iterator[bytes]:
    yield _header(headings)
    yield from _rows(time_s, arrays)


def _header(headings: Sequence[str]) -> bytes:
    return (",".join(["t", *headings]) + "\n").encode()


def _rows(time_s: Floats, arrays: Sequence[Floats32]) -> Iterator[bytes]:
    for rows in blocks(len(time_s)):
        readings = np.hstack([values[rows] for values in arrays]).astype(str).tolist()
        times_s = time_s[rows].tolist()
        lines = (f"{t!r},{','.join(row)}\n" for t, row in zip(times_s, readings, strict=True))
        yield "".join(lines).encode()


def write_file(path: Path, chunks: Iterable[bytes], *, compress: bool = False) -> None:
    """Write bytes to a file that the user named.

    Args:
        path: The file to write.
        chunks: The content.
        compress: Whether to compress it with gzip.

    Raises:
        InputError: If the file cannot be written.
    """
    try:
        with gzip.open(path, "wb", compresslevel=6) if compress else path.open("wb") as file:
            file.writelines(chunks)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}: give a path that can be written.") from None
