"""Videos on the upload page, which the real tracker reads in the browser."""

import io
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from kinetar import Side
from kinetar.exports import write_plain
from kinetar.simulate import Tapping, simulate
from kinetar.video.encoding import write_mp4
from tests.e2e.accessibility import assert_accessible
from tests.e2e.locators import follow, press, region
from tests.support.camera import RATE_HZ, tapping_pictures, write_film

TAPS = 5
SUBMIT = "Upload and analyse"
TRACKING_TIMEOUT_MS = 400_000
# Chromium does not show a test the files in a request's body, so the page's `fetch` keeps a copy.
RECORD_BODIES = """() => {
  const send = window.fetch;
  window.bodies = [];
  window.fetch = async (...parts) => {
    const request = new Request(...parts);
    if (request.method !== "GET") bodies.push(await request.clone().text());
    return send(request);
  };
}"""


def short_film(side=Side.RIGHT):
    """Return half a second in which the hand taps."""
    return tapping_pictures(side, TAPS)[45:60]


def simulated_landmarks(path, seed=0):
    (sensor,) = simulate(Tapping(), camera=True, seed=seed).recording.sensors.values()
    write_plain(sensor, path)
    return path


def choose(page, patient, file, task="finger-tapping"):
    page.goto(f"/#/upload?patient={patient.code}")
    page.get_by_label("Task").select_option(task)
    page.get_by_label("Sensor file").set_input_files(file)


def expect_found(page, text):
    expect(page.get_by_role("status")).to_contain_text(text, timeout=TRACKING_TIMEOUT_MS)


def landmark_file(page) -> str:
    return page.locator("[name=camera]").evaluate("input => input.files[0].text()")


def landmark_rows(page) -> np.ndarray:
    return np.genfromtxt(io.StringIO(landmark_file(page)), delimiter=",", skip_header=1)


def can_submit(page) -> bool:
    return page.locator("form.card").evaluate("form => form.checkValidity()")


def submit(page) -> dict:
    press(page, SUBMIT)
    page.wait_for_url("**/recordings/*")
    expect(page.locator("dt:text-is('Cycles'), dt:text-is('Taps')").first).to_be_visible()
    return page.request.get(f"/api/v1/recordings/{page.url.rpartition('/')[2]}").json()


def requests_of(page) -> list:
    requests = []
    page.context.on("request", lambda request: requests.append(request))
    return requests


@pytest.mark.slow
def test_only_the_landmarks_of_a_video_leave_the_browser(server, page, patient, tmp_path):
    pictures = tapping_pictures(Side.RIGHT, TAPS)
    video = write_film(tmp_path / "surname.mp4", pictures)
    page.add_init_script(f"({RECORD_BODIES})()")
    requests, sockets = requests_of(page), []
    page.on("websocket", lambda socket: sockets.append(socket))
    page.reload()
    choose(page, patient, video)
    expect_found(page, f"a right hand in {len(pictures)} of {len(pictures)} frames")
    assert_accessible(page)
    landmarks = landmark_file(page)
    assert landmark_rows(page)[:, 0] == pytest.approx(np.arange(len(pictures)) / RATE_HZ, abs=1e-4)
    recording = submit(page)

    assert (recording["side"], recording["assessment"]["measures"]["cycles"]) == ("right", TAPS)
    assert all(each.url.removeprefix("blob:").startswith(f"{server.url}/") for each in requests)
    writes = [each.url for each in requests if each.method != "GET"]
    assert (writes, sockets) == ([f"{server.url}/api/v1/recordings"], [])
    (program,) = [each.response().headers for each in requests if each.url.endswith(".wasm")]
    assert (program["content-encoding"], "immutable" in program["cache-control"]) == ("gzip", True)
    assert max(len(each.url) for each in requests) < 200
    (body,) = page.evaluate("bodies")
    assert re.fullmatch(r"[\d.,txyz\n-]+", landmarks)
    assert len(body.replace(landmarks, "")) < 1000
    assert "surname" not in body


