"""Puts virtual sensors within reach of a page, through Chromium's Bluetooth emulation.

The chooser, connections, discovery, reads, writes, subscriptions and link losses are Chromium's
own. The emulation cannot send a notification, so a script dispatches those on the page's real
characteristics. The sensors follow the page's clock, whether it is real or fast-forwarded.

    wrist = bluetooth.add(virtual_sensor("movella-dot"))
    patient_page.press(...)       # A button that opens the chooser.
    bluetooth.choose(wrist)
    bluetooth.play({wrist: sensor}, rest_s=4)
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from playwright.sync_api import Error, Page

from kinetar import Sensor
from tests.support.virtual_sensors import VirtualSensor
from tests.support.waiting import wait_until

_NOTIFICATION_DESCRIPTOR = "00002902-0000-1000-8000-00805f9b34fb"
_CONNECTION_FAILED = 0x3E
_STEP_MS = 100
_PROPERTIES = {"write-without-response": "writeWithoutResponse"}

_SCRIPT = """if (navigator.bluetooth) {
  const subscribed = new Map();
  const busy = new Set();
  const characteristic = BluetoothRemoteGATTCharacteristic.prototype;
  for (const method of ["readValue", "writeValueWithResponse", "writeValueWithoutResponse",
                        "startNotifications", "stopNotifications"]) {
    const original = characteristic[method];
    characteristic[method] = function (...parameters) {
      const { name } = this.service.device;
      if (busy.has(name)) console.error(`${method} overlaps another GATT operation.`);
      busy.add(name);
      if (method === "startNotifications") subscribed.set(name + this.uuid, this);
      return original.apply(this, parameters).finally(() => busy.delete(name));
    };
  }
  const { disconnect } = BluetoothRemoteGATTServer.prototype;
  BluetoothRemoteGATTServer.prototype.disconnect = function () {
    busy.delete(this.device.name);
    sensorDisconnected(this.device.name);
    disconnect.call(this);
  };
  let delivering;
  window.deliverNotifications = () => delivering ??= advanceSensors(performance.now() / 1000)
    .then((notifications) => {
      for (const [key, timeStamp, bytes] of JSON.parse(notifications)) {
        const target = subscribed.get(key);
        if (!target) continue;
        const value = new DataView(Uint8Array.from(bytes).buffer);
        Object.defineProperty(target, "value", { value, configurable: true });
        const event = new Event("characteristicvaluechanged");
        target.dispatchEvent(Object.defineProperty(event, "timeStamp", { value: timeStamp }));
      }
    }).finally(() => { delivering = undefined; });
  setInterval(deliverNotifications, 50);
}"""

# The first call may join a delivery that began before the clock was moved.
_DELIVER = "deliverNotifications().then(deliverNotifications)"


@dataclass
class Peripheral:
    """A virtual sensor as Chromium knows it."""

    sensor: VirtualSensor
    name: str
    address: str
    is_connected: bool = False
    is_silent: bool = False  # The link stays up, but delivers nothing until the page reconnects.
    refusals: int = 0  # This many of the next attempts to connect fail.
    attempts: int = 0
    drops_seen: int = 0
    uuid_by_id: dict[str, str] = field(default_factory=dict)


class EmulatedBluetooth:
    """A Bluetooth adapter for `page`. Make it before the page loads."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.peripherals: dict[VirtualSensor, Peripheral] = {}
        self.now_s = 0.0  # The sensors' clock, which goes on across reloads of the page.
        self._page_s = 0.0
        self._prompt: dict | None = None
        self._answered: set[str] = set()
        self._adapter = page.context.browser.new_browser_cdp_session()
        self._adapter.on("BluetoothEmulation.gattOperationReceived", self._on_gatt_operation)
        self._adapter.on(
            "BluetoothEmulation.characteristicOperationReceived", self._on_characteristic_operation
        )
        self._send("enable", state="powered-on", leSupported=True)
        self._chooser = page.context.new_cdp_session(page)
        self._chooser.on("DeviceAccess.deviceRequestPrompted", self._on_prompt)
        self._chooser.send("DeviceAccess.enable")
        page.expose_function("advanceSensors", self._advance)
        page.expose_function("sensorDisconnected", self._on_disconnected)
        page.add_init_script(_SCRIPT)

    def close(self) -> None:
        self.page.close()
        self._send("disable")
        self._adapter.detach()

    def add(self, sensor: VirtualSensor) -> VirtualSensor:
        """Switch `sensor` on, with a name and an address of its own, and return it."""
        number = len(self.peripherals)
        peripheral = Peripheral(sensor, f"{sensor.name} Q{number}X", f"D4:22:CD:00:7E:{number:02X}")
        company = [] if sensor.company_id is None else [{"key": sensor.company_id, "data": "AA=="}]
        self._send(
            "simulatePreconnectedPeripheral",
            address=peripheral.address,
            name=peripheral.name,
            manufacturerData=company,
            knownServiceUuids=[],
        )
        self._add_services(peripheral)
        self.peripherals[sensor] = peripheral
        return sensor

    def choose(self, sensor: VirtualSensor | None) -> None:
        """Wait for the chooser to list `sensor`, and select it. With None, cancel the chooser."""
        address = sensor and self.peripherals[sensor].address

        def is_listed() -> bool:
            self.page.evaluate("0")  # Playwright handles events only during a call.
            listed = [each["id"] for each in self._prompt["devices"]] if self._prompt else None
            return listed is not None and (address is None or address in listed)

        wait_until(is_listed)
        prompt_id, self._prompt = self._prompt["id"], None
        self._answered.add(prompt_id)
        if address is None:
            self._chooser.send("DeviceAccess.cancelPrompt", {"id": prompt_id})
        else:
            self._chooser.send("DeviceAccess.selectPrompt", {"id": prompt_id, "deviceId": address})

    def play(self, movements: dict[VirtualSensor, Sensor], rest_s: float = 0.0) -> None:
        """Move the sensors at once, and run until `rest_s` after the longest movement's end."""
        with self._paused():
            for sensor, movement in movements.items():
                sensor.play(self.now_s, movement)
            end_s = self.now_s + max(sensor.duration_s for sensor in movements) + rest_s
            self._step_until(lambda: self.now_s >= end_s)

    def run(self, duration_s: float) -> None:
        """Let `duration_s` pass on the page's clock, which a test must have installed."""
        with self._paused():
            end_s = self.now_s + duration_s
            self._step_until(lambda: self.now_s >= end_s)

    def run_until(self, condition: Callable[[], object], limit_s: float = 60) -> None:
        """Let time pass until `condition` holds, and fail if that takes over `limit_s`."""
        with self._paused():
            end_s = self.now_s + limit_s
            self._step_until(lambda: condition() or self.now_s >= end_s)
            assert condition(), f"The condition was not met within {limit_s} s of the page's time."

    @contextmanager
    def _paused(self) -> Iterator[None]:
        """Stop the page's clock, so that a busy computer does not lengthen a gap."""
        for ahead_s in (0.1, 0.4, 1.6):
            with suppress(Error):  # The clock cannot be paused at a time that it has passed.
                self.page.clock.pause_at(self.page.evaluate("Date.now()") / 1000 + ahead_s)
                break
        self.page.evaluate(_DELIVER)
        yield
        self.page.clock.resume()

    def _step_until(self, condition: Callable[[], object]) -> None:
        while not condition():
            self.page.clock.fast_forward(_STEP_MS)
            self.page.evaluate(_DELIVER)

    def _advance(self, page_s: float) -> str:
        """Run the sensors up to the page's time, and return their notifications as JSON."""
        self.now_s += max(0.0, page_s - self._page_s)
        self._page_s = page_s
        notifications = []
        for sensor, peripheral in list(self.peripherals.items()):
            # A link breaks one call late, so that the page first gets what arrived before.
            if sensor.drop_count > peripheral.drops_seen:
                peripheral.drops_seen = sensor.drop_count
                self._break_link(peripheral)
            notifications += [
                (peripheral.name + uuid, 1000 * (arrival_s - self.now_s + page_s), list(value))
                for arrival_s, uuid, value, _ in sensor.advance(self.now_s)
                if not peripheral.is_silent
            ]
        return json.dumps(notifications)

    def _break_link(self, peripheral: Peripheral) -> None:
        peripheral.is_connected = False
        self._send("simulateGATTDisconnection", address=peripheral.address)
        self._add_services(peripheral)  # The disconnection has erased them.

    def _add_services(self, peripheral: Peripheral) -> None:
        for service, characteristics in peripheral.sensor.services.items():
            added = self._send("addService", address=peripheral.address, serviceUuid=service)
            for uuid, properties in characteristics.items():
                characteristic = self._send(
                    "addCharacteristic",
                    characteristicUuid=uuid,
                    properties={_PROPERTIES.get(name, name): True for name in properties},
                    **added,
                )
                peripheral.uuid_by_id[characteristic["characteristicId"]] = uuid
                if "notify" in properties:
                    self._send(
                        "addDescriptor", descriptorUuid=_NOTIFICATION_DESCRIPTOR, **characteristic
                    )

    def _on_prompt(self, prompt: dict) -> None:
        if prompt["id"] not in self._answered:  # Chromium repeats the event.
            self._prompt = prompt

    def _on_disconnected(self, name: str) -> None:
        [peripheral] = [each for each in self.peripherals.values() if each.name == name]
        peripheral.is_connected = peripheral.is_silent = False
        peripheral.sensor.disconnect()

    def _on_gatt_operation(self, event: dict) -> None:
        [peripheral] = [p for p in self.peripherals.values() if p.address == event["address"]]
        code = 0
        if event["type"] == "connection":
            peripheral.attempts += 1
            if peripheral.refusals or not peripheral.sensor.is_in_range:
                peripheral.refusals = max(0, peripheral.refusals - 1)
                code = _CONNECTION_FAILED
        self._respond("simulateGATTOperationResponse", code=code, **event)

    def _on_characteristic_operation(self, event: dict) -> None:
        id_, kind = event["characteristicId"], event["type"]
        [peripheral] = [each for each in self.peripherals.values() if id_ in each.uuid_by_id]
        peripheral.is_connected = True
        sensor, uuid, reply = peripheral.sensor, peripheral.uuid_by_id[id_], {}
        if kind == "read":
            reply["data"] = b64encode(sensor.read(uuid)).decode()
        elif kind == "write":
            sensor.write(uuid, b64decode(event["data"]))
        elif kind == "subscribe-to-notifications":
            sensor.subscribe(uuid)
        else:
            sensor.unsubscribe(uuid)
        self._respond(
            "simulateCharacteristicOperationResponse",
            characteristicId=id_,
            type=kind,
            code=0,
            **reply,
        )

    def _respond(self, command: str, **parameters: object) -> None:
        with suppress(Error):  # The link may have been broken while the operation waited.
            self._send(command, **parameters)

    def _send(self, command: str, **parameters: object) -> dict:
        return self._adapter.send(f"BluetoothEmulation.{command}", parameters)
