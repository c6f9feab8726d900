"""The Movella (formerly Xsens) DOT."""

import asyncio
import contextlib
import math
import struct
from collections.abc import Callable

from kinetar_server.gateway.clocks.counter import CounterClock
from kinetar_server.gateway.drivers.base import (
    Characteristic,
    Discovery,
    Driver,
    Gatt,
    Reading,
    Sample,
    SensorError,
    Vector3,
)


def _characteristic(service: int, number: int) -> Characteristic:
    uuid = "1517{:04x}-4947-11e9-8646-d663bd873d93".format
    return Characteristic(uuid(service), uuid(number))


SETTINGS = _characteristic(0x1000, 0x1002)
CONTROL = _characteristic(0x2000, 0x2001)
DATA = _characteristic(0x2000, 0x2003)
BATTERY = _characteristic(0x3000, 0x3001)

RATE_HZ = 60  # This is the highest rate that the sensor streams.
MODE = 20  # Mode 20 has the field, and acceleration with gravity.
PACKET_BYTES = 34
FIELD_UT_PER_COUNT = 40 / 4096  # The sensor's unit is relative, and about 40 µT.
FIRST_PACKET_TIMEOUT_S = 1.0


def decode_counter_us(packet: bytes) -> int:
    """Return the counter that starts a packet of any mode."""
    return int.from_bytes(packet[:4], "little")


def decode_vector(packet: bytes, offset: int) -> Vector3:
    """Return the three floats at byte `offset` of a packet of any mode."""
    return struct.unpack_from("<3f", packet, offset)


def decode_sample(packet: bytes) -> Sample | None:
    """Return the sample in a packet of mode 20, or None if it is cut short or not finite."""
    if len(packet) < PACKET_BYTES:
        return None
    accel_ms2, gyro_degs = decode_vector(packet, 4), decode_vector(packet, 16)
    if not all(map(math.isfinite, accel_ms2 + gyro_degs)):
        return None
    gx, gy, gz = map(math.radians, gyro_degs)
    mx, my, mz = (count * FIELD_UT_PER_COUNT for count in struct.unpack_from("<3h", packet, 28))
    return Sample(accel_ms2, (gx, gy, gz), (mx, my, mz))


class MovellaDot(Driver):
    """Streams acceleration, angular velocity and the field at 60 Hz."""

    discovery = Discovery(
        name_prefixes=("Movella DOT", "Xsens DOT"),
        company_ids=(0x0886,),
        services=(SETTINGS.service, DATA.service, BATTERY.service),
    )
    rate_hz = RATE_HZ

    def __init__(
        self, gatt: Gatt, on_reading: Callable[[Reading], None], on_battery: Callable[[int], None]
    ) -> None:
        super().__init__(gatt, on_reading, on_battery)
        self._clock: CounterClock[Sample] = CounterClock(RATE_HZ)
        self._has_packet = asyncio.Event()
        self._longest_bytes = 0

    async def start(self) -> None:  # noqa: D102
        self._receive_battery(await self._gatt.read(BATTERY))
        await self._gatt.subscribe(BATTERY, lambda value, _: self._receive_battery(value))
        # A sensor that lost its link may still be measuring, and then keeps its rate.
        await self._gatt.write(CONTROL, bytes([1, 0, MODE]))
        # The first byte selects the rate as the only setting to change.
        await self._gatt.write(SETTINGS, struct.pack("<B23xH6x", 0x10, RATE_HZ))
        await self._gatt.subscribe(DATA, self._receive)
        await self._gatt.write(CONTROL, bytes([1, 1, MODE]))
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._has_packet.wait(), FIRST_PACKET_TIMEOUT_S)
        if 0 < self._longest_bytes < PACKET_BYTES:
            raise SensorError(
                f"The sensor's packets are cut to {self._longest_bytes} of {PACKET_BYTES} bytes. "
                "Use a Bluetooth adapter that allows longer packets."
            )

    async def stop(self) -> None:  # noqa: D102
        self.close()
        await self._gatt.write(CONTROL, bytes([1, 0, MODE]))
        await self._gatt.unsubscribe(DATA)
        await self._gatt.unsubscribe(BATTERY)

    def close(self) -> None:  # noqa: D102
        self._is_closed = True
        self._report(self._clock.flush())

    def _receive(self, packet: bytes, arrival_s: float) -> None:
        self._longest_bytes = max(self._longest_bytes, len(packet))
        self._has_packet.set()
        sample = decode_sample(packet)
        if sample and not self._is_closed:
            self._report(self._clock.push(sample, decode_counter_us(packet), arrival_s))

    def _receive_battery(self, value: bytes) -> None:
        if value and not self._is_closed:
            self._on_battery(min(100, value[0]))
