"""The interface of a sensor whose samples may be too many to hold in memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from kinetar.progress import Progress, ignore_progress
from kinetar.recording import Sensor


class LongSensor(Protocol):
    """One device's samples, which can be read whole, or part by part as often as needed."""

    @property
    def overview(self) -> Sensor:
        """Excerpts from throughout the samples, with both ends. Of a short sensor, it is all."""

    def whole(self) -> Sensor:
        """Return all samples. Nothing may be read afterwards."""

    def parts(self, progress: Progress = ignore_progress) -> Iterator[Sensor]:
        """Yield all samples in parts that follow each other in time, and report the `progress`.

        Every sample of a part is later than all of the part before. Within a part, the samples are
        in the order in which they were received. A quantity without a reading in a part is None.
        """


@dataclass(frozen=True)
class HeldSensor:
    """A `LongSensor` that is in memory, and is its own overview and its only part."""

    overview: Sensor

    def whole(self) -> Sensor:
        """Return all samples."""
        return self.overview

    def parts(self, progress: Progress = ignore_progress) -> Iterator[Sensor]:
        """Yield all samples as one part."""
        yield self.overview
