"""Orientation as samples arrive: nothing here looks ahead, and batch sizes do not matter."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Floats32, Mask
from kinetar.orientation.bias import REST_WINDOW_S, bias_at_rest
from kinetar.orientation.filters import FilterName, find_filter, heading_jump
from kinetar.orientation.motion import Motion
from kinetar.recording import Sensor
from kinetar.signals.clock import longest_bridged_step_s
from kinetar.signals.grid import Signals, interpolate_linearly

RATE_HZ = 240  # A filter's lead of half a step is then about a sensor's own delay.
_BIAS_WINDOW_SAMPLES = round(REST_WINDOW_S * RATE_HZ)
# The rate is not known in advance, so allow for the slowest one that is of any use.
_BRIDGED_STEP_S = longest_bridged_step_s(1 / 15)


class CausalTracker:
    """Takes one sensor's batches and gives its motion on a fixed grid counted from `origin_s`."""

    def __init__(
        self, origin_s: float, filter: FilterName = "vqf", *, compass: bool = False
    ) -> None:
        self._origin_s = origin_s
        self._new_filter = find_filter(filter)
        self._filter = self._new_filter(1 / RATE_HZ)
        self._compass = compass
        self._last_row: Floats | None = None  # time, then gyro, accel and mag; NaN until seen
        self._next_tick = 0
        self._bias: Floats | None = None
        self._bias_window = np.empty((0, 6))
        self._last_orientation: Rotation | None = None
        self._heading_fix: Rotation | None = Rotation.identity()

    def push(self, batch: Sensor) -> list[Motion]:
        """One motion for each unbroken stretch. Late and repeated samples are passed over."""
        rows = self._fresh_rows(batch)
        if not len(rows):
            return []
        breaks = np.flatnonzero(np.diff(rows[:, 0]) > _BRIDGED_STEP_S) + 1
        motions = []
        for index, stretch in enumerate(np.split(rows, breaks)):
            if index > 0 and not np.isnan(stretch[0, 4]):
                # The sensor may have turned unseen, so gravity is found anew.
                self._filter, self._heading_fix = self._new_filter(1 / RATE_HZ), None
            first = max(self._next_tick, math.ceil(stretch[0, 0] * RATE_HZ - 1e-6))
            stop = math.floor(stretch[-1, 0] * RATE_HZ + 1e-6) + 1
            if stop > first:
                ticks_s = np.arange(first, stop) / RATE_HZ
                readings = interpolate_linearly(
                    stretch[:, 0], np.nan_to_num(stretch[:, 1:]), ticks_s
                )
                motions.append(self._advance(first, readings, np.isfinite(stretch[-1])))
                self._next_tick = stop
        return motions

    def _fresh_rows(self, batch: Sensor) -> Floats:
        def block(readings: Floats32 | None) -> Floats32:
            return np.full((len(batch), 3), np.nan, np.float32) if readings is None else readings

        triples = (batch.gyro_rads, batch.accel_ms2, batch.mag_ut if self._compass else None)
        rows: Floats = np.column_stack([batch.time_s - self._origin_s, *map(block, triples)])
        if self._last_row is not None:
            rows = np.vstack([self._last_row, rows])
        for columns in (slice(4, 7), slice(7, 10)):  # Slower sensors hold their last reading.
            seen = np.where(np.isnan(rows[:, columns.start]), 0, np.arange(len(rows)))
            rows[:, columns] = rows[np.maximum.accumulate(seen), columns]
        rows = rows[~np.isnan(rows[:, 1])]
        rows = rows[np.diff(np.maximum.accumulate(rows[:, 0]), prepend=-np.inf) > 0]
        if len(rows):
            self._last_row = rows[-1]
        return rows

    def _advance(self, first_tick: int, readings: Floats, seen: Mask) -> Motion:
        gyro, accel = self._without_bias(readings), readings[:, 3:6]
        mag = readings[:, 6:] if seen[4] and seen[7] else None
        wxyz = self._filter.update(gyro, accel, mag)
        orientation = Rotation.from_quat(wxyz, scalar_first=True)
        if self._heading_fix is None:
            self._heading_fix = Rotation.identity()
            if mag is None and self._last_orientation is not None:
                self._heading_fix = heading_jump(self._last_orientation, orientation[0]).inv()
        orientation = self._heading_fix * orientation
        self._last_orientation = orientation[-1]
        signals = Signals(
            start_s=first_tick / RATE_HZ,
            step_s=1 / RATE_HZ,
            sensor_rate_hz=RATE_HZ,
            gyro_rads=gyro,
            accel_ms2=accel if seen[4] else None,
            mag_ut=mag,
            missing=np.zeros(len(gyro), dtype=bool),
        )
        return Motion(signals, orientation)

    def _without_bias(self, readings: Floats) -> Floats:
        """Takes the offset from the first whole second of rest, and removes it from then on."""
        gyro, done = readings[:, :3].copy(), 0
        while self._bias is None and done < len(readings):
            taken = readings[done : done + _BIAS_WINDOW_SAMPLES - len(self._bias_window), :6]
            window = self._bias_window = np.vstack([self._bias_window, taken])
            done += len(taken)
            if len(window) == _BIAS_WINDOW_SAMPLES:
                present = np.zeros(len(window), dtype=bool)
                self._bias = bias_at_rest(window[:, :3], window[:, 3:], present, 1 / RATE_HZ)
                self._bias_window = window[len(window) // 2 :]
        if self._bias is not None:
            gyro[done:] -= self._bias
        return gyro
