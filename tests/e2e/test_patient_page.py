"""What the patient sees, hears and touches."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from kinetar import Side
from kinetar.simulate import Turning, simulate
from tests.e2e.accessibility import assert_accessible
from tests.e2e.patient_page import (
    PHONE_SCREEN,
    PatientPage,
    assert_fit_for_a_trembling_hand,
    with_rest_after,
)
from tests.e2e.recordings import forearm
from tests.support.waiting import wait_until

STEADY = Turning(frequency_hz=1.0, amplitude_deg=150)
WHOLE = with_rest_after(forearm(simulate(STEADY)), 4)


def visits_of(page, patient):
    return page.request.get("/api/v1/visits", params={"patient": patient.code}).json()["items"]


@pytest.mark.slow
def test_every_screen_of_a_bad_moment_in_german_is_accessible(new_page, page, patient):
    patient_page = PatientPage(new_page(**PHONE_SCREEN, locale="de-AT")).scripted()
    phone = patient_page.page
    phone.goto(patient.link)
    for title, text, button in [
        ("Was aufgezeichnet wird", "Ihre Klinik sieht", "Weiter"),
        ("Dürfen Ihre Aufnahmen der Forschung dienen?", "", "Ja"),
        ("Ihre Aufgaben heute", "Linke Hand drehen", "Es geht mir gerade schlecht"),
        (
            "Ein schlechter Moment",
            "Niemand achtet hier auf Notfälle. Im Notfall anrufen: 112",
            "Weiter",
        ),
        ("Wie wirken Ihre Medikamente gerade?", "", "Sie wirken nicht"),
        ("Wie lange ist die letzte Einnahme her?", "", "Über 4 Stunden"),
        ("Rechte Hand drehen", "Handfläche", "Weiter"),
    ]:
        patient_page.shows(title, text)
        assert_fit_for_a_trembling_hand(phone)
        if title == "Ein schlechter Moment":  # Flagged at once, whatever follows.
            assert wait_until(lambda: visits_of(page, patient))[0]["bad_moment"]
        patient_page.press(button)
    assert_fit_for_a_trembling_hand(phone)
    patient_page.start(until="Aufnahme läuft")
    patient_page.play(WHOLE)
    patient_page.shows("Angekommen")
    assert_fit_for_a_trembling_hand(phone)

    at_touch_end, at_click, posture, *counts, cue, thanks = phone.evaluate("phone.said")
    # An iPhone speaks only if it first did so in a tap.
    assert [at_touch_end, at_click] == [["", "de", "touchend"], ["", "de", "click"]]
    assert [count[0] for count in counts] == list("54321")
    assert [words[0].split()[0] for words in (posture, cue, thanks)] == ["Legen", "Arm", "Fertig."]
    assert phone.locator("html").get_attribute("lang") == "de"
    page.goto(f"/#/patients/{patient.code}/visits")
    expect(page.get_by_role("article")).to_contain_text("Bad moment")
    assert_accessible(page)


def test_a_bad_moment_offline_is_not_called_marked_and_leaves_a_visit_resumable(
    patient_page, patient
):
    patient_page.reach_first_task(patient.link)
    patient_page.page.evaluate("navigator.serviceWorker.ready")
    patient_page.press("I could not do this")
    patient_page.shows("Tell your clinic that you could not do this?")
    assert_fit_for_a_trembling_hand(patient_page.page)
    patient_page.press("Back", "I could not do this", "Yes, I could not")
    patient_page.shows("Turn your left hand")

    patient_page.page.context.set_offline(True)
    patient_page.page.reload()
    patient_page.press("This is a bad moment")
    patient_page.shows("A bad moment", "Not sent yet")
    patient_page.page.context.set_offline(False)
    patient_page.shows("A bad moment", "This is marked for your clinic")
    patient_page.page.reload()
    patient_page.press("Go on where you stopped")
    patient_page.shows("Turn your left hand", "Task 2 of 2")


def test_repeated_taps_count_once_and_a_sliding_or_long_one_counts(patient_page, patient):
    phone = patient_page.page
    patient_page.open_home(patient.link)
    patient_page.press("Start")
    patient_page.shows("How is your medication working right now?")
    phone.clock.pause_at(phone.evaluate("Date.now()") / 1000 + 5)

    def centre_of(label):
        box = phone.get_by_role("button", name=label, exact=True).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    spot = centre_of("Not working")
    for _ in range(8):  # A tremor of 4 Hz, for longer than the pause after one tap.
        phone.touchscreen.tap(*spot)
        patient_page.shows("How long ago was your last dose?")
        phone.clock.run_for(250)

    touch = phone.context.new_cdp_session(phone)
    for label, slide_px, hold_ms, title in [
        ("Back", 30, 0, "How is your medication working right now?"),
        ("Not sure", 0, 1500, "How long ago was your last dose?"),
        ("Back", -150, 0, "How long ago was your last dose?"),
    ]:
        phone.clock.run_for(1000)
        x, y = centre_of(label)
        for kind, point_y in [("touchStart", y), ("touchMove", y + slide_px), ("touchEnd", None)]:
            points = [] if point_y is None else [{"x": x, "y": point_y}]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            phone.wait_for_timeout(hold_ms / 2)
        phone.clock.run_for(200)
        patient_page.stored("visits")  # Lets an answer be written, if one was taken.
        patient_page.shows(title)


def test_touches_and_the_back_gesture_do_not_disturb_a_recording(patient_page, patient):
    phone = patient_page.page
    patient_page.reach_first_task(patient.link)
    patient_page.start()
    for y in range(40, 660, 100):
        phone.touchscreen.tap(290, y)
    phone.evaluate("history.back()")
    patient_page.play(WHOLE)
    patient_page.shows("Received")


def test_the_page_follows_the_plan_that_the_clinic_sets(patient_page, page, patient):
    page.goto(f"/#/patients/{patient.code}/care")
    page.get_by_role("group", name="Hand turning").get_by_label("Right").uncheck()
    page.get_by_label("Visits on each").fill("2")
    page.get_by_label("Show scores").check()
    page.get_by_role("button", name="Save the plan").click()
    expect(page.get_by_text("Saved.")).to_be_visible()

    patient_page.open_home(patient.link)
    expect(patient_page.page.get_by_role("listitem")).to_have_text(["Turn your left hand"])
    patient_page.press("Start", "Not sure", "Not sure, or none", "Next")
    patient_page.start()
    patient_page.play(WHOLE)
    patient_page.shows("Please try again", "the other side of your body")
    patient_page.press("Try again")
    patient_page.start()
    patient_page.play(with_rest_after(forearm(simulate(replace(STEADY, side=Side.LEFT))), 4))
    patient_page.shows("Received", "Score 2, from 0 (no difficulty) to 4")
    patient_page.press("Next")
    patient_page.shows(
        "Received", "Your clinic has everything"
    )  # A tap is ignored as this appears.
    patient_page.press("Back to the start")
    patient_page.shows("Today’s tasks", "Done today: 1 of 2 times")

    for day in page.get_by_role("group", name="Days").get_by_role("checkbox").all():
        day.uncheck()
    page.get_by_role("button", name="Save the plan").click()
    expect(page.get_by_text("Saved.")).to_be_visible()
    patient_page.page.evaluate("phone.hide(false)")
    patient_page.shows("No tasks today")


def test_a_task_appears_by_its_catalogue_entry_alone(new_page, patient):
    def with_another_task(route):
        home = route.fetch().json()
        words = dict.fromkeys(["left", "right", "grip", "movement", "posture", "cue"], "Be still")
        use = {"placement": "hand", "cycles": None, "longest_s": 2, "wording": {"en": words}}
        home["tasks"].append({"name": "new-task", "phone": use})
        home["plan"]["steps"] = [{"task": "new-task", "side": "left"}]
        route.fulfill(json=home)

    patient_page = PatientPage(new_page(**PHONE_SCREEN, service_workers="block")).scripted()
    patient_page.page.route("**/api/v1/me", with_another_task)
    patient_page.reach_first_task(patient.link)
    patient_page.shows("Be still")
    patient_page.start()
    patient_page.play(WHOLE)
    # This server refuses the task, and what it refuses stays on the phone.
    patient_page.page.clock.fast_forward(2000)
    patient_page.shows("Saved on this phone")
    assert patient_page.stored("batches") == pytest.approx(2 * 60 / 4, abs=2)


def test_the_answer_on_research_can_be_changed_also_offline(patient_page, page, patient):
    def consent():
        return page.request.get(f"/api/v1/patients/{patient.code}").json()["consent"]

    patient_page.open_home(patient.link)
    assert wait_until(consent)["research"] is False
    patient_page.page.context.set_offline(True)
    patient_page.press("More", "Privacy", "Next")
    expect(patient_page.page.get_by_text("Your answer now: no.")).to_be_visible()
    patient_page.press("Yes", "Deutsch")
    patient_page.shows("Ihre Aufgaben heute", "Noch nicht gesendet")
    patient_page.page.context.set_offline(False)
    wait_until(lambda: consent()["research"])


def test_the_link_works_again_after_the_browser_has_erased_its_storage(
    patient_page, server, patient
):
    patient_page.open_home(patient.link)
    expect(patient_page.page.get_by_text("Not sent yet")).to_be_hidden()
    patient_page.page.goto("about:blank")
    erase = {"origin": server.url, "storageTypes": "all"}
    patient_page.page.context.new_cdp_session(patient_page.page).send(
        "Storage.clearDataForOrigin", erase
    )
    patient_page.page.goto("/p")
    patient_page.shows("Open your own link")
    patient_page.page.goto(patient.link)
    patient_page.shows("Today’s tasks")


def test_the_page_is_small_installable_and_keeps_its_token_out_of_addresses(patient_page, patient):
    phone, requests = patient_page.page, []
    phone.on("request", requests.append)
    patient_page.open_home(patient.link)
    token = patient.link.partition("#")[2]
    assert not [r for r in requests if token in r.url + r.all_headers().get("referer", "")]
    scripts = [request for request in requests if request.resource_type == "script"]
    assert 0 < sum(script.sizes()["responseBodySize"] for script in scripts) < 150_000

    phone.evaluate("navigator.serviceWorker.ready")
    errors = phone.context.new_cdp_session(phone).send("Page.getInstallabilityErrors")
    assert {error["errorId"] for error in errors["installabilityErrors"]} <= {"in-incognito"}
    assert phone.locator("link[rel=manifest]").count() == 1


@pytest.mark.parametrize(
    ("setup", "title", "remedy"),
    [
        ("phone.permission = 'denied'", "Allow the motion sensors", "open your link again"),
        ("phone.rotationRate = null", "This device cannot sense turning", "another phone"),
        (
            "phone.rotationRate = { alpha: null, beta: null, gamma: null }",
            "This device cannot sense turning",
            "another phone",
        ),
    ],
    ids=["refused", "no gyroscope in Safari", "no gyroscope in Chrome"],
)
def test_sensors_that_are_refused_or_absent_get_a_remedy(
    patient_page, patient, setup, title, remedy
):
    patient_page.reach_first_task(patient.link)
    patient_page.page.evaluate(setup)
    patient_page.start(until=title)
    patient_page.shows(title, remedy)
    assert_fit_for_a_trembling_hand(patient_page.page)


def test_a_full_phone_ends_the_take_and_says_so(patient_page, patient):
    patient_page.reach_first_task(patient.link)
    patient_page.start()
    patient_page.page.evaluate("""() => {
      IDBObjectStore.prototype.put = () => { throw new DOMException("", "QuotaExceededError"); };
    }""")
    patient_page.play(WHOLE)
    patient_page.shows("The phone cannot save", "Free some space")


def test_plain_http_and_a_wrong_link_get_a_remedy(patient_page, patient):
    patient_page.page.goto(patient.link[:-3])
    patient_page.shows("This link no longer works")
    patient_page.page.goto(patient.link.replace("127.0.0.1", "clinic.test"))
    patient_page.shows("This link is not secure", "https")


def test_every_script_of_the_page_loads_offline_without_the_http_cache(new_page, patient):
    page = new_page()
    page.goto(patient.link)
    page.wait_for_function("() => navigator.serviceWorker.controller")
    scripts = re.findall(r'/assets/[\w-]+\.js(?=")', page.request.get("/offline.js").text())
    # Unlike going offline, a route also stops the worker's own requests and bypasses the cache.
    page.context.route("**/assets/**", lambda route: route.abort("internetdisconnected"))
    assert scripts
    for path in scripts:
        assert page.evaluate("path => fetch(path).then(({ok}) => ok, () => false)", path), path
