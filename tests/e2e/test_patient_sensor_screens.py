"""What a patient sees of body-worn sensors: choosing, placing, moving and doing without them."""

from dataclasses import dataclass

import numpy as np
import pytest
from playwright.sync_api import expect

from kinetar import Sensor, Side
from kinetar.simulate import MARG, Tapping, Turning, simulate
from tests.e2e.emulated_bluetooth import EmulatedBluetooth
from tests.e2e.patient_page import PHONE_SCREEN, PatientPage, assert_fit_for_a_trembling_hand
from tests.e2e.recordings import TASK
from tests.e2e.test_patient_recording import recordings_of
from tests.support.virtual_sensors import Radio, simulated_arm, virtual_sensor
from tests.support.waiting import wait_until

pytestmark = pytest.mark.slow

TO_THE_TASK = ("Start", "Not working", "3 to 4 hours")
TURN_RIGHT, TURN_LEFT = ({"task": TASK, "side": side} for side in ("right", "left"))
TAP_RIGHT = {"task": "toe-tapping", "side": "right"}
WRIST, UPPER_ARM = simulated_arm(Turning(cycles=10))
TURN_YOUR = "Turn your {} hand over and back"
_NO_MOTION_SENSORS = """window.DeviceMotionEvent = {
  requestPermission: async () => console.error("The page asked for the motion sensors."),
};"""


def plan(page, patient, steps, placements, model="movella-dot"):
    body = {
        "steps": steps,
        "sensors": [{"model": model, "placement": placement} for placement in placements],
        "weekdays": [*range(1, 8)],
        "visits_per_day": 1,
        "show_scores": False,
    }
    assert page.request.put(f"/api/v1/patients/{patient.code}/plan", data=body).ok


def finished_visit(page, patient):
    def find():
        visits = page.request.get("/api/v1/visits", params={"patient": patient.code}).json()
        return [visit for visit in visits["items"] if visit["finished"]]

    [visit] = wait_until(find)
    return visit


def swinging(size_deg, hz, duration_s=6):
    time_s = np.arange(0, duration_s, 0.01)
    rate_rads = np.radians(size_deg) * np.pi * hz * np.sin(2 * np.pi * hz * time_s)
    gravity = np.tile([0, 0, 9.81], (len(time_s), 1))
    return Sensor(time_s, accel_ms2=gravity, gyro_rads=np.outer(rate_rads, [0.6, 0, 0.8]))


@dataclass
class Wearer:
    """A patient with sensors. Each screen that they see is checked for accessibility and fit."""

    phone: PatientPage
    bluetooth: EmulatedBluetooth

    def sees(self, title, text=""):
        self.phone.shows(title, text)
        assert_fit_for_a_trembling_hand(self.phone.page)

    def waits_for(self, title):
        self.bluetooth.run_until(lambda: self.phone.title.inner_text() == title)

    def chooses(self, *sensors, label="Choose"):
        for sensor in sensors:
            self.phone.press(label)
            self.bluetooth.choose(sensor)
            wait_until(lambda s=sensor: self.phone.title.inner_text() and s.subscribed)
            expect(self.phone.page.get_by_role("button").first).to_be_visible()

    def moves(self, request, movements):
        """Wait for `request`, and move the sensors until the page has stopped asking."""
        self.waits_for(request)
        self.sees(request)
        for sensor, movement in movements.items():
            sensor.play(self.bluetooth.now_s, movement)
        self.bluetooth.run_until(lambda: self.phone.title.inner_text() != request)
        for sensor, movement in movements.items():
            sensor.play(np.inf, movement)

    def records(self, movements):
        self.phone.press("Next", "Start")
        self.waits_for("Recording")
        self.bluetooth.play(movements)
        self.bluetooth.run_until(lambda: self.phone.title.inner_text() != "Recording")
        self.sees("Received")
        self.phone.press("Next")

    @property
    def sensor_list(self):
        return self.phone.page.get_by_role("list", name="Sensor").get_by_role("listitem")


@pytest.fixture
def wearer(patient_page, bluetooth):
    return Wearer(patient_page, bluetooth)


def switch_on(bluetooth, *batteries_pct, model="movella-dot", **options):
    return [
        bluetooth.add(virtual_sensor(model, battery_pct=pct, **options)) for pct in batteries_pct
    ]