def test_a_landmark_file_is_recognised(page, patient, tmp_path):
    landmarks = simulated_landmarks(tmp_path / "hand.csv")
    choose(page, patient, landmarks)
    expect(page.get_by_label("Sensor worn on")).to_have_value("camera")
    other = {"name": "sensor.json", "mimeType": "application/json", "buffer": b"{}"}
    page.get_by_label("Sensor file").set_input_files(other)
    expect(page.get_by_label("Sensor worn on")).to_have_value("index")
    page.get_by_label("Sensor file").set_input_files(landmarks)
    expect(page.get_by_text("the landmarks of one hand")).to_be_visible()
    expect(page.get_by_label("Sensor worn on")).to_have_value("camera")
    assert submit(page)["assessment"]["measures"]["cycles"] == 12


@pytest.mark.slow
def test_camera_recordings_are_rated_against_their_videos(page_of, new_page, patient, tmp_path):
    page, video = page_of("admin"), write_film(tmp_path / "hand.mp4", short_film())
    for seed in range(2):
        choose(page, patient, simulated_landmarks(tmp_path / "hand.csv", seed))
        submit(page)
    page.request.put(f"/api/v1/patients/{patient.code}/consent", data={"research": True})
    dialog = page.get_by_role("dialog")
    follow(page, "Studies")
    press(page, "New study")
    dialog.get_by_label("Title").fill("From an archive")
    dialog.get_by_label("Task").select_option("finger-tapping")
    press(dialog, "Create")
    press(page, "Pick by hand")
    for index in range(2):
        dialog.get_by_role("checkbox", name=patient.code).nth(index).check()
    press(dialog, "Add 2")
    expect(dialog).to_have_count(0)
    for missing in (2, 1):
        expect(page.get_by_text(f"({missing} to go)")).to_be_visible()
        region(page, "Recordings").get_by_role("link", name="Attach").first.click()
        page.get_by_label("Video file").set_input_files(video)
        page.get_by_label("Nothing in the video identifies").check()
        press(page, "Convert and store")
        expect(page.get_by_role("heading", name="The stored video")).to_be_visible()
        follow(page, "Back to the recordings")
    press(page, "Invite a rater")
    dialog.get_by_label("Name").fill("Rater")
    press(dialog, "Make their link")
    link = dialog.get_by_label("Link", exact=True).input_value()
    press(dialog, "Done")
    press(page, "Start rating", "Freeze and start")
    expect(page.get_by_text("The design is frozen")).to_be_visible()

    page = new_page(viewport=page.viewport_size)
    page.goto(link)
    videos = []
    for rated in range(4):
        expect(page.get_by_text(f"{rated} of 4 rated")).to_be_visible()
        expect(page.get_by_role("button", name="Normal")).to_be_enabled()
        expect(page.locator("video, canvas").first).to_be_visible()
        videos.append(page.locator("video").count())
        page.keyboard.press("1")
    expect(page.get_by_text("4 of 4 rated")).to_be_visible()
    assert sorted(videos) == [0, 0, 1, 1]


@pytest.mark.slow
@pytest.mark.timeout(480)
def test_the_taps_in_a_real_video_are_counted(shared_data, page, patient):
    choose(page, patient, shared_data / "hand-video/tapping.mp4")
    expect_found(page, "a right hand in 616 of 616 frames")
    assert abs(submit(page)["assessment"]["measures"]["cycles"] - 19) <= 1


