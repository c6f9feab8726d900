"""Anonymisation of a phone's video: it is trimmed, rotated upright and pixelated.

Only decoded frames reach the new file, so the sound and all metadata, such as the location, time
and device, are left behind.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer

from kinetar.errors import InputError
from kinetar.video.edits import Edits, Region
from kinetar.video.encoding import MAX_RATE_HZ, Picture, write_mp4

MAX_DURATION_S = 180
_LONGER_SIDE_PX = 1280
_MAX_SOURCE_PIXELS = 8192 * 4352
_BLOCKS_ACROSS = 7
"""The number of blocks across a pixelated region. A face is recognisable at about twice this."""
_WEBM_MAGIC = b"\x1a\x45\xdf\xa3"
_MP4_FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip")


def anonymise(
    source: Path, target: Path, edits: Edits, longer_side_px: int = _LONGER_SIDE_PX
) -> float:
    """Write an anonymised copy of a video as an MP4, at up to 60 frames a second.

    Args:
        source: An MP4, MOV or WebM file.
        target: The file to write.
        edits: The part to keep and the regions to pixelate.
        longer_side_px: The size to which the longer side is reduced, if it is larger.

    Returns:
        The duration of the new video, in seconds.

    Raises:
        InputError: If the source is not a readable video or is larger than 8K, or if the part to
            keep is empty or longer than `MAX_DURATION_S`.
    """
    times_s: list[float] = []

    def pictures(file: InputContainer) -> Iterator[tuple[float, Picture]]:
        size_px = None
        for time_s, frame in _trimmed_frames(file, edits):
            size_px = size_px or _size_px(frame, longer_side_px)
            picture = _upright(frame, size_px)
            for region in edits.pixelate:
                _pixelate(picture, region)
            times_s.append(time_s)
            yield time_s - times_s[0], picture

    with _open_video(source) as file:
        if write_mp4(target, pictures(file)) < 2:
            raise InputError(
                "No film lies between that start and end: set both within it, in order."
            )
    return times_s[-1] - times_s[0]


@contextmanager
def _open_video(source: Path) -> Iterator[InputContainer]:
    """Open a video as MP4 or WebM, according to its first bytes.

    FFmpeg is never left to guess the format, because some formats, such as playlists, would make it
    open other files.
    """
    with source.open("rb") as content:
        start = content.read(8)
        content.seek(0)
        if start[:4] != _WEBM_MAGIC and start[4:] not in _MP4_FIRST_BOXES:
            raise InputError("This is no MP4, MOV or WebM video: give one as the phone saved it.")
        try:
            container_format = "matroska" if start[:4] == _WEBM_MAGIC else "mov"
            with av.open(content, "r", container_format, metadata_errors="ignore") as file:
                yield file
        except av.FFmpegError as error:
            if isinstance(error, OSError):
                raise
            raise InputError("The video is damaged or cut short: copy it again.") from None


def _trimmed_frames(file: InputContainer, edits: Edits) -> Iterator[tuple[float, av.VideoFrame]]:
    """Yield the frames to keep with their times in seconds, at most `MAX_RATE_HZ` a second."""
    stream = file.streams.best("video")
    if not isinstance(stream, av.VideoStream) or stream.codec_context is None:
        raise InputError("The file holds no pictures that can be read: give a video.")
    if stream.width * stream.height > _MAX_SOURCE_PIXELS:
        raise InputError("The picture is larger than 8K: record at a lower resolution.")
    stream.thread_type = "AUTO"
    # Videos that a browser recorded state no duration.
    stated_s = float((stream.duration or 0) * (stream.time_base or 0))
    end_s = math.inf if edits.end_s is None else edits.end_s
    _check_length(min(end_s, stated_s) - edits.start_s)
    first_s, time_s, slot = None, 0.0, -1
    for frame in file.decode(stream):
        if frame.pts is None:
            continue
        first_s = frame.time if first_s is None else first_s
        if (time_s := frame.time - first_s) > end_s:
            return
        _check_length(time_s - edits.start_s)
        if time_s >= edits.start_s and round(time_s * MAX_RATE_HZ) > slot:
            slot = round(time_s * MAX_RATE_HZ)
            yield time_s, frame
    if time_s < min(end_s, stated_s) - 1:
        raise InputError(f"The video breaks off after {time_s:.1f} s: copy it again.")


def _check_length(duration_s: float) -> None:
    if duration_s > MAX_DURATION_S:
        raise InputError(f"The video lasts over {MAX_DURATION_S} s: trim it to the task.")


def _size_px(frame: av.VideoFrame, longer_side_px: int) -> tuple[int, int]:
    """Return the reduced width and height, rounded down to the even numbers that H.264 needs."""
    scale = min(1, longer_side_px / max(frame.width, frame.height))
    width, height = (max(2, 2 * int(side * scale / 2)) for side in (frame.width, frame.height))
    return width, height


def _upright(frame: av.VideoFrame, size_px: tuple[int, int]) -> Picture:
    """Return the frame as RGB, rotated and mirrored as its display matrix says.

    Phones store frames in the orientation of the camera's sensor, and leave that to the player.
    """
    picture = frame.reformat(*size_px, "rgb24").to_ndarray()
    if (matrix := frame.side_data.get("DISPLAYMATRIX")) is not None:
        (a, b, _), (c, d, _), _ = np.frombuffer(matrix, np.int32).reshape(3, 3)
        if abs(b) > abs(a):  # A quarter turn exchanges rows and columns.
            picture, x_sign, y_sign = picture.swapaxes(0, 1), c, b
        else:
            x_sign, y_sign = a, d
        picture = picture[:: -1 if y_sign < 0 else 1, :: -1 if x_sign < 0 else 1]
    return np.array(picture, np.uint8, order="C")


def _pixelate(picture: Picture, region: Region) -> None:
    height, width = picture.shape[:2]
    part = picture[
        math.floor(region.top * height) : math.ceil(region.bottom * height),
        math.floor(region.left * width) : math.ceil(region.right * width),
    ]
    block_px = math.ceil(max(part.shape[:2]) / _BLOCKS_ACROSS)
    for top in range(0, part.shape[0], block_px):
        for left in range(0, part.shape[1], block_px):
            block = part[top : top + block_px, left : left + block_px]
            block[:] = block.mean(axis=0).mean(axis=0)
