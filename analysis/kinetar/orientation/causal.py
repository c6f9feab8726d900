"""Estimates orientation while samples arrive, without looking ahead.

The filter runs on a fixed time grid, whose points are called ticks, so the result does not depend
on how samples are split into batches. A batch has about five samples, which is too few for numpy
to be faster than plain floats.
"""

from collections.abc import Sequence
from math import ceil, inf
from typing import Final, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.orientation.bias import REST_WINDOW_S, bias_at_rest
from kinetar.orientation.filters import FilterName, find_filter, heading_jump
from kinetar.quaternions import IDENTITY, ZERO, Vector, Xyzw, multiply, to_vector, to_xyzw
from kinetar.recording import Sensor
from kinetar.signals.clock import max_interpolated_step_s
from kinetar.signals.live_stalls import DOUBTFUL, STALLED, StallMonitor, is_zero
from kinetar.signals.stall_rules import MIN_STALL_S

# A filter runs half a step ahead. At this rate, that about cancels a sensor's own delay.
RATE_HZ: Final = 240.0
# The sensor's rate is not known in advance, so the gap limit assumes the slowest usable one.
_MAX_INTERPOLATED_STEP_S: Final = max_interpolated_step_s(1 / 15)


class Samples(NamedTuple):
    """A batch of unvalidated samples in plain floats.

    A reading that is not finite is missing. An empty sequence means that the sensor lacks that
    quantity.
    """

    time_s: Sequence[float]
    accel_ms2: Sequence[Vector] = ()
    gyro_rads: Sequence[Vector] = ()
    mag_ut: Sequence[Vector] = ()


def samples_of(sensor: Sensor, rows: slice) -> Samples:
    """Return the selected `rows` of `sensor` as a batch."""
    triples = (sensor.accel_ms2, sensor.gyro_rads, sensor.mag_ut)
    accel, gyro, mag = [[] if t is None else list(map(tuple, t[rows].tolist())) for t in triples]
    return Samples(sensor.time_s[rows].tolist(), accel, gyro, mag)


class TickBlock:
    """Consecutive ticks from `first_tick` on. Each list holds x, y, z, x, y, z and so on."""

    wxyz: Floats
    """The filter's output, with one row for each tick."""

    def __init__(self, first_tick: int) -> None:
        self.first_tick, self.ticks = first_tick, 0
        self.gyro_rads: list[float] = []
        """The angular velocity with the bias removed."""
        self.accel_ms2: list[float] = []
        """The acceleration, which is zero until there has been a reading."""
        self.mag_ut: list[float] = []
        self.heading = IDENTITY
        """The correction for the jumps in heading that restarts of the filter have caused."""

    def orientation(self, index: int) -> Xyzw:
        """Return the orientation at the block's tick number `index`."""
        w, x, y, z = self.wxyz[index].tolist()
        return multiply(self.heading, (x, y, z, w))

    def as_rows(self) -> Floats:
        """Return one row for each tick: its number, the rate in rad/s, and the xyzw quaternion."""
        turned = Rotation.from_quat(self.heading) * Rotation.from_quat(self.wxyz, scalar_first=True)
        ticks = self.first_tick + np.arange(self.ticks)
        return np.column_stack([ticks, np.reshape(self.gyro_rads, (-1, 3)), turned.as_quat()])


