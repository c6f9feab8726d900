"""Orientation as samples arrive: nothing here looks ahead, and batch sizes do not matter.

A batch has about five samples, too few for numpy to pay, so they are taken one by one.
"""

from collections.abc import Sequence
from itertools import repeat
from math import ceil, inf, isfinite, nan
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.orientation.bias import REST_WINDOW_S, bias_at_rest
from kinetar.orientation.filters import FilterName, find_filter, heading_jump
from kinetar.quaternions import ZERO, Vector, plain, times
from kinetar.recording import Sensor
from kinetar.signals.clock import longest_bridged_step_s

RATE_HZ = 240  # A filter's lead of half a step is then about a sensor's own delay.
_BIAS_WINDOW_TICKS = round(REST_WINDOW_S * RATE_HZ)
# The rate is not known in advance, so allow for the slowest one that is of any use.
_BRIDGED_STEP_S = longest_bridged_step_s(1 / 15)
_ABSENT: Vector = (nan, nan, nan)
_WXYZ_UNITS = (
    (0.0, 0.0, 0.0, 1.0),
    (1.0, 0.0, 0.0, 0.0),
    (0.0, 1.0, 0.0, 0.0),
    (0.0, 0.0, 1.0, 0.0),
)


class Samples(NamedTuple):
    """Unchecked. A reading that is not finite is missing, and so are all of an empty triple."""

    time_s: Sequence[float]
    accel_ms2: Sequence[Vector] = ()
    gyro_rads: Sequence[Vector] = ()
    mag_ut: Sequence[Vector] = ()

    @classmethod
    def of(cls, sensor: Sensor, rows: slice = slice(None)) -> Self:
        triples = (sensor.accel_ms2, sensor.gyro_rads, sensor.mag_ut)
        readings = (() if triple is None else triple[rows].tolist() for triple in triples)
        return cls(sensor.time_s[rows].tolist(), *readings)


class Stretch(NamedTuple):
    """Ticks without a break between them, one row each."""

    first_tick: int
    gyro_rads: Floats
    """Without the gyroscope's offset."""
    accel_ms2: Floats
    """Zero until there has been a reading."""
    xyzw: Floats


class CausalTracker:
    """Takes one sensor's batches and gives its motion on a fixed grid counted from `origin_s`."""

    def __init__(self, origin_s: float, filter: FilterName = "vqf") -> None:
        self._origin_s = origin_s
        self._new_filter = find_filter(filter)
        self._filter = self._new_filter(1 / RATE_HZ)
        self._last = (-inf, ZERO, ZERO, ZERO)  # Time, gyro, accel and mag.
        self._accel = self._mag = ZERO  # Slower sensors hold their last reading.
        self._next_tick = 0
        self._bias: Floats | None = None
        self._bias_window = np.empty((_BIAS_WINDOW_TICKS, 6))
        self._bias_ticks = 0
        self._last_stretch: Stretch | None = None
        self._to_xyzw: Floats | None = np.array(_WXYZ_UNITS)

    @property
    def feels_gravity(self) -> bool:
        return self._accel is not ZERO

    def push(self, samples: Samples) -> list[Stretch]:
        """Late and repeated samples are passed over. A magnetometer is heard if it is given."""
        stretches: list[Stretch] = []
        gyros: list[float] = []
        accels: list[float] = []
        mags: list[float] = []
        triples = (triple or repeat(_ABSENT) for triple in samples[1:])
        for time_s, accel, gyro, mag in zip(samples.time_s, *triples, strict=False):
            if isfinite(sum(accel)):
                self._accel = accel
            if isfinite(sum(mag)):
                self._mag = mag
            time_s -= self._origin_s
            if time_s <= self._last[0] or not isfinite(sum(gyro)):
                continue
            before, self._last = self._last, (time_s, gyro, self._accel, self._mag)
            if time_s - before[0] > _BRIDGED_STEP_S:
                stretches += self._advance(gyros, accels, mags)
                gyros, accels, mags = [], [], []
                self._start_anew(time_s)
                before = (time_s - 1, *self._last[1:])
            self._fill(before, gyros, accels, mags)
        return stretches + self._advance(gyros, accels, mags)

    def _start_anew(self, time_s: float) -> None:
        self._next_tick = max(self._next_tick, ceil(max(time_s, 0) * RATE_HZ - 1e-6))
        if self._last_stretch and self.feels_gravity:
            # The sensor may have turned unseen, so gravity is found anew.
            self._filter, self._to_xyzw = self._new_filter(1 / RATE_HZ), None

    def _fill(
        self,
        before: tuple[float, Vector, Vector, Vector],
        gyros: list[float],
        accels: list[float],
        mags: list[float],
    ) -> None:
        """Adds the ticks up to the last sample, on a straight line from the one before."""
        start_s, (g0, g1, g2), (a0, a1, a2), mag_before = before
        end_s, (h0, h1, h2), (b0, b1, b2), mag = self._last
        tick, first, last = self._next_tick, start_s * RATE_HZ, end_s * RATE_HZ + 1e-6
        span = (end_s - start_s) * RATE_HZ
        while tick <= last:
            late = (tick - first) / span
            early = 1.0 - late
            gyros += (early * g0 + late * h0, early * g1 + late * h1, early * g2 + late * h2)
            accels += (early * a0 + late * b0, early * a1 + late * b1, early * a2 + late * b2)
            if mag is not ZERO:
                mags += (early * m + late * n for m, n in zip(mag_before, mag, strict=True))
            tick += 1
        self._next_tick = tick

    def _advance(self, gyros: list[float], accels: list[float], mags: list[float]) -> list[Stretch]:
        if not gyros:
            return []
        gyro, accel = np.array((gyros, accels)).reshape(2, -1, 3)
        self._remove_bias(gyro, accel)
        mag = None
        if mags and self.feels_gravity:
            mag = np.pad(mags, (len(gyros) - len(mags), 0)).reshape(-1, 3)
        wxyz = self._filter.update(gyro, accel, mag)
        if self._to_xyzw is None:
            self._to_xyzw = self._keeping_heading(wxyz[0]) if mag is None else np.array(_WXYZ_UNITS)
        stretch = Stretch(self._next_tick - len(gyro), gyro, accel, wxyz.dot(self._to_xyzw))
        self._last_stretch = stretch
        return [stretch]

    def _keeping_heading(self, first_wxyz: Floats) -> Floats:
        """The matrix that reorders a new filter's quaternions, and undoes its jump in heading."""
        assert self._last_stretch
        before = Rotation.from_quat(self._last_stretch.xyzw[-1])
        fix = plain(heading_jump(before, Rotation.from_quat(first_wxyz, scalar_first=True)).inv())
        return np.array([times(fix, each) for each in _WXYZ_UNITS])

    def _remove_bias(self, gyro: Floats, accel: Floats) -> None:
        """Takes the offset from the first whole second of rest, and removes it from then on."""
        window, done = self._bias_window, 0
        while self._bias is None and done < len(gyro):
            count = min(len(gyro) - done, len(window) - self._bias_ticks)
            rows = window[self._bias_ticks : self._bias_ticks + count]
            rows[:, :3], rows[:, 3:] = gyro[done : done + count], accel[done : done + count]
            done += count
            self._bias_ticks += count
            if self._bias_ticks == len(window):
                present = np.zeros(len(window), dtype=bool)
                self._bias = bias_at_rest(window[:, :3], window[:, 3:], present, 1 / RATE_HZ)
                self._bias_ticks = half = len(window) // 2
                window[:half] = window[half:]
        if self._bias is not None:
            gyro[done:] -= self._bias
