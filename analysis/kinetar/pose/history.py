"""A live sensor's last half minute, one row per frame."""

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Mask
from kinetar.orientation.causal import RATE_HZ, CausalTracker
from kinetar.orientation.motion import Motion
from kinetar.recording import Sensor
from kinetar.results import FRAME_RATE_HZ
from kinetar.signals.grid import Signals

_FRAMES = 30 * FRAME_RATE_HZ
_TICKS_PER_FRAME = RATE_HZ // FRAME_RATE_HZ
_GYRO, _ACCEL, _XYZW, _MISSING = slice(0, 3), slice(3, 6), slice(6, 10), 10


class History:
    def __init__(self, origin_s: float) -> None:
        self._tracker = CausalTracker(origin_s)
        self._rows = np.zeros((_FRAMES, 11))  # A ring: frame n is in row n % _FRAMES.
        self._feels_gravity = False
        self._first = 0
        self.stop = 0
        """The number of the next frame."""

    @property
    def start(self) -> int:
        return max(self._first, self.stop - _FRAMES)

    def push(self, batch: Sensor) -> None:
        for motion in self._tracker.push(batch):
            signals = motion.signals
            tick = round(signals.start_s * RATE_HZ)
            frames = slice(-tick % _TICKS_PER_FRAME, None, _TICKS_PER_FRAME)
            accel = (
                np.zeros_like(signals.gyro_rads) if signals.accel_ms2 is None else signals.accel_ms2
            )
            columns = [signals.gyro_rads, accel, motion.orientation.as_quat(), signals.missing]
            self._feels_gravity |= signals.accel_ms2 is not None
            self._append(-(-tick // _TICKS_PER_FRAME), np.column_stack(columns)[frames])

    def orientation(self, start: int, stop: int) -> Rotation:
        """Frames that are not at hand take the nearest that is."""
        return Rotation.from_quat(self._take(start, stop)[:, _XYZW])

    def missing(self, start: int, stop: int) -> Mask:
        return self._take(start, stop)[:, _MISSING] > 0

    def motion(self) -> Motion:
        rows = self._take(self.start, self.stop)
        signals = Signals(
            start_s=self.start / FRAME_RATE_HZ,
            step_s=1 / FRAME_RATE_HZ,
            sensor_rate_hz=FRAME_RATE_HZ,
            gyro_rads=rows[:, _GYRO],
            accel_ms2=rows[:, _ACCEL] if self._feels_gravity else None,
            mag_ut=None,
            missing=rows[:, _MISSING] > 0,
        )
        return Motion(signals, Rotation.from_quat(rows[:, _XYZW]))

    def _take(self, start: int, stop: int) -> Floats:
        frames = np.arange(start, stop).clip(self.start, self.stop - 1)
        return np.take(self._rows, frames, axis=0, mode="wrap")

    def _append(self, first: int, rows: Floats) -> None:
        if not len(rows):
            return
        if self.stop == self._first:
            self._first = first
        elif first > self.stop:
            held = self._rows[(self.stop - 1) % _FRAMES].copy()
            held[_GYRO], held[_MISSING] = 0, 1
            self._rows[np.arange(max(self.stop, first - _FRAMES), first) % _FRAMES] = held
        self.stop = first + len(rows)
        self._rows[np.arange(first, self.stop)[-_FRAMES:] % _FRAMES] = rows[-_FRAMES:]
