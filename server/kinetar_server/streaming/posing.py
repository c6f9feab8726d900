"""Batches in, frames for viewers out."""

import struct
from functools import cache

from kinetar.pipeline.live import LivePose
from kinetar.pose.frames import Frames
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ
from kinetar_server.recordings.batches import Batch
from kinetar_server.streaming.publisher import Publisher
from kinetar_server.streaming.schemas import Hello, PoseLayout

FRAMES_HEADER = struct.Struct("<IHH")
_MAX_FRAMES = 2 * FRAME_RATE_HZ  # Of a sender that is catching up, only the newest are live.


class StreamPoser:
    """A socket's live filter."""

    def __init__(self, hello: Hello, publisher: Publisher) -> None:
        self.hello, self._publisher = hello, publisher
        self._live = LivePose(hello.task, hello.sensors, hello.side)
        self._message = b""
        self.batches: list[Batch] = []
        self.is_broken = False

    def track(self) -> None:
        for batch in self.batches:
            self._live.push(self.hello.sensors[batch.sensor_index], batch.motion)
        self.batches.clear()

    def skip(self) -> None:
        self._live.skip()

    def pose(self) -> None:
        if not self._publisher.is_watched:
            self._live.skip()
        elif frames := self._live.frames(_MAX_FRAMES):
            self._message = _packed(frames)

    def publish(self) -> None:
        message, self._message = self._message, b""
        if message:
            self._publisher.publish(message)

    @property
    def wants_refit(self) -> bool:
        return self._live.refit_is_due and self._publisher.is_watched

    def refit(self) -> None:
        self._live.refit()


def _packed(frames: Frames) -> bytes:
    """A line with the layout, then the frames."""
    values = frames.angle_deg + frames.rotations_xyzw
    return (
        _layout_line(frames.side, frames.joints, frames.measured)
        + FRAMES_HEADER.pack(frames.first_frame, len(frames.angle_deg), len(frames.joints))
        + struct.pack(f"<{len(values)}f", *values)
    )


@cache
def _layout_line(side: Side, joints: tuple[str, ...], measured: tuple[Placement, ...]) -> bytes:
    layout = PoseLayout(side=side, joints=joints, measured=measured)
    return layout.model_dump_json().encode() + b"\n"
