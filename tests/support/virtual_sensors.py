"""Simulated Movella DOT and WitMotion sensors, written from the makers' protocols.

They share no code with the drivers. A sensor has no timer: its owner passes on the GATT operations
by UUID, calls `advance` with the seconds since the sensor was made (every 10 ms or so, and also
while a driver starts), and delivers the notifications that it returns.

    forearm, upperarm = (virtual_sensor("witmotion", source) for source in simulated_arm())
    forearm.play(at_s=now_s)  # Until then, and after the recording, it rests.
"""

import asyncio
import math
import struct
from collections import deque
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from kinetar import Sensor
from kinetar.simulate import MARG, Turning, simulate

Spans = tuple[tuple[float, float], ...]
REST_NOISE = np.repeat([0.01, 0.002, 0.1], 3)


@dataclass(frozen=True)
class Radio:
    """A simulated link. Spans are (start, duration) in seconds after `play`'s `at_s`."""

    interval_s: float = 0.03  # Notifications leave only at connection events, this far apart.
    per_event: int = 4  # One event carries at most this many.
    retry_share: float = 0.05  # This share of the events fails, and the next one repeats it.
    latency_s: float = 0.003
    jitter_s: float = 0.002  # The mean of the host's exponential delay.
    loss_share: float = 0.0  # This share of the notifications is lost at random.
    stalls: Spans = ()  # Nothing arrives, and all of it arrives afterwards.
    losses: Spans = ()  # The notifications of this time never arrive.
    drops: Spans = ()  # The link breaks, and the sensor is out of reach for this long.


class Notification(NamedTuple):
    arrival_s: float
    uuid: str
    value: bytes
    sampled_s: tuple[float, ...] = ()  # The true time of each sample in it.