@pytest.mark.slow
def test_uneven_turned_and_mirrored_videos_give_the_same_hand(page, patient, tmp_path):
    portrait = [picture[:, :360] for picture in short_film()]
    times_s = np.cumsum([0, 2, 2, 2, 1, 1, 1, 6, 2, 2, 1, 3, 2, 2, 2]) / 60
    write_mp4(tmp_path / "uneven.mp4", zip(times_s, portrait, strict=True))
    choose(page, patient, tmp_path / "uneven.mp4")
    expect_found(page, "a right hand in 15 of 15")
    upright = landmark_rows(page)
    assert upright[:, 0] == pytest.approx(times_s, abs=1e-4)
    # The avatar's wrist is at about pixel (255, 270), and the picture is 480 pixels high.
    assert upright[0, 1:3] == pytest.approx([255 / 480, 270 / 480], abs=0.05)

    mirrored = [picture[:, ::-1] for picture in portrait]
    page.get_by_label("Side").select_option("right")
    file = write_film(tmp_path / "turned.mp4", mirrored, turned_deg=-90)
    page.get_by_label("Sensor file").set_input_files(file)
    expect_found(page, "a left hand in 15 of 15")
    expect(page.get_by_text("looks like a left hand")).to_be_visible()
    page.get_by_label("The video is mirrored").check()
    expect_found(page, "a right hand")
    expect(page.get_by_text("looks like a")).to_have_count(0)
    assert np.abs(landmark_rows(page) - upright)[:, 1:].mean() < 0.02


@pytest.mark.slow
def test_of_two_hands_the_moving_one_is_chosen_and_followed(page, patient, tmp_path):
    resting = short_film()[0]
    pictures = [np.hstack([resting[:, :320], left[:, 160:]]) for left in short_film(Side.LEFT)]
    # The resting hand leaves for a moment, which changes the order of the tracker's results.
    for picture in pictures[5:8]:
        picture[:, :320] = resting[0, 0]
    choose(page, patient, write_film(tmp_path / "two.mp4", pictures))
    expect_found(page, "a left hand in 15 of 15")
    expect(page.get_by_label("Side")).to_have_value("left")
    assert landmark_rows(page)[:, 1].min() > 320 / 480

    page.get_by_label("Hand to upload").select_option("1")
    expect(page.get_by_label("Side")).to_have_value("right")
    expect(page.get_by_text("They count as gaps")).to_be_visible()
    wrist_x = landmark_rows(page)[:, 1]
    assert np.isnan(wrist_x[5:8]).all()
    assert np.nanmax(wrist_x) < 320 / 480


def test_tracking_can_fail_or_be_cancelled_and_then_finds_no_hand(page, patient, tmp_path):
    models = re.compile(r"\.tflite$")
    page.route(models, lambda route: route.abort("internetdisconnected"))
    choose(page, patient, write_film(tmp_path / "a.mp4", np.full((4, 64, 64, 3), 99, np.uint8)))
    expect(page.get_by_role("alert")).to_contain_text("could not be downloaded")

    page.unroute(models)
    page.route(models, lambda _: None)
    press(page, "Track again")
    page.wait_for_function("() => document.querySelector('progress')?.value > 0")
    assert not can_submit(page)
    assert_accessible(page)
    press(page, "Cancel")
    expect(page.get_by_text("The tracking was cancelled")).to_be_visible()

    page.unroute(models)
    press(page, "Track again")
    expect(page.get_by_role("alert")).to_contain_text("No hand was found in the video’s 4 frames")
    assert not can_submit(page)


def test_an_unusable_video_is_explained_and_never_sent(page, patient):
    requests = requests_of(page)
    video = {"name": "old.avi", "mimeType": "application/octet-stream", "buffer": b"RIFF" * 99}
    choose(page, patient, video, task="pronation-supination")
    expect(page.get_by_role("alert")).to_contain_text("finger tapping or hand opening")
    assert not can_submit(page)

    page.get_by_label("Task").select_option("hand-movements")
    expect(page.get_by_role("alert")).to_contain_text("cannot play the video")
    assert not can_submit(page)
    page.get_by_label("Sensor file").set_input_files([video, video | {"name": "b.csv"}])
    expect(page.get_by_role("alert")).to_contain_text("Choose one video")
    assert not [each.url for each in requests if each.method != "GET" or "tracker" in each.url]
