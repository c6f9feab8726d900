"""Orientation as samples arrive: nothing here looks ahead, and batch sizes do not matter.

A batch has about five samples, too few for numpy to pay, so they are taken one by one.
"""

from collections.abc import Sequence
from math import ceil, inf
from typing import Final, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.orientation.bias import REST_WINDOW_S, bias_at_rest
from kinetar.orientation.filters import FilterName, find_filter, heading_jump
from kinetar.quaternions import UNTURNED, ZERO, Vector, Xyzw, plain, times, vector
from kinetar.recording import Sensor
from kinetar.signals.clock import longest_bridged_step_s

RATE_HZ: Final = 240.0  # A filter's lead of half a step is then about a sensor's own delay.
# The rate is not known in advance, so allow for the slowest one that is of any use.
_BRIDGED_STEP_S: Final = longest_bridged_step_s(1 / 15)


class Samples(NamedTuple):
    """Unchecked. A reading that is not finite is missing, and so are all of an empty triple."""

    time_s: Sequence[float]
    accel_ms2: Sequence[Vector] = ()
    gyro_rads: Sequence[Vector] = ()
    mag_ut: Sequence[Vector] = ()


def samples_of(sensor: Sensor, rows: slice) -> Samples:
    triples = (sensor.accel_ms2, sensor.gyro_rads, sensor.mag_ut)
    accel, gyro, mag = [[] if t is None else list(map(tuple, t[rows].tolist())) for t in triples]
    return Samples(sensor.time_s[rows].tolist(), accel, gyro, mag)


class Stretch:
    """Ticks without a break between them. Each list holds x, y, z, x, y, z and so on."""

    wxyz: Floats
    """The filter's own, one row for each tick."""

    def __init__(self, first_tick: int) -> None:
        self.first_tick, self.ticks = first_tick, 0
        self.gyro_rads: list[float] = []
        """Without the gyroscope's offset."""
        self.accel_ms2: list[float] = []
        """Zero until there has been a reading."""
        self.mag_ut: list[float] = []
        self.heading = UNTURNED
        """Undoes the jumps in heading between the filters of earlier stretches."""

    def orientation(self, index: int) -> Xyzw:
        w, x, y, z = self.wxyz[index].tolist()
        return times(self.heading, (x, y, z, w))

    def as_rows(self) -> Floats:
        """The tick, the rate, and the orientation as xyzw."""
        turned = Rotation.from_quat(self.heading) * Rotation.from_quat(self.wxyz, scalar_first=True)
        ticks = self.first_tick + np.arange(self.ticks)
        return np.column_stack([ticks, np.reshape(self.gyro_rads, (-1, 3)), turned.as_quat()])


class CausalTracker:
    """Takes one sensor's batches and gives its motion on a fixed grid counted from `origin_s`."""

    def __init__(
        self, origin_s: float, filter: FilterName = "vqf", rate_hz: float = RATE_HZ
    ) -> None:
        self._origin_s, self._rate_hz = origin_s, rate_hz
        self._new_filter = find_filter(filter)
        self._filter = self._new_filter(1 / self._rate_hz)
        self.feels_gravity = self._feels_north = False
        self._accel = self._mag = ZERO  # Slower sensors hold their last reading.
        self._last_s, self._last = -inf, (ZERO, ZERO, ZERO)
        self._next_tick = 0
        self._bias_rads = ZERO
        self._bias_window: list[float] | None = []
        self._last_stretch: Stretch | None = None
        self._heading, self._is_restarted = UNTURNED, False

    def push(self, samples: Samples) -> list[Stretch]:
        """Late and repeated samples are passed over. A magnetometer is heard if it is given."""
        times_s, accels, gyros, mags = samples
        stretches, stretch = [], Stretch(self._next_tick)
        for index in range(len(times_s)):
            if accels and _is_finite(accel := accels[index]):
                self._accel, self.feels_gravity = accel, True
            if mags and _is_finite(mag := mags[index]):
                self._mag, self._feels_north = mag, True
            time_s = times_s[index] - self._origin_s
            if time_s <= self._last_s or not gyros or not _is_finite(gyro := gyros[index]):
                continue
            readings = gyro, self._accel, self._mag
            if time_s - self._last_s > _BRIDGED_STEP_S:
                stretches += self._filtered(stretch)
                self._start_anew(time_s)
                stretch = Stretch(self._next_tick)
                self._last_s, self._last = time_s - 1, readings
            self._fill(stretch, time_s, readings)
            self._last_s, self._last = time_s, readings
        return stretches + self._filtered(stretch)

    def _start_anew(self, time_s: float) -> None:
        self._next_tick = max(self._next_tick, ceil(max(time_s, 0.0) * self._rate_hz - 1e-6))
        if self._last_stretch and self.feels_gravity:
            # The sensor may have turned unseen, so gravity is found anew.
            self._filter, self._is_restarted = self._new_filter(1 / self._rate_hz), True

    def _fill(self, stretch: Stretch, time_s: float, now: tuple[Vector, Vector, Vector]) -> None:
        """Adds the ticks up to a sample, on a straight line from the one before."""
        before, first, last = self._last, self._last_s * self._rate_hz, time_s * self._rate_hz
        while self._next_tick <= last + 1e-6:
            share = (self._next_tick - first) / (last - first)
            x, y, z = gyro = _between(before[0], now[0], share)
            accel, bias = _between(before[1], now[1], share), self._bias_rads
            _extend(stretch.gyro_rads, (x - bias[0], y - bias[1], z - bias[2]))
            _extend(stretch.accel_ms2, accel)
            if self._feels_north:
                _extend(stretch.mag_ut, _between(before[2], now[2], share))
            if self._bias_window is not None:
                self._seek_bias(self._bias_window, gyro, accel)
            self._next_tick += 1
            stretch.ticks += 1

    def _filtered(self, stretch: Stretch) -> list[Stretch]:
        if not stretch.ticks:
            return []
        gyro, accel = _as_array(stretch.gyro_rads), _as_array(stretch.accel_ms2)
        mag = None
        if stretch.mag_ut and self.feels_gravity:
            mag = _as_array([0.0] * (3 * stretch.ticks - len(stretch.mag_ut)) + stretch.mag_ut)
        stretch.wxyz = self._filter.update(gyro, accel, mag)
        if self._is_restarted:
            self._heading = self._keeping_heading(stretch) if mag is None else UNTURNED
            self._is_restarted = False
        stretch.heading, self._last_stretch = self._heading, stretch
        return [stretch]

    def _keeping_heading(self, first_of_new_filter: Stretch) -> Xyzw:
        assert self._last_stretch
        before, after = self._last_stretch.orientation(-1), first_of_new_filter.orientation(0)
        return plain(heading_jump(Rotation.from_quat(before), Rotation.from_quat(after)).inv())

    def _seek_bias(self, window: list[float], gyro: Vector, accel: Vector) -> None:
        """Takes the offset from the first whole second of rest."""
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
            self._bias_rads, self._bias_window = vector(bias_rads), None


def _is_finite(reading: Vector) -> bool:
    return -inf < reading[0] + reading[1] + reading[2] < inf


def _between(start: Vector, end: Vector, share: float) -> Vector:
    a, b, c = start
    x, y, z = end
    return a + share * (x - a), b + share * (y - b), c + share * (z - c)


def _extend(values: list[float], reading: Vector) -> None:
    values.append(reading[0])
    values.append(reading[1])
    values.append(reading[2])


def _as_array(values: list[float]) -> Floats:
    return np.fromiter(values, float, len(values)).reshape(-1, 3)
