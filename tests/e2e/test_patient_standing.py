"""The standing tasks, from the clinic's plan to the patient's page. Movement is simulated."""

import numpy as np
import pytest
from playwright.sync_api import expect

from kinetar import Sensor
from kinetar.simulate import Standing, simulate
from tests.e2e.accessibility import assert_accessible
from tests.e2e.locators import follow, press
from tests.e2e.patient_page import assert_fit_for_a_trembling_hand, with_rest_after
from tests.e2e.test_patient_recording import recordings_of
from tests.e2e.test_patient_sensor_recording import stored_samples
from tests.e2e.test_patient_sensor_screens import TO_THE_TASK, Wearer, swinging
from tests.support.virtual_sensors import virtual_sensor
from tests.support.waiting import wait_until

pytestmark = pytest.mark.slow

RISE, GAIT = ({"task": task, "side": "right"} for task in ("arising-from-chair", "gait"))
TREMOR = {"task": "rest-tremor", "side": "left"}
SAFETY, SUPPORT = "Can you stand up and walk safely right now?", "What help did you use?"
STOWING, ENDED = "Put the phone away", "The recording has ended"
YES, NO = "Yes, I feel safe", "No, skip standing and walking"
_FORGET_STANDING = """() => new Promise((resolve) => {
  indexedDB.open("kinetar").onsuccess = ({ target: { result: db } }) => {
    const store = db.transaction("profiles", "readwrite").objectStore("profiles");
    store.getAll().onsuccess = ({ target: { result: [profile] } }) => {
      delete profile.home.plan.standing_allowed;
      delete profile.home.plan.height_m;
      for (const task of profile.home.tasks) delete task.standing;
      store.put(profile);
    };
    store.transaction.oncomplete = () => resolve(db.close());
  };
})"""


def plan(page, patient, steps, **changes):
    body = {"steps": steps, "weekdays": [*range(1, 8)], "visits_per_day": 1, "show_scores": True}
    body |= {"standing_allowed": True, "height_m": 1.72} | changes
    assert page.request.put(f"/api/v1/patients/{patient.code}/plan", data=body).ok


def visits_of(page, patient):
    return page.request.get("/api/v1/visits", params={"patient": patient.code}).json()["items"]


def sees(phone, title, text=""):
    phone.shows(title, text)
    assert_fit_for_a_trembling_hand(phone.page)


def held(duration_s, moving_s=0, z_ms2=-9.8, from_s=0):
    """Return a phone that turns for `moving_s`, and then rests with its screen down."""
    time_s = np.arange(0, duration_s, 0.02)
    gyro_rads = np.outer(time_s < moving_s, [1.0, 0, 0])
    accel_ms2 = np.tile([0, 0, z_ms2], (len(time_s), 1))
    return Sensor(from_s + time_s, accel_ms2=accel_ms2, gyro_rads=gyro_rads)


def stow(phone):
    phone.start(until=STOWING)
    phone.page.clock.fast_forward(200)  # The screen's effects begin to listen.
    phone.play(held(13, moving_s=2))
    phone.shows("Recording")


def unlock(phone):
    phone.play(held(1, z_ms2=9.8))
    phone.press("1", "2", "3")


def sees_while_stowing(phone, title):
    """Check the screen while readings go on, because the page gives up on a silent sensor."""
    phone.page.evaluate("window.still = setInterval(phone.sense, 500, [0, 0, 0, -9.8, 0, 0, 0])")
    sees(phone, title)
    phone.page.evaluate("clearInterval(still)")


@pytest.fixture(scope="module")
def movements():
    simulated = {step["task"]: simulate(Standing(task=step["task"])) for step in (RISE, GAIT)}
    return {
        task: with_rest_after(each.recording.sensors["pocket"], 14)
        for task, each in simulated.items()
    }


def perform(phone, movement):
    phone.play(movement)
    phone.shows(ENDED)


def scored(page, patient, score):
    return wait_until(lambda: [r for r in recordings_of(page, patient) if r["score"] == score])


@pytest.fixture
def phone(patient_page):
    return patient_page


