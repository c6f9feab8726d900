"""Batches in, frames for viewers out."""

import logging
import struct
from dataclasses import dataclass

from kinetar.errors import InputError
from kinetar.pose.live import LivePose
from kinetar.recording import Sensor
from kinetar.results import FRAME_RATE_HZ, Animation
from kinetar_server.streaming.batches import Batch
from kinetar_server.streaming.messages import Hello, PoseLayout
from kinetar_server.vocabulary import DAILY_WEAR

_HEADER = struct.Struct("<IHH")
_MAX_FRAMES = 2 * FRAME_RATE_HZ  # Of a sender that is catching up, only the newest are live.

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Frames:
    layout: PoseLayout
    payload: bytes

    @classmethod
    def of(cls, animation: Animation) -> "Frames":
        stale = max(0, len(animation) - _MAX_FRAMES)
        angles, rotations = animation.angle_deg[stale:], animation.rotations_xyzw[stale:]
        header = _HEADER.pack(animation.first_frame + stale, len(angles), len(animation.joints))
        return cls(
            PoseLayout(side=animation.side, joints=animation.joints, measured=animation.measured),
            header + angles.astype("<f4").tobytes() + rotations.astype("<f4").tobytes(),
        )


class Poser:
    """A recording's live filter. It outlasts a socket, so that the avatar survives a break."""

    def __init__(self, hello: Hello) -> None:
        self._hello = hello
        self._pose: LivePose | None = None
        self._next_batch = 0
        self._is_off = hello.task == DAILY_WEAR

    def push(self, batch: Batch) -> Frames | None:
        """Never raises: a fault here ends the live view, and the recording goes on."""
        if self._is_off or batch.number < self._next_batch:  # Sent again after a failed write.
            return None
        self._next_batch = batch.number + 1
        try:
            return self._frames(batch)
        except Exception:
            log.exception("The live view of recording %s has stopped", self._hello.recording)
            self._is_off = True
            return None

    def _frames(self, batch: Batch) -> Frames | None:
        try:
            sensor = Sensor(batch.time_s, **batch.readings)
        except InputError:
            return None  # It holds no reading of motion.
        hello = self._hello
        if self._pose is None:
            self._pose = LivePose(hello.task, hello.sensors, side=hello.side)
        animation = self._pose.push(hello.sensors[batch.sensor_index], sensor)
        return Frames.of(animation) if animation else None
