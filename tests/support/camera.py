"""Films of the avatar's tapping hand, for Chromium's fake camera and for the upload page."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import av
import numpy as np

from kinetar import Side, animate
from kinetar.results import FRAME_RATE_HZ
from kinetar.simulate import Tapping, simulate
from kinetar.video.encoding import Picture
from kinetar.video.rendering import render_frames

RATE_HZ = 30
_SIDE_PX = 480
_SKIN_TINT = (1.15, 0.85, 0.7)


@cache
def tapping_pictures(
    side: Side = Side.RIGHT, cycles: int = 12, pace: float = 0.6
) -> tuple[Picture, ...]:
    """Return the frames, at `RATE_HZ`, of simulated finger tapping with a rest at either end.

    Args:
        side: The hand that taps. The pictures are not mirrored.
        cycles: The number of taps.
        pace: The rate, as a share of a healthy 3.4 Hz.
    """
    recording = simulate(Tapping(side=side, cycles=cycles, pace=pace)).recording
    animation = animate(recording, "finger-tapping", side=side)
    frames = np.arange(0, len(animation), int(FRAME_RATE_HZ // RATE_HZ))
    return tuple(_like_skin(picture) for _, picture in render_frames(animation, frames, _SIDE_PX))


def _like_skin(picture: Picture) -> Picture:
    """Colour the avatar like skin: the tracker often misses a grey hand with a blue palm."""
    red, blue = picture[..., :1].astype(np.float32), picture[..., 2:].astype(np.float32)
    brightness = blue + 0.5 * (blue - red).clip(0)
    skin = (brightness * np.float32(_SKIN_TINT)).clip(0, 255).astype(np.uint8)
    return np.where((picture == picture[0, 0]).all(axis=2, keepdims=True), picture, skin)


def write_film(path: Path, pictures: Iterable[Picture], *, turned_deg: int = 0) -> Path:
    """Write pictures at `RATE_HZ` to a `.y4m` or an `.mp4` file, and return its path.

    Args:
        path: The file to write.
        pictures: The upright frames.
        turned_deg: How far a player must rotate an MP4's stored frames anticlockwise, as in a
            phone's video.
    """
    with av.open(str(path), "w") as file:
        if path.suffix == ".y4m":
            stream = file.add_stream("rawvideo", RATE_HZ)
        else:
            stream = file.add_stream("libx264", RATE_HZ, {"preset": "veryfast"})
            stream.set_display_rotation(turned_deg)
        stream.pix_fmt = "yuv420p"
        for index, picture in enumerate(pictures):
            stored = np.ascontiguousarray(np.rot90(picture, -turned_deg // 90))
            if index == 0:
                stream.height, stream.width = stored.shape[:2]
            file.mux(stream.encode(av.VideoFrame.from_ndarray(stored, "rgb24")))
        file.mux(stream.encode())
    return path


def fake_camera_arguments(film: Path) -> list[str]:
    """Return the arguments that make Chromium's camera play the `.y4m` file `film` in a loop.

    They also grant every page's request for the camera.
    """
    return [
        "--use-fake-device-for-media-stream",
        "--use-fake-ui-for-media-stream",
        f"--use-file-for-fake-video-capture={film}",
    ]