class VirtualSensor:
    """What both models share: the movement, the subscriptions and the radio.

    Args:
        source: The recording to play. Without one, the sensor lies flat.
        radio: The link's timing and faults.
        seed: Seeds the radio, the noise at rest and the phase of the sampling.
        drift: The relative error of the sensor's clock. Positive is fast.
        battery_pct: The charge.
    """

    model: ClassVar[str]
    name: ClassVar[str]
    company_id: ClassVar[int | None] = None
    services: ClassVar[dict[str, dict[str, tuple[str, ...]]]]  # Each characteristic's properties.

    def __init__(self, source=None, radio=None, *, seed=0, drift=0.0, battery_pct=75):
        self.radio, self.drift, self.battery_pct = radio or Radio(), drift, battery_pct
        self.now_s = 0.0
        self.drop_count = 0  # The owner breaks its link when this rises.
        self.subscribed: set[str] = set()
        self.operations: list[tuple[str, str, bytes]] = []  # Every read and write.
        self._random = np.random.default_rng(seed)
        self._next_sample_s, self._next_event_s = self._random.uniform(0, 0.03, 2).tolist()
        self._queue: deque[Notification] = deque()
        self._in_flight: deque[Notification] = deque()
        self._last_arrival_s = 0.0
        self.play(math.inf, source or _lying_flat())

    def play(self, at_s: float = 0.0, source: Sensor | None = None) -> None:
        """Start the recording, or another one, at `at_s`."""
        self.starts_s = at_s
        if source is not None:
            time_s, first = np.unique(source.time_s - source.time_s[0], return_index=True)
            field = np.zeros_like(source.gyro_rads) if source.mag_ut is None else source.mag_ut
            values = np.hstack([source.accel_ms2, source.gyro_rads, field])[first]
            self.duration_s = float(time_s[-1])
            self._movement = make_interp_spline(time_s, values, k=1)

    @property
    def is_in_range(self) -> bool:
        return not self._is_within(self.radio.drops, self.now_s)

    def read(self, uuid: str) -> bytes:
        self.operations.append(("read", uuid, b""))
        return self._read(uuid)

    def write(self, uuid: str, value: bytes) -> None:
        self.operations.append(("write", uuid, bytes(value)))
        self._write(uuid, bytes(value))

    def subscribe(self, uuid: str) -> None:
        self.subscribed.add(uuid)

    def unsubscribe(self, uuid: str) -> None:
        self.subscribed.discard(uuid)

    def disconnect(self) -> None:
        """Forget the subscriptions and what is not yet delivered. The settings stay."""
        self.subscribed.clear()
        self._queue.clear()
        self._in_flight.clear()

    def advance(self, until_s: float) -> list[Notification]:
        """Run until `until_s`, and return the notifications that have arrived meanwhile."""
        arrived = []
        while (next_s := min(self._next_sample_s, self._next_event_s)) <= until_s:
            arrived += self._arrived(next_s)
            was_in_range = self.is_in_range
            self.now_s = next_s
            if was_in_range and not self.is_in_range:
                self.drop_count += 1
                self.disconnect()
            if next_s == self._next_sample_s:
                self._sample()
                self._next_sample_s += 1 / (self._rate_hz() * (1 + self.drift))
            else:
                self._connection_event()
                self._next_event_s += self.radio.interval_s
        return arrived + self._arrived(until_s)

    def _arrived(self, until_s):
        arrived = []
        while self._in_flight and self._in_flight[0].arrival_s <= until_s:
            arrived.append(self._in_flight.popleft())
        return arrived

    def _connection_event(self):
        radio = self.radio
        if self._is_within(radio.stalls, self.now_s) or self._random.random() < radio.retry_share:
            return
        for _ in range(min(radio.per_event, len(self._queue))):
            arrival_s = self.now_s + radio.latency_s + self._random.exponential(radio.jitter_s)
            self._last_arrival_s = max(self._last_arrival_s, arrival_s)
            self._in_flight.append(self._queue.popleft()._replace(arrival_s=self._last_arrival_s))

    def _notify(self, uuid, value, sampled_s=()):
        is_lost = self._is_within(self.radio.losses, self.now_s)
        if (
            uuid in self.subscribed
            and not is_lost
            and self._random.random() >= self.radio.loss_share
        ):
            self._queue.append(Notification(math.nan, uuid, value, tuple(sampled_s)))

    def _is_within(self, spans, time_s):
        return any(0 <= time_s - self.starts_s - start_s < length_s for start_s, length_s in spans)

    def _measure(self):
        """Return the present acceleration in m/s², angular velocity in °/s and field in µT."""
        time_s = self.now_s - self.starts_s
        values = self._movement(min(max(time_s, 0), self.duration_s))
        if not 0 <= time_s <= self.duration_s:
            values[3:6] = 0
            values += REST_NOISE * self._random.standard_normal(9)
        return values[:3], np.degrees(values[3:6]), values[6:]

    def _read(self, uuid):
        raise ValueError(f"A driver has no reason to read {uuid}.")


def _dot_uuid(number: int) -> str:
    return f"1517{number:04x}-4947-11e9-8646-d663bd873d93"


