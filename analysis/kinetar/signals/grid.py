"""One sensor on an even clock."""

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
_LOWEST_GRID_RATE_HZ = 119.0
_HIGHEST_GRID_RATE_HZ = 1000.0
_MAX_GRID_SAMPLES = 20_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Signals:
    """Evenly spaced readings from `start_s` on. Where `missing`, the rotation rate is zero."""

    start_s: float
    step_s: float
    sensor_rate_hz: float
    gyro_rads: Floats
    accel_ms2: Floats | None
    mag_ut: Floats | None
    missing: Mask
    inferred: bool = False
    """Whether the rate only stands in for a gyroscope's."""

    def __len__(self) -> int:
        return len(self.missing)

    @property
    def time_s(self) -> Floats:
        return self.start_s + self.step_s * np.arange(len(self), dtype=np.float64)

    @property
    def gaps(self) -> tuple[Span, ...]:
        return tuple(
            self.span(start, min(stop, len(self) - 1)) for start, stop in runs(self.missing)
        )

    def span(self, first: int, last: int) -> Span:
        """To the millisecond."""
        return Span(
            *(round(float(self.start_s + index * self.step_s), 3) for index in (first, last))
        )

    def count(self, duration_s: float) -> int:
        """The number of samples in that time, at least one."""
        return max(1, round(duration_s / self.step_s))


def resample(sensor: Sensor, origin_s: float = 0.0) -> Signals:
    """Interpolates a sensor over the whole of its time, counted from `origin_s` on its clock."""
    if sensor.gyro_rads is None:
        raise InputError(
            "There are no gyroscope readings: switch it on, or name its columns with --gyro."
        )
    time_s = sensor.time_s - origin_s
    times, gyro_rads = clock.tidy(time_s, sensor.gyro_rads)
    if len(times) < 3 or times[-1] - times[0] < 2 / _HIGHEST_GRID_RATE_HZ:
        raise InputError("There are too few samples with a time of their own: record for longer.")
    sensor_step_s = clock.typical_step_s(times)
    oversampling = math.ceil(_LOWEST_GRID_RATE_HZ * sensor_step_s)
    step_s = max(sensor_step_s / oversampling, 1 / _HIGHEST_GRID_RATE_HZ)
    start_s, end_s = float(min(time_s.min(), times[0])), float(max(time_s.max(), times[-1]))
    if (end_s - start_s) / step_s > _MAX_GRID_SAMPLES:
        raise InputError(
            f"The samples span {(end_s - start_s) / 3600:.3g} hours: "
            "give time in seconds, or split the recording."
        )
    grid_s = start_s + step_s * np.arange(math.ceil((end_s - start_s) / step_s - 1e-3) + 1)

    bridged_s = clock.longest_bridged_step_s(sensor_step_s)
    edges_s = np.concatenate([[start_s - 1e-9], times, [end_s]])
    after = np.searchsorted(edges_s, grid_s).clip(1, len(edges_s) - 1)
    missing = np.diff(edges_s)[after - 1] > bridged_s
    gyro = _interpolate(times, gyro_rads, grid_s, bridged_s)
    gyro[missing] = 0

    def companion(readings: Floats32 | None) -> Floats | None:
        if readings is None:
            return None
        return _interpolate(*clock.tidy(time_s, readings), grid_s, bridged_s)

    return Signals(
        start_s=start_s,
        step_s=step_s,
        sensor_rate_hz=1 / sensor_step_s,
        gyro_rads=gyro,
        accel_ms2=companion(sensor.accel_ms2),
        mag_ut=companion(sensor.mag_ut),
        missing=missing,
    )


def resample_acceleration(sensor: Sensor, origin_s: float) -> Signals:
    """For a sensor without a gyroscope: the same grid, with the rotation rate left at zero."""
    readings = sensor.accel_ms2
    signals = resample(Sensor(sensor.time_s, accel_ms2=readings, gyro_rads=readings), origin_s)
    return replace(signals, gyro_rads=np.zeros_like(signals.gyro_rads))


def interpolate_linearly(times: Floats, values: Floats, at_s: Floats) -> Floats:
    return np.column_stack([np.interp(at_s, times, column) for column in values.T])


def _interpolate(times: Floats, values: Floats, grid_s: Floats, bridged_s: float) -> Floats:
    """Cubic between neighbours, straight across gaps, where a cubic would swing wide."""
    result = interpolate_linearly(times, values, grid_s)
    if len(times) >= 3:
        step = np.searchsorted(times, grid_s, side="right") - 1
        near = np.append(np.diff(times) <= bridged_s, False)[step]
        result[near] = Akima1DInterpolator(times, values, method="makima")(grid_s[near])
    return result
