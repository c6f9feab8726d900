"""A short summary of what a file holds, as `kinetar inspect` shows it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from kinetar.arrays import Floats, Floats32, Mask, norms
from kinetar.caveats import Caveat
from kinetar.long_sensor import LongSensor, as_long
from kinetar.progress import Progress, ignore_progress, sub_progress
from kinetar.readers.reading import Export, SpooledExport
from kinetar.recording import Sensor
from kinetar.results import Notice
from kinetar.signals import clock, quality
from kinetar.signals.faults import diagnose, stalls_in
from kinetar.signals.hours import hours
from kinetar.signals.stalls import Stalls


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


def summarise(export: Export | SpooledExport, progress: Progress = ignore_progress) -> Summary:
    """Return a summary of each sensor in `export`, with warnings, and report the `progress`."""
    warnings, sensors, count = [], [], len(export.sensors)
    named: Mapping[str, Sensor | LongSensor] = export.sensors
    for number, (name, sensor) in enumerate(named.items()):
        tally = _Tally(as_long(sensor))
        tally.go_through(sub_progress(progress, number / count, (number + 1) / count))
        prefix = f"{name}: " if count > 1 else ""
        warnings += [Notice(n.code, prefix + n.message) for n in tally.warnings()]
        sensors.append(tally.summary(name))
    return Summary(export.format, tuple(warnings), tuple(sensors))


class _Tally:
    """What is counted and collected on the way through the parts of `sensor`."""

    def __init__(self, sensor: LongSensor) -> None:
        self._sensor, self._overview = sensor, sensor.overview
        time_s = sensor.overview.time_s
        self._step_s, self._span_s = clock.sampling_step_s(time_s), clock.span_s(time_s)
        self._max_step_s = max(
            clock.max_interpolated_step_s(self._step_s),
            _resolution_gap_s(np.sort(time_s[self._is_inside(time_s)])),
        )
        self._caveats = set(sensor.overview.caveats)
        self._samples = self._strays = self._gaps = 0
        self._lost_s, self._previous_s = 0.0, np.empty(0)
        self._accel_ms2: list[Floats32] = []
        self._gyro_peaks_rads: list[float] = []
        self._clock_jumps: list[Notice] = []
        self._faults: list[Notice] = []

    def go_through(self, progress: Progress) -> None:
        parts = map(self._count, self._sensor.parts(progress))
        if self._overview.landmarks is not None:
            self._clock_jumps = [n for part in parts for n in quality.clock_jump_notices(part)]
            return
        faults, stalls = diagnose(self._overview), Stalls(gyro=[], accel=[])
        for hour in hours(parts, self._span_s):
            self._clock_jumps += quality.clock_jump_notices(hour.samples)
            found = stalls_in(hour, faults)
            stalls.gyro.extend(found.gyro)
            stalls.accel.extend(found.accel)
        self._faults = replace(faults, stalls=stalls).notices

    def _is_inside(self, time_s: Floats) -> Mask:
        return (time_s >= self._span_s[0]) & (time_s <= self._span_s[1])

    def _count(self, part: Sensor) -> Sensor:
        time_s = np.sort(part.time_s[self._is_inside(part.time_s)])
        self._caveats.update(part.caveats)
        self._samples += len(part)
        self._strays += len(part) - len(time_s)
        time_s = np.concatenate([self._previous_s, time_s])
        steps_s, self._previous_s = np.diff(time_s), time_s[-1:]
        self._gaps += int(np.count_nonzero(steps_s > self._max_step_s))
        self._lost_s += float(steps_s.sum(where=steps_s > self._max_step_s))
        if part.accel_ms2 is not None:
            # The median of a long recording is that of as many samples as one part has.
            self._accel_ms2.append(norms(part.accel_ms2[:: self._sensor.part_count]))
        if part.gyro_rads is not None:
            self._gyro_peaks_rads.append(float(norms(part.gyro_rads).max(initial=0)))
        return part

    def summary(self, name: str) -> SensorSummary:
        accel, peaks = (
            np.concatenate([np.empty(0, np.float32), *self._accel_ms2]),
            self._gyro_peaks_rads,
        )
        return SensorSummary(
            name=name,
            samples=self._samples,
            duration_s=round(self._span_s[1] - self._span_s[0], 3),
            rate_hz=round(1 / self._step_s, 2) if self._step_s > 1e-12 else None,
            gravity=len(accel) > 0 and Caveat.NO_GRAVITY not in self._caveats,
            accel_median_ms2=round(float(np.median(accel)), 4) if len(accel) else None,
            gyro_max_rads=round(max(peaks), 5) if peaks else None,
        )

    def warnings(self) -> list[Notice]:
        step_s, sensor = self._step_s, self._overview
        notices = [Notice(caveat.value, caveat.message) for caveat in sorted(self._caveats)]
        notices += self._clock_jumps[:1]
        if self._strays:
            notices.append(quality.outlier_times_notice(self._strays))
        if sensor.landmarks is not None:
            if step_s * quality.MIN_FRAME_RATE_HZ > 1:
                message = (
                    f"There are only {1 / step_s:.3g} frames a second: check the unit of time."
                )
                notices.append(Notice("low-rate", message))
            kept = self._is_inside(sensor.time_s)
            return notices + _unseen_notices(sensor.time_s[kept], sensor.landmarks[kept], step_s)
        if self._gaps:
            notices.append(quality.gaps_notice(self._gaps, self._lost_s))
        notices += self._faults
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
