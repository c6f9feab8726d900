"""The whole command on virtual sensors and a real server. Movement is simulated unless stated."""

import asyncio
import logging
from dataclasses import replace

import numpy as np
import pytest
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from kinetar import Recording, animate, assess
from kinetar.simulate import Turning
from tests.server.clients import TASK, token_of
from tests.server.gateway.running import as_clinician, gateway, queued, stored, wearing
from tests.support.virtual_gateway import ARMS
from tests.support.virtual_sensors import real_arm, simulated_arm

MODELS = ("movella-dot", "witmotion")
ONE_ARM = ("--task", TASK, "--side", "right", "--sensor", "upperarm", "--sensor", "wrist")
ONE_WRIST = ("--task", "rest-tremor", "--sensor", "left-wrist")


def play_arm(server, patient, queue, model, sources, drops):
    """Play a forearm's and an upper arm's recording, each with a clock wrap and its `drops`."""
    person = wearing("right wrist", "right upper arm", model=model)

    def play():
        for sensor, source, spans in zip(person.worn.values(), sources, drops, strict=True):
            sensor.radio = replace(sensor.radio, drops=spans, stalls=((6, 0.24),))
            sensor.play(person.room.now_s + 0.3, source)

    for sensor in person.worn.values():
        sensor.wraps_after_s = 43  # Finding both sensors takes 36 s from their first packets.
    person.on_recording = play
    duration_s = np.ptp(sources[0].time_s) + 0.5
    outcome = gateway(person, patient.link, queue, *ONE_ARM, "--duration-s", duration_s)
    assert outcome.status == 0, outcome
    if model == "movella-dot":
        assert all(
            2 < each.zero_at_s - each.starts_s < duration_s - 2 for each in person.worn.values()
        )
    (result,) = outcome.results
    expected = assess(
        Recording({"forearm": sources[0], "upperarm": sources[1]}), TASK, side="right"
    )
    assert result["measures"]["cycles"] == expected.measures["cycles"]
    assert result["measures"]["amplitude_deg"] == pytest.approx(
        expected.measures["amplitude_deg"], abs=3
    )
    recording = stored(server, result)
    assert list(recording.sensors) == ["forearm", "upperarm"]
    for sensor, spans in zip(recording.sensors.values(), drops, strict=True):
        steps_s = np.diff(sensor.time_s)
        assert steps_s.min() > 0
        assert np.count_nonzero(steps_s > 0.1) == len(spans)
        assert all(steps_s.max() >= length_s for _, length_s in spans)
        assert sensor.time_s[-1] > duration_s - 1
        assert sensor.mag_ut is not None
    assert "Right upper arm" in outcome.said
    assert "connection lost, reconnecting, battery 75 %" in outcome.said
    assert (queued(queue), person.room.connected) == ([], set())


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_a_real_recording_keeps_its_cycles_and_amplitude(
    shared_data, server, patient, tmp_path, model
):
    drops = [((0.1, 0.2),), ((7, 1),)]  # The wrist's link drops before the hand begins to turn.
    play_arm(server, patient, tmp_path, model, real_arm(shared_data), drops)


@pytest.mark.parametrize(
    "model", ["movella-dot", pytest.param("witmotion", marks=pytest.mark.slow)]
)
def test_simulated_turning_keeps_its_cycles_and_amplitude(server, patient, tmp_path, model):
    sources = simulated_arm(Turning(frequency_hz=1.2, amplitude_deg=120))
    play_arm(server, patient, tmp_path, model, sources, [(), ((4, 1),)])


@pytest.mark.slow
def test_the_documented_trial_aligns_its_sensors_by_their_field(server, patient, tmp_path):
    person = wearing("right wrist", "right upper arm")
    (result,) = gateway(person, patient.link, tmp_path, *ONE_ARM, "--duration-s", 12).results
    recording = stored(server, result)
    for sensor in recording.sensors.values():
        assert np.ptp(sensor.accel_ms2[:10], axis=0).max() < 1
    assert animate(recording, TASK, side="right").aligned_by == "magnetometer"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("drop", "mark"), [((2, 1), "Samples are missing in one place"), ((5, 60), "broke off")]
)
def test_a_gap_in_the_lead_sensor_is_marked(server, patient, tmp_path, drop, mark):
    person = wearing("right wrist")
    (sensor,) = person.worn.values()

    def play():
        sensor.radio = replace(sensor.radio, drops=(drop,))
        sensor.play(person.room.now_s, simulated_arm(Turning(lift=False, frequency_hz=1.2))[0])

    person.on_recording = play
    options = "--task", TASK, "--sensor", "right-wrist", "--duration-s", 11
    (result,) = gateway(person, patient.link, tmp_path, *options).results
    assert mark in f"{result['unscored']} {result['warnings']}"


