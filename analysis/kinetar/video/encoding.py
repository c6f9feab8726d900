"""Encoding of pictures as an H.264 MP4, which every browser plays.

The file holds nothing but the pictures and their times.
"""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import ColorRange, Colorspace
from numpy.typing import NDArray

Picture = NDArray[np.uint8]
"""An RGB image of shape (rows, columns, 3), with an even number of rows and of columns."""

MAX_RATE_HZ = 60
_TIME_BASE_S = Fraction(1, 6000)
_BT709 = 1


def write_mp4(path: Path, pictures: Iterable[tuple[float, Picture]]) -> int:
    """Write pictures to an MP4 file.

    Args:
        path: The file to write.
        pictures: The time in seconds and the picture of each frame, all of the same size.

    Returns:
        The number of frames that were written.
    """
    count = 0
    # `faststart` puts the index first, so a browser can play the file before it has all of it.
    with av.open(str(path), "w", "mp4", options={"movflags": "faststart"}) as file:
        stream = file.add_stream("libx264", MAX_RATE_HZ, {"preset": "veryfast", "crf": "21"})
        codec = stream.codec_context
        codec.pix_fmt, codec.time_base = "yuv420p", _TIME_BASE_S
        codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
        for count, (time_s, picture) in enumerate(pictures, start=1):
            if count == 1:
                stream.height, stream.width = picture.shape[:2]
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), "rgb24").reformat(
                format="yuv420p", dst_colorspace=Colorspace.ITU709, dst_color_range=ColorRange.MPEG
            )
            frame.pts, frame.time_base = round(time_s / _TIME_BASE_S), _TIME_BASE_S
            file.mux(stream.encode(frame))
        if count:
            file.mux(stream.encode())
    return count
