"""Poses a stream of a camera's landmarks while they arrive."""

from collections import deque
from collections.abc import Sequence
from math import floor

import numpy as np

from kinetar.arrays import Floats32
from kinetar.orientation.causal import Samples
from kinetar.orientation.stray_times import MAX_LATE_S, StrayTimeGate
from kinetar.pose.frames import Frames
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ
from kinetar.signals.clock import max_interpolated_step_s
from kinetar.tasks import MAX_TASK_DURATION_S, find_task

# The camera's rate is not known in advance, so the gap limit assumes the slowest usable one.
_MAX_STEP_S = max_interpolated_step_s(1 / 15)
_CLOCK_CHANGE_GAP_S = 0.25
# A viewer is sent only the newest two seconds, so older samples need not be filtered.
_MAX_PENDING_SAMPLES = 256
_MAX_HELD_SAMPLES = 2


class LiveCameraPose:
    """The poses of one camera's stream. It is the counterpart of `LivePose`, and needs no fit.

    Args:
        task: The name of a task that a camera can record.
        side: The side that does the task, or None to detect it.
    """

    def __init__(self, task: str, side: Side | None = None) -> None:
        self._model = find_task(task).landmark_pose(side)
        self._gate = StrayTimeGate()
        self._held: list[tuple[float, Floats32]] = []
        self._pending: deque[tuple[float, Floats32]] = deque(maxlen=_MAX_PENDING_SAMPLES)
        self._origin_s: float | None = None
        self._newest_s = 0.0
        self._posed_until = 0

    def push(self, time_s: Sequence[float], landmarks: Floats32) -> None:
        """Take a batch of samples, with `landmarks` of shape (samples, 21, 3).

        Time 0 is the first believable sample. Samples with a stray time stamp are ignored. If the
        clock is changed, the frames continue after a short gap.
        """
        # The gate may hold back the last samples of a batch, and release them with the next.
        samples = [*self._held, *zip(time_s, landmarks, strict=True)]
        self._held, by_time = samples[-_MAX_HELD_SAMPLES:], dict(samples)
        for is_jump, believable in self._gate.push(Samples(time_s)):
            first_s = believable.time_s[0]
            if self._origin_s is None:
                self._origin_s = first_s
            elif is_jump and not (
                self._newest_s - MAX_LATE_S / 2 <= first_s - self._origin_s <= MAX_TASK_DURATION_S
            ):
                self._origin_s = first_s - self._newest_s - _CLOCK_CHANGE_GAP_S
            for stamp_s in believable.time_s:
                if self._newest_s <= stamp_s - self._origin_s <= MAX_TASK_DURATION_S:
                    self._newest_s = stamp_s - self._origin_s
                    self._pending.append((self._newest_s, by_time[stamp_s]))

    def frames(self, limit: int) -> Frames | None:
        """Pose the frames that are new since the last call, or the newest `limit` of them."""
        model = self._model
        if self._pending:
            time_s, landmarks = zip(*self._pending, strict=True)
            self._pending.clear()
            model.add(np.array(time_s), np.array(landmarks))
        if (seen_s := model.seen_until_s) is None:
            return None
        # The frames after the last sight of the hand wait until they are known to be a gap.
        end_s = self._newest_s if self._newest_s - seen_s > _MAX_STEP_S else seen_s
        stop = floor(end_s * FRAME_RATE_HZ) + 1
        start = max(self._posed_until, stop - limit)
        if start >= stop:
            return None
        self._posed_until = stop
        frames, missing = model.frames(np.arange(start, stop) / FRAME_RATE_HZ, _MAX_STEP_S)
        return Frames(model.side, frames, missing.tolist(), (Placement.CAMERA,), start)

    def skip(self) -> None:
        """Drop the new frames without posing them, for a stream that nobody is watching."""
        self._posed_until = max(self._posed_until, floor(self._newest_s * FRAME_RATE_HZ))
