"""The WitMotion WT9011DCL and WT901BLE."""

import asyncio
import contextlib
from collections.abc import Callable

from kinetar_server.gateway.clocks.burst import BurstClock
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
from kinetar_server.gateway.drivers.witmotion_frames import (
    SAMPLE,
    FrameParser,
    battery_pct,
    decode_reply,
    decode_sample,
    field_ut_per_count,
)

# These UUIDs end in 9a34fb, where Bluetooth's base UUID has 9b34fb, so their short forms fail.
SERVICE = "0000ffe5-0000-1000-8000-00805f9a34fb"
DATA = Characteristic(SERVICE, "0000ffe4-0000-1000-8000-00805f9a34fb")
COMMAND = Characteristic(SERVICE, "0000ffe9-0000-1000-8000-00805f9a34fb")

RATE, LOW_PASS, READ, FIELD, VOLTAGE = 0x03, 0x1F, 0x27, 0x3A, 0x64
UNLOCK, MAGNETOMETER_TYPE, CONTENT = 0x69, 0x72, 0x96
UNLOCK_KEY = 0xB588
SETTINGS = (
    (CONTENT, 0x00, "frame content"),  # Other values put displacement under the same header.
    (LOW_PASS, 0x03, "low-pass filter"),  # The sources disagree, but 42 Hz is the least for this.
    (RATE, 0x09, "sample rate"),
)
RATE_HZ = 100
EXPECTED_RATE_HZ = 99.0  # One sensor was measured at 99.26 Hz, and polling slows it a little.
WRITE_WAIT_S = 0.1
REPLY_TIMEOUT_S = 0.5
ATTEMPTS = 2
POLL_INTERVAL_S = 1.0
POLLS_PER_BATTERY = 60


class WitMotion(Driver):
    """Streams acceleration and angular velocity at about 100 Hz, and polls the field each second.

    Settings are never saved, so the sensor has its owner's again after a restart.
    """

    discovery = Discovery(name_prefixes=("WT",), company_ids=(), services=(SERVICE,))
    rate_hz = RATE_HZ

    def __init__(
        self, gatt: Gatt, on_reading: Callable[[Reading], None], on_battery: Callable[[int], None]
    ) -> None:
        super().__init__(gatt, on_reading, on_battery)
        self._clock: BurstClock[Sample] = BurstClock(EXPECTED_RATE_HZ)
        self._parser = FrameParser()
        self._is_streaming = False
        self._awaited: tuple[int, asyncio.Future[int]] | None = None
        self._magnetometer_type: int | None = None
        self._ut_per_count: float | None = None
        self._mag_ut: Vector3 | None = None
        self._polls = 0
        self._next_poll_s = float("-inf")
        self._polling: asyncio.Task[None] | None = None

    async def start(self) -> None:  # noqa: D102
        await self._gatt.subscribe(DATA, self._receive)
        for register, value, name in SETTINGS:
            await self._ensure(register, value, name)
        for _ in range(ATTEMPTS):
            if self._magnetometer_type is None:
                self._magnetometer_type = await self._read(MAGNETOMETER_TYPE)
        await self._read(VOLTAGE)
        self._is_streaming = True

    async def stop(self) -> None:  # noqa: D102
        self.close()
        if self._polling:
            await self._polling
        await self._gatt.unsubscribe(DATA)

    def close(self) -> None:  # noqa: D102
        self._is_closed = True
        self._report(self._clock.flush())

    async def _ensure(self, register: int, value: int, name: str) -> None:
        """Set a register unless it has the value. One that cannot be read is set unchecked."""
        found = await self._read(register)
        for _ in range(ATTEMPTS):
            if found == value:
                return
            for command in ((UNLOCK, UNLOCK_KEY), (register, value)):
                await self._write(*command)
                await asyncio.sleep(WRITE_WAIT_S)
            if found is None:
                return
            found = await self._read(register)
        if found not in (value, None):
            raise SensorError(f"The sensor refuses to change its {name}. Switch it off and on.")

    async def _write(self, register: int, value: int) -> None:
        if not self._is_closed:
            await self._gatt.write(COMMAND, bytes([0xFF, 0xAA, register, value & 0xFF, value >> 8]))

    async def _read(self, register: int) -> int | None:
        """Return a register's value, or None if the sensor does not answer in time."""
        if self._is_closed:
            return None
        reply: asyncio.Future[int] = asyncio.get_running_loop().create_future()
        self._awaited = register, reply
        await self._write(READ, register)
        try:
            return await asyncio.wait_for(reply, REPLY_TIMEOUT_S)
        except TimeoutError:
            return None

    def _receive(self, value: bytes, arrival_s: float) -> None:
        if self._is_closed:
            return
        samples = []
        for frame in self._parser.push(value):
            if frame[1] != SAMPLE:
                self._receive_reply(*decode_reply(frame))
            elif self._is_streaming:
                # Only the sample after a reply has a field, since an old one would point wrongly.
                samples.append(decode_sample(frame)._replace(mag_ut=self._mag_ut))
                self._mag_ut = None
        self._report(self._clock.push(samples, arrival_s))
        # Notifications pace the polls, because browsers slow the timers of a hidden page.
        is_idle = self._polling is None or self._polling.done()
        if samples and is_idle and arrival_s >= self._next_poll_s:
            self._next_poll_s = arrival_s + POLL_INTERVAL_S
            self._polling = asyncio.create_task(self._poll())

    def _receive_reply(self, register: int, values: tuple[int, int, int]) -> None:
        # A busy sensor can answer with zeros, which are neither a field nor a voltage.
        if register == FIELD and any(values):
            self._ut_per_count = self._ut_per_count or field_ut_per_count(
                self._magnetometer_type, values
            )
            x, y, z = (count * self._ut_per_count for count in values)
            self._mag_ut = x, y, z
        elif register == VOLTAGE and values[0] > 0:
            self._on_battery(battery_pct(values[0]))
        if self._awaited and self._awaited[0] == register and not self._awaited[1].done():
            self._awaited[1].set_result(values[0])

    async def _poll(self) -> None:
        self._polls += 1
        # A failed poll costs one value. The connection's owner notices if the link is lost.
        with contextlib.suppress(Exception):
            await self._write(READ, FIELD if self._polls % POLLS_PER_BATTERY else VOLTAGE)
