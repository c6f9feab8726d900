"""The computer's Bluetooth, through bleak.

A device's name and address stay in this module's objects, in memory. bleak's error messages
contain them, so none of those is ever shown or logged.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Collection
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field

from bleak import BleakClient, BleakScanner
from bleak.backends.client import BaseBleakClient
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.exc import BleakBluetoothNotAvailableError, BleakError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.gateway.drivers import DRIVERS, Characteristic, Gatt

_MIN_SCAN_S, _MAX_SCAN_S = 4, 15
_CONNECT_TIMEOUT_S, _DISCONNECT_TIMEOUT_S = 15, 3

_NO_SERVICE = "Bluetooth cannot be used: check that this computer has it, and that it is running."
_DENIED = "This program may not use Bluetooth: allow it in the system's settings."
_UNAVAILABLE = {
    Reason.NO_BLUETOOTH: "This computer has no Bluetooth adapter: plug one in.",
    Reason.NO_BLE_CENTRAL_ROLE: "The Bluetooth adapter lacks Low Energy: use one that has it.",
    Reason.POWERED_OFF: "Bluetooth is off: turn it on.",
    Reason.DENIED_BY_USER: _DENIED,
    Reason.DENIED_BY_SYSTEM: _DENIED,
    Reason.DENIED_BY_UNKNOWN: _DENIED,
}


@dataclass
class Device:
    """A sensor that a scan has found.

    Attributes:
        model: The name of its driver.
        handle: What bleak connects to.
        rssi_dbm: The strength of its signal.
        is_fresh: Whether the handle is from a scan and has not been used since.
    """

    model: str
    handle: BLEDevice = field(repr=False)
    rssi_dbm: int
    is_fresh: bool = True


class Radio:
    """Finds sensors and connects to them.

    Args:
        scanner_backend: Replaces the system's scanner, for tests.
        client_backend: Replaces the system's connections, for tests.
    """

    def __init__(
        self,
        scanner_backend: type[BaseBleakScanner] | None = None,
        client_backend: type[BaseBleakClient] | None = None,
    ) -> None:
        self._scanner_backend, self._client_backend = scanner_backend, client_backend
        self._busy = asyncio.Lock()  # BlueZ refuses a scan or a connection during another.

    async def scan(self, models: Collection[str], *, at_least: int) -> list[Device]:
        """Return the sensors in range, nearest first.

        Args:
            models: The models to look for. If it is empty, any model will do.
            at_least: The scan goes on for longer while it has found fewer sensors than this.

        Raises:
            ServiceError: With `unavailable`, if Bluetooth cannot be used.
        """
        found: dict[str, Device] = {}

        def note(handle: BLEDevice, advertisement: AdvertisementData) -> None:
            model = _model_of(advertisement.local_name or handle.name or "", advertisement)
            if model and (model in models or not models):
                found[handle.address] = Device(model, handle, advertisement.rssi)

        try:
            async with self._busy, BleakScanner(note, backend=self._scanner_backend):
                for elapsed_s in range(_MAX_SCAN_S):
                    if elapsed_s >= _MIN_SCAN_S and len(found) >= at_least:
                        break
                    await asyncio.sleep(1)
        except BleakBluetoothNotAvailableError as error:
            message = _UNAVAILABLE.get(error.reason, _NO_SERVICE)
            raise ServiceError(ErrorCode.UNAVAILABLE, message) from None
        except (BleakError, OSError):  # On Linux, these mean that D-Bus or BlueZ is not running.
            raise ServiceError(ErrorCode.UNAVAILABLE, _NO_SERVICE) from None
        return sorted(found.values(), key=lambda device: -device.rssi_dbm)

    @asynccontextmanager
    async def connect(self, device: Device, on_lost: Callable[[], None]) -> AsyncIterator[Gatt]:
        """Hold a connection to `device` during the block, and call `on_lost` if it breaks."""
        client = None
        try:
            async with self._busy:
                if not device.is_fresh:
                    await self._find_again(device)
                device.is_fresh = False
                client = BleakClient(
                    device.handle,
                    lambda _: on_lost(),
                    timeout=_CONNECT_TIMEOUT_S,
                    backend=self._client_backend,
                )
                await client.connect()
            yield _Connection(client)
        finally:
            if client:
                with suppress(Exception):  # A link that has broken can fail in any way.
                    await asyncio.wait_for(client.disconnect(), _DISCONNECT_TIMEOUT_S)

    async def _find_again(self, device: Device) -> None:
        """Wait until the same sensor advertises, since the system may have forgotten its handle."""
        is_seen = asyncio.Event()

        def note(handle: BLEDevice, _: AdvertisementData) -> None:
            if handle.address == device.handle.address:
                device.handle = handle
                is_seen.set()

        async with BleakScanner(note, backend=self._scanner_backend):
            # A sensor that the system still holds a connection to does not advertise.
            with suppress(TimeoutError):
                await asyncio.wait_for(is_seen.wait(), _MIN_SCAN_S)


class _Connection:
    """A bleak client as the `Gatt` that a driver uses."""

    def __init__(self, client: BleakClient) -> None:
        self._client = client

    async def read(self, characteristic: Characteristic) -> bytes:
        return bytes(await self._client.read_gatt_char(characteristic.uuid))

    async def write(self, characteristic: Characteristic, value: bytes) -> None:
        found = self._client.services.get_characteristic(characteristic.uuid)
        has_response = found is not None and "write" in found.properties
        await self._client.write_gatt_char(characteristic.uuid, value, response=has_response)

    async def subscribe(
        self, characteristic: Characteristic, listener: Callable[[bytes, float], None]
    ) -> None:
        now_s = asyncio.get_running_loop().time
        await self._client.start_notify(
            characteristic.uuid, lambda _, value: listener(bytes(value), now_s())
        )

    async def unsubscribe(self, characteristic: Characteristic) -> None:
        await self._client.stop_notify(characteristic.uuid)


def _model_of(name: str, advertisement: AdvertisementData) -> str | None:
    for model, driver in DRIVERS.items():
        discovery = driver.discovery
        if (
            name.startswith(discovery.name_prefixes)
            or set(discovery.company_ids) & set(advertisement.manufacturer_data)
            or set(discovery.services) & set(advertisement.service_uuids)
        ):
            return model
    return None
