"""The usable readings of one limb's sensor, which are read from its parts as they are needed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from kinetar.arrays import Floats, Floats32
from kinetar.caveats import Caveat
from kinetar.long_sensor import LongSensor
from kinetar.progress import Progress
from kinetar.recording import Sensor
from kinetar.results import Notice, Span
from kinetar.signals import clock
from kinetar.signals.clock_jumps import Overlap, is_reordered, overlaps
from kinetar.signals.faults import diagnose, stalls_in
from kinetar.signals.hours import hours
from kinetar.signals.stalls import merged, stall_notices
from kinetar.tasks.daily_wear.accelerometer import Accelerometer, find_idle_sleep
from kinetar.tasks.daily_wear.wear_detection import (
    Gyroscope,
    Readings,
    readings_of,
    sorted_readings,
)

_CACHED_PARTS = 3


class Limb:
    """The readings of one limb, sorted by time and without those that cannot be trusted.

    With a gyroscope only the rate is measured, so a fault of the accelerometer does not matter.

    Args:
        sensor: The samples.
        name: Where the sensor was worn, for messages.
        progress: Takes the fraction of the samples that has been searched for faults.

    Attributes:
        has_gyroscope: Whether the readings are a gyroscope's, and not an accelerometer's.
        step_s: The usual time between two readings.
        first_s: The time of the first reading, usable or not.
        last_s: The time of the last.
        is_usable: False if the sensor is dead, or its gyroscope contradicts its accelerometer.
        caveats: What reading the file had to assume.
        warnings: The faults that were found.

    Raises:
        InputError: If the sensor has fewer than two readings.
    """

    def __init__(self, sensor: LongSensor, name: str, progress: Progress) -> None:
        overview = readings_of(sensor.overview, name)
        self.has_gyroscope = isinstance(overview, Gyroscope)
        self.step_s = clock.sampling_step_s(overview.time_s)
        self.caveats = set(sensor.overview.caveats)
        self._sensor, self._shift_s = sensor, 0.0
        self._span_s = clock.span_s(sensor.overview.time_s)
        self._bounds_s: dict[int, tuple[float, float]] = {}
        self._cache: dict[int, Readings] = {}
        self._idle: tuple[Span, ...] = ()
        self._unusable: list[Span] = []
        self.warnings = self._find_faults(name, progress)
        self.first_s = min(first_s for first_s, _ in self._bounds_s.values())
        self.last_s = max(last_s for _, last_s in self._bounds_s.values())

    def shift(self, shift_s: float) -> None:
        """Add `shift_s` to all times."""
        self._shift_s += shift_s
        self.first_s, self.last_s = self.first_s + shift_s, self.last_s + shift_s
        self._bounds_s = {n: (a + shift_s, b + shift_s) for n, (a, b) in self._bounds_s.items()}
        self._idle = tuple(Span(s.start_s + shift_s, s.end_s + shift_s) for s in self._idle)
        self._cache.clear()

    def pieces(self) -> Iterator[Readings]:
        """Yield all readings, in consecutive pieces that are not empty."""
        for number in self._bounds_s if self.is_usable else ():
            if len((piece := self._piece(number)).time_s):
                yield piece

    def around(self, start_s: float, end_s: float) -> Readings:
        """Return the readings from `start_s` to `end_s`, with the one before and the one after."""
        bounds_s = self._bounds_s if self.is_usable else {}
        pieces = [self._piece(n) for n, (a, b) in bounds_s.items() if a < end_s and b >= start_s]
        pieces = [each for each in pieces if len(each.time_s)]
        if not pieces or pieces[0].time_s[0] >= start_s:
            earlier = (self._piece(n) for n in reversed(bounds_s) if bounds_s[n][1] < start_s)
            pieces[:0] = islice((each for each in earlier if len(each.time_s)), 1)
        if not pieces or pieces[-1].time_s[-1] < end_s:
            later = (self._piece(n) for n in bounds_s if bounds_s[n][0] >= end_s)
            pieces += islice((each for each in later if len(each.time_s)), 1)
        times, values = [np.empty(0)], [np.empty((0, 3), np.float32)]
        for piece in pieces:
            first, stop = piece.time_s.searchsorted([start_s, end_s])
            rows = slice(max(0, first - 1), stop + 1)
            times.append(piece.time_s[rows])
            values.append(
                (piece.rate_rads if isinstance(piece, Gyroscope) else piece.accel_ms2)[rows]
            )
        return self._readings(np.concatenate(times), np.concatenate(values))

    def _piece(self, number: int) -> Readings:
        if (piece := self._cache.pop(number, None)) is None:
            piece = self._measured(self._sensor.part(number)).without(self._unusable)
            piece = replace(piece, time_s=piece.time_s + self._shift_s) if self._shift_s else piece
        self._cache = dict([*self._cache.items(), (number, piece)][-_CACHED_PARTS:])
        return piece

    def _readings(self, time_s: Floats, values: Floats32) -> Readings:
        if self.has_gyroscope:
            return Gyroscope(time_s, values)
        return Accelerometer(time_s, values, self._idle)

    def _values(self, sensor: Sensor) -> Floats32 | None:
        return sensor.gyro_rads if self.has_gyroscope else sensor.accel_ms2

    def _measured(self, sensor: Sensor | None) -> Readings:
        """Return the readings of the instrument that is measured, without outlying times."""
        if sensor is None or (values := self._values(sensor)) is None:
            return self._readings(np.empty(0), np.empty((0, 3), np.float32))
        return self._readings(*sorted_readings(sensor.time_s, values, self._span_s))

    def _parts(self, progress: Progress) -> Iterator[Sensor]:
        """Yield the sensor's parts, and note the caveats and the times of each."""
        for number in range(self._sensor.part_count):
            progress(number / self._sensor.part_count, "Checking the samples")
            if part := self._sensor.part(number):
                self.caveats.update(part.caveats)
                if len(time_s := self._measured(part).time_s):
                    self._bounds_s[number] = float(time_s[0]), float(time_s[-1])
                yield part

    def _find_faults(self, name: str, progress: Progress) -> list[Notice]:
        """Go through all samples, note what cannot be used, and return the warnings about it."""
        overview = self._sensor.overview
        faults = diagnose(overview)
        stalls: list[Span] = []
        idle: list[Span] = []
        repeated: list[Overlap] = []
        for hour in hours(self._parts(progress), self._span_s):
            found = stalls_in(hour, faults)
            repeated += overlaps(hour.samples)
            if self.has_gyroscope:
                stalls += found.gyro
            elif isinstance(readings := self._measured(hour.with_context), Accelerometer):
                stalls += [span for span in found.accel if not readings.is_held_at_rest(span)]
                # This precedes the removal of stalls, whose gaps would otherwise pass for it.
                idle += hour.own(find_idle_sleep(readings.time_s, readings.accel_ms2))
        self._idle = tuple(idle)
        self._unusable = merged([*stalls, *(each.span for each in repeated)])

        fault = (faults.dead_gyro or faults.wrong_unit) if self.has_gyroscope else faults.dead_accel
        self.is_usable = fault is None
        if fault:
            return [Notice(fault.code, f"The {name} was not measured. {fault.message}")]
        warnings = stall_notices(stalls, f"The {name}'s sensor")
        if repeated:
            message = (
                f"The {name}'s clock jumped back by {repeated[0].jump_s:.1f} s. "
                "The time that occurs twice was left out."
            )
            warnings.append(Notice("clock-jump", message))
        # A reader finds this fault too, but a stream has passed through none.
        if (values := self._values(overview)) is not None and is_reordered(overview.time_s, values):
            self.caveats.add(Caveat.REORDERED)
        return warnings
