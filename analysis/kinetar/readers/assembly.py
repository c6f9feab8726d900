"""Turning a spooled device into a `Sensor`, either whole or in consecutive parts.

Signs, gravity and the plausibility of units are decided once, on an overview of the recording, and
then hold for all of it. The whole is simply the part that covers all time.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial

import numpy as np

from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.long_sensor import LongSensor
from kinetar.readers import plausibility
from kinetar.readers.discovery import FoundDevice
from kinetar.readers.formats.series import Device, Kind, Series
from kinetar.readers.merge import merge, motion_spans
from kinetar.readers.options import ReadOptions
from kinetar.readers.stretches import ALL_TIME, Interval, Stretch, Timeline
from kinetar.recording import Sensor, part_of
from kinetar.signals.clock_jumps import is_reordered

# A part is read with this much on either side, so that interpolation has its neighbours.
_MARGIN_S = 5.0


class SpooledSensor(LongSensor):
    """A sensor that has been decoded and checked, and whose samples can be read at will.

    Args:
        found: The device's readings.
        options: The user's overrides.
        name_errors: A function that returns a context which adds the source's name to errors.

    Raises:
        InputError: If the timestamps or the units are implausible.
    """

    def __init__(
        self,
        found: FoundDevice,
        options: ReadOptions,
        name_errors: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self._found, self._options, self._name_errors = found, options, name_errors
        self._timeline = timeline = Timeline(found.device)
        self._intervals = [ALL_TIME] if timeline.is_short else timeline.part_intervals()
        self.part_count = len(self._intervals)
        stretch = timeline.during(ALL_TIME) if timeline.is_short else timeline.overview()
        device = stretch.device
        with np.errstate(all="ignore"):
            found.finish(device)
            if not _has_motion(device):
                raise NoMotionError
            if options.signs:
                device.ios_signs = options.signs == "ios"
            self._check_clocks(stretch, only_unsorted=False)
            labelled = dict(device.series)
            plausibility.resolve_gravity(device, options)
            self._kinds = {
                old: new
                for new, series in device.series.items()
                for old, original in labelled.items()
                if series is original
            }
            if options.signs or not any(kind.is_acceleration for kind in device.series):
                device.caveats.discard(Caveat.SIGNS_ASSUMED)
            self._ios_signs, self._spans_s = device.ios_signs, motion_spans(device)
            self.overview = merge(device, self._spans_s)
            plausibility.check_gyro_unit(self.overview, options, found.gyro_scale)

    def whole(self) -> Sensor:
        """Return all samples. This uses up the spool, so nothing may be read afterwards."""
        return (not self._timeline.is_short and self._read(ALL_TIME)) or self.overview

    def part(self, number: int) -> Sensor | None:
        """Return the part with the zero-based `number`, or None if it has no readings.

        Raises:
            InputError: If the clock starts again in it, as if recordings were joined.
        """
        return self.overview if self._timeline.is_short else self._read(self._intervals[number])

    def _read(self, interval: Interval) -> Sensor | None:
        start_s, end_s = interval
        stretch = self._timeline.during((start_s - _MARGIN_S, end_s + _MARGIN_S))
        device, unfinished = stretch.device, dict(stretch.device.series)
        with np.errstate(all="ignore"), self._name_errors():
            self._found.finish(device)
            start_s, end_s = (_finished_time_s(t, unfinished, device) for t in interval)
            device.caveats = set(self.overview.caveats)
            self._check_clocks(stretch, only_unsorted=True)
            device.series = {
                self._kinds[k]: s for k, s in device.series.items() if k in self._kinds
            }
            device.ios_signs = self._ios_signs
            try:
                sensor = merge(device, self._spans_s)
                inside = (sensor.time_s >= start_s) & (sensor.time_s < end_s)
                if inside.all():
                    return sensor
                rows = np.flatnonzero(inside)
                is_run = len(rows) > 0 and rows[-1] - rows[0] == len(rows) - 1
                return part_of(sensor, slice(rows[0], rows[-1] + 1) if is_run else rows)
            except InputError:  # The interval has no readings.
                return None

    def _check_clocks(self, stretch: Stretch, *, only_unsorted: bool) -> None:
        options, device = self._options, stretch.device
        unit_is_known = bool(self._found.fixed_units or options.time_unit or options.rate_hz)
        motion = {
            id(series.time_s): (kind, series)
            for kind, series in device.series.items()
            if kind.is_rate or kind.is_acceleration
        }
        for kind, series in motion.values():
            if not only_unsorted:
                plausibility.check_clock(series, unit_is_known=unit_is_known)
            if (series.time_s[1:] < series.time_s[:-1]).any():
                plausibility.check_restarts(
                    series, partial(self._timeline.row_of_jump, stretch, kind)
                )
                if is_reordered(series.time_s, series.values):
                    device.caveats.add(Caveat.REORDERED)


class NoMotionError(Exception):
    """A device has neither an accelerometer's nor a gyroscope's readings."""


def _has_motion(device: Device) -> bool:
    return any(kind.is_rate or kind.is_acceleration for kind in device.series)


def _finished_time_s(time_s: float, unfinished: dict[Kind, Series], device: Device) -> float:
    """Return where the sample at `time_s` lies now, since a format may shift times for pauses."""
    for kind, before in unfinished.items():
        after = device.series.get(kind, before)
        is_shifted = after.time_s is not before.time_s and len(after.time_s) == len(before.time_s)
        if is_shifted and (at_time := before.time_s == time_s).any():
            return float(after.time_s[at_time][0])
    return time_s
