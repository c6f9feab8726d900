"""From virtual Bluetooth sensors, through the patient's page, to a stored recording."""

import numpy as np
import pytest

from kinetar import Recording, assess, read
from kinetar.simulate import Turning
from tests.e2e.recordings import TASK
from tests.e2e.test_patient_recording import recordings_of
from tests.e2e.test_patient_sensor_screens import TO_THE_TASK, TURN_YOUR, Wearer, swinging
from tests.support.recordings import changed
from tests.support.virtual_sensors import Radio, real_arm, simulated_arm, virtual_sensor
from tests.support.waiting import wait_until

pytestmark = pytest.mark.slow

DOT, WIT = "movella-dot", "witmotion"
WRIST, UPPER_ARM = simulated_arm(Turning(frequency_hz=1.0, amplitude_deg=120))
_REQUESTS = {
    "rightforearm": TURN_YOUR.format("right"),
    "leftforearm": TURN_YOUR.format("left"),
    "rightupperarm": "Lift your right elbow and lower it",
    "leftupperarm": "Lift your left elbow and lower it",
}

_NOTE_DEVICES = """{
  window.deviceIds = [];
  const request = navigator.bluetooth.requestDevice.bind(navigator.bluetooth);
  navigator.bluetooth.requestDevice = (options) =>
    request(options).then((device) => (deviceIds.push(device.id), device));
}"""

_DUMP_STORAGE = """async () => {
  const result = (request) => new Promise((resolve) => {
    request.onsuccess = () => resolve(request.result);
  });
  const found = [{ ...localStorage }, { ...sessionStorage }, document.cookie, location.href];
  for (const { name } of await indexedDB.databases()) {
    const db = await result(indexedDB.open(name));
    for (const store of db.objectStoreNames) {
      found.push(await result(db.transaction(store).objectStore(store).getAllKeys()));
      found.push(await result(db.transaction(store).objectStore(store).getAll()));
    }
    db.close();
  }
  for (const name of await caches.keys()) {
    found.push((await (await caches.open(name)).keys()).map(({ url }) => url));
  }
  return JSON.stringify(found, (_, value) =>
    value instanceof ArrayBuffer ? new TextDecoder("latin1").decode(value) : value);
}"""


@pytest.fixture
def wearer(patient_page, bluetooth):
    return Wearer(patient_page, bluetooth)


def prescribe(page, patient, bluetooth, **model_by_placement):
    """Plan turning the right hand with these sensors, and return a virtual sensor for each."""
    body = {
        "steps": [{"task": TASK, "side": "right"}],
        "sensors": [{"model": model, "placement": at} for at, model in model_by_placement.items()],
        "weekdays": [*range(1, 8)],
        "visits_per_day": 1,
        "show_scores": False,
    }
    assert page.request.put(f"/api/v1/patients/{patient.code}/plan", data=body).ok
    return {
        at: bluetooth.add(virtual_sensor(model, seed=seed, drift=(-1) ** seed * 50e-6))
        for seed, (at, model) in enumerate(model_by_placement.items())
    }


def put_on(wearer, sensors):
    """Go from the home screen to the task's demonstration, choosing and placing `sensors`."""
    wearer.phone.press(*TO_THE_TASK, "Next")
    wearer.chooses(*sensors.values())
    wearer.phone.press(*["Next"] * len(sensors))
    for placement, request in _REQUESTS.items():
        if placement in sensors:
            wearer.moves(request, {sensors[placement]: swinging(60, 0.8)})
    wearer.phone.press("Next")


def start(wearer):
    wearer.phone.press("Start")
    wearer.waits_for("Recording")


def move_until_it_stops(wearer, movements, at_s=None):
    for sensor, movement in movements.items():
        sensor.play(wearer.bluetooth.now_s + 1 if at_s is None else at_s, movement)
    wearer.bluetooth.run_until(lambda: wearer.phone.title.inner_text() != "Recording")


def assessed(page, patient):
    [recording] = wait_until(lambda: [r for r in recordings_of(page, patient) if r["assessment"]])
    return recording


def stored_samples(page, recording, placement):
    path = f"/api/v1/recordings/{recording['id']}/samples?placement={placement}"
    return read(page.request.get(path).body())


def gap_lengths_s(sensor):
    steps_s = np.diff(sensor.time_s)
    return steps_s[steps_s > 0.5].tolist()


