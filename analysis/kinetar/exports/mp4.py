"""Export of an animation as a video, for people who have no 3D software."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from kinetar.errors import InputError
from kinetar.results import FRAME_RATE_HZ, Animation

_SIDE_PX = 720
_MAX_DURATION_S = 180


def encode(animation: Animation) -> bytes:
    """Return a video of `animation` as the bytes of an MP4 file.

    Raises:
        InputError: If the animation lasts longer than 180 s.
    """
    from kinetar.video.encoding import write_mp4
    from kinetar.video.rendering import render_frames

    if len(animation) > _MAX_DURATION_S * FRAME_RATE_HZ:
        raise InputError(f"A video lasts up to {_MAX_DURATION_S} s: take GLB or BVH for this one.")
    with TemporaryDirectory() as folder:
        path = Path(folder, "avatar.mp4")
        write_mp4(path, render_frames(animation, np.arange(len(animation)), _SIDE_PX))
        return path.read_bytes()
