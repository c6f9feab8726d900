"""The check of a patient's phone, with simulated phones that are sound or faulty."""

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.spatial.transform import Rotation

from kinetar import Sensor
from tests.e2e.accessibility import assert_accessible
from tests.e2e.patient_page import PHONE_SCREEN, PatientPage, assert_fit_for_a_trembling_hand
from tests.server.sample_rows import PASSED_CHECK
from tests.support.recordings import changed
from tests.support.waiting import wait_until

NO_FRAME = {"signs": "not-tested", "axes": "not-tested"}
WRONG_AXES = {"signs": "not-tested", "axes": "failed"}
# Each turn is a rotation vector in the phone's axes, in degrees.
AS_ASKED = [(90, 0, 0), (0, 0, 90), (0, 90, 0)]
TO_THE_RIGHT_AND_TILTED = [(68, 0, 0), (0, 0, -80), (0, -68, 0)]
BACK_AND_FORTH = [(90, 0, 0), (-90, 0, 0), (90, 0, 0)]


def turned(turns=AS_ASKED, *, rate_hz=60, turn_s=1.5, tremor_deg=0.0) -> Sensor:
    """Return the readings of a phone that lies flat, and rests for 3 s after each turn."""
    time_s = np.arange(0, 3 + len(turns) * (turn_s + 3), 1 / rate_hz)

    def orientation(at_s):
        rotation = Rotation.identity(len(at_s))
        for index, turn_deg in enumerate(turns):
            done = np.clip((at_s - 3 - index * (turn_s + 3)) / turn_s, 0, 1)
            eased = (1 - np.cos(np.pi * done)) / 2
            rotation *= Rotation.from_rotvec(np.outer(eased, turn_deg), degrees=True)
        tremor = tremor_deg * np.sin(2 * np.pi * 4.7 * at_s)
        return rotation * Rotation.from_rotvec(np.outer(tremor, (0.6, 0.8, 0)), degrees=True)

    now = orientation(time_s)
    gyro_rads = (now.inv() * orientation(time_s + 1e-4)).as_rotvec() / 1e-4
    # A tremor also moves the phone, which is 10 cm from the wrist.
    shake_ms2 = np.cross(np.gradient(gyro_rads, time_s, axis=0), (0, 0.1, 0))
    return Sensor(time_s, accel_ms2=now.inv().apply((0, 0, 9.81)) + shake_ms2, gyro_rads=gyro_rads)


def faulty(*, accel=1, gyro=1, accel_axes=(0, 1, 2), gyro_axes=(0, 1, 2)) -> Sensor:
    sound = turned()
    return Sensor(
        sound.time_s,
        accel_ms2=sound.accel_ms2[:, accel_axes] * accel,
        gyro_rads=sound.gyro_rads[:, gyro_axes] * gyro,
    )


def open_check(patient_page, patient):
    patient_page.open_home(patient.link)
    patient_page.press("More", "Check this phone")


def begin(patient_page, sensor, until="Leave it on the table"):
    patient_page.press("Start")
    first = changed(sensor, slice(2))
    wait_until(lambda: patient_page.title.inner_text() == until or patient_page.play(first))


def checks_of(page, patient):
    path = f"/api/v1/patients/{patient.code}/device-checks"
    return page.request.get(path).json()["items"]


@pytest.mark.slow
def test_a_phone_with_emulated_sensors_has_the_right_signs_and_axes(new_page, page, patient):
    patient_page, sensor = PatientPage(new_page(**PHONE_SCREEN)).with_emulated_sensors(), turned()
    open_check(patient_page, patient)
    begin(patient_page, sensor)
    patient_page.play(sensor)
    patient_page.press("Yes")
    [check] = wait_until(lambda: checks_of(page, patient))
    # The rate depends on this machine's load.
    assert check["findings"] | {"rate": "passed"} == PASSED_CHECK


PHONES = {
    "tremor": (turned(TO_THE_RIGHT_AND_TILTED, tremor_deg=8), {}, None),
    "slow": (turned(turn_s=12), {}, None),
    "reversed acceleration": (faulty(accel=-1), {"signs": "failed"}, "the wrong way round"),
    "reversed x": (faulty(accel=(-1, 1, 1)), {"signs": "failed"}, "the wrong way round"),
    "reversed gyroscope y": (faulty(gyro=(1, -1, 1)), {"signs": "failed"}, "the wrong way round"),
    "swapped axes": (faulty(accel_axes=(1, 0, 2), gyro_axes=(1, 0, 2)), WRONG_AXES, "mix up"),
    "gyroscope in z, x, y": (faulty(gyro_axes=(2, 0, 1)), WRONG_AXES, "mix up"),
    "gyroscope in radians": (faulty(gyro=np.pi / 180), WRONG_AXES, "mix up"),
    "30 Hz": (turned(rate_hz=30), {"rate": "limited"}, "too slowly"),
    "10 Hz": (turned(rate_hz=10), {"rate": "failed"}, "too slowly"),
    "other poses": (turned(BACK_AND_FORTH), NO_FRAME, "not clear"),
    "laid face down": (turned([*AS_ASKED[:2], (0, -90, 0)]), NO_FRAME, "not clear"),
}


