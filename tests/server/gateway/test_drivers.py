"""The Python drivers against virtual sensors, and the TypeScript ones against those."""

import asyncio
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from kinetar_server.gateway.drivers import DRIVERS, SensorError
from kinetar_server.gateway.drivers import movella_dot as dot
from kinetar_server.gateway.drivers import witmotion_frames as wit
from tests.support.virtual_sensors import (
    Radio,
    VirtualDot,
    VirtualGatt,
    VirtualWitMotion,
    simulated_arm,
)

HERE = Path(__file__).parent
VECTORS = json.loads((HERE / "sensor_vectors.json").read_text())
POOR = Radio(retry_share=0.15, jitter_s=0.005, loss_share=0.01, stalls=((3, 4),), losses=((9, 1),))


def in_typescript(calls):
    node = shutil.which("node", path=Path(sys.executable).parent) or "node"
    command = [node, HERE.parents[1] / "support" / "page_drivers.mjs"]
    done = subprocess.run(command, input=json.dumps(calls), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def decode_witmotion(frame):
    if frame[1] == wit.SAMPLE:
        accel_ms2, gyro_rads, _ = wit.decode_sample(frame)
        return {"accel_g": np.divide(accel_ms2, 9.80665), "gyro_degs": np.degrees(gyro_rads)}
    register, counts = wit.decode_reply(frame)
    mag_ut = np.multiply(counts, wit.field_ut_per_count(None, counts))
    return {"register": register, "counts": counts, "mag_ut": mag_ut}


def decode(kind, text):
    packet = bytes.fromhex(text)
    if kind == "witmotion":
        return [decode_witmotion(frame) for frame in wit.FrameParser().push(packet)]
    if kind == "dot-22":
        offsets = {"euler_deg": 4, "free_accel_ms2": 16, "gyro_degs": 28}
        values = {name: dot.decode_vector(packet, at) for name, at in offsets.items()}
    else:
        accel_ms2, gyro_rads, mag_ut = dot.decode_sample(packet)
        values = {"accel_ms2": accel_ms2, "gyro_degs": np.degrees(gyro_rads), "mag_ut": mag_ut}
    return [values | {"counter_us": dot.decode_counter_us(packet)}]


def parse(values):
    parser = wit.FrameParser()
    return [frame.hex() for text in values for frame in parser.push(bytes.fromhex(text))]


@pytest.fixture(params=["Python", "TypeScript"])
def call_all(request):
    if request.param == "TypeScript":
        return in_typescript
    return lambda calls: [{"decode": decode, "parse": parse}[name](*rest) for name, *rest in calls]


def test_published_packets_decode(call_all):
    decoded = call_all([("decode", vector["kind"], vector["hex"]) for vector in VECTORS])
    for vector, frames in zip(VECTORS, decoded, strict=True):
        assert len(frames) == vector["frames"], vector["name"]
        for key, expected in vector["expected"].items():
            index, name = key.split(".")
            found = frames[int(index)][name]
            np.testing.assert_allclose(found, expected, 0, 5.1e-4, err_msg=vector["name"])


def test_the_byte_stream_is_resynchronised(call_all):
    burst = VECTORS[3]["hex"]
    frames = [burst[at : at + 40] for at in range(0, 160, 40)]
    header_inside = "5561" * 2 + "00" * 16
    cases = [
        *(([burst[:at], burst[at:]], frames) for at in range(0, 160, 2)),
        (["0055ff5561" + burst], frames),
        ([burst[14:], burst], frames[1:] + frames),
        ([burst[:54], burst], frames[:1] + frames),
        ([header_inside[4:] + burst], frames),
        ([header_inside + burst], [header_inside, *frames]),
        (["00" * 500, "", burst], frames),
    ]
    assert call_all([("parse", values) for values, _ in cases]) == [found for _, found in cases]


class Session(VirtualGatt):
    """A Python driver's run, with a transcript of all that passed between it and the sensor."""

    def __init__(self, sensor):
        super().__init__(sensor)
        self.transcript, self.readings, self.battery, self.error = [], [], [], None
        self.driver = DRIVERS[sensor.model](self, self.readings.append, self.battery.append)

    async def read(self, characteristic):
        value = await super().read(characteristic)
        self.transcript.append(["read", *characteristic, value.hex()])
        return value

    async def write(self, characteristic, value):
        self.transcript.append(["write", *characteristic, value.hex()])
        await super().write(characteristic, value)

    async def subscribe(self, characteristic, listener):
        def notify(value, arrival_s):
            self.transcript.append(["notify", characteristic.uuid, value.hex(), arrival_s])
            listener(value, arrival_s)

        self.transcript.append(["subscribe", *characteristic, ""])
        await super().subscribe(characteristic, notify)

    async def unsubscribe(self, characteristic):
        self.transcript.append(["unsubscribe", *characteristic, ""])
        await super().unsubscribe(characteristic)

    async def play(self, duration_s):
        async def start():
            try:
                await self.driver.start()
            except SensorError as error:
                self.error = str(error)
            self.transcript.append(["started"])

        await self.run_until(start())
        self.sensor.play(self.sensor.now_s)
        await self.run(duration_s)
        self.transcript.append(["stop"])
        await self.driver.stop()

    @property
    def written(self):
        return [event[3] for event in self.transcript if event[0] == "write"]


class LockedWitMotion(VirtualWitMotion):
    def _write(self, uuid, value):
        if value[2] == 0x27:
            super()._write(uuid, value)


class RebootingDot(VirtualDot):
    def _sample(self):
        if 8 < self.now_s < 11:
            self.zero_at_s = self.now_s
        else:
            super()._sample()


@pytest.fixture(scope="module")
def forearm():
    return simulated_arm()[0]


@pytest.fixture(scope="module")
def sessions(forearm):
    sensors = {
        "dot": (VirtualDot(forearm), 8),
        "dot, poor radio": (VirtualDot(forearm, POOR, drift=1e-4), 40),
        "dot, reboot": (RebootingDot(wraps_after_s=-100), 14),
        "dot, short packets": (VirtualDot(packet_bytes=20), 1),
        "wit": (VirtualWitMotion(forearm, registers={0x96: 1, 0x72: 3}), 8),
        "wit, poor radio": (VirtualWitMotion(forearm, POOR, drift=-0.005), 72),
        "wit, configured": (VirtualWitMotion(registers={0x03: 9, 0x1F: 3}), 1),
        "wit, silent registers": (VirtualWitMotion(registers={0x03: 9, 0x72: None}), 3),
        "wit, locked": (LockedWitMotion(), 1),
    }
    sessions = {name: Session(sensor) for name, (sensor, _) in sensors.items()}

    async def play_all():
        await asyncio.gather(*(sessions[name].play(sensors[name][1]) for name in sensors))

    asyncio.run(play_all())
    return sessions


def test_both_languages_send_the_same_commands_and_give_the_same_readings(sessions):
    calls = [("replay", each.sensor.model, each.transcript) for each in sessions.values()]
    for (name, python), page in zip(sessions.items(), in_typescript(calls), strict=True):
        operations = [e for e in python.transcript if e[0] not in ("notify", "started", "stop")]
        assert page["operations"] == operations, name
        assert (page["battery"], page["error"]) == (python.battery, python.error), name
        page_rows, python_rows = (
            [[time_s, *accel, *gyro, *(mag or [np.nan] * 3)] for time_s, accel, gyro, mag in rows]
            for rows in (page["readings"], python.readings)
        )
        np.testing.assert_allclose(page_rows, python_rows, 0, 1e-9, err_msg=name)


@pytest.mark.parametrize(("name", "rate_hz", "field_hz"), [("dot", 60, 60), ("wit", 99.26, 1)])
def test_readings_are_the_movement_in_si_units(sessions, forearm, name, rate_hz, field_hz):
    session = sessions[name]
    sampled_s = [time_s for each in session.delivered for time_s in each.sampled_s]
    true_s = np.array(sampled_s[-len(session.readings) :])
    time_s = np.array([reading.time_s for reading in session.readings])
    assert len(time_s) == pytest.approx(8 * rate_hz, abs=8)
    assert np.abs(time_s - true_s).max() < 0.02
    played_s = true_s - session.sensor.starts_s + forearm.time_s[0]
    for quantity, tolerance in (("accel_ms2", 0.003), ("gyro_rads", 0.001), ("mag_ut", 0.02)):
        values = [getattr(reading, quantity) for reading in session.readings]
        kept = [at for at, value in enumerate(values) if value and played_s[at] > forearm.time_s[0]]
        # The virtual WitMotion's reply overtakes up to three samples that wait for their burst.
        lags_s = np.arange(4 if (name, quantity) == ("wit", "mag_ut") else 1) / rate_hz
        at_s = played_s[kept] + lags_s[:, None]
        expected = [np.interp(at_s, forearm.time_s, axis) for axis in getattr(forearm, quantity).T]
        errors = np.abs(np.stack(expected, axis=-1) - [values[at] for at in kept])
        assert errors.max(axis=2).min(axis=0).max() < tolerance
    fields = sum(reading.mag_ut is not None for reading in session.readings)
    assert fields == pytest.approx(8 * field_hz, rel=0.15)
    assert session.battery == [75]


def test_a_dot_is_set_to_60_hz_and_stopped_and_its_address_is_not_read(sessions):
    sensor = sessions["dot"].sensor
    assert (sensor.rate_hz, sensor.is_measuring, sensor.subscribed) == (60, False, set())
    assert {uuid for kind, uuid, _ in sensor.operations if kind == "read"} == {sensor.BATTERY}


def test_a_dot_whose_packets_are_cut_short_is_refused(sessions):
    assert "cut to 20 of 34 bytes" in sessions["dot, short packets"].error
    assert not sessions["dot, short packets"].readings


def test_a_dot_that_reboots_stays_on_the_hosts_clock(sessions):
    session = sessions["dot, reboot"]
    true_s = [each.sampled_s[0] for each in session.delivered]
    np.testing.assert_allclose([reading.time_s for reading in session.readings], true_s, 0, 0.01)


def test_a_witmotion_is_configured_only_where_needed_and_never_saved(sessions):
    assert sessions["wit"].sensor.registers == {0x03: 9, 0x1F: 3, 0x72: 3, 0x96: 0}
    assert all(command.startswith("ffaa27") for command in sessions["wit, configured"].written)


def test_a_witmotion_that_keeps_another_setting_is_refused(sessions):
    assert "refuses to change its low-pass filter" in sessions["wit, locked"].error
    assert not sessions["wit, locked"].readings


@pytest.mark.parametrize("name", ["wit, configured", "wit, silent registers"])
def test_the_field_is_scaled_with_or_without_the_magnetometers_type(sessions, name):
    fields_ut = [reading.mag_ut for reading in sessions[name].readings if reading.mag_ut]
    np.testing.assert_allclose(np.mean(fields_ut, axis=0), [20, 0, -44], atol=0.4)


def test_a_witmotions_battery_is_read_again_after_a_minute(sessions):
    assert sessions["wit, poor radio"].battery == [75, 75]


async def test_closing_reports_what_was_held_back_and_nothing_later():
    session = Session(VirtualDot())
    await session.start(session.driver)
    await session.run(0.1)
    assert not session.readings
    session.driver.close()
    delivered = len(session.delivered)
    await session.run(1)
    assert len(session.readings) == delivered > 0