@pytest.mark.slow
def test_the_plan_is_one_visit_with_four_sensors(server, patient, tmp_path):
    steps = [
        {"task": task, "side": side}
        for task, side in [
            (TASK, "left"),
            ("finger-tapping", "left"),
            ("rest-tremor", "right"),
            ("postural-tremor", "right"),
            ("toe-tapping", "left"),
        ]
    ]
    places = "rightupperarm", "leftupperarm", "rightforearm", "leftforearm"
    plan = {"steps": steps, "weekdays": [1], "visits_per_day": 1, "show_scores": True}
    sensors = [{"model": "movella-dot", "placement": place} for place in places]
    as_clinician(server, "PUT", f"/patients/{patient.code}/plan", **plan, sensors=sensors)

    typed = [("", 0), ("", 13), ("what?", 0), ("u", 0), ("s", 0), ("", 0), ("", 0)]
    outcome = gateway(wearing(*ARMS), patient.link, tmp_path, typed=typed)

    assert outcome.status == 0, outcome
    turning, tapping = outcome.results
    assert "finger-tapping, left, is left out" in outcome.said
    assert (turning["side"], turning["measures"]["cycles"]) == ("left", 10)
    assert (tapping["task"], tapping["side"]) == ("toe-tapping", "left")
    assert tapping["measures"]["cycles"] > 5
    for result, placements, duration_s in [
        (turning, ["forearm", "upperarm", "rightforearm", "rightupperarm"], 13),
        (tapping, ["foot", "upperarm", "rightforearm", "rightupperarm"], 10),
    ]:
        recorded = stored(server, result).sensors
        assert list(recorded) == placements
        assert np.ptp(recorded[placements[0]].time_s) == pytest.approx(duration_s, abs=0.3)
    (visit,) = as_clinician(server, "GET", "/visits", patient=patient.code)["items"]
    assert (visit["finished"], visit["not_done"], len(visit["recordings"])) == (True, [steps[2]], 2)


@pytest.mark.slow
@pytest.mark.sqlite
@pytest.mark.parametrize("model", MODELS)
def test_no_device_name_or_address_and_no_token_is_kept(server, patient, tmp_path, caplog, model):
    caplog.set_level(logging.DEBUG)
    person, in_queue = wearing("left wrist", model=model), []
    (sensor,) = person.worn.values()

    def play():
        sensor.radio = replace(sensor.radio, drops=((1, 6),))  # bleak's error names the device.
        sensor.play(person.room.now_s)
        asyncio.get_running_loop().call_later(9, lambda: in_queue.append(contents(tmp_path)))

    person.on_recording = play
    outcome = gateway(person, patient.link, tmp_path, *ONE_WRIST, "--duration-s", 14)

    assert b"rest-tremor" in in_queue[0]
    assert token_of(patient.link).encode() not in in_queue[0]
    on_server = contents(server.data) + server.output.encode()
    assert outcome.results[0]["file"].replace("-", "").encode() in on_server
    (address,) = person.room.sensors
    raw = bytes.fromhex(address.replace(":", ""))
    everything = in_queue[0] + on_server + f"{outcome}{caplog.text}".encode()
    for secret in (sensor.name.encode(), address.encode(), raw, raw[::-1], raw.hex().encode()):
        assert secret.lower() not in everything.lower()
    assert not any(uuid.startswith("15171001") for _, uuid, _ in sensor.operations)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    return b"".join(str(path).encode() + path.read_bytes() for path in files)


@pytest.mark.parametrize(
    ("error", "line"),
    [
        (BleakBluetoothNotAvailableError("", Reason.NO_BLUETOOTH), "no Bluetooth adapter"),
        (BleakBluetoothNotAvailableError("", Reason.POWERED_OFF), "Bluetooth is off"),
        (BleakDBusError("org.freedesktop.DBus.Error.ServiceUnknown", []), "cannot be used"),
        (FileNotFoundError(), "cannot be used"),
        (None, "No sensor could be found"),
    ],
)
def test_without_bluetooth_or_sensors_one_line_says_why(patient, tmp_path, error, line):
    person = wearing()
    person.room.scan_error = error
    outcome = gateway(person, patient.link, tmp_path, *ONE_WRIST)
    assert (outcome.status, outcome.results) == (1, [])
    assert line in outcome.error
    assert "\n" not in outcome.error


@pytest.mark.slow
def test_a_sensor_that_cannot_stream_is_explained(patient, tmp_path):
    person = wearing("left wrist")
    next(iter(person.worn.values())).packet_bytes = 20
    assert "cut to 20 of 34 bytes" in gateway(person, patient.link, tmp_path, *ONE_WRIST).error


@pytest.mark.parametrize(
    ("options", "status", "line"),
    [
        ("", 1, "plan has no sensors"),
        ("--task toe-tapping --sensor left-wrist", 1, "needs a sensor on the foot"),
        ("--task daily-wear --sensor left-wrist --sensor right-wrist", 1, "give --side"),
        ("--task daily-wear --sensor left-ankle", 1, "give --sensor left-wrist"),
        ("--task rest-tremor --side right --sensor left-wrist", 1, "give --sensor right-wrist"),
        ("--sensor wrist", 2, "side of wrist is unknown: give --side"),
        ("--sensor left-elbow", 2, "cannot use left-elbow"),
        ("--sensor chest", 2, "cannot use chest"),
        ("--sensor left-wrist --sensor leftforearm", 2, "up to 4"),
        ("--duration-s nan", 2, "above 0"),
        ("--duration-s 601", 2, "above 0"),
        ("--send-only --task daily-wear", 2, "records nothing"),
    ],
)
def test_an_impossible_request_is_refused_before_scanning(patient, tmp_path, options, status, line):
    outcome = gateway(None, patient.link, tmp_path, *options.split())
    assert outcome.status == status
    assert line in (outcome.error or outcome.said)
    assert "Looking" not in outcome.said