@pytest.mark.parametrize("model", [DOT, WIT])
@pytest.mark.parametrize(
    ("wrist_drops_at_s", "lost_cycles"), [(-2, [0]), (5, [0.5, 1, 1.5])], ids=["at rest", "turning"]
)
def test_a_real_arm_keeps_its_measures_through_bursts_a_wrap_and_dropped_links(
    shared_data, wearer, bluetooth, page, patient, model, wrist_drops_at_s, lost_cycles
):
    """The upper arm's link always drops in mid-movement. Only the wrist's can hide cycles."""
    forearm, upperarm = real_arm(shared_data)
    expected = assess(Recording({"forearm": forearm, "upperarm": upperarm}), TASK, side="right")
    sensors = prescribe(page, patient, bluetooth, rightforearm=model, rightupperarm=model)
    wrist, arm = sensors.values()
    moves_at_s = 120
    if model == DOT:  # Each counter wraps while its link is up and the arm is moving.
        wrist.zero_at_s, arm.zero_at_s = moves_at_s + 9, moves_at_s + 4
    wearer.phone.open_home(patient.link)
    put_on(wearer, sensors)
    wearer.phone.page.clock.fast_forward(round(1000 * (moves_at_s - 16 - bluetooth.now_s)))
    bluetooth.run(0.1)
    stalls = ((3, 0.24), (10, 0.24))
    wrist.radio = Radio(stalls=stalls, drops=((wrist_drops_at_s, 0.5),))
    arm.radio = Radio(stalls=stalls, drops=((6, 0.5),))
    start(wearer)
    assert bluetooth.now_s < moves_at_s - 3
    move_until_it_stops(wearer, {wrist: forearm, arm: upperarm}, at_s=moves_at_s)
    wearer.phone.shows("Received")

    recording = assessed(page, patient)
    found = recording["assessment"]
    gaps_s = [gap_lengths_s(stored_samples(page, recording, at)) for at in ("forearm", "upperarm")]
    for name in ("cycles", "amplitude_deg"):
        print(f"{name}: {found['measures'][name]}, and {expected.measures[name]} from the files")
    print(f"gaps in s: {gaps_s}")
    assert [len(each) for each in gaps_s] == [1, 1]
    assert len(found["gaps"]) == 1
    assert "gaps" in [warning["code"] for warning in found["warnings"]]
    assert expected.measures["cycles"] - found["measures"]["cycles"] in lost_cycles
    amplitude_deg = expected.measures["amplitude_deg"]
    assert found["measures"]["amplitude_deg"] == pytest.approx(amplitude_deg, abs=3)
    assert (recording["complete"], found["score"], found["halts"]) == (True, expected.score, [])


def test_four_sensors_record_offline_and_send_their_field_but_not_their_identity(
    wearer, bluetooth, page, patient
):
    phone = wearer.phone.page
    traffic = []

    def on_request(request):
        traffic.extend([request.url, request.headers, request.post_data_buffer])

    phone.add_init_script(_NOTE_DEVICES)
    phone.context.on("request", on_request)
    phone.on("websocket", lambda socket: socket.on("framesent", lambda f: traffic.append(f)))
    models = {"rightforearm": DOT, "rightupperarm": WIT, "leftforearm": WIT, "leftupperarm": DOT}
    sensors = prescribe(page, patient, bluetooth, **models)
    wearer.phone.open_home(patient.link)
    phone.evaluate("navigator.serviceWorker.ready")
    wait_until(lambda: wearer.phone.stored("demonstrations"))
    phone.context.set_offline(True)
    phone.goto("/p")
    put_on(wearer, sensors)
    start(wearer)
    movements = {at: WRIST if at.endswith("forearm") else UPPER_ARM for at in sensors}
    move_until_it_stops(wearer, {sensors[at]: movement for at, movement in movements.items()})
    wearer.phone.shows("Saved on this phone")
    wearer.phone.press("Next")
    peripherals = bluetooth.peripherals.values()
    bluetooth.run_until(lambda: not any(each.is_connected for each in peripherals))
    assert not sensors["rightforearm"].is_measuring
    storage, device_ids = phone.evaluate(_DUMP_STORAGE), phone.evaluate("deviceIds")
    phone.reload()
    wearer.phone.shows("Today’s tasks are done", "Not sent yet")
    assert recordings_of(page, patient) == []

    phone.context.set_offline(False)
    recording = assessed(page, patient)
    assert recording["placements"] == ["forearm", "leftforearm", "upperarm", "leftupperarm"]
    expected = assess(Recording({"forearm": WRIST}), TASK, side="right").measures
    found = recording["assessment"]["measures"]
    assert found["cycles"] == expected["cycles"]
    assert found["amplitude_deg"] == pytest.approx(expected["amplitude_deg"], abs=3)
    for at, movement in movements.items():
        stored = stored_samples(page, recording, at.removeprefix("right"))
        assert np.diff(stored.time_s).max() < 0.1
        strength_ut = np.linalg.norm(stored.mag_ut, axis=1)
        expected_ut = np.median(np.linalg.norm(movement.mag_ut, axis=1))
        assert np.nanmedian(strength_ut) == pytest.approx(expected_ut, rel=0.1)
        fields_hz = np.isfinite(strength_ut).sum() / np.ptp(stored.time_s)
        assert fields_hz == pytest.approx(60 if models[at] == DOT else 1, rel=0.2)

    wait_until(lambda: wearer.phone.stored("batches") == 0)
    identities = [*device_ids, *(text for p in peripherals for text in (p.name, p.address))]
    assert len(set(identities)) == 12
    for seen in (storage, repr(traffic)):
        assert recording["id"] in seen
        assert [identity for identity in identities if identity in seen] == []


