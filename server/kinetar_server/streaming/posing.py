"""Conversion of one stream's batches into the pose messages that viewers receive."""

import struct
from functools import cache

from kinetar.pipeline.live import LivePose
from kinetar.pipeline.live_camera import LiveCameraPose
from kinetar.pose.frames import Frames
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ
from kinetar.tasks import find_task
from kinetar_server.recordings.batches import Batch
from kinetar_server.streaming.publisher import Publisher
from kinetar_server.streaming.schemas import Hello, PoseLayout

# The index of the first frame, the number of frames and the number of joints.
FRAMES_HEADER = struct.Struct("<IHH")
# When a sender is catching up, only its newest frames are published.
_MAX_FRAMES = 2 * FRAME_RATE_HZ


class StreamPoser:
    """The live pose of one stream, in the stages that `PoseScheduler` runs.

    Args:
        hello: The sender's first message, which names the task and the sensors.
        publisher: Sends the frames to the viewers.

    Attributes:
        batches: The batches that `track` has yet to process.
        is_broken: Whether a stage has raised an error. No stage runs after that.
    """

    def __init__(self, hello: Hello, publisher: Publisher) -> None:
        self.hello, self._publisher = hello, publisher
        is_camera = find_task(hello.task).lead_placement(hello.sensors) is Placement.CAMERA
        self._live = (
            LiveCameraPose(hello.task, hello.side)
            if is_camera
            else LivePose(hello.task, hello.sensors, hello.side)
        )
        self._message = b""
        self.batches: list[Batch] = []
        self.is_broken = False

    def track(self) -> None:
        """Update the sensors' orientations, or the hand's landmarks, with the pending batches."""
        live = self._live
        if isinstance(live, LivePose):
            for batch in self.batches:
                samples = batch.motion_and_field if live.uses_field else batch.motion
                live.push(self.hello.sensors[batch.sensor_index], samples)
        else:
            for batch in self.batches:
                if batch.has_landmarks:
                    live.push(batch.time_s, batch.landmarks)
        self.batches.clear()

    def skip(self) -> None:
        """Advance past the tracked samples without computing their frames."""
        self._live.skip()

    def pose(self) -> None:
        """Compute and encode the frames of the tracked samples, or skip them if nobody watches."""
        if not self._publisher.is_watched:
            self._live.skip()
        elif frames := self._live.frames(_MAX_FRAMES):
            self._message = _encode_frames(frames)

    def publish(self) -> None:
        """Publish the frames that `pose` has encoded, if there are any."""
        message, self._message = self._message, b""
        if message:
            self._publisher.publish(message)

    @property
    def wants_refit(self) -> bool:
        """Whether the stream has a viewer, and its pose model is due to be fitted again."""
        live = self._live
        return isinstance(live, LivePose) and live.refit_is_due and self._publisher.is_watched

    def refit(self) -> None:
        """Fit the pose model again. This takes much longer than the other stages."""
        if isinstance(self._live, LivePose):
            self._live.refit()


def _encode_frames(frames: Frames) -> bytes:
    """Return a line of JSON with the frames' layout, followed by the frames in binary."""
    values = frames.angle_deg + frames.rotations_xyzw
    if frames.travel:
        # The positions come last, where a viewer that does not know them ignores them.
        values += frames.travel.root_m
    return (
        _layout_line(frames.side, frames.joints, frames.measured)
        + FRAMES_HEADER.pack(frames.first_frame, len(frames.angle_deg), len(frames.joints))
        + struct.pack(f"<{len(values)}f", *values)
    )


@cache
def _layout_line(side: Side, joints: tuple[str, ...], measured: tuple[Placement, ...]) -> bytes:
    layout = PoseLayout(side=side, joints=joints, measured=measured)
    return layout.model_dump_json().encode() + b"\n"
