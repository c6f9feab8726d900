"""Batches in, frames for viewers out."""

import logging
import struct
from functools import cache
from time import monotonic, thread_time

from kinetar.pose.frames import Frames
from kinetar.pose.live import LivePose
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ
from kinetar_server.allowance import Allowance
from kinetar_server.streaming.batches import Batch
from kinetar_server.streaming.messages import Hello, PoseLayout
from kinetar_server.vocabulary import DAILY_WEAR

FRAMES_HEADER = struct.Struct("<IHH")
_MAX_FRAMES = 2 * FRAME_RATE_HZ  # Of a sender that is catching up, only the newest are live.
_FITTING_PER_IDLE_S, _LONGEST_FITTING_S = 0.3, 0.01

log = logging.getLogger(__name__)


def fitting_time() -> Allowance:
    """All posers share it. It grows only while the loop is idle, so refits delay few frames."""
    return Allowance(_FITTING_PER_IDLE_S, _LONGEST_FITTING_S, lambda: monotonic() - thread_time())


class Poser:
    """A socket's live filter."""

    def __init__(self, hello: Hello, fitting_s: Allowance) -> None:
        self._hello, self._fitting_s = hello, fitting_s
        is_posed = hello.task != DAILY_WEAR
        self._pose = LivePose(hello.task, hello.sensors, hello.side) if is_posed else None

    @property
    def is_on(self) -> bool:
        return self._pose is not None

    def push(self, batch: Batch, *, is_watched: bool) -> bytes | None:
        """A line with the layout, then the frames. A fault ends the live view and nothing else."""
        if (pose := self._pose) is None:
            return None
        try:
            pose.push(self._hello.sensors[batch.sensor_index], batch.motion)
            if not is_watched:
                pose.skip()
                return None
            if pose.refit_is_due and self._fitting_s.left > 0:
                started_s = thread_time()
                pose.refit()
                self._fitting_s.spend(thread_time() - started_s)
            frames = pose.frames(_MAX_FRAMES)
        except Exception:
            log.exception("A live view has stopped.", extra={"recording": self._hello.recording})
            self._pose = None
            return None
        return None if frames is None else _packed(frames)


def _packed(frames: Frames) -> bytes:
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
