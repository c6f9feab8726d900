"""Pictures as an MP4 that every browser plays. It holds nothing but them and their times."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import ColorRange, Colorspace
from numpy.typing import NDArray

Picture = NDArray[np.uint8]
"""Shape (rows, columns, 3): RGB. Both counts are even."""

MAX_RATE_HZ = 60
_TICK_S = Fraction(1, 6000)
_BT709 = 1


def write_mp4(path: Path, pictures: Iterable[tuple[float, Picture]]) -> int:
    """Each picture comes with its time in seconds. Returns how many there were."""
    count = 0
    # With its index first, a browser can begin before the end has come.
    with av.open(str(path), "w", "mp4", options={"movflags": "faststart"}) as file:
        stream = file.add_stream("libx264", MAX_RATE_HZ, {"preset": "veryfast", "crf": "21"})
        codec = stream.codec_context
        codec.pix_fmt, codec.time_base = "yuv420p", _TICK_S
        codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
        for count, (time_s, picture) in enumerate(pictures, start=1):
            if count == 1:
                stream.height, stream.width = picture.shape[:2]
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), "rgb24").reformat(
                format="yuv420p", dst_colorspace=Colorspace.ITU709, dst_color_range=ColorRange.MPEG
            )
            frame.pts, frame.time_base = round(time_s / _TICK_S), _TICK_S
            file.mux(stream.encode(frame))
        if count:
            file.mux(stream.encode())
    return count