class VirtualDot(VirtualSensor):
    """A Movella DOT that its owner left at 30 Hz.

    Args:
        wraps_after_s: Its counter wraps this long after the recording starts, if `play` is called
            before the sensor streams. Otherwise it wraps this long after the first packet.
        packet_bytes: The link cuts packets to this length.
    """

    model, name, company_id = "movella-dot", "Movella DOT", 0x0886
    INFO, SETTINGS, CONTROL, DATA, BATTERY = map(
        _dot_uuid, (0x1001, 0x1002, 0x2001, 0x2003, 0x3001)
    )
    services: ClassVar = {
        _dot_uuid(0x1000): {INFO: ("read",), SETTINGS: ("read", "write")},
        _dot_uuid(0x2000): {CONTROL: ("read", "write"), DATA: ("notify",)},
        _dot_uuid(0x3000): {BATTERY: ("read", "notify")},
    }

    def __init__(self, *arguments, wraps_after_s=5.0, packet_bytes=40, **options):
        super().__init__(*arguments, **options)
        self.wraps_after_s, self.packet_bytes = wraps_after_s, packet_bytes
        self.rate_hz, self.is_measuring = 30, False
        self.zero_at_s: float | None = None  # When the counter is zero. Set it to reboot.

    def _rate_hz(self):
        return self.rate_hz

    def _read(self, uuid):
        return bytes([self.battery_pct, 0]) if uuid == self.BATTERY else super()._read(uuid)

    def _write(self, uuid, value):
        if uuid == self.CONTROL and value in (b"\x01\x01\x14", b"\x01\x00\x14"):
            self.is_measuring = bool(value[1])
        elif uuid == self.SETTINGS and len(value) == 32 and value[0] == 0x10:
            if not self.is_measuring:
                self.rate_hz = int.from_bytes(value[24:26], "little")
        else:
            raise ValueError(f"A DOT does not take {value.hex()} at {uuid}.")

    def _sample(self):
        if not self.is_measuring:
            return
        if self.zero_at_s is None:
            from_s = self.starts_s if math.isfinite(self.starts_s) else self.now_s
            self.zero_at_s = from_s + self.wraps_after_s
        counter_us = round((self.now_s - self.zero_at_s) * (1 + self.drift) * 1e6) % 2**32
        accel_ms2, gyro_degs, mag_ut = self._measure()
        packet = struct.pack("<I6f", counter_us, *accel_ms2, *gyro_degs) + _int16(
            mag_ut * 4096 / 40
        )
        self._notify(self.DATA, packet.ljust(40, b"\0")[: self.packet_bytes], [self.now_s])


class VirtualWitMotion(VirtualSensor):
    """A WitMotion sensor at its default 10 Hz. Set to 100 Hz, it sends bursts of 4 at 99.26 Hz.

    Args:
        registers: Values that differ from the defaults. None makes a register unanswered.
        reply_replaces_sample: Whether each reply costs a sample, which is one explanation of the
            lower rate that was measured during polling.
    """

    model, name = "witmotion", "WT901BLE67"
    SERVICE, DATA, COMMAND = (f"0000ffe{digit}-0000-1000-8000-00805f9a34fb" for digit in "549")
    services: ClassVar = {
        SERVICE: {DATA: ("notify",), COMMAND: ("write", "write-without-response")}
    }
    RATES_HZ: ClassVar = {0x06: 10.0, 0x07: 20.0, 0x08: 49.45, 0x09: 99.26, 0x0B: 198.43}
    UT_PER_COUNT: ClassVar = {2: 0.15, 3: 0.013, 4: 0.058, 5: 0.098, 6: 1 / 150, 7: 0.02}

    def __init__(self, *arguments, registers=None, reply_replaces_sample=False, **options):
        super().__init__(*arguments, **options)
        self.registers = {0x03: 0x06, 0x1F: 0x04, 0x72: 6, 0x96: 0} | (registers or {})
        self.reply_replaces_sample = reply_replaces_sample
        self._is_unlocked = False
        self._asked: int | None = None
        self._burst: list[tuple[float, bytes]] = []

    def _rate_hz(self):
        return self.RATES_HZ[self.registers[0x03]]

    def _write(self, uuid, value):
        if uuid != self.COMMAND or len(value) != 5 or value[:2] != b"\xff\xaa":
            raise ValueError(f"A WitMotion does not take {value.hex()} at {uuid}.")
        register, number = struct.unpack("<BH", value[2:])
        if register == 0x27:
            self._asked = number  # A second read replaces one that is not yet answered.
        elif register == 0x69:
            self._is_unlocked = number == 0xB588
        elif self._is_unlocked:
            self.registers[register], self._is_unlocked = number, False

    def _sample(self):
        accel_ms2, gyro_degs, mag_ut = self._measure()
        asked, self._asked = self._asked, None
        if asked is not None and self.registers.get(asked, 0) is not None:
            values = [self.registers.get(asked, 0)]
            if asked == 0x3A:
                values = mag_ut / self.UT_PER_COUNT.get(self.registers[0x72], 1 / 120)
            elif asked == 0x64:
                values = [340 + 56 * self.battery_pct / 100]
            self._notify(self.DATA, (b"\x55\x71" + _int16([asked, *values])).ljust(20, b"\0"))
            if self.reply_replaces_sample:
                return
        counts = [*accel_ms2 / 9.80665 / 16 * 32768, *gyro_degs / 2000 * 32768, 0, 0, 0]
        frame = b"\x55\x61" + _int16([0] * 9 if self.registers[0x96] else counts)
        self._burst.append((self.now_s, frame))
        if len(self._burst) >= (4 if self._rate_hz() > 90 else 1):
            sampled_s, frames = zip(*self._burst, strict=True)
            self._notify(self.DATA, b"".join(frames), sampled_s)
            self._burst = []