def test_a_clinician_allows_and_withdraws_the_standing_tasks(page, patient):
    def saved():
        press(page, "Save the plan")
        expect(page.get_by_text("Saved.")).to_be_visible()
        plan = page.request.get(f"/api/v1/patients/{patient.code}").json()["plan"]
        return plan["standing_allowed"], GAIT in plan["steps"], plan["height_m"]

    page.get_by_label("Search by code").fill(patient.code)
    follow(page, patient.code)
    follow(page, "Care")
    permission = page.get_by_label("I judge standing and walking at home safe")
    expect(permission).not_to_be_checked()
    expect(page.get_by_label("Walking", exact=True)).to_have_count(0)
    permission.check()
    page.get_by_label("Walking", exact=True).check()
    page.get_by_label("Height in metres").press_sequentially("1.68")
    assert saved() == (True, True, 1.68)
    assert_accessible(page)
    permission.uncheck()
    assert saved() == (False, False, 1.68)


def test_a_walk_from_the_pocket_to_its_score(phone, page, patient, movements):
    plan(page, patient, [GAIT])
    phone.open_home(patient.link)
    phone.press(*TO_THE_TASK)
    sees(phone, SAFETY)
    phone.press(YES, "Next")
    sees(phone, "Walk there and back", "usual pace")
    phone.start(until=STOWING)
    sees_while_stowing(phone, STOWING)
    phone.play(held(20, moving_s=18))
    assert (phone.title.inner_text(), phone.stored("takes")) == (STOWING, 0)
    phone.play(held(5, from_s=20))
    phone.shows("Recording")
    perform(phone, movements["gait"])
    sees(phone, ENDED)
    said = [text for text, *_ in phone.page.evaluate("phone.said") if text]
    assert [text[:18] for text in said] == ["Put the phone in y", "When you are ready", ENDED[:18]]

    # The recording is whole before any answer, and touches in the pocket give none.
    assert scored(page, patient, 0)[0]["complete"]
    phone.page.evaluate(
        "window.pocket = setInterval(() => phone.sense([0, 0, 0, -9.8, 0, 0, 0]), 100)"
    )
    phone.play(held(1))
    phone.press("1", "2", "3")
    phone.page.evaluate("clearInterval(pocket)")
    phone.play(held(1, z_ms2=9.8))
    phone.press("1", "3", "2", "3")
    phone.shows(ENDED)

    unlock(phone)
    sees(phone, SUPPORT)
    phone.press("A stick or frame")
    phone.shows("Received", "Score 3")
    assert (len(scored(page, patient, 3)), phone.stored("takes")) == (1, 0)


def test_help_is_asked_after_a_reload_and_sent_after_being_offline(phone, page, patient, movements):
    plan(page, patient, [RISE, GAIT])
    phone.open_home(patient.link)
    phone.press(*TO_THE_TASK, YES, "Next")
    stow(phone)
    perform(phone, movements["arising-from-chair"])
    phone.page.reload()
    phone.press("Go on where you stopped")
    phone.shows(SUPPORT)
    phone.page.context.set_offline(True)
    phone.press("My hands, to push up")
    phone.shows(SAFETY)
    phone.press(YES, "Next")
    stow(phone)
    perform(phone, movements["gait"])
    unlock(phone)
    phone.press("Another person")
    phone.shows("Saved on this phone")
    phone.page.context.set_offline(False)
    assert scored(page, patient, 2)[0]["task"] == "arising-from-chair"
    assert scored(page, patient, 4)[0]["task"] == "gait"


def test_staying_seated_or_a_locked_screen_presses_for_no_repeat(phone, page, patient):
    plan(page, patient, [RISE])
    phone.open_home(patient.link)
    phone.press(*TO_THE_TASK, YES, "Next")
    stow(phone)
    phone.play(with_rest_after(held(1), 46))
    phone.shows(ENDED)
    unlock(phone)
    sees(phone, "No score this time", "your safety comes first")
    expect(phone.page.locator("button.primary")).to_have_text("Next")

    phone.press("Try again")
    stow(phone)
    phone.play(held(1))
    phone.page.evaluate("phone.hide(true), phone.hide(false)")
    phone.shows(ENDED)
    unlock(phone)
    phone.shows("No score this time", "screen was locked")
    phone.press("I could not do this", "Yes, I could not")
    wait_until(lambda: visits_of(page, patient)[0]["not_done"] == [RISE])
    assert [each["score"] for each in recordings_of(page, patient)] == [None, None]
    assert "again" not in f"{phone.page.evaluate('phone.said')}"