def test_four_sensors_chosen_in_any_order_are_found_despite_a_tremor(
    wearer, bluetooth, page, patient
):
    phone = wearer.phone
    places = ["rightupperarm", "rightforearm", "leftupperarm", "leftforearm"]
    plan(page, patient, [TURN_RIGHT], places)
    left_arm, left, right_arm, right = sensors = switch_on(bluetooth, 90, 15, 70, 60)
    phone.open_home(patient.link)
    phone.page.evaluate(_NO_MOTION_SENSORS)
    phone.press(*TO_THE_TASK)
    wearer.sees("Your sensors", "Switch on your 4 sensors")
    phone.press("Next")
    wearer.sees("Choose a sensor", "Movella DOT")
    phone.press("Choose")
    bluetooth.choose(None)
    wearer.sees("Choose a sensor", "None was chosen")
    wearer.chooses(*sensors[:3])
    phone.press("Choose")
    bluetooth.choose(left)
    wearer.sees("Choose a sensor", "connected already")
    wearer.chooses(right)
    for place in ("right wrist", "left wrist", "right upper arm", "left upper arm"):
        wearer.sees(f"Strap a sensor to your {place}", "any way")
        phone.press("Next")

    left.play(bluetooth.now_s, swinging(25, 5, duration_s=60))
    wearer.moves(TURN_YOUR.format("right"), {right: WRIST, right_arm: UPPER_ARM})
    wearer.moves(TURN_YOUR.format("left"), {left: WRIST, left_arm: UPPER_ARM})
    lift = swinging(50, 0.7)
    wearer.moves("Lift your right elbow and lower it", {right: lift, right_arm: lift})
    wearer.moves("Lift your left elbow and lower it", {left: lift, left_arm: lift})
    wearer.sees("Turn your right hand")
    expect(wearer.sensor_list).to_have_text(
        [
            "Right wristConnectedBattery 60%",
            "Left wristConnectedLow: 15%",
            "Right upper armConnectedBattery 70%",
            "Left upper armConnectedBattery 90%",
        ]
    )
    assert any(TURN_YOUR.format("left") in said for said, *_ in phone.page.evaluate("phone.said"))

    wearer.records({right: WRIST, right_arm: UPPER_ARM})
    wearer.sees("Received", "Take off your sensors")
    bluetooth.run_until(lambda: not any(sensor.subscribed for sensor in sensors))
    [recording] = recordings_of(page, patient)
    assert recording["placements"] == ["forearm", "leftforearm", "upperarm", "leftupperarm"]


def test_a_sensor_moves_to_the_foot_and_back_and_is_chosen_again_after_a_reload(
    wearer, bluetooth, page, patient
):
    phone = wearer.phone
    plan(page, patient, [TURN_RIGHT, TAP_RIGHT, TURN_LEFT], ["rightforearm", "leftforearm"])
    first, second = switch_on(bluetooth, 80, 50)
    phone.open_home(patient.link)
    wearer.sees("Today’s tasks", "Tap your right foot")
    phone.press(*TO_THE_TASK, "Next")
    wearer.chooses(first, second)
    phone.press("Next", "Next")
    wearer.moves(TURN_YOUR.format("right"), {first: WRIST})
    wearer.moves(TURN_YOUR.format("left"), {second: WRIST})
    phone.press("Next", "I could not do this", "Yes, I could not")

    wearer.sees("Move a sensor to your right foot", "Take it from your right wrist")
    phone.press("Next")
    # The patient takes the other sensor by mistake.
    wearer.moves("Lift the front of your right foot and lower it", {second: swinging(20, 0.8)})
    wearer.sees("Tap your right foot", "Right footConnectedBattery 50%")
    taps = simulate(Tapping(task="toe-tapping"), device=MARG).recording.sensors["foot"]
    wearer.records({second: taps})
    wearer.sees("Put the sensor back on your left wrist", "Take it from your right foot")
    phone.press("Next")
    wearer.sees("Turn your left hand", "Left wristConnectedBattery 50%")
    [recording] = recordings_of(page, patient)
    assert (recording["task"], recording["placements"]) == ("toe-tapping", ["foot", "forearm"])
    assert recording["score"] is not None

    # Chromium discards the emulated adapter as soon as no page uses it.
    other_tab = phone.page.context.new_page()
    other_tab.route("/blank", lambda route: route.fulfill(content_type="text/html", body=""))
    other_tab.goto("/blank")
    assert other_tab.evaluate("navigator.bluetooth.getAvailability()")
    phone.page.reload()
    for sensor in (first, second):
        sensor.disconnect()
    phone.press("Go on where you stopped", "Next")
    wearer.chooses(first)
    phone.press("Go on without it")
    wearer.sees("Strap a sensor to your left wrist", "Sensor 1 of 1")
    phone.press("Next")
    wearer.moves(TURN_YOUR.format("left"), {first: WRIST})
    phone.shows("Turn your left hand", "Task 3 of 3")
    wearer.records({first: simulated_arm(Turning(side=Side.LEFT))[0]})
    assert finished_visit(page, patient)["skipped"] == []