def virtual_sensor(model: str, *arguments, **options) -> VirtualSensor:
    """Return a sensor of `model`, as a plan names it. The other arguments are its class's."""
    return {"movella-dot": VirtualDot, "witmotion": VirtualWitMotion}[model](*arguments, **options)


def read_plain(path: Path) -> Sensor:
    """Read a CSV file whose first columns are t, ax, ay, az, gx, gy, gz, mx, my and mz."""
    rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(10))
    return Sensor(rows[:, 0], accel_ms2=rows[:, 1:4], gyro_rads=rows[:, 4:7], mag_ut=rows[:, 7:])


def real_arm(shared_data: Path, movement: str = "pronation") -> tuple[Sensor, Sensor]:
    """Return the forearm's and the upper arm's sensor of a real recording at 120 Hz."""
    folder = shared_data / "arm"
    return tuple(read_plain(folder / f"{movement}_{at}.csv.gz") for at in ("forearm", "upperarm"))


def simulated_arm(movement: Turning | None = None, seed: int = 0) -> tuple[Sensor, Sensor]:
    """Return the forearm's and the upper arm's sensor of simulated hand turning."""
    sensors = simulate(movement, device=MARG, seed=seed, upper_arm=True).recording.sensors
    return sensors["forearm"], sensors["upperarm"]


class VirtualGatt:
    """A Python driver's connection to a virtual sensor, in simulated time."""

    def __init__(self, sensor: VirtualSensor):
        self.sensor = sensor
        self.delivered: list[Notification] = []
        self._listeners = {}
        self._time_s = sensor.now_s

    async def read(self, characteristic):
        return self.sensor.read(self._uuid(characteristic))

    async def write(self, characteristic, value):
        self.sensor.write(self._uuid(characteristic), value)

    async def subscribe(self, characteristic, listener):
        self._listeners[characteristic.uuid] = listener
        self.sensor.subscribe(self._uuid(characteristic))

    async def unsubscribe(self, characteristic):
        self.sensor.unsubscribe(self._uuid(characteristic))

    async def start(self, driver) -> None:
        """Start `driver`, whose waits take real time, while the sensor runs."""
        await self.run_until(driver.start())

    async def run_until(self, awaitable) -> None:
        starting = asyncio.ensure_future(awaitable)
        while not starting.done():
            await self.run(0.02)
            await asyncio.wait([starting], timeout=0.005)
        starting.result()

    async def run(self, duration_s: float) -> None:
        """Deliver the next `duration_s` of notifications without waiting."""
        for _ in range(round(duration_s / 0.02)):
            self._time_s += 0.02
            for notification in self.sensor.advance(self._time_s):
                self.delivered.append(notification)
                self._listeners[notification.uuid](notification.value, notification.arrival_s)
            await asyncio.sleep(0)

    def _uuid(self, characteristic):
        assert characteristic.uuid in self.sensor.services[characteristic.service]
        return characteristic.uuid


def _lying_flat() -> Sensor:
    rows = np.array([[0, 0, 9.81, 0, 0, 0, 20, 0, -44]] * 2)
    return Sensor([0, 1], accel_ms2=rows[:, :3], gyro_rads=rows[:, 3:6], mag_ut=rows[:, 6:])


def _int16(values) -> bytes:
    return np.clip(np.round(values), -32768, 32767).astype("<i2").tobytes()