@pytest.mark.slow
def test_each_fault_of_the_sensors_is_named_to_the_patient_and_the_clinic(
    patient_page, page, patient
):
    titles = {
        "passed": "This phone is ready",
        "limited": "This phone works, with limits",
        "not-tested": "The check is not complete",
        "failed": "This phone is not ready",
    }
    patient_page.open_home(patient.link)
    for name, (sensor, findings, remedy) in PHONES.items():
        patient_page.press("More", "Check this phone")
        begin(patient_page, sensor)
        patient_page.play(sensor)
        patient_page.press("Yes")
        expect(patient_page.page.get_by_role("status")).to_have_text("Your clinic has this result.")
        newest = checks_of(page, patient)[0]
        assert newest["findings"] == PASSED_CHECK | findings, name
        patient_page.shows(titles[newest["verdict"]])
        if remedy:
            patient_page.press("What to do")
            expect(patient_page.title).to_contain_text(remedy)
        patient_page.press("Back to the start")
    assert patient_page.stored("batches") == 0


def test_safari_s_signs_pass_and_a_result_waits_for_the_connection(patient_page, page, patient):
    open_check(patient_page, patient)
    patient_page.page.evaluate("Object.assign(phone, { sign: -1, interval: 0.016 })")
    patient_page.page.context.set_offline(True)
    begin(patient_page, turned())
    patient_page.play(turned())
    patient_page.press("Yes")
    patient_page.shows("The check is not complete", "Not sent yet")
    patient_page.page.context.set_offline(False)
    [check] = wait_until(lambda: checks_of(page, patient))
    assert check["findings"] == PASSED_CHECK | {"socket": "not-tested"}


def test_a_pose_that_is_never_reached_does_not_fail_the_phone(patient_page, page, patient):
    open_check(patient_page, patient)
    begin(patient_page, turned([]))
    patient_page.play(turned([]))
    patient_page.shows("Hold it upright, like a mirror", "Step 2 of 4")
    assert_fit_for_a_trembling_hand(patient_page.page)
    patient_page.page.clock.fast_forward(25_000)
    patient_page.press("Yes")
    assert wait_until(lambda: checks_of(page, patient))[0]["findings"] == PASSED_CHECK | NO_FRAME


@pytest.mark.parametrize(
    ("setup", "findings", "remedy"),
    [
        ("phone.rotationRate = null", {"gyroscope": "failed"}, "Dieses Gerät misst keine Drehung"),
        (
            "phone.permission = 'denied'",
            {"permission": "failed", "gyroscope": "not-tested"},
            "Erlauben Sie die Bewegungssensoren",
        ),
    ],
    ids=["no gyroscope", "refused"],
)
@pytest.mark.slow
def test_a_phone_on_which_nothing_works_gets_every_remedy_in_german(
    patient_page, page, patient, setup, findings, remedy
):
    phone = patient_page.page
    phone.add_init_script(f"{setup}; delete Navigator.prototype.wakeLock")
    patient_page.open_home(patient.link)
    patient_page.press("Deutsch", "Mehr", "Dieses Handy prüfen")
    patient_page.shows("Dieses Handy prüfen", "eine Minute")
    assert_fit_for_a_trembling_hand(phone)
    phone.evaluate("""() => {
      window.WebSocket = class { constructor() { setTimeout(() => this.onclose()); } close() {} };
      IDBObjectStore.prototype.put = () => { throw new DOMException("", "QuotaExceededError"); };
    }""")
    patient_page.start(until="Haben Sie den Ton und die Stimme gehört?")
    patient_page.press("Nein")
    for title, button in [
        ("Dieses Handy ist nicht bereit", "Was Sie tun können"),
        (remedy, "Weiter"),
        ("Das Handy kann nicht speichern", "Weiter"),
        ("Schalten Sie den Ton ein", "Weiter"),
        ("Bildschirm anlassen", "Weiter"),
        ("Keine Live-Verbindung", "Noch einmal"),
    ]:
        patient_page.shows(title)
        assert_fit_for_a_trembling_hand(phone)
        patient_page.press(button)

    limited = dict.fromkeys(["sound", "wake_lock", "socket"], "limited")
    expected = PASSED_CHECK | NO_FRAME | limited | {"rate": "not-tested", "storage": "failed"}
    assert checks_of(page, patient)[0]["findings"] == expected | findings
    page.goto(f"/#/patients/{patient.code}/visits")
    page.get_by_role("link", name="See the phone check").click()
    card = page.get_by_role("region", name="Phone check")
    expect(card).to_contain_text("Not ready")
    expect(card.get_by_role("listitem").filter(has_text="Storage")).to_contain_text("Free some")
    assert_accessible(page)
