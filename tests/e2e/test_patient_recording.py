"""From a patient's link to a stored recording, whatever the phone and the network do."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from kinetar import Recording, Side, assess, read
from kinetar.simulate import Turning, simulate
from tests.e2e.patient_page import PHONE_SCREEN, PatientPage, with_rest_after
from tests.e2e.recordings import TASK, forearm
from tests.support.recordings import arrays_of, changed
from tests.support.server import ServerProcess
from tests.support.waiting import wait_until

TURNS = forearm(simulate(Turning(frequency_hz=1.0, amplitude_deg=150)))
WHOLE = with_rest_after(TURNS, 4)

_WATCH = """(code) => {
  window.tilts = [];
  setInterval(() => {
    [...document.links].find((link) => link.innerText.includes(`Watch ${code}`))?.click();
    const hand = window.drawnScene?.getObjectByName("hand_R");
    if (hand) tilts.push(Math.acos(hand.matrixWorld.elements[9]) * 180 / Math.PI);
  }, 50);
}"""


def directly(sensor):
    return assess(Recording({"hand": sensor}), TASK, side="right")


def recordings_of(page, patient):
    found = page.request.get("/api/v1/recordings", params={"patient": patient.code}).json()
    return [page.request.get(f"/api/v1/recordings/{item['id']}").json() for item in found["items"]]


def samples_of(page, recording):
    path = f"/api/v1/recordings/{recording['id']}/samples?placement=hand"
    return read(page.request.get(path).body())


def assert_holds_the_turns(stored):
    assert len(stored) >= len(TURNS)
    for name, sent in arrays_of(changed(WHOLE, slice(len(stored)))).items():
        if sent is not None:
            assert_allclose(getattr(stored, name), sent, atol=1e-5)


@pytest.mark.slow
def test_emulated_sensors_are_watched_live_and_score_as_the_file_does(new_page, page, patient):
    sensor = forearm(simulate(Turning(frequency_hz=0.9, amplitude_deg=80)))
    patient_page = PatientPage(new_page(**PHONE_SCREEN)).with_emulated_sensors()
    page.set_viewport_size({"width": 420, "height": 500})  # Little to draw without a GPU.
    patient_page.reach_first_task(patient.link)
    patient_page.page.locator(".avatar-preview [data-ready]").wait_for()
    page.evaluate(_WATCH, patient.code)
    patient_page.start()
    patient_page.play(with_rest_after(sensor, 1))
    tilts_deg = page.evaluate("tilts")

    patient_page.shows(
        "Received",
        "Nobody is monitoring for emergencies. In an emergency, call 112 or <b>ward 7</b>",
    )
    patient_page.page.locator(".avatar-preview [data-ready]").wait_for()
    expect(patient_page.page.get_by_text("Score")).to_have_count(0)
    assert np.ptp(tilts_deg) > 45
    [recording] = recordings_of(page, patient)
    stored, expected = recording["assessment"], directly(sensor)
    assert stored["score"] == expected.score == 3
    assert stored["measures"]["amplitude_deg"] == pytest.approx(80, abs=10)
    assert stored["score_continuous"] == directly(samples_of(page, recording)).score_continuous


@pytest.mark.slow
def test_the_phones_field_is_stored_where_the_browser_offers_it(patient_page, page, patient):
    phone = patient_page.page
    phone.context.grant_permissions(["magnetometer"])
    emulation, sensor = phone.context.new_cdp_session(phone), {"type": "magnetometer"}
    emulation.send("Emulation.setSensorOverrideEnabled", {**sensor, "enabled": True})
    patient_page.reach_first_task(patient.link)
    patient_page.start()
    phone.evaluate("(window.witness = new Magnetometer()).start()")
    field = {"xyz": {"x": 20, "y": -5, "z": -40}}
    emulation.send("Emulation.setSensorOverrideReadings", {**sensor, "reading": field})
    wait_until(lambda: phone.evaluate("witness.x") == 20)
    patient_page.play(WHOLE)
    patient_page.shows("Received")

    stored = samples_of(page, *recordings_of(page, patient))
    assert_holds_the_turns(changed(stored, mag_ut=None))
    assert stored.mag_ut[np.isfinite(stored.mag_ut[:, 0])].tolist() == [[20, -5, -40]]


def test_offline_it_opens_records_and_reloads_and_later_sends_everything_once(
    patient_page, page, patient
):
    phone = patient_page.page
    patient_page.open_home(patient.link)
    phone.evaluate("navigator.serviceWorker.ready")
    wait_until(lambda: patient_page.stored("demonstrations") == 2)
    phone.context.set_offline(True)
    phone.clock.set_system_time("2026-03-02T08:15:00Z")
    phone.goto("/p")
    patient_page.press("Start", "Working", "Under 1 hour", "Next")
    patient_page.start()
    patient_page.play(WHOLE)
    patient_page.shows("Saved on this phone", "Not sent yet")
    patient_page.press("Next")
    patient_page.shows("Turn your left hand")

    phone.reload()
    patient_page.shows("Today’s tasks", "Not sent yet")
    patient_page.press("Go on where you stopped", "Next", "I could not do this", "Yes, I could not")
    patient_page.shows("Saved on this phone")
    assert recordings_of(page, patient) == []

    phone.context.set_offline(False)
    patient_page.shows("Received", "Your clinic has everything")
    phone.reload()
    patient_page.shows("Today’s tasks are done")
    assert (patient_page.stored("takes"), patient_page.stored("batches")) == (0, 0)
    [recording] = recordings_of(page, patient)
    assert (recording["recorded_at"][:15], recording["utc_offset_min"]) == ("2026-03-02T08:1", 60)
    assert recording["score"] == directly(TURNS).score
    assert_holds_the_turns(samples_of(page, recording))

    page.goto(f"/#/patients/{patient.code}/visits")
    visit = page.get_by_role("article")
    expect(visit).to_contain_text("Medication working · last dose: under 1 h")
    expect(visit).to_contain_text("Could not do: Hand turning, left")
    expect(visit.get_by_role("link")).to_have_count(1)


@pytest.mark.parametrize(
    ("interval", "sign"), [(1 / 60, -1), (16, 1), (100, 1)], ids=["Safari", "Chrome", "Firefox"]
)
@pytest.mark.slow
def test_each_browser_s_events_give_the_same_samples(patient_page, page, patient, interval, sign):
    """All three have `requestPermission` here, since it does not tell them apart."""
    patient_page.reach_first_task(patient.link)
    patient_page.page.evaluate(
        "(way) => Object.assign(phone, way)", {"interval": interval, "sign": sign}
    )
    patient_page.start()
    patient_page.play(WHOLE)
    patient_page.shows("Received")
    [recording] = recordings_of(page, patient)
    stored = samples_of(page, recording)
    assert_holds_the_turns(stored)
    assert assess(Recording({"hand": stored}), TASK).side is Side.RIGHT


def test_a_break_in_mid_take_is_resumed(patient_page, page, patient):
    patient_page.reach_first_task(patient.link)
    patient_page.start()
    patient_page.play(changed(WHOLE, slice(300)))
    wait_until(lambda: recordings_of(page, patient))
    patient_page.page.context.set_offline(True)
    patient_page.play(changed(WHOLE, slice(300, None)))
    patient_page.shows("Saved on this phone")
    patient_page.page.context.set_offline(False)
    patient_page.shows("Received")
    [recording] = recordings_of(page, patient)
    assert_holds_the_turns(samples_of(page, recording))


@pytest.mark.parametrize("how", ["locked", "reloaded"])
def test_a_take_that_is_cut_short_is_kept_but_not_scored(patient_page, page, patient, how):
    phone = patient_page.page
    patient_page.reach_first_task(patient.link)
    patient_page.start()
    patient_page.play(changed(WHOLE, slice(601)))
    if how == "locked":
        locks = phone.evaluate("phone.wakeLocks")
        phone.evaluate("phone.hide(true), phone.hide(false)")
        patient_page.shows("Please try again", "the screen was locked")
        assert phone.evaluate("phone.wakeLocks") == locks + 1 > 1
    else:
        wait_until(lambda: patient_page.stored("batches") >= 150)
        phone.reload()
    [recording] = wait_until(lambda: [r for r in recordings_of(page, patient) if r["assessment"]])
    assert (recording["complete"], recording["score"]) == (False, None)
    assert recording["assessment"]["samples"] >= 597


def test_it_stops_by_itself_but_not_in_a_freeze_nor_late_because_of_tremor(
    patient_page, page, patient
):
    frozen = Turning(frequency_hz=0.8, amplitude_deg=40, halts=1, halt_s=6, tremor_deg=4)
    sensor = forearm(simulate(frozen))
    time_s = np.arange(0, 40, 1 / 60)
    shaking = np.outer(np.radians(8) * 31 * np.cos(31 * time_s), [1, 0, 0])
    padded = with_rest_after(sensor, 40)
    gyro = np.vstack([sensor.gyro_rads, shaking])[: len(padded)]
    patient_page.reach_first_task(patient.link)
    patient_page.start()
    patient_page.play(changed(padded, gyro_rads=gyro))
    patient_page.shows("Received")
    [recording] = recordings_of(page, patient)
    assert recording["assessment"]["measures"]["longest_halt_s"] == pytest.approx(6, abs=0.5)
    assert recording["assessment"]["duration_s"] < np.ptp(sensor.time_s) + 4


def test_an_unusable_take_gives_its_reason_and_can_be_done_again(patient_page, page, patient):
    patient_page.reach_first_task(patient.link)
    attempts = {
        "The phone did not move": with_rest_after(changed(TURNS, slice(10)), 21),
        "not repeated often enough": with_rest_after(forearm(simulate(Turning(cycles=1))), 11),
    }
    for reason, sensor in attempts.items():
        patient_page.start()
        patient_page.play(sensor)
        patient_page.shows("Please try again", reason)
        patient_page.press("Try again")
    patient_page.start()
    patient_page.page.clock.fast_forward(5000)  # The sensors have fallen silent.
    patient_page.shows("Please try again", "missed part of the movement")
    patient_page.press("Try again")
    patient_page.start()
    patient_page.play(WHOLE)
    patient_page.shows("Received")
    assert [each["score"] for each in recordings_of(page, patient)] == [2, None, None]


def test_what_waited_behind_a_revoked_link_goes_with_the_new_one(patient_page, page, patient):
    patient_page.reach_first_task(patient.link)
    page.goto(f"/#/patients/{patient.code}/care")
    page.get_by_role("button", name="Revoke").click()
    page.get_by_role("button", name="Revoke the link").click()
    expect(page.get_by_text("The patient has no active link")).to_be_visible()
    patient_page.start()
    patient_page.play(WHOLE)
    patient_page.shows("Saved on this phone", "this link no longer works")
    patient_page.page.reload()
    patient_page.shows("This link no longer works", "In an emergency, call 112")

    page.get_by_role("button", name="New link").click()
    page.get_by_role("button", name="Make a new link").click()
    patient_page.page.goto(page.get_by_label("Patient’s link").input_value())
    patient_page.shows("Today’s tasks")
    assert wait_until(lambda: [r["score"] for r in recordings_of(page, patient) if r["score"]]) == [
        2
    ]


def test_a_shared_phone_sends_each_take_as_its_own_patient_s(patient_page, server, page, patient):
    other = server.add_patient(f"{patient.code}-partner")
    patient_page.open_home(other.link)
    patient_page.page.evaluate("navigator.serviceWorker.ready")
    patient_page.reach_first_task(patient.link)
    patient_page.page.context.set_offline(True)
    patient_page.start()
    patient_page.play(WHOLE)
    patient_page.shows("Saved on this phone")
    patient_page.page.goto(other.link)
    patient_page.shows("Today’s tasks")
    patient_page.page.context.set_offline(False)
    wait_until(lambda: recordings_of(page, patient))
    assert recordings_of(page, other) == []


@pytest.mark.slow
def test_it_works_under_the_trial_certificate_without_worker_or_socket(new_page, tmp_path):
    """As on an iPhone, which opens no socket to a server whose certificate it only tolerates."""
    with ServerProcess(tmp_path / "data", lan=True, host="127.0.0.1") as server:
        options = PHONE_SCREEN | {"ignore_https_errors": True, "service_workers": "block"}
        patient_page = PatientPage(new_page(**options)).scripted()
        patient_page.page.add_init_script("""WebSocket = class {
          constructor() { queueMicrotask(() => this.onclose()); }
          close() {}
        }""")
        patient_page.reach_first_task(server.add_patient("P-1").link)
        assert patient_page.page.url.startswith("https://")
        patient_page.start()
        patient_page.play(WHOLE)
        patient_page.shows("Received")
        assert patient_page.stored("batches") == 0
        patient_page.page.close()
