"""What the patient sees, hears and touches."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from kinetar import Side
from kinetar.simulate import Turning, simulate
from tests.e2e.accessibility import assert_accessible
from tests.e2e.handset import PHONE_SCREEN, Handset, then_still
from tests.e2e.recordings import forearm
from tests.support.waiting import wait_until

STEADY = Turning(frequency_hz=1.0, amplitude_deg=150)
WHOLE = then_still(forearm(simulate(STEADY)), 4)

_BOXES = "[...document.querySelectorAll('button')].map((b) => b.getBoundingClientRect().toJSON())"


def assert_fit_for_a_trembling_hand(page):
    assert_accessible(page, narrow_px=320)
    assert page.locator("input, textarea, select, [contenteditable]").count() == 0
    assert page.evaluate("document.documentElement.scrollHeight") <= page.viewport_size["height"]
    boxes = page.evaluate(_BOXES)
    for index, box in enumerate(boxes):
        assert min(box["width"], box["height"]) >= 88
        for other in boxes[:index]:
            assert max(box["left"] - other["right"], box["top"] - other["bottom"]) >= 24


def visits_of(page, patient):
    return page.request.get("/api/v1/visits", params={"patient": patient.code}).json()["items"]


def test_every_screen_of_a_bad_moment_in_german_is_accessible(new_page, page, patient):
    handset = Handset(new_page(**PHONE_SCREEN, locale="de-AT")).scripted()
    phone = handset.page
    phone.goto(patient.link)
    for title, text, button in [
        ("Was aufgezeichnet wird", "Ihre Klinik sieht", "Weiter"),
        ("Dürfen Ihre Aufnahmen der Forschung dienen?", "", "Ja"),
        ("Ihre Aufgaben heute", "Linke Hand drehen", "Es geht mir gerade schlecht"),
        ("Ein schlechter Moment", "Niemand sieht gerade zu. Im Notfall anrufen: 112", "Weiter"),
        ("Wie wirken Ihre Medikamente gerade?", "", "Sie wirken nicht"),
        ("Wie lange ist die letzte Einnahme her?", "", "Über 4 Stunden"),
        ("Rechte Hand drehen", "Handfläche", "Weiter"),
    ]:
        handset.shows(title, text)
        assert_fit_for_a_trembling_hand(phone)
        if title == "Ein schlechter Moment":  # Flagged at once, whatever follows.
            assert wait_until(lambda: visits_of(page, patient))[0]["bad_moment"]
        handset.press(button)
    assert_fit_for_a_trembling_hand(phone)
    handset.start(until="Aufnahme läuft")
    handset.play(WHOLE)
    handset.shows("Angekommen")
    assert_fit_for_a_trembling_hand(phone)

    primer, posture, *counts, cue, thanks = phone.evaluate("phone.said")
    assert primer == ["", "de", "click"]  # An iPhone speaks only if it first did so in a tap.
    assert [count[0] for count in counts] == list("54321")
    assert [words[0].split()[0] for words in (posture, cue, thanks)] == ["Legen", "Arm", "Fertig."]
    assert phone.locator("html").get_attribute("lang") == "de"
    page.goto(f"/#/patients/{patient.code}/visits")
    expect(page.get_by_role("article")).to_contain_text("Bad moment")
    assert_accessible(page)


def test_a_bad_moment_offline_is_not_called_marked_and_leaves_a_visit_resumable(handset, patient):
    handset.reach_first_task(patient.link)
    handset.page.evaluate("navigator.serviceWorker.ready")
    handset.press("I could not do this")
    handset.shows("Tell your clinic that you could not do this?")
    assert_fit_for_a_trembling_hand(handset.page)
    handset.press("Back", "I could not do this", "Yes, I could not")
    handset.shows("Turn your left hand")

    handset.page.context.set_offline(True)
    handset.page.reload()
    handset.press("This is a bad moment")
    handset.shows("A bad moment", "Not sent yet")
    handset.page.context.set_offline(False)
    handset.shows("A bad moment", "This is marked for your clinic")
    handset.page.reload()
    handset.press("Go on where you stopped")
    handset.shows("Turn your left hand", "Task 2 of 2")


def test_repeated_taps_count_once_and_a_sliding_or_long_one_counts(handset, patient):
    phone = handset.page
    handset.open_home(patient.link)
    handset.press("Start")
    handset.shows("How is your medication working right now?")
    phone.clock.pause_at(phone.evaluate("Date.now()") / 1000 + 5)

    def centre_of(label):
        box = phone.get_by_role("button", name=label, exact=True).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    spot = centre_of("Not working")
    for _ in range(8):  # A tremor of 4 Hz, for longer than the pause after one tap.
        phone.touchscreen.tap(*spot)
        handset.shows("How long ago was your last dose?")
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
        handset.stored("visits")  # Lets an answer be written, if one was taken.
        handset.shows(title)


def test_touches_and_the_back_gesture_do_not_disturb_a_recording(handset, patient):
    phone = handset.page
    handset.reach_first_task(patient.link)
    handset.start()
    for y in range(40, 660, 100):
        phone.touchscreen.tap(290, y)
    phone.evaluate("history.back()")
    handset.play(WHOLE)
    handset.shows("Received")


def test_the_page_follows_the_plan_that_the_clinic_sets(handset, page, patient):
    page.goto(f"/#/patients/{patient.code}/care")
    page.get_by_role("group", name="Hand turning").get_by_label("Right").uncheck()
    page.get_by_label("Visits on each").fill("2")
    page.get_by_label("Show scores").check()
    page.get_by_role("button", name="Save the plan").click()
    expect(page.get_by_text("Saved.")).to_be_visible()

    handset.open_home(patient.link)
    expect(handset.page.get_by_role("listitem")).to_have_text(["Turn your left hand"])
    handset.press("Start", "Not sure", "Not sure, or none", "Next")
    handset.start()
    handset.play(WHOLE)
    handset.shows("Please try again", "the other side of your body")
    handset.press("Try again")
    handset.start()
    handset.play(then_still(forearm(simulate(replace(STEADY, side=Side.LEFT))), 4))
    handset.shows("Received", "Score 2, from 0 (no difficulty) to 4")
    handset.press("Next")
    handset.shows("Received", "Your clinic has everything")  # A tap is ignored as this appears.
    handset.press("Back to the start")
    handset.shows("Today’s tasks", "Done today: 1 of 2 times")

    for day in page.get_by_role("group", name="Days").get_by_role("checkbox").all():
        day.uncheck()
    page.get_by_role("button", name="Save the plan").click()
    expect(page.get_by_text("Saved.")).to_be_visible()
    handset.page.evaluate("phone.hide(false)")
    handset.shows("No tasks today")


def test_a_task_appears_by_its_catalogue_entry_alone(new_page, patient):
    def with_another_task(route):
        home = route.fetch().json()
        words = dict.fromkeys(["left", "right", "grip", "movement", "posture", "cue"], "Be still")
        use = {"placement": "hand", "cycles": None, "longest_s": 2, "wording": {"en": words}}
        home["tasks"].append({"name": "new-task", "phone": use})
        home["plan"]["steps"] = [{"task": "new-task", "side": "left"}]
        route.fulfill(json=home)

    handset = Handset(new_page(**PHONE_SCREEN, service_workers="block")).scripted()
    handset.page.route("**/api/v1/me", with_another_task)
    handset.reach_first_task(patient.link)
    handset.shows("Be still")
    handset.start()
    handset.play(WHOLE)
    # This server refuses the task, and what it refuses stays on the phone.
    handset.page.clock.fast_forward(2000)
    handset.shows("Saved on this phone")
    assert handset.stored("batches") == pytest.approx(2 * 60 / 4, abs=2)


def test_the_answer_on_research_can_be_changed_also_offline(handset, page, patient):
    def consent():
        return page.request.get(f"/api/v1/patients/{patient.code}").json()["consent"]

    handset.open_home(patient.link)
    assert wait_until(consent)["research"] is False
    handset.page.context.set_offline(True)
    handset.press("Privacy", "Next")
    expect(handset.page.get_by_text("Your answer now: no.")).to_be_visible()
    handset.press("Yes", "Deutsch")
    handset.shows("Ihre Aufgaben heute", "Noch nicht gesendet")
    handset.page.context.set_offline(False)
    wait_until(lambda: consent()["research"])


def test_the_link_works_again_after_the_browser_has_erased_its_storage(handset, server, patient):
    handset.open_home(patient.link)
    expect(handset.page.get_by_text("Not sent yet")).to_be_hidden()
    handset.page.goto("about:blank")
    erase = {"origin": server.url, "storageTypes": "all"}
    handset.page.context.new_cdp_session(handset.page).send("Storage.clearDataForOrigin", erase)
    handset.page.goto("/p")
    handset.shows("Open your own link")
    handset.page.goto(patient.link)
    handset.shows("Today’s tasks")


def test_the_page_is_small_installable_and_keeps_its_token_out_of_addresses(handset, patient):
    phone, requests = handset.page, []
    phone.on("request", requests.append)
    handset.open_home(patient.link)
    token = patient.link.partition("#")[2]
    assert not [r for r in requests if token in r.url + r.all_headers().get("referer", "")]
    scripts = [request for request in requests if request.resource_type == "script"]
    assert 0 < sum(script.sizes()["responseBodySize"] for script in scripts) < 150_000

    phone.evaluate("navigator.serviceWorker.ready")
    errors = phone.context.new_cdp_session(phone).send("Page.getInstallabilityErrors")
    assert {error["errorId"] for error in errors["installabilityErrors"]} <= {"in-incognito"}
    assert phone.locator("link[rel=manifest]").count() == 1

    phone.add_init_script("navigator.standalone = false")  # Only an iPhone has this.
    phone.reload()
    handset.shows("Today’s tasks")
    assert (phone.locator("link[rel=manifest]").count(), phone.url) == (0, patient.link)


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
def test_sensors_that_are_refused_or_absent_get_a_remedy(handset, patient, setup, title, remedy):
    handset.reach_first_task(patient.link)
    handset.page.evaluate(setup)
    handset.start(until=title)
    handset.shows(title, remedy)
    assert_fit_for_a_trembling_hand(handset.page)


def test_a_full_phone_ends_the_take_and_says_so(handset, patient):
    handset.reach_first_task(patient.link)
    handset.start()
    handset.page.evaluate("""() => {
      IDBObjectStore.prototype.put = () => { throw new DOMException("", "QuotaExceededError"); };
    }""")
    handset.play(WHOLE)
    handset.shows("The phone cannot save", "Free some space")


def test_plain_http_and_a_wrong_link_get_a_remedy(handset, patient):
    handset.page.goto(patient.link[:-3])
    handset.shows("This link no longer works")
    handset.page.goto(patient.link.replace("127.0.0.1", "clinic.test"))
    handset.shows("This link is not secure", "https")
