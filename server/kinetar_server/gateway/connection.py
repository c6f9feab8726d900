"""The connection to one sensor, which comes back by itself after it has broken."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from kinetar_server.core.concurrency import first_completed
from kinetar_server.gateway.bluetooth import Device, Radio
from kinetar_server.gateway.drivers import DRIVERS, Reading, SensorError

_START_TIMEOUT_S, _STOP_TIMEOUT_S = 15, 2
_MAX_SILENCE_S = 5  # A link can fall silent without the system reporting it as lost.
_RETRY_S = 0.5
_BATTERY_STEP_PCT = 10


class SensorLink:
    """Keeps `device` streaming through `radio`, from now until `close`.

    Attributes:
        model: The name of the sensor's driver.
        is_connected: Whether readings are arriving.
        battery_pct: The charge, once the sensor has reported it.
        problem: What the driver last found wrong with the sensor, as a sentence.
        on_change: Called when the connection changes, or the charge has fallen by a step.
    """

    def __init__(self, radio: Radio, device: Device) -> None:
        self.model = device.model
        self.is_connected = False
        self.battery_pct: int | None = None
        self.problem: str | None = None
        self.on_change: Callable[[], None] = lambda: None
        self._radio, self._device = radio, device
        self._listeners: list[Callable[[Reading], None]] = []
        self._shown_battery_pct = 0
        self._has_reading, self._is_abandoned = asyncio.Event(), asyncio.Event()
        self._task = asyncio.create_task(self._keep_connected())

    @contextmanager
    def listening(self, listener: Callable[[Reading], None]) -> Iterator[None]:
        """Call `listener` with each reading during the block. Times are on the loop's clock."""
        self._listeners.append(listener)
        try:
            yield
        finally:
            self._listeners.remove(listener)

    async def wait_for_reading(self, timeout_s: float) -> bool:
        """Return whether a new reading arrives within `timeout_s` seconds."""
        arrived = asyncio.Event()
        with self.listening(lambda _: arrived.set()), suppress(TimeoutError):
            await asyncio.wait_for(arrived.wait(), timeout_s)
        return arrived.is_set()

    def reconnect(self) -> None:
        """End the present connection without its remaining readings, and make a new one."""
        self._is_abandoned.set()

    async def close(self) -> None:
        """Stop the sensor, and disconnect for good."""
        self.on_change = lambda: None
        self._task.cancel()
        await asyncio.wait([self._task])

    async def _keep_connected(self) -> None:
        while True:
            try:
                await self._stream()
            except SensorError as error:
                self.problem = str(error)
            except Exception:
                pass  # Each system's Bluetooth fails in its own ways, and the remedy is the same.
            self._set_connected(False)
            await asyncio.sleep(_RETRY_S)

    async def _stream(self) -> None:
        """Run one connection until it breaks."""
        is_lost = asyncio.Event()
        self._is_abandoned = is_abandoned = asyncio.Event()

        def receive(reading: Reading) -> None:
            if not is_abandoned.is_set():
                self._receive(reading)

        async with self._radio.connect(self._device, is_lost.set) as gatt:
            is_lost.clear()  # Some systems report the failed attempts within one connect.
            driver = DRIVERS[self.model](gatt, receive, self._receive_battery)
            try:
                await asyncio.wait_for(driver.start(), _START_TIMEOUT_S)
                await first_completed(is_lost.wait(), is_abandoned.wait(), self._fall_silent())
            finally:
                driver.close()
                if not is_lost.is_set():
                    with suppress(Exception):
                        await asyncio.wait_for(driver.stop(), _STOP_TIMEOUT_S)

    async def _fall_silent(self) -> bool:
        """Return once no reading has arrived for a while."""
        while True:
            self._has_reading.clear()
            await asyncio.sleep(_MAX_SILENCE_S)
            if not self._has_reading.is_set():
                return True

    def _receive(self, reading: Reading) -> None:
        self._has_reading.set()
        self._set_connected(True)
        for listener in self._listeners:
            listener(reading)

    def _receive_battery(self, battery_pct: int) -> None:
        self.battery_pct = battery_pct
        if abs(battery_pct - self._shown_battery_pct) >= _BATTERY_STEP_PCT:
            self._shown_battery_pct = battery_pct
            self.on_change()

    def _set_connected(self, is_connected: bool) -> None:
        if is_connected != self.is_connected:
            self.is_connected = is_connected
            self.on_change()
