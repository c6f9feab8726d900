"""Tasks with the camera on the patient's page, with the real tracker and a simulated film."""

import json
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy.signal import find_peaks

from kinetar import Side
from kinetar_server.recordings.batches import Batch
from tests.e2e.accessibility import assert_accessible
from tests.e2e.filmed_camera import FilmedCamera, frame
from tests.e2e.patient_page import PHONE_SCREEN, PatientPage, assert_fit_for_a_trembling_hand
from tests.e2e.scene import position_m
from tests.support.camera import tapping_pictures
from tests.support.waiting import wait_until

RIGHT, LEFT = ({"task": "finger-tapping", "side": side} for side in ("right", "left"))
TO_THE_TASK = ("Start", "Working", "1 to 2 hours")
TAPS, RATE_HZ = 6, 20
FINGERTIPS = ("index3_R", "thumb3_R")

# Binary values are replaced by their bytes, so that the test sees everything that is stored.
_STORAGE = """async () => {
  const done = (request) => new Promise((resolve) => {
    request.onsuccess = () => resolve(request.result);
  });
  const stores = {};
  for (const { name } of await indexedDB.databases()) {
    const db = await done(indexedDB.open(name));
    for (const store of db.objectStoreNames) {
      const values = await done(db.transaction(store).objectStore(store).getAll());
      stores[`${name}/${store}`] = JSON.stringify(values, (_, value) => {
        if (value instanceof ArrayBuffer) return [...new Uint8Array(value)];
        const isPlain = value?.constructor === Object || Array.isArray(value);
        if (value && typeof value === "object" && !isPlain) throw new Error(`${value} is stored`);
        return value;
      });
    }
    db.close();
  }
  const cached = {};
  for (const name of await caches.keys()) {
    const cache = await caches.open(name);
    for (const request of await cache.keys())
      cached[request.url] = (await (await cache.match(request)).blob()).size;
  }
  const files = [];
  for await (const name of (await navigator.storage.getDirectory()).keys()) files.push(name);
  const local = { ...localStorage, ...sessionStorage };
  return { stores, cached, local, files, cookie: document.cookie };
}"""

_HIDE_AT = """(title) =>
  document.querySelector("h1").textContent === title && (phone.hide(true), true)"""

_KEEP_STREAM = """{
  const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
  navigator.mediaDevices.getUserMedia = async (wishes) => (window.stream = await open(wishes));
}"""


@pytest.fixture
def phone(new_page):
    # The tracker needs WebGL, so the avatar is drawn too.
    return PatientPage(new_page(**PHONE_SCREEN)).scripted(avatar=True)


@pytest.fixture
def camera(phone):
    return FilmedCamera(phone.page)


def plan(page, patient, *steps):
    body = {"steps": steps, "weekdays": [*range(1, 8)], "visits_per_day": 1, "show_scores": False}
    assert page.request.put(f"/api/v1/patients/{patient.code}/plan", data=body).ok


def read(page, path, **params):
    return page.request.get(f"/api/v1/{path}", params=params).json()


def film(side=Side.RIGHT):
    """Return the frames of `TAPS` taps between two rests."""
    return [frame(picture) for picture in tapping_pictures(side, TAPS)[::2]]


def reach_start(phone, link):
    phone.open_home(link)
    phone.press(*TO_THE_TASK, "Next", "Yes", "Next")
    phone.shows("Prop up the phone")


def assert_stores_no_picture(phone, page):
    """Check that the phone holds only landmarks, small records and the server's own files."""
    storage = phone.page.evaluate(_STORAGE)
    stores = {name: json.loads(text) for name, text in storage["stores"].items()}
    for batch in stores.pop("kinetar/batches"):
        assert Batch.parse(bytes(batch)).has_landmarks
    for animation in stores.pop("kinetar/demonstrations"):
        assert animation["joints"]
    (profile,) = stores.pop("kinetar/profiles")
    assert profile["home"].pop("tasks") == read(page, "tasks")["items"]
    assert len(json.dumps([profile, stores, storage["local"]])) < 2000
    assert (storage["files"], storage["cookie"]) == ([], "")
    assert any("tracker" in url for url in storage["cached"])
    for url, size in storage["cached"].items():
        assert len(page.request.get(url).body()) == size


