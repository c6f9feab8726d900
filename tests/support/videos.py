"""Videos like those of a phone, with sound, a location, a device name and a face to remove."""

from fractions import Fraction
from pathlib import Path

import av
import numpy as np

SECRET = "Ward-7-camera"
FACE = {"left": 0.25, "top": 0.0, "right": 0.75, "bottom": 0.4}
_CODECS = {".mp4": ("libx264", "aac"), ".mov": ("libx265", "aac"), ".webm": ("libvpx", "libopus")}


def _upright_picture(time_s: float) -> np.ndarray:
    """Return a frame with striped face and hand, a red corner, and a grey that encodes the time."""
    picture = np.full((320, 180, 3), round(40 + 50 * time_s), dtype=np.uint8)
    stripes = (255 * (np.arange(80) // 2 % 2))[:, None]
    picture[10:110, 50:130] = picture[200:260, 50:130] = stripes
    picture[280:, :40] = (255, 0, 0)
    return picture


def phone_video(path: Path, *, turned_deg=0, mirrored=False, rate_hz=30, duration_s=3.0) -> Path:
    """Write a video that a player must rotate anticlockwise by `turned_deg` to show upright."""
    video_codec, audio_codec = _CODECS[path.suffix]
    with av.open(str(path), "w") as file:
        file.metadata.update(title=SECRET, comment=SECRET, location="+48.4000+009.9800/")
        options = {"preset": "ultrafast", "x265-params": "log-level=none", "b": "2M"}
        video, audio = (
            file.add_stream(video_codec, rate_hz, options),
            file.add_stream(audio_codec, 48000),
        )
        video.metadata["handler_name"] = SECRET
        video.width, video.height = (320, 180) if turned_deg % 180 else (180, 320)
        video.set_display_rotation(turned_deg, hflip=mirrored)
        for index in range(round(rate_hz * duration_s)):
            picture = _upright_picture(index / rate_hz % 4)[:, :: -1 if mirrored else 1]
            stored = np.ascontiguousarray(np.rot90(picture, -turned_deg // 90))
            file.mux(video.encode(av.VideoFrame.from_ndarray(stored, "rgb24")))
        silence = av.AudioFrame.from_ndarray(np.zeros((2, 48000), np.float32), "fltp", "stereo")
        silence.sample_rate, silence.pts, silence.time_base = 48000, 0, Fraction(1, 48000)
        file.mux([*audio.encode(silence), *audio.encode(), *video.encode()])
    return path


def decode_frames(source) -> list[np.ndarray]:
    """Return the decoded RGB frames of the video `source`."""
    with av.open(source) as file:
        return [frame.to_ndarray(format="rgb24").astype(int) for frame in file.decode(video=0)]


def stripe_contrast(picture: np.ndarray) -> tuple[float, float]:
    """Return the horizontal contrast of the face and of the hand: about 125 if they are sharp."""
    return tuple(
        np.abs(np.diff(picture[rows, 55:125], axis=1)).mean() for rows in _FACE_AND_HAND_ROWS
    )


_FACE_AND_HAND_ROWS = (slice(15, 105), slice(205, 255))
