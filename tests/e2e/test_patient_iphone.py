"""The patient's page under an iPhone's rules, which these tests imitate in Chromium."""

import json

import pytest
from playwright.sync_api import expect

from tests.e2e.patient_page import PHONE_SCREEN, PatientPage, assert_fit_for_a_trembling_hand

# WebKit keeps the first manifest that a page links, even if a script then removes the link.
_NOTE_MANIFESTS = """
navigator.standalone = false;
window.manifests = [];
new MutationObserver((changes) => {
  const added = changes.flatMap(({ addedNodes }) => [...addedNodes]);
  manifests.push(...added.filter(({ rel }) => rel === "manifest").map(({ href }) => href));
}).observe(document, { childList: true, subtree: true });
"""

# Until it has an answer, WebKit rejects a request for the sensors that no gesture is handling.
_PROMPT_ONLY_IN_A_GESTURE = """(slidingCounts) => {
  addEventListener("touchstart", () => { phone.slid = false; });
  addEventListener("touchmove", () => { phone.slid = true; });
  DeviceMotionEvent.requestPermission = async () => {
    const type = window.event?.type;
    phone.granted ||= type === "click" || (type === "touchend" && (slidingCounts || !phone.slid));
    if (!phone.granted) throw new DOMException("", "NotAllowedError");
    return "granted";
  };
}"""

_SOUND_ONLY_FROM_A_CLICK = """
window.AudioContext = class extends AudioContext {
  get state() { return phone.unlocked ? "running" : "suspended"; }
  resume() {
    phone.unlocked ||= window.event?.type === "click";
    return phone.unlocked ? Promise.resolve() : new Promise(() => {});
  }
};
undefined"""

_HOME_SCREEN_APP = """
navigator.standalone = true;
Object.defineProperty(navigator, "userAgent", { value: "CPU iPhone OS %s like Mac OS X" });
"""


def test_the_home_screen_icon_opens_with_the_token(patient_page, new_page, patient):
    safari = patient_page.page
    safari.add_init_script(_NOTE_MANIFESTS)
    patient_page.open_home(patient.link)
    assert (safari.evaluate("manifests"), safari.url) == ([], patient.link)
    safari.goto("about:blank")
    safari.goto("/p")  # The token now comes from storage, which the icon will not share.
    patient_page.shows("Today’s tasks")
    assert (safari.evaluate("manifests"), safari.url) == ([], patient.link)

    icon = PatientPage(new_page(**PHONE_SCREEN)).scripted()
    icon.page.add_init_script("navigator.standalone = true")
    icon.page.goto("/p")
    icon.shows("This icon lacks your link", "Add to Home Screen")
    assert_fit_for_a_trembling_hand(icon.page)
    icon.page.goto(safari.url)
    icon.shows("Today’s tasks")


def test_android_gets_a_manifest_and_no_cache_gets_the_token(patient_page, patient):
    phone = patient_page.page
    patient_page.open_home(patient.link)
    manifest = phone.context.new_cdp_session(phone).send("Page.getAppManifest")
    assert (manifest["errors"], json.loads(manifest["data"])["start_url"]) == ([], "/p")
    cached = phone.evaluate("""async () => {
      await navigator.serviceWorker.ready;
      const cache = await caches.open((await caches.keys())[0]);
      return (await cache.keys()).map(({ url }) => url);
    }""")
    assert manifest["url"] in cached
    assert patient.link.partition("#")[2] not in "".join([*cached, manifest["data"]])


def test_cues_are_played_as_media_which_the_silent_switch_does_not_mute(patient_page, patient):
    patient_page.page.add_init_script("navigator.audioSession = { type: 'auto' }")
    patient_page.reach_first_task(patient.link)
    patient_page.start()
    assert patient_page.page.evaluate("navigator.audioSession.type") == "playback"


def test_a_slid_touch_asks_for_the_sensors_while_it_is_handled(patient_page, patient):
    patient_page.reach_first_task(patient.link)
    patient_page.page.evaluate(_PROMPT_ONLY_IN_A_GESTURE, True)
    patient_page.slide_on("Start")
    patient_page.shows("Get ready")
    assert patient_page.page.evaluate("phone.granted")


@pytest.mark.parametrize(
    "rule", [_PROMPT_ONLY_IN_A_GESTURE, _SOUND_ONLY_FROM_A_CLICK], ids=["sensors", "sound"]
)
@pytest.mark.slow
def test_a_touch_that_is_no_gesture_leads_to_another_try(patient_page, patient, rule):
    patient_page.reach_first_task(patient.link)
    patient_page.page.evaluate(rule, False)
    patient_page.slide_on("Start")
    patient_page.shows("Please tap once more", "briefly")
    assert_fit_for_a_trembling_hand(patient_page.page)
    patient_page.start("Tap here")


def test_the_wake_lock_is_requested_again_in_the_tap_on_start(patient_page, patient):
    patient_page.page.add_init_script("""navigator.wakeLock.request = async () => {
      if (!window.event) throw new DOMException("", "NotAllowedError");
      phone.wakeLocks++;
      return { release() {} };
    }""")
    patient_page.reach_first_task(patient.link)
    patient_page.start()
    assert patient_page.page.evaluate("phone.wakeLocks") > 0


@pytest.mark.parametrize(
    "setup",
    ["delete Navigator.prototype.wakeLock", _HOME_SCREEN_APP % "18_3_1"],
    ids=["no wake lock", "one without effect"],
)
@pytest.mark.slow
def test_a_screen_that_may_lock_gets_a_remedy_at_first_and_after_it_locked(
    patient_page, patient, setup
):
    phone = patient_page.page
    phone.add_init_script(setup)
    patient_page.reach_first_task(patient.link)
    patient_page.press("Start")
    patient_page.shows("Keep the screen on", "Auto-Lock")
    assert_fit_for_a_trembling_hand(phone)
    patient_page.press("Next")
    patient_page.start()
    phone.evaluate("phone.sense([0, 0, 0, 9.8, 0, 0, 0]), phone.hide(true), phone.hide(false)")
    patient_page.press("Try again", "Start")
    patient_page.shows("Keep the screen on")


def test_a_home_screen_app_whose_wake_lock_works_gets_no_advice(patient_page, patient):
    patient_page.page.add_init_script(_HOME_SCREEN_APP % "18_4")
    patient_page.reach_first_task(patient.link)
    patient_page.start()
    expect(patient_page.title).to_have_text("Recording")