def test_an_unclear_movement_is_asked_for_again_and_a_lost_sensor_can_be_left_out(
    wearer, bluetooth, page, patient
):
    phone = wearer.phone
    plan(page, patient, [TURN_RIGHT, TAP_RIGHT], ["rightforearm", "leftforearm"])
    right, left = switch_on(bluetooth, 80, 50)
    phone.open_home(patient.link)
    phone.press(*TO_THE_TASK, "Next")
    wearer.chooses(left, right)
    phone.press("Next", "Next")
    wearer.moves(TURN_YOUR.format("right"), {right: WRIST, left: WRIST})
    wearer.sees("That was not clear", "right wrist")
    expect(phone.page.get_by_role("button", name="It is in place")).to_have_count(0)
    phone.press("Try again")
    wearer.moves(TURN_YOUR.format("right"), {left: WRIST})
    wearer.moves(TURN_YOUR.format("left"), {})
    wearer.sees("That was not clear", "left wrist")
    phone.press("It is in place")
    phone.shows("Turn your right hand", "Right wristConnectedBattery 50%")

    phone.press("Change sensors", "Place them again", "Next", "Next")
    wearer.moves(TURN_YOUR.format("right"), {right: WRIST})
    wearer.moves(TURN_YOUR.format("left"), {left: WRIST})
    phone.shows("Turn your right hand", "Right wristConnectedBattery 80%")

    phone.press("Next", "Start")
    wearer.waits_for("Recording")
    right.radio = Radio(drops=((0, 1000),))
    right.play(bluetooth.now_s + 0.5)
    warning = phone.page.get_by_role("status")
    bluetooth.run_until(warning.inner_text)
    wearer.sees("Recording", "Reconnecting: Right wrist")
    wearer.waits_for("Please try again")
    wearer.sees("Please try again", "A sensor lost its connection")
    phone.press("Try again")
    wearer.sees("Turn your right hand", "Right wristReconnecting…")
    phone.press("Next", "Start")
    wearer.sees("The sensor is not connected")
    phone.press("Change sensors")
    wearer.sees("Change sensors")
    phone.press("Go on with those that are connected")
    phone.shows("Turn your right hand", "against your palm")
    phone.press("Next", "I could not do this", "Yes, I could not")
    phone.shows("Move a sensor to your right foot", "Take it from your left wrist")
    phone.press("Leave it and go on")
    assert finished_visit(page, patient)["skipped"] == [TAP_RIGHT | {"reason": "no-sensor"}]


def test_in_german_and_offline_the_sensors_screens_load_and_fit(wearer, bluetooth, page, patient):
    phone = wearer.phone
    places = ["rightforearm", "leftupperarm", "rightthigh", "rightshin"]
    plan(page, patient, [TURN_RIGHT, TAP_RIGHT], places, model="witmotion")
    wrist, arm, thigh, shin = sensors = switch_on(bluetooth, 80, 80, 10, 80, model="witmotion")
    phone.open_home(patient.link)
    phone.page.evaluate("navigator.serviceWorker.ready")
    phone.page.context.set_offline(True)
    phone.page.goto("/p")
    phone.press("Deutsch", "Beginnen", "Sie wirken", "Unter 1 Stunde")
    wearer.sees("Ihre Sensoren")
    phone.press("Weiter")
    for sensor in sensors:
        wearer.sees("Sensor auswählen", "WitMotion")
        wearer.chooses(sensor, label="Auswählen")
    for place in (
        "rechten Handgelenk",
        "linken Oberarm",
        "rechten Knöchel",
        "rechten Oberschenkel",
    ):
        wearer.sees(f"Einen Sensor am {place} anlegen")
        phone.press("Weiter")
    swing = swinging(40, 0.8, duration_s=10)
    wearer.moves("Die rechte Hand hin und her drehen", {wrist: WRIST})
    wearer.moves("Den linken Ellbogen heben und senken", {arm: swing})
    wearer.moves("Den rechten Fuß vor und zurück schwingen", {shin: swing})
    wearer.moves("Das rechte Knie heben und senken", {thigh: swing, shin: swing})
    wearer.sees("Rechte Hand drehen", "Oberschenkel rechtsVerbundenNur ")
    phone.press("Weiter")
    wearer.sees("Rechte Hand drehen", "Akku schwach")
    phone.press("Das konnte ich nicht", "Ja, es ging nicht")
    wearer.sees("Einen Sensor jetzt am rechten Fuß anlegen")