class CausalTracker:
    """A running orientation estimate for one sensor.

    Args:
        origin_s: The time of tick 0 on the sensor's clock.
        filter: The name of the orientation filter.
        rate_hz: The number of ticks per second.
        on_limb: Whether the sensor is on a limb, which cannot turn at a constant rate from the
            first sample on, as a turntable can.
        use_magnetometer: Whether a magnetometer, if there is one, sets the heading.
    """

    def __init__(
        self,
        origin_s: float,
        filter: FilterName = "vqf",
        rate_hz: float = RATE_HZ,
        *,
        on_limb: bool = False,
        use_magnetometer: bool = True,
    ) -> None:
        self._use_magnetometer = use_magnetometer
        self.origin_s, self._rate_hz = origin_s, rate_hz
        self._new_filter = find_filter(filter)
        self._filter = self._new_filter(1 / self._rate_hz)
        self.has_accel = self._has_mag = False
        self._accel = self._mag = ZERO  # These hold their value between readings.
        self._last_s, self._last = -inf, (ZERO, ZERO, ZERO)
        self._next_tick = 0
        self._bias_rads = ZERO
        self._bias_window: list[float] | None = []
        self._last_block: TickBlock | None = None
        self._heading, self._is_restarted = IDENTITY, False
        self._stalls = StallMonitor(on_limb)
        self._newest_s = -inf
        self._withheld_s: list[float] = []  # The times of repeats that may turn out to be a stall.
        self._withheld = self._last
        self._was_stalled = False

    @property
    def stalled_until_s(self) -> float | None:
        """The time since tick 0 of the newest sample if the sensor is stalled, and else None."""
        return self._newest_s if self._was_stalled else None

    def push(self, samples: Samples) -> list[TickBlock]:
        """Filter a batch of `samples`, and return the new ticks, split into blocks at each gap.

        Samples that are late or have a repeated time are ignored, and those of a stalled sensor
        count as a gap.
        """
        times_s, accels, gyros, mags = samples
        blocks: list[TickBlock] = []
        block = TickBlock(self._next_tick)
        for index in range(len(times_s)):
            if accels and is_finite(accel := accels[index]):
                self._accel = accel
                self.has_accel = self.has_accel or not is_zero(accel)
            if self._use_magnetometer and mags and is_finite(mag := mags[index]):
                self._mag, self._has_mag = mag, True
            time_s = times_s[index] - self.origin_s
            if time_s <= self._newest_s or not gyros or not is_finite(gyro := gyros[index]):
                continue
            self._newest_s, readings = time_s, (gyro, self._accel, self._mag)
            state = self._stalls.push(time_s, gyro, self._accel)
            if state == STALLED:
                self._withheld_s.clear()
                self._was_stalled = self._was_stalled or time_s - self._last_s > MIN_STALL_S
            elif state == DOUBTFUL:
                self._withheld_s.append(time_s)
                self._withheld = readings
            else:
                if self._withheld_s:
                    for earlier_s in self._withheld_s:
                        block = self._advance(blocks, block, earlier_s, self._withheld)
                    self._withheld_s.clear()
                block = self._advance(blocks, block, time_s, readings)
        return blocks + self._filtered(block)

    def _advance(
        self,
        finished: list[TickBlock],
        block: TickBlock,
        time_s: float,
        readings: tuple[Vector, Vector, Vector],
    ) -> TickBlock:
        """Add a sample to `block` and return that, or after a gap finish it and start another."""
        if self._was_stalled or time_s - self._last_s > _MAX_INTERPOLATED_STEP_S:
            finished += self._filtered(block)
            self._restart(time_s)
            block = TickBlock(self._next_tick)
            self._last_s, self._last, self._was_stalled = time_s - 1, readings, False
        self._fill(block, time_s, readings)
        self._last_s, self._last = time_s, readings
        return block

    def _restart(self, time_s: float) -> None:
        self._next_tick = max(self._next_tick, ceil(max(time_s, 0.0) * self._rate_hz - 1e-6))
        if self._last_block and self.has_accel:
            # The sensor may have rotated during the gap, so a new filter finds gravity again.
            self._filter, self._is_restarted = self._new_filter(1 / self._rate_hz), True

    def _fill(self, block: TickBlock, time_s: float, now: tuple[Vector, Vector, Vector]) -> None:
        """Add the ticks up to a sample, interpolating linearly from the sample before it."""
        before, first, last = self._last, self._last_s * self._rate_hz, time_s * self._rate_hz
        while self._next_tick <= last + 1e-6:
            share = (self._next_tick - first) / (last - first)
            x, y, z = gyro = _interpolate(before[0], now[0], share)
            accel, bias = _interpolate(before[1], now[1], share), self._bias_rads
            _extend(block.gyro_rads, (x - bias[0], y - bias[1], z - bias[2]))
            _extend(block.accel_ms2, accel)
            if self._has_mag:
                _extend(block.mag_ut, _interpolate(before[2], now[2], share))
            if self._bias_window is not None:
                self._estimate_bias(self._bias_window, gyro, accel)
            self._next_tick += 1
            block.ticks += 1

    def _filtered(self, block: TickBlock) -> list[TickBlock]:
        if not block.ticks:
            return []
        gyro, accel = _as_array(block.gyro_rads), _as_array(block.accel_ms2)
        mag = None
        if block.mag_ut and self.has_accel:
            mag = _as_array([0.0] * (3 * block.ticks - len(block.mag_ut)) + block.mag_ut)
        block.wxyz = self._filter.update(gyro, accel, mag)
        if self._is_restarted:
            self._heading = self._keeping_heading(block) if mag is None else IDENTITY
            self._is_restarted = False
        block.heading, self._last_block = self._heading, block
        return [block]

    def _keeping_heading(self, first_of_new_filter: TickBlock) -> Xyzw:
        assert self._last_block
        before, after = self._last_block.orientation(-1), first_of_new_filter.orientation(0)
        return to_xyzw(heading_jump(Rotation.from_quat(before), Rotation.from_quat(after)).inv())

    def _estimate_bias(self, window: list[float], gyro: Vector, accel: Vector) -> None:
        """Collect ticks until one whole second of rest gives the gyroscope's bias."""
        _extend(window, gyro)
        _extend(window, accel)
        if len(window) < 6 * REST_WINDOW_S * self._rate_hz:
            return
        rows = _as_array(window)
        none_missing = np.zeros(len(rows) // 2, dtype=bool)
        bias_rads = bias_at_rest(rows[::2], rows[1::2], none_missing, 1 / self._rate_hz)
        if bias_rads is None:
            del window[: len(window) // 2]
        else:
            self._bias_rads, self._bias_window = to_vector(bias_rads), None


def is_finite(reading: Vector) -> bool:
    """Return whether `reading` is present."""
    return -inf < reading[0] + reading[1] + reading[2] < inf


def _interpolate(start: Vector, end: Vector, share: float) -> Vector:
    a, b, c = start
    x, y, z = end
    return a + share * (x - a), b + share * (y - b), c + share * (z - c)


def _extend(values: list[float], reading: Vector) -> None:
    values.append(reading[0])
    values.append(reading[1])
    values.append(reading[2])


def _as_array(values: list[float]) -> Floats:
    return np.fromiter(values, float, len(values)).reshape(-1, 3)
