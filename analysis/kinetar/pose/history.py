"""Tracks a live sensor's orientation, and keeps its last 30 s for fitting a pose model."""

from array import array
from collections import deque
from typing import Final

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.orientation.causal import CausalTracker, Samples, is_finite
from kinetar.orientation.motion import FieldReadings, Motion
from kinetar.quaternions import IDENTITY, ZERO, Vector, Xyzw
from kinetar.results import FRAME_RATE_HZ
from kinetar.signals.resampling import Signals

_FRAMES: Final = 30 * FRAME_RATE_HZ
_TICKS_PER_FRAME: Final = 2  # A higher filter rate would make no visible difference.
# Each frame is stored as the rate, the acceleration, the orientation and a flag for a gap.
# These are the offsets within such a row.
_ACCEL: Final = 3
_XYZW: Final = 6
_MISSING: Final = 10
_WIDTH: Final = 11
_FIELD_STEP_S: Final = 0.05  # More frequent readings of the field would not improve a heading.


class History:
    """One sensor's recent frames.

    Args:
        origin_s: The time of frame 0 on the sensor's clock.
        keeps_field: Whether to keep the magnetometer's readings, for aligning several sensors.
    """

    def __init__(self, origin_s: float, keeps_field: bool = False) -> None:
        self._tracker = CausalTracker(
            origin_s, "vqf", _TICKS_PER_FRAME * FRAME_RATE_HZ, on_limb=True, use_magnetometer=False
        )
        self._keeps_field = keeps_field
        self._field: deque[tuple[float, float, float, float]] = deque(
            maxlen=round(_FRAMES / FRAME_RATE_HZ / _FIELD_STEP_S)
        )
        self.resumed_at = 0
        """The number of the first frame after the latest gap, which has lost the heading."""
        self._rows = array("d")
        self._stored = 0
        self.stop = 0
        """The number of the next frame."""

    @property
    def start(self) -> int:
        """The number of the oldest frame that is kept."""
        return self.stop - min(self._stored, _FRAMES)

    def move_origin(self, origin_s: float) -> None:
        """Put frame 0 at `origin_s`, after the sensor's clock has been changed."""
        self._tracker.origin_s = origin_s

    def push(self, samples: Samples) -> None:
        """Filter a batch of `samples`. Frames in a gap or a stall hold the last orientation."""
        if self._keeps_field and samples.mag_ut:
            self._keep_field(samples)
        for block in self._tracker.push(samples):
            gyro, accel = block.gyro_rads, block.accel_ms2
            index = -block.first_tick % _TICKS_PER_FRAME
            while index < block.ticks:
                frame, at = (block.first_tick + index) // _TICKS_PER_FRAME, 3 * index
                if frame > self.stop:
                    self._hold_until(frame)
                    self.resumed_at = frame
                x, y, z, w = block.orientation(index)
                self._add([*gyro[at : at + 3], *accel[at : at + 3], x, y, z, w, 0.0], 1)
                self.stop, index = frame + 1, index + _TICKS_PER_FRAME
        # A stall may last, so its frames are given out before it has ended.
        if (stalled_s := self._tracker.stalled_until_s) is not None:
            self._hold_until(int(stalled_s * FRAME_RATE_HZ))

    def between(self, start: int, stop: int) -> tuple[list[Vector], list[Xyzw], list[bool]]:
        """Return the rates in rad/s, orientations and gap flags from frame `start` to `stop`."""
        values: list[float] = self._rows[(start - self.stop) * _WIDTH :].tolist()
        rates, orientations, missing = [], [], []
        for row in range(stop - start):
            at, turn = row * _WIDTH, row * _WIDTH + _XYZW
            rates.append((values[at], values[at + 1], values[at + 2]))
            orientations.append(
                (values[turn], values[turn + 1], values[turn + 2], values[turn + 3])
            )
            missing.append(values[at + _MISSING] > 0)
        return rates, orientations, missing

    def orientation(self, frame: int) -> Xyzw:
        """Return the orientation in `frame`, or in the nearest frame that is kept."""
        if not self._stored:
            return IDENTITY
        at = (min(max(frame, self.start), self.stop - 1) - self.stop) * _WIDTH
        x, y, z, w = self._rows[at + _XYZW : at + _MISSING]
        return x, y, z, w

    def motion(self, max_frames: int = _FRAMES) -> Motion:
        """Return the oldest `max_frames` of the frames that are kept."""
        rows = np.array(self._rows[-_FRAMES * _WIDTH :]).reshape(-1, _WIDTH)[:max_frames]
        signals = Signals(
            start_s=self.start / FRAME_RATE_HZ,
            step_s=1 / FRAME_RATE_HZ,
            sensor_rate_hz=FRAME_RATE_HZ,
            gyro_rads=rows[:, :_ACCEL],
            accel_ms2=rows[:, _ACCEL:_XYZW] if self._tracker.has_accel else None,
            mag_ut=None,
            missing=rows[:, _MISSING] > 0,
        )
        readings = np.array(self._field).reshape(-1, 4)
        field = FieldReadings(readings[:, 0], readings[:, 1:]) if self._field else None
        return Motion(signals, Rotation.from_quat(rows[:, _XYZW:_MISSING]), field)

    def _keep_field(self, samples: Samples) -> None:
        for index in range(len(samples.time_s)):
            if is_finite(field := samples.mag_ut[index]):
                time_s = samples.time_s[index] - self._tracker.origin_s
                if not self._field or abs(time_s - self._field[-1][0]) >= _FIELD_STEP_S:
                    self._field.append((time_s, field[0], field[1], field[2]))

    def _hold_until(self, frame: int) -> None:
        """Repeat the last orientation in the frames before `frame`, and flag them as missing."""
        if self._stored and frame > self.stop:
            self._add([*ZERO, *self._rows[_ACCEL - _WIDTH : -1], 1.0], frame - self.stop)
            self.stop = self.resumed_at = frame

    def _add(self, row: list[float], count: int) -> None:
        for _ in range(min(count, _FRAMES)):
            self._rows.fromlist(row)
            self._stored += 1
        if self._stored > _FRAMES + _FRAMES // 8:
            del self._rows[: -_FRAMES * _WIDTH]
            self._stored = _FRAMES