@pytest.mark.parametrize(
    ("script", "title"),
    [
        ("delete Navigator.prototype.bluetooth", "This browser has no Bluetooth"),
        ("navigator.bluetooth.getAvailability = async () => false", "Bluetooth is off"),
    ],
)
def test_without_bluetooth_the_phone_does_what_it_can_and_the_visit_finishes(
    patient_page, page, patient, script, title
):
    plan(page, patient, [TURN_RIGHT, TAP_RIGHT, TURN_LEFT], ["rightforearm", "leftforearm"])
    patient_page.open_home(patient.link)
    patient_page.page.evaluate(f"() => {{ {script} }}")
    patient_page.press(*TO_THE_TASK)
    patient_page.shows(title, "this is left out: Tap your right foot")
    assert_fit_for_a_trembling_hand(patient_page.page)
    patient_page.press("Use the phone alone")
    for side in ("right", "left"):
        patient_page.shows(f"Turn your {side} hand", "against your palm")
        patient_page.press("Next", "I could not do this", "Yes, I could not")
    assert finished_visit(page, patient)["skipped"] == [TAP_RIGHT | {"reason": "no-bluetooth"}]
    page.goto(f"/#/patients/{patient.code}/visits")
    expect(page.get_by_text("no Bluetooth")).to_be_visible()


def test_a_bad_moment_asks_for_no_sensor_and_loads_none_of_their_code(patient_page, page, patient):
    plan(page, patient, [TAP_RIGHT, TURN_RIGHT], ["rightforearm"])
    urls = []
    patient_page.page.on("request", lambda request: urls.append(request.url))
    patient_page.open_home(patient.link)
    patient_page.press("This is a bad moment", "Next", "Not working", "3 to 4 hours")
    patient_page.shows("Turn your right hand", "against your palm")
    assert not [url for url in urls if "/worn-step-" in url or "/sensors-" in url]
    patient_page.press("Back")
    patient_page.shows("Today’s tasks")
    patient_page.press("Go on where you stopped", "Next", "I could not do this", "Yes, I could not")
    assert finished_visit(page, patient)["skipped"] == [TAP_RIGHT | {"reason": "no-sensor"}]


def test_a_visit_finishes_although_the_clinic_has_removed_its_sensors(patient_page, page, patient):
    plan(page, patient, [TAP_RIGHT], ["rightforearm"])
    patient_page.open_home(patient.link)
    patient_page.press(*TO_THE_TASK)
    expect(patient_page.page.get_by_role("button", name="Use the phone alone")).to_be_visible()
    plan(page, patient, [TURN_RIGHT], [])
    patient_page.page.reload()
    patient_page.shows("Today’s tasks", "Turn your right hand")
    patient_page.press("Go on where you stopped")
    assert finished_visit(page, patient)["skipped"] == [TAP_RIGHT | {"reason": "no-sensor"}]


_WORN_AND_HELD = """() => {
  const found = [];
  window.drawnScene?.traverse((node) => node.name.match(/^(strap|phone)$/) && found.push(
    `${node.name} on ${node.parent.name}`,
  ));
  return found.join();
}"""


def test_the_avatar_wears_the_sensor_and_holds_no_phone(new_page, page, patient):
    phone = PatientPage(new_page(**PHONE_SCREEN)).scripted(avatar=True)
    bluetooth = EmulatedBluetooth(phone.page)
    wearer = Wearer(phone, bluetooth)
    plan(page, patient, [TURN_LEFT], ["leftforearm"])
    [sensor] = switch_on(bluetooth, 80)

    try:
        phone.open_home(patient.link)
        phone.press(*TO_THE_TASK, "Next")
        wearer.chooses(sensor)
        wait_until(lambda: phone.page.evaluate(_WORN_AND_HELD) == "strap on forearm_twist4_L")
        phone.press("Next")
        wearer.moves(TURN_YOUR.format("left"), {sensor: WRIST})
        phone.page.evaluate("delete window.drawnScene")
        phone.press("Next")
        wait_until(lambda: phone.page.evaluate(_WORN_AND_HELD) == "strap on forearm_twist4_L")
        wearer.sees("Turn your left hand")
    finally:
        bluetooth.close()