@pytest.mark.slow
def test_from_the_link_to_received_while_the_clinic_watches(phone, camera, page, patient, server):
    page.goto(f"/#/patients/{patient.code}/care")
    tapping = page.get_by_role("group", name="Finger tapping, with the camera")
    tapping.get_by_label("Right").check()
    for side in ("Right", "Left"):
        page.get_by_role("form", name="Plan").get_by_label(side).first.uncheck()
    page.get_by_role("button", name="Save the plan").click()
    expect(page.get_by_text("Saved.")).to_be_visible()
    page.goto("/")

    requests, sockets, messages = [], [], []
    phone.page.context.on("request", lambda request: requests.append(request))
    phone.page.on("websocket", lambda socket: sockets.append(socket.url))
    phone.page.on("websocket", lambda socket: socket.on("framesent", lambda m: messages.append(m)))
    phone.open_home(patient.link)
    phone.page.evaluate("navigator.serviceWorker.ready")
    phone.press(*TO_THE_TASK)
    for title, text, button in [
        ("Tasks with the camera", "No picture is stored or leaves the phone", "Next"),
        ("May this page use the camera?", "", "Yes"),
        ("Tap your right finger and thumb", "at least ten times", "Next"),
    ]:
        phone.shows(title, text)
        assert_fit_for_a_trembling_hand(phone.page)
        assert not any("/tracker-0" in request.url for request in requests)
        phone.press(button)
    phone.shows("Prop up the phone")
    assert_fit_for_a_trembling_hand(phone.page)
    assert camera.track_states() == []

    # The hand freezes after six taps, for longer than the pause that ends a recording after ten.
    frames = film()
    taps = [*range(len(frames))]
    order = [*taps, *[taps[-1]] * 3 * RATE_HZ, *taps]
    camera.play_while_recording(frames, order)
    phone.press("Start")
    page.get_by_role("link", name=f"Watch {patient.code}").click()
    gaps_m = []

    def saw_two_taps():
        gaps_m.append(np.linalg.norm(np.subtract(*(position_m(page, j) for j in FINGERTIPS))))
        return len(find_peaks(gaps_m, prominence=0.02)[0]) >= 2

    wait_until(saw_two_taps)
    assert page.get_by_role("region", name="Stream").is_visible()
    page.goto("about:blank")  # Drawing would take the processor from the tracker.
    expect(phone.title).to_have_text("Received", timeout=600_000)
    assert camera.track_states() == ["ended"]
    assert "audio" not in phone.page.evaluate("camera.constraints")

    (recording,) = read(page, "recordings", patient=patient.code)["items"]
    assessment = read(page, f"recordings/{recording['id']}")["assessment"]
    assert assessment["score"] is not None
    assert assessment["measures"]["cycles"] == pytest.approx(2 * TAPS, abs=1)

    assert {urlsplit(url).netloc for url in [*sockets, *(each.url for each in requests)]} == {
        urlsplit(server.url).netloc
    }
    for request in requests:
        assert len(request.url) + len(request.post_data_buffer or b"") < 400
    assert all(len(each) < 400 for each in messages if isinstance(each, str))
    batches = [Batch.parse(each) for each in messages if isinstance(each, bytes)]
    assert all(batch.has_landmarks for batch in batches)
    # It stopped by itself, within 3 s of the film's end, and sent one hand for each frame.
    samples = sum({batch.number: batch.samples for batch in batches}.values())
    assert len(order) < samples <= len(order) + 3 * RATE_HZ
    assert np.nanmax(np.abs(np.concatenate([batch.landmarks for batch in batches]))) < 4 / 3
    assert_stores_no_picture(phone, page)


@pytest.mark.slow
def test_offline_it_records_the_left_hand_and_later_sends_it(phone, camera, page, patient):
    plan(page, patient, LEFT)
    reach_start(phone, patient.link)
    phone.page.evaluate("navigator.serviceWorker.ready")
    count_cached = "caches.open('tracker').then((cache) => cache.keys()).then((all) => all.length)"
    wait_until(lambda: phone.page.evaluate(count_cached))
    phone.page.context.new_cdp_session(phone.page).send("Network.clearBrowserCache")
    phone.page.context.set_offline(True)
    phone.page.goto("/p")
    phone.press("Go on where you stopped", "Next")
    frames = film(Side.LEFT)
    camera.play_while_recording(frames, [*range(len(frames))] * 2)
    phone.press("Start")
    expect(phone.title).to_have_text("Saved on this phone", timeout=600_000)
    assert phone.stored("batches") > 100
    assert_stores_no_picture(phone, page)

    phone.page.context.set_offline(False)
    phone.shows("Received")
    (recording,) = read(page, "recordings", patient=patient.code)["items"]
    assert (recording["side"], recording["complete"]) == ("left", True)
    assert recording["score"] is not None