def test_the_screens_fit_in_german(phone, page, patient, movements):
    plan(page, patient, [RISE])
    phone.open_home(patient.link)
    phone.press("Deutsch", "Beginnen", "Sie wirken", "1 bis 2 Stunden")
    sees(phone, "Können Sie jetzt sicher aufstehen und gehen?")
    phone.press("Ja, ich fühle mich sicher", "Weiter")
    sees(phone, "Vom Stuhl aufstehen", "in Ruhe")
    phone.start(until="Handy weglegen oder einstecken")
    sees_while_stowing(phone, "Handy weglegen oder einstecken")
    phone.play(held(13, moving_s=2))
    phone.shows("Aufnahme läuft")
    phone.play(movements["arising-from-chair"])
    sees(phone, "Die Aufnahme ist beendet")
    unlock(phone)
    sees(phone, "Welche Hilfe haben Sie genutzt?")
    phone.press("Keine")
    sees(phone, "Angekommen", "Wert 0")


def test_skipping_is_reported_and_a_bad_moment_offers_no_standing(phone, page, patient):
    plan(page, patient, [RISE, GAIT])
    phone.open_home(patient.link)
    phone.press(*TO_THE_TASK, NO)
    phone.shows("Received")
    (visit,) = visits_of(page, patient)
    assert visit["skipped"] == [step | {"reason": "not-safe"} for step in (RISE, GAIT)]
    assert (visit["finished"], visit["not_done"]) == (True, [])

    phone.press("Back to the start", "This is a bad moment")
    expect(phone.page.get_by_role("button")).to_have_text(["Back to the start"])
    phone.press("Back to the start", "Do the tasks anyway", *TO_THE_TASK[1:])
    phone.shows("Received")
    assert {step["reason"] for step in visits_of(page, patient)[0]["skipped"]} == {"bad-moment"}

    page.get_by_label("Search by code").fill(patient.code)
    follow(page, patient.code)
    follow(page, "Visits")
    expect(page.get_by_text("skipped, did not feel safe")).to_have_count(2)


def test_a_withdrawn_permission_shortens_a_visit_under_way(phone, page, patient):
    plan(page, patient, [GAIT, TREMOR])
    phone.open_home(patient.link)
    phone.press(*TO_THE_TASK, YES)
    phone.shows("Walk there and back", "Task 1 of 2")
    plan(page, patient, [TREMOR], standing_allowed=False)
    phone.page.evaluate("phone.hide(false)")
    expect(phone.page.get_by_text("Task 1 of 1")).to_be_visible()
    expect(phone.title).not_to_have_text("Walk there and back")

    # A profile that an earlier release stored opens as well.
    phone.page.evaluate(_FORGET_STANDING)
    phone.page.route("**/api/v1/me", lambda route: route.abort("internetdisconnected"))
    phone.page.reload()
    phone.press("Go on where you stopped")
    expect(phone.page.get_by_text("Task 1 of 1")).to_be_visible()


def test_an_ankle_sensor_accompanies_the_phone_and_leads_the_turning(
    phone, bluetooth, page, patient
):
    sensors = [{"model": "movella-dot", "placement": "leftshin"}]
    plan(page, patient, [GAIT, {"task": "turning-in-place", "side": "right"}], sensors=sensors)
    ankle, wearer = bluetooth.add(virtual_sensor("movella-dot")), Wearer(phone, bluetooth)
    phone.open_home(patient.link)
    phone.press(*TO_THE_TASK, YES, "Next")
    wearer.chooses(ankle)
    phone.press("Next")
    wearer.moves("Swing your left foot forward and back", {ankle: swinging(60, 0.8)})
    phone.press("Next")
    stow(phone)
    # This phone's readings carry the page's own time, as real ones do.
    phone.page.evaluate(
        """window.pocket = setInterval(() =>
        phone.sense([performance.now() / 1000 - 5, 0, 0, 9.8, Math.random(), 0, 0]), 20)"""
    )
    bluetooth.run(4)
    unlock_keys = ("1", "2", "3")
    phone.press(*unlock_keys, "None", "Next")
    (walk,) = recordings_of(page, patient)
    starts_s = [stored_samples(page, walk, at).time_s[0] for at in ("pocket", "leftshin")]
    assert (walk["side"], walk["placements"]) == (None, ["pocket", "leftshin"])
    assert starts_s[0] == pytest.approx(starts_s[1], abs=2)

    phone.shows("Turn on the spot")
    bluetooth.run(3)
    phone.press("Next", "Start")
    wearer.waits_for("Recording")
    wearer.waits_for(ENDED)
    phone.press(*unlock_keys, "None", "Next")
    turning = recordings_of(page, patient)[0]
    assert (turning["task"], turning["placements"]) == ("turning-in-place", ["leftshin"])
