"""A short summary of what a file holds, as `kinetar inspect` shows it."""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats, Floats32, blocks, norms
from kinetar.caveats import Caveat
from kinetar.readers.reading import Export
from kinetar.recording import Sensor
from kinetar.results import Notice
from kinetar.signals import clock, quality
from kinetar.signals.faults import diagnose


@dataclass(frozen=True, kw_only=True)
class SensorSummary:
    """The length, sample rate and magnitudes of one sensor's readings."""

    name: str
    samples: int
    duration_s: float
    rate_hz: float | None
    """The usual sample rate, not counting gaps."""
    gravity: bool
    """Whether there is an acceleration that includes gravity."""
    accel_median_ms2: float | None
    gyro_max_rads: float | None


@dataclass(frozen=True)
class Summary:
    """The format of a file, the warnings about it, and a summary of each of its sensors."""

    format: str
    warnings: tuple[Notice, ...]
    sensors: tuple[SensorSummary, ...]


def summarise(export: Export) -> Summary:
    """Return a summary of each sensor in `export`, with warnings about its quality."""
    warnings, sensors = [], []
    for name, sensor in export.sensors.items():
        step_s = clock.sampling_step_s(sensor.time_s)
        prefix = f"{name}: " if len(export.sensors) > 1 else ""
        warnings += [Notice(n.code, prefix + n.message) for n in _warnings(sensor, step_s)]
        sensors.append(_summarise_sensor(name, sensor, step_s))
    return Summary(export.format, tuple(warnings), tuple(sensors))


def _summarise_sensor(name: str, sensor: Sensor, step_s: float) -> SensorSummary:
    first_s, last_s = clock.span_s(sensor.time_s)
    accel, gyro = (
        norms(np.empty((0, 3), np.float32) if readings is None else readings)
        for readings in (sensor.accel_ms2, sensor.gyro_rads)
    )
    return SensorSummary(
        name=name,
        samples=len(sensor),
        duration_s=round(last_s - first_s, 3),
        rate_hz=round(1 / step_s, 2) if step_s > 1e-12 else None,
        gravity=len(accel) > 0 and Caveat.NO_GRAVITY not in sensor.caveats,
        accel_median_ms2=round(float(np.median(accel)), 4) if len(accel) else None,
        gyro_max_rads=round(float(gyro.max()), 5) if len(gyro) else None,
    )


def _warnings(sensor: Sensor, step_s: float) -> list[Notice]:
    notices = quality.caveat_notices(sensor) + quality.clock_jump_notices(sensor)
    strays = clock.outlier_times(sensor.time_s)
    if strays.any():
        notices.append(quality.outlier_times_notice(int(strays.sum())))
    if sensor.landmarks is not None:
        if step_s * quality.MIN_FRAME_RATE_HZ > 1:
            message = f"There are only {1 / step_s:.3g} frames a second: check the unit of time."
            notices.append(Notice("low-rate", message))
        return notices + _unseen_notices(sensor.time_s[~strays], sensor.landmarks[~strays], step_s)
    time_s = sensor.time_s[~strays]
    time_s.sort()
    steps_s = (np.diff(time_s[rows.start : rows.stop + 1]) for rows in blocks(len(time_s)))
    longest_s = max(clock.max_interpolated_step_s(step_s), _resolution_gap_s(time_s))
    if len(gaps_s := np.concatenate([steps[steps > longest_s] for steps in steps_s])):
        notices.append(quality.gaps_notice(len(gaps_s), float(gaps_s.sum())))
    notices += diagnose(sensor).notices
    if step_s * quality.LOW_RATE_HZ > 1:
        notices.append(quality.low_rate_notice(1 / step_s))
    return notices


def _unseen_notices(time_s: Floats, landmarks: Floats32, step_s: float) -> list[Notice]:
    """Return a warning if the hand was out of sight for longer than a frame or two."""
    seen_s = time_s[~np.isnan(landmarks[:, 0, 0])]
    steps_s = np.diff(np.sort([time_s.min(), *seen_s, time_s.max()]))
    gaps_s = steps_s[steps_s > clock.max_interpolated_step_s(step_s)]
    return [quality.gaps_notice(len(gaps_s), float(gaps_s.sum()))] if len(gaps_s) else []


def _resolution_gap_s(time_s: Floats) -> float:
    """Return the longest step that a coarse clock explains, and that is therefore not a gap."""
    return 1.5 * clock.sampling_step_s(np.unique(time_s[:10_000]))