def test_a_silent_link_is_renewed_and_its_gap_is_not_taken_for_rest(
    wearer, bluetooth, page, patient
):
    """The hand seems to rest for 6 s on each side of the gap, and 10 s would stop the recording."""
    sensors = prescribe(page, patient, bluetooth, rightforearm=DOT)
    [wrist] = sensors.values()
    wearer.phone.open_home(patient.link)
    put_on(wearer, sensors)
    start(wearer)
    bluetooth.play({wrist: changed(WRIST, WRIST.time_s < 4)}, rest_s=6)
    bluetooth.peripherals[wrist].is_silent = True
    bluetooth.run_until(lambda: not bluetooth.peripherals[wrist].is_silent, limit_s=7)
    bluetooth.run(7)
    wearer.phone.shows("Recording")
    move_until_it_stops(wearer, {wrist: WRIST})
    recording = assessed(page, patient)
    assert recording["complete"]
    [gap] = recording["assessment"]["gaps"]
    assert 4 < gap["end_s"] - gap["start_s"] < 8


def test_only_a_lead_sensor_that_stays_away_interrupts_a_recording(
    wearer, bluetooth, page, patient
):
    sensors = prescribe(page, patient, bluetooth, rightforearm=WIT, rightupperarm=DOT)
    wrist, arm = sensors.values()
    wearer.phone.open_home(patient.link)
    put_on(wearer, sensors)
    start(wearer)
    wrist.radio, arm.radio = Radio(drops=((18, 30),)), Radio(drops=((0, 25),))
    attempts = bluetooth.peripherals[wrist].attempts
    slow_wrist, slow_arm = simulated_arm(Turning(frequency_hz=0.4))
    move_until_it_stops(wearer, {wrist: slow_wrist, arm: slow_arm})
    wearer.phone.shows("Please try again", "lost its connection")
    assert 4 <= bluetooth.peripherals[wrist].attempts - attempts <= 7  # The attempts back off.
    recording = assessed(page, patient)
    assert (recording["complete"], recording["score"]) == (False, None)
    assert np.ptp(stored_samples(page, recording, "forearm").time_s) > 18
    bluetooth.run_until(lambda: wrist.subscribed and arm.subscribed, limit_s=25)


def test_connecting_is_tried_three_times_and_a_sensor_that_failed_can_be_chosen_again(
    wearer, bluetooth, page, patient
):
    [sensor] = prescribe(page, patient, bluetooth, rightforearm=DOT).values()
    peripheral = bluetooth.peripherals[sensor]
    wearer.phone.open_home(patient.link)
    wearer.phone.press(*TO_THE_TASK, "Next")

    def choose_and_see(text):
        wearer.phone.press("Choose")
        bluetooth.choose(sensor)
        main = wearer.phone.page.get_by_role("main")
        bluetooth.run_until(lambda: text in main.inner_text())

    peripheral.refusals = 5
    choose_and_see("did not answer")
    assert peripheral.attempts == 3
    sensor.packet_bytes = 20
    choose_and_see("does not work with this phone")
    assert not sensor.is_measuring
    sensor.packet_bytes = 40
    choose_and_see("Strap a sensor")
