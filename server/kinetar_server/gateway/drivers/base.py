"""What a driver needs from a Bluetooth library, and what it gives its caller."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

Vector3 = tuple[float, float, float]


class SensorError(Exception):
    """The sensor is connected, but cannot deliver usable samples."""


class Characteristic(NamedTuple):
    """A GATT characteristic, by the full UUIDs of its service and itself."""

    service: str
    uuid: str


class Gatt(Protocol):
    """One open connection. A driver runs one operation at a time."""

    async def read(self, characteristic: Characteristic) -> bytes:
        """Return the characteristic's value."""

    async def write(self, characteristic: Characteristic, value: bytes) -> None:
        """Write `value`, with a response if the characteristic offers that."""

    async def subscribe(
        self, characteristic: Characteristic, listener: Callable[[bytes, float], None]
    ) -> None:
        """Call `listener` with each notification and its arrival on the monotonic clock."""

    async def unsubscribe(self, characteristic: Characteristic) -> None:
        """End the characteristic's notifications."""


@dataclass(frozen=True)
class Discovery:
    """How a model is found: by a name's prefix, a company identifier or an advertised service.

    Attributes:
        name_prefixes: The advertised name starts with one of these, unless its owner changed it.
        company_ids: The keys of the advertised manufacturer data.
        services: The UUIDs of the services that the driver uses.
    """

    name_prefixes: tuple[str, ...]
    company_ids: tuple[int, ...]
    services: tuple[str, ...]


class Sample(NamedTuple):
    """One sample in the sensor's axes. Acceleration includes gravity."""

    accel_ms2: Vector3
    gyro_rads: Vector3
    mag_ut: Vector3 | None = None


class Reading(NamedTuple):
    """A sample with its time on the host's monotonic clock. Lost samples leave a step in time."""

    time_s: float
    accel_ms2: Vector3
    gyro_rads: Vector3
    mag_ut: Vector3 | None = None


class Driver(ABC):
    """Runs one sensor over one connection. Make a new driver after reconnecting.

    Args:
        gatt: The open connection.
        on_reading: Is called with each reading, in order of strictly rising time. A reading can be
            held back until its time is known: about 0.4 s at the start and after a loss.
        on_battery: Is called with the charge in percent.
    """

    discovery: ClassVar[Discovery]
    rate_hz: ClassVar[float]

    def __init__(
        self, gatt: Gatt, on_reading: Callable[[Reading], None], on_battery: Callable[[int], None]
    ) -> None:
        self._gatt = gatt
        self._on_reading = on_reading
        self._on_battery = on_battery
        self._is_closed = False

    @abstractmethod
    async def start(self) -> None:
        """Configure the sensor and start its stream. If this raises, call `close`.

        Raises:
            SensorError: The sensor cannot deliver usable samples. Errors of `gatt` pass through.
        """

    @abstractmethod
    async def stop(self) -> None:
        """Call `close`, and tell the sensor, which must still be connected, to stop."""

    @abstractmethod
    def close(self) -> None:
        """Report the readings that are held back, and no more. Call it when the link drops."""

    def _report(self, timed: Iterable[tuple[float, Sample]]) -> None:
        for time_s, sample in timed:
            self._on_reading(Reading(time_s, *sample))