@pytest.mark.slow
def test_each_obstacle_gets_its_remedy_and_the_camera_is_released(phone, camera, page, patient):
    plan(page, patient, RIGHT)
    reach_start(phone, patient.link)
    hand = tapping_pictures(Side.RIGHT, TAPS)[0]
    other = np.ascontiguousarray(hand[:, ::-1])
    camera.set(rateHz=16)
    camera.show(Image.new("RGB", (640, 480), (12, 12, 12)))
    phone.press("Start")
    phone.shows("It is too dark", "Switch on a light")
    assert_accessible(phone.page)
    for picture, title in [
        (frame(other), "That is the other hand"),
        (frame(hand, other, size_px=320), "Two hands in view"),
        (frame(hand, size_px=150), "Your hand is too far away"),
        (Image.new("RGB", (640, 480), "silver"), "Show your right hand"),
    ]:
        camera.show(picture)
        phone.shows(title)
    assert camera.track_states() == ["live"]
    phone.press("Back")
    phone.shows("Prop up the phone")
    wait_until(lambda: camera.track_states() == ["ended"])

    camera.show(frame(hand))
    for hidden_at, then in [("Get ready", "Prop up the phone"), ("Recording", "Please try again")]:
        phone.press("Start")
        phone.page.wait_for_function(_HIDE_AT, arg=hidden_at)
        assert set(camera.track_states()) == {"ended"}
        phone.page.evaluate("phone.hide(false)")
        phone.shows(then)

    camera.set(rateHz=4)
    phone.press("Try again", "Next", "Start")
    expect(phone.page.get_by_role("button", name="Leave it and go on")).to_be_visible()
    phone.shows("The phone is too slow", "battery saver")
    assert set(camera.track_states()) == {"ended"}
    for error, title in [
        ("NotFoundError", "No camera was found"),
        ("NotReadableError", "The camera does not start"),
        ("NotAllowedError", "Allow the camera"),
    ]:
        camera.set(error=error)
        phone.press("Try again", "Start")
        phone.shows(title)
        assert_fit_for_a_trembling_hand(phone.page)
    phone.press("Leave it and go on")
    phone.shows("Received")
    (visit,) = read(page, "visits", patient=patient.code)["items"]
    assert visit["skipped"] == [RIGHT | {"reason": "blocked"}]


@pytest.mark.slow
def test_it_opens_reads_and_releases_the_browser_s_own_camera(phone, page, patient):
    phone.page.context.add_init_script(_KEEP_STREAM)
    plan(page, patient, RIGHT)
    reach_start(phone, patient.link)
    phone.press("Start")
    phone.page.wait_for_function(
        "() => document.querySelector('video')?.getVideoPlaybackQuality().totalVideoFrames > 5"
    )
    tracks = "stream.getTracks().map(({ kind, readyState }) => [kind, readyState])"
    assert phone.page.evaluate(tracks) == [["video", "live"]]
    phone.page.evaluate("phone.hide(true)")
    assert phone.page.evaluate(tracks) == [["video", "ended"]]
    phone.shows("Prop up the phone")


@pytest.mark.slow
def test_declining_leaves_the_tasks_out_and_can_be_changed_offline(patient_page, page, patient):
    def agreed():
        return read(page, f"patients/{patient.code}")["camera_agreement"]["agreed"]

    phone, urls = patient_page, []
    phone.page.context.on("request", lambda request: urls.append(request.url))
    plan(page, patient, RIGHT, LEFT, {"task": "pronation-supination", "side": "left"})
    phone.open_home(patient.link)
    phone.press(*TO_THE_TASK, "Next", "No")
    phone.shows("Turn your left hand", "Task 3 of 3")
    wait_until(
        lambda: any(
            len(visit["skipped"]) == 2
            for visit in read(page, "visits", patient=patient.code)["items"]
        )
    )
    assert not any("/tracker-0" in url for url in urls)
    page.goto(f"/#/patients/{patient.code}/visits")
    expect(page.get_by_text("camera declined")).to_have_count(2)
    page.goto(f"/#/patients/{patient.code}/care")
    expect(page.get_by_role("region", name="Camera")).to_contain_text("The patient declined")

    phone.press("Back", "More", "Camera", "Next", "Yes")
    wait_until(agreed)
    phone.page.context.set_offline(True)
    phone.press("Deutsch", "Mehr")
    for title, button in [
        ("Mehr", "Kamera"),
        ("Aufgaben mit Kamera", "Weiter"),
        ("Darf diese Seite die Kamera nutzen?", "Nein"),
    ]:
        phone.shows(title)
        assert_fit_for_a_trembling_hand(phone.page)
        phone.press(button)
    phone.shows("Ihre Aufgaben heute", "(entfällt)")
    assert agreed()
    phone.page.context.set_offline(False)
    wait_until(lambda: not agreed())


@pytest.mark.slow
def test_without_the_tracker_the_visit_goes_on(patient_page, page, patient):
    phone = patient_page
    phone.page.context.add_init_script("delete window.WebAssembly")
    plan(page, patient, RIGHT)
    phone.open_home(patient.link)
    phone.press(*TO_THE_TASK, "Next", "Yes", "Next")
    phone.shows("The hand tracker did not load", "update the browser")
    assert_fit_for_a_trembling_hand(phone.page)
    phone.press("Leave it and go on")
    phone.shows("Received")
    (visit,) = read(page, "visits", patient=patient.code)["items"]
    assert visit["skipped"] == [RIGHT | {"reason": "no-tracker"}]
