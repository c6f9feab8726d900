"""Interpolates a sensor's samples onto an even time grid, and marks the gaps."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import Akima1DInterpolator

from kinetar.arrays import Floats, Floats32, Mask, runs
from kinetar.errors import InputError
from kinetar.recording import Sensor
from kinetar.results import Span
from kinetar.signals import clock

# Slower sensors are oversampled, so that peaks and turning points fall between their samples too.
_MIN_GRID_RATE_HZ = 119.0
_MAX_GRID_RATE_HZ = 1000.0
_MAX_GRID_SAMPLES = 20_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Signals:
    """Evenly spaced readings from `start_s` on. Where `missing`, the rotation rate is zero."""

    start_s: float
    step_s: float
    sensor_rate_hz: float
    """The rate of the original samples, which may be lower than that of the grid."""
    gyro_rads: Floats
    accel_ms2: Floats | None
    mag_ut: Floats | None
    missing: Mask
    inferred: bool = False
    """Whether `gyro_rads` was estimated from acceleration instead of being measured."""

    def __len__(self) -> int:
        return len(self.missing)

    @property
    def time_s(self) -> Floats:
        """The time of each grid point."""
        return self.start_s + self.step_s * np.arange(len(self), dtype=np.float64)

    @property
    def gaps(self) -> tuple[Span, ...]:
        """The intervals in which samples are missing."""
        return tuple(
            self.span(start, min(stop, len(self) - 1)) for start, stop in runs(self.missing)
        )

    def span(self, first: int, last: int) -> Span:
        """Return the interval from index `first` to index `last`, rounded to milliseconds."""
        return Span(
            *(round(float(self.start_s + index * self.step_s), 3) for index in (first, last))
        )

    def count(self, duration_s: float) -> int:
        """Return the number of grid points in `duration_s`, which is at least one."""
        return max(1, round(duration_s / self.step_s))


def resample(sensor: Sensor, origin_s: float = 0.0) -> Signals:
    """Interpolate all of a sensor's readings onto one even grid.

    Args:
        sensor: A sensor with a gyroscope, whose samples decide the grid and the gaps.
        origin_s: The time on the sensor's clock that becomes time 0.

    Raises:
        InputError: There is no gyroscope, there are too few samples, or they span too long.
    """
    if sensor.gyro_rads is None:
        raise InputError(
            "There are no gyroscope readings: switch it on, or name its columns with --gyro."
        )
    time_s = sensor.time_s - origin_s
    times, gyro_rads = clock.sort_samples(time_s, sensor.gyro_rads)
    if len(times) < 3 or times[-1] - times[0] < 2 / _MAX_GRID_RATE_HZ:
        raise InputError("There are too few samples with a time of their own: record for longer.")
    sensor_step_s = clock.mean_step_s(times)
    oversampling = math.ceil(_MIN_GRID_RATE_HZ * sensor_step_s)
    step_s = max(sensor_step_s / oversampling, 1 / _MAX_GRID_RATE_HZ)
    start_s, end_s = float(min(time_s.min(), times[0])), float(max(time_s.max(), times[-1]))
    if (end_s - start_s) / step_s > _MAX_GRID_SAMPLES:
        raise InputError(
            f"The samples span {(end_s - start_s) / 3600:.3g} hours: "
            "give time in seconds, or split the recording."
        )
    grid_s = start_s + step_s * np.arange(math.ceil((end_s - start_s) / step_s - 1e-3) + 1)

    max_step_s = clock.max_interpolated_step_s(sensor_step_s)
    edges_s = np.concatenate([[start_s - 1e-9], times, [end_s]])
    after = np.searchsorted(edges_s, grid_s).clip(1, len(edges_s) - 1)
    missing = np.diff(edges_s)[after - 1] > max_step_s
    gyro = _interpolate(times, gyro_rads, grid_s, max_step_s)
    gyro[missing] = 0

    def on_grid(readings: Floats32 | None) -> Floats | None:
        if readings is None:
            return None
        return _interpolate(*clock.sort_samples(time_s, readings), grid_s, max_step_s)

    return Signals(
        start_s=start_s,
        step_s=step_s,
        sensor_rate_hz=1 / sensor_step_s,
        gyro_rads=gyro,
        accel_ms2=on_grid(sensor.accel_ms2),
        mag_ut=on_grid(sensor.mag_ut),
        missing=missing,
    )


def resample_acceleration(sensor: Sensor, origin_s: float) -> Signals:
    """Do as `resample` does for a `sensor` without a gyroscope. The rotation rate is left zero."""
    readings = sensor.accel_ms2
    signals = resample(Sensor(sensor.time_s, accel_ms2=readings, gyro_rads=readings), origin_s)
    return replace(signals, gyro_rads=np.zeros_like(signals.gyro_rads))


def on_grid_of(signals: Signals, time_s: Floats, readings: Floats32) -> Floats:
    """Interpolate further `readings`, which were taken at `time_s`, as `resample` did `signals`."""
    max_step_s = clock.max_interpolated_step_s(1 / signals.sensor_rate_hz)
    return _interpolate(*clock.sort_samples(time_s, readings), signals.time_s, max_step_s)


def interpolate_linearly(times: Floats, values: Floats, at_s: Floats) -> Floats:
    """Interpolate each column of `values` from `times` to `at_s`, holding the end values."""
    return np.column_stack([np.interp(at_s, times, column) for column in values.T])


def _interpolate(times: Floats, values: Floats, grid_s: Floats, max_step_s: float) -> Floats:
    """Interpolate cubically between close samples, and linearly where a cubic would overshoot."""
    result = interpolate_linearly(times, values, grid_s)
    if len(times) >= 3:
        step = np.searchsorted(times, grid_s, side="right") - 1
        near = np.append(np.diff(times) <= max_step_s, False)[step]
        result[near] = Akima1DInterpolator(times, values, method="makima")(grid_s[near])
    return result
