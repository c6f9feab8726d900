"""The interface of a sensor whose samples may be too many to hold in memory."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from kinetar.progress import Progress, ignore_progress
from kinetar.recording import Sensor


class LongSensor(ABC):
    """One device's samples, which can be read whole, or part by part as often as needed.

    Every sample of a part is later than all of the part before. Within a part, the samples are in
    the order in which they were received. A quantity without a reading in a part is None there.

    Attributes:
        overview: Excerpts from throughout the samples, with both ends. If there is only one part,
            it is that part.
        part_count: The number of parts.
    """

    overview: Sensor
    part_count: int

    @abstractmethod
    def whole(self) -> Sensor:
        """Return all samples. Nothing may be read afterwards."""

    @abstractmethod
    def part(self, number: int) -> Sensor | None:
        """Return the part with the zero-based `number`, or None if it has no readings."""

    def parts(self, progress: Progress = ignore_progress) -> Iterator[Sensor]:
        """Yield the parts that have readings, in order, and report the `progress`."""
        for number in range(self.part_count):
            progress(number / self.part_count, "Checking the samples")
            if part := self.part(number):
                yield part


class HeldSensor(LongSensor):
    """The `sensor`, which is in memory, as its own overview and its only part."""

    def __init__(self, sensor: Sensor) -> None:
        self.overview, self.part_count = sensor, 1

    def whole(self) -> Sensor:
        """Return all samples."""
        return self.overview

    def part(self, number: int) -> Sensor:
        """Return all samples."""
        return self.overview


def as_long(sensor: Sensor | LongSensor) -> LongSensor:
    """Return `sensor` as a `LongSensor`."""
    return HeldSensor(sensor) if isinstance(sensor, Sensor) else sensor


def joined(parts: Sequence[Sensor]) -> Sensor:
    """Return the inertial readings of `parts` one after the other, with all their caveats."""
    if len(parts) == 1:
        return parts[0]
    readings = {}
    for name in ("accel_ms2", "gyro_rads", "mag_ut"):
        arrays = [getattr(part, name) for part in parts]
        if any(each is not None for each in arrays):
            readings[name] = np.concatenate(
                [
                    np.full((len(part), 3), np.nan, np.float32) if each is None else each
                    for part, each in zip(parts, arrays, strict=True)
                ]
            )
    caveats = {caveat for part in parts for caveat in part.caveats}
    return Sensor(np.concatenate([part.time_s for part in parts]), **readings, caveats=caveats)
