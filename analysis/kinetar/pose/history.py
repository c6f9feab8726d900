"""A live sensor's orientation, frame by frame, and its last half minute for fitting a model."""

from array import array
from typing import Final

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.orientation.causal import CausalTracker, Samples
from kinetar.orientation.motion import Motion
from kinetar.quaternions import UNTURNED, ZERO, Vector, Xyzw
from kinetar.results import FRAME_RATE_HZ
from kinetar.signals.grid import Signals

_FRAMES: Final = 30 * FRAME_RATE_HZ
_TICKS_PER_FRAME: Final = 2  # Nobody sees what a finer filter would add.
# A frame's row: the rate, the acceleration, the orientation, and whether it is missing.
_ACCEL: Final = 3
_XYZW: Final = 6
_MISSING: Final = 10
_WIDTH: Final = 11


class History:
    def __init__(self, origin_s: float) -> None:
        self._tracker = CausalTracker(origin_s, "vqf", _TICKS_PER_FRAME * FRAME_RATE_HZ)
        self._rows = array("d")
        self._held = 0
        self.stop = 0
        """The number of the next frame."""

    @property
    def start(self) -> int:
        return self.stop - min(self._held, _FRAMES)

    def push(self, samples: Samples) -> None:
        for stretch in self._tracker.push(samples):
            gyro, accel = stretch.gyro_rads, stretch.accel_ms2
            index = -stretch.first_tick % _TICKS_PER_FRAME
            while index < stretch.ticks:
                frame, at = (stretch.first_tick + index) // _TICKS_PER_FRAME, 3 * index
                if self._held and frame > self.stop:
                    self._add([*ZERO, *self._rows[_ACCEL - _WIDTH : -1], 1.0], frame - self.stop)
                x, y, z, w = stretch.orientation(index)
                self._add([*gyro[at : at + 3], *accel[at : at + 3], x, y, z, w, 0.0], 1)
                self.stop, index = frame + 1, index + _TICKS_PER_FRAME

    def since(self, start: int) -> tuple[list[Vector], list[Xyzw], list[bool]]:
        """From a frame that is at hand: the rates, the orientations, and which are missing."""
        values: list[float] = self._rows[(start - self.stop) * _WIDTH :].tolist()
        rates, orientations, missing = [], [], []
        for row in range(self.stop - start):
            at, turn = row * _WIDTH, row * _WIDTH + _XYZW
            rates.append((values[at], values[at + 1], values[at + 2]))
            orientations.append(
                (values[turn], values[turn + 1], values[turn + 2], values[turn + 3])
            )
            missing.append(values[at + _MISSING] > 0)
        return rates, orientations, missing

    def orientation(self, frame: int) -> Xyzw:
        """A frame that is not at hand takes the nearest that is."""
        if not self._held:
            return UNTURNED
        at = (min(max(frame, self.start), self.stop - 1) - self.stop) * _WIDTH
        x, y, z, w = self._rows[at + _XYZW : at + _MISSING]
        return x, y, z, w

    def motion(self, most_frames: int = _FRAMES) -> Motion:
        """The earliest of the frames that are at hand."""
        rows = np.array(self._rows[-_FRAMES * _WIDTH :]).reshape(-1, _WIDTH)[:most_frames]
        signals = Signals(
            start_s=self.start / FRAME_RATE_HZ,
            step_s=1 / FRAME_RATE_HZ,
            sensor_rate_hz=FRAME_RATE_HZ,
            gyro_rads=rows[:, :_ACCEL],
            accel_ms2=rows[:, _ACCEL:_XYZW] if self._tracker.feels_gravity else None,
            mag_ut=None,
            missing=rows[:, _MISSING] > 0,
        )
        return Motion(signals, Rotation.from_quat(rows[:, _XYZW:_MISSING]))

    def _add(self, row: list[float], count: int) -> None:
        for _ in range(min(count, _FRAMES)):
            self._rows.fromlist(row)
            self._held += 1
        if self._held > _FRAMES + _FRAMES // 8:
            del self._rows[: -_FRAMES * _WIDTH]
            self._held = _FRAMES
