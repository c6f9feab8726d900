"""A live sensor's orientation, frame by frame, and its last half minute for fitting a model."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.orientation.causal import RATE_HZ, CausalTracker, Samples
from kinetar.orientation.motion import Motion
from kinetar.quaternions import UNTURNED, Vector, Xyzw
from kinetar.results import FRAME_RATE_HZ
from kinetar.signals.grid import Signals

_FRAMES = 30 * FRAME_RATE_HZ
_TICKS_PER_FRAME = RATE_HZ // FRAME_RATE_HZ
_GYRO, _ACCEL, _XYZW, _MISSING = slice(0, 3), slice(3, 6), slice(6, 10), 10


class History:
    def __init__(self, origin_s: float) -> None:
        self._tracker = CausalTracker(origin_s)
        self._rows = np.zeros((2 * _FRAMES, 11))  # When it is full, its newer half moves down.
        self._used = 0
        self.stop = 0
        """The number of the next frame."""

    @property
    def start(self) -> int:
        return self.stop - min(self._used, _FRAMES)

    def push(self, samples: Samples) -> None:
        for first_tick, gyro_rads, accel_ms2, xyzw in self._tracker.push(samples):
            frames = slice(-first_tick % _TICKS_PER_FRAME, None, _TICKS_PER_FRAME)
            if not len(xyzw := xyzw[frames]):
                continue
            first = -(-first_tick // _TICKS_PER_FRAME)
            if self._used and first > self.stop:
                held = self._rows[self._used - 1].copy()
                held[_GYRO], held[_MISSING] = 0, 1
                self._more(first - self.stop)[:] = held
            rows = self._more(len(xyzw))
            rows[:, _GYRO] = gyro_rads[frames][-_FRAMES:]
            rows[:, _ACCEL] = accel_ms2[frames][-_FRAMES:]
            rows[:, _XYZW] = xyzw[-_FRAMES:]
            self.stop = first + len(xyzw)

    def since(self, start: int) -> list[tuple[Vector, Xyzw, bool]]:
        """From a frame that is at hand: the rate, the orientation, and whether it is missing."""
        rows = self._rows[self._used - (self.stop - start) : self._used].tolist()
        return [((a, b, c), (x, y, z, w), gap > 0) for a, b, c, _, _, _, x, y, z, w, gap in rows]

    def orientation(self, frame: int) -> Xyzw:
        """A frame that is not at hand takes the nearest that is."""
        if not self._used:
            return UNTURNED
        back = self.stop - min(max(frame, self.start), self.stop - 1)
        x, y, z, w = self._rows[self._used - back, _XYZW].tolist()
        return x, y, z, w

    def motion(self) -> Motion:
        rows = self._rows[: self._used][-_FRAMES:].copy()
        signals = Signals(
            start_s=self.start / FRAME_RATE_HZ,
            step_s=1 / FRAME_RATE_HZ,
            sensor_rate_hz=FRAME_RATE_HZ,
            gyro_rads=rows[:, _GYRO],
            accel_ms2=rows[:, _ACCEL] if self._tracker.feels_gravity else None,
            mag_ut=None,
            missing=rows[:, _MISSING] > 0,
        )
        return Motion(signals, Rotation.from_quat(rows[:, _XYZW]))

    def _more(self, count: int) -> Floats:
        """Zeroed rows for the newest of so many more frames."""
        count = min(count, _FRAMES)
        if self._used + count > len(self._rows):
            self._rows[:_FRAMES] = self._rows[self._used - _FRAMES : self._used]
            self._rows[_FRAMES:], self._used = 0, _FRAMES
        self._used += count
        return self._rows[self._used - count : self._used]
