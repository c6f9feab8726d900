"""A bleak backend over virtual sensors, and an event loop on which their time can pass faster."""

import asyncio
import math
import selectors
import time
from itertools import count

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError

from kinetar_server.gateway.bluetooth import Radio

_TICK_S = 0.01


class Room:
    """The virtual sensors in range of the computer.

    Attributes:
        sensors: The sensors, by their addresses.
        connected: The addresses of those that have a connection.
        scan_error: What starting a scan raises, if anything.
    """

    def __init__(self, sensors):
        self.sensors = {f"D4:22:CD:00:5E:{index:02X}": each for index, each in enumerate(sensors)}
        self.connected = set()
        self.scan_error = None
        self._origin_s = None

    @property
    def now_s(self):
        """The sensors' time, which begins at the first scan."""
        loop_s = asyncio.get_running_loop().time()
        self._origin_s = loop_s if self._origin_s is None else self._origin_s
        return loop_s - self._origin_s

    def radio(self):
        """Return the gateway's radio, with this room in place of the system's Bluetooth."""
        return Radio(
            *(type(base.__name__, (base,), {"room": self}) for base in (_Scanner, _Client))
        )


class _Scanner(BaseBleakScanner):
    room: Room

    def __init__(self, detection_callback, service_uuids, scanning_mode, **_):
        super().__init__(detection_callback, service_uuids)

    async def start(self):
        if self.room.scan_error:
            raise self.room.scan_error
        self._advertising = asyncio.create_task(self._advertise())

    async def stop(self):
        self._advertising.cancel()

    async def _advertise(self):
        while True:
            await asyncio.sleep(0.1)
            for address, sensor in self.room.sensors.items():
                if address in self.room.connected:
                    continue
                sensor.advance(self.room.now_s)
                if sensor.is_in_range:
                    maker = {sensor.company_id: b""} if sensor.company_id else {}
                    data = AdvertisementData(sensor.name, maker, {}, [], None, -60, ())
                    self.call_detection_callbacks(BLEDevice(address, sensor.name, None), data)


class _Client(BaseBleakClient):
    room: Room
    mtu_size = 247
    _delivering = None

    @property
    def is_connected(self):
        return self._delivering is not None

    @property
    def _sensor(self):
        if not self.is_connected:
            raise BleakError(f"{self.address} is not connected")
        return self.room.sensors[self.address]

    async def connect(self, pair, **_):
        await asyncio.sleep(0.1)
        sensor = self.room.sensors[self.address]
        sensor.advance(self.room.now_s)
        if not sensor.is_in_range or self.address in self.room.connected:
            raise BleakError(f"{sensor.name} with address {self.address} was not found")
        self.services, self._listeners, handles = BleakGATTServiceCollection(), {}, count()
        for service_uuid, characteristics in sensor.services.items():
            self.services.add_service(
                service := BleakGATTService(None, next(handles), service_uuid)
            )
            for uuid, properties in characteristics.items():
                self.services.add_characteristic(
                    BleakGATTCharacteristic(
                        None, next(handles), uuid, list(properties), lambda: 244, service
                    )
                )
        self.room.connected.add(self.address)
        self._delivering = asyncio.create_task(self._deliver(sensor))

    async def disconnect(self):
        if self.is_connected:
            self._sensor.disconnect()
            self.room.connected.remove(self.address)
            self._delivering.cancel()
            self._delivering = None
            self._disconnected_callback()

    async def _deliver(self, sensor):
        drop_count = sensor.drop_count
        while sensor.drop_count == drop_count:
            await asyncio.sleep(_TICK_S)
            for notification in sensor.advance(self.room.now_s):
                self._listeners[notification.uuid](bytearray(notification.value))
        await self.disconnect()

    async def read_gatt_char(self, characteristic, **_):
        return bytearray(self._sensor.read(characteristic.uuid))

    async def write_gatt_char(self, characteristic, data, response):
        self._sensor.write(characteristic.uuid, bytes(data))

    async def start_notify(self, characteristic, callback, **_):
        self._listeners[characteristic.uuid] = callback
        self._sensor.subscribe(characteristic.uuid)

    async def stop_notify(self, characteristic):
        self._sensor.unsubscribe(characteristic.uuid)

    async def _unused(self, *_, **__):
        raise BleakError("The gateway has no reason to pair, or to use descriptors.")

    pair = unpair = read_gatt_descriptor = write_gatt_descriptor = _unused


class SimulatedTimeLoop(asyncio.SelectorEventLoop):
    """An event loop whose clock moves only while it waits, so that a busy machine changes nothing.

    Attributes:
        speed: How many times faster than real time it waits. With infinity, it does not wait.
    """

    def __init__(self):
        self.speed, self._now_s = 1.0, 0.0
        loop = self

        class Selector(selectors.DefaultSelector):
            def select(self, timeout=None):
                began_s = time.monotonic()
                events = super().select(None if timeout is None else timeout / loop.speed)
                if timeout and not events:
                    loop._now_s += timeout
                elif timeout and math.isfinite(loop.speed):
                    loop._now_s += min(timeout, (time.monotonic() - began_s) * loop.speed)
                return events

        super().__init__(Selector())

    def time(self):
        return self._now_s

    def run_in_executor(self, executor, function, *arguments):
        """Run `function` at once, since simulated time would run away from a thread."""
        future = self.create_future()
        try:
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future
