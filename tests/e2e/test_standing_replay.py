"""The avatar in a standing task: its way through the room, the camera, footprints and events."""

import re
from base64 import b64decode

import numpy as np
import pytest
from playwright.sync_api import expect

from kinetar import Placement
from kinetar.simulate import Standing, simulate
from kinetar.video.staging import camera_focus_m, place_stool
from tests.e2e.accessibility import assert_accessible
from tests.e2e.locators import press
from tests.e2e.recordings import Phone, as_file
from tests.e2e.scene import camera_position_m, is_visible, position_m
from tests.support.waiting import wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def pocket():
    return simulate(Standing()).recording.sensors[Placement.POCKET]


def upload(page, patient, sensor, rows=slice(None), placement="pocket", task="gait", **fields):
    form = {"patient": patient.code, "task": task, placement: as_file(sensor, rows), **fields}
    reply = page.request.post("/api/v1/recordings", multipart=form)
    assert reply.ok, reply.text()
    return reply.json()


def open_replay(page, patient, sensor):
    """Upload and open a recording, and return its events and its animation."""
    recording = upload(page, patient, sensor)
    page.goto(f"/#/recordings/{recording['id']}")
    animation = page.request.get(f"/api/v1/recordings/{recording['id']}/animation").json()
    return recording["assessment"]["events"], animation


def seek(page, frame):
    page.get_by_label("Position").fill(str(frame))


def test_the_camera_light_and_stool_keep_to_the_avatar_as_in_the_exports(page, patient, pocket):
    _, packed = open_replay(page, patient, pocket)
    root_m = np.frombuffer(b64decode(packed["root_m"]), "<f4").reshape(-1, 3)
    focus_m, (stool_m, shows_stool) = camera_focus_m(root_m), place_stool(root_m)
    farthest, last = int(root_m[:, 2].argmax()), len(root_m) - 1
    assert root_m[farthest, 2] > 3
    assert shows_stool[[0, farthest, last]].tolist() == [True, False, True]

    def camera_offset_m(frame):
        seek(page, frame)
        assert position_m(page, "pelvis") == pytest.approx(root_m[frame], abs=1e-3)
        assert position_m(page, "grid") == pytest.approx(focus_m[frame], abs=1e-3)
        assert is_visible(page, "stool") == shows_stool[frame]
        if shows_stool[frame]:
            assert position_m(page, "stool") == pytest.approx(stool_m[frame], abs=1e-3)
        return camera_position_m(page) - focus_m[frame]

    offsets_m = [camera_offset_m(frame) for frame in (0, farthest, farthest - 100, last, 0)]
    assert np.ptp(offsets_m, axis=0).max() < 1e-3

    box = page.get_by_role("img", name="avatar that repeats").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 160, box["y"] + 100)
    page.mouse.up()
    orbited_m = camera_offset_m(0)
    assert np.linalg.norm(orbited_m - offsets_m[0]) > 1
    assert camera_offset_m(farthest) == pytest.approx(orbited_m, abs=1e-3)


def test_events_footprints_and_assumptions_show_and_blinding_hides_the_events(
    page, patient, pocket
):
    events, animation = open_replay(page, patient, pocket)
    views = page.get_by_role("group", name="View").get_by_role("button")
    expect(views).to_have_text(["Whole body", "Legs", "Footprints"])
    expect(page.get_by_text("Measured: trouser pocket (side unknown)")).to_be_visible()
    expect(page.get_by_text("The arms were not measured")).to_be_visible()
    expect(page.locator(".band.activity")).to_have_text(["Rise", "Walk", "Sit"])
    expect(page.locator(".band.turn")).to_have_count(2)
    steps = [event for event in events if event["kind"] == "step"]
    expect(page.locator(".band.step")).to_have_count(len(steps))
    page.get_by_role("button", name="Sit ").click()
    sitting_s = next(event["start_s"] for event in events if event["kind"] == "sit")
    assert int(page.get_by_label("Position").input_value()) == pytest.approx(60 * sitting_s, abs=1)
    assert_accessible(page)

    press(page, "Footprints")
    plan = page.get_by_role("figure")
    expect(plan).to_contain_text("lengths are assumed")
    expect(plan.locator(".sole")).to_have_count(len(animation["footprints"]))
    left, right = (plan.locator(f".sole.{side}").first for side in ("left", "right"))
    expect(right).to_have_css("fill", "none")
    expect(left).not_to_have_css("fill", "none")
    # The walk starts towards the right of the plan, so the left foot is the upper one.
    assert left.bounding_box()["y"] < right.bounding_box()["y"]
    assert_accessible(page)

    page.get_by_label("Hide the machine’s score").check()
    expect(page.locator(".band.activity, .band.turn, .band.step")).to_have_count(0)
    expect(page.get_by_role("button", name="Sit ")).to_have_count(0)


def test_a_walk_with_a_height_has_few_assumed_lengths_and_no_unknown_side(page, patient, pocket):
    upload(page, patient, pocket, slice(1, None))
    recording = upload(page, patient, pocket, height_m="1.72")
    page.goto(f"/#/recordings/{recording['id']}")
    expect(page.get_by_label("Or another recording")).to_have_text(re.compile(r"\d:\d\d$"))
    press(page, "Footprints")
    caption = page.get_by_role("figure").locator("strong")
    expect(caption).to_have_text("Some steps’ lengths are assumed.")


def test_a_freeze_is_marked_on_the_timeline(page, patient):
    shin = simulate(Standing(task="turning-in-place")).recording.sensors[Placement.SHIN]
    recording = upload(page, patient, shin, placement="shin", task="turning-in-place")
    # The freeze is added to the reply, so that this test does not depend on the detector.
    freeze = {"kind": "freeze", "start_s": 5, "end_s": 8, "side": None}
    recording["assessment"]["events"].append(freeze)
    page.route(f"**/recordings/{recording['id']}", lambda route: route.fulfill(json=recording))
    page.goto(f"/#/recordings/{recording['id']}")
    expect(page.locator(".band.halt")).to_have_text(["Freeze"])
    expect(page.get_by_role("button", name="Freeze 5.0")).to_be_visible()
    expect(page.get_by_text("Measured: ankle (side unknown)")).to_be_visible()


def test_aligning_two_walks_shifts_their_paths_and_footprints_too(page, patient, pocket):
    late = np.searchsorted(pocket.time_s, pocket.time_s[0] + 1)
    ids = [upload(page, patient, pocket, slice(first, None))["id"] for first in (0, late)]
    page.goto("/#/compare/" + "/".join(ids))
    press(page, "Pause")
    press(page, "Footprints")
    seek(page, 420)
    dots, reached = page.locator(".pelvis"), '.sole[data-ahead="false"]'
    ahead_m = [float(dots.nth(index).get_attribute("cx")) for index in (0, 1)]
    assert min(ahead_m) > 1
    assert np.ptp(ahead_m) < 0.2
    counts = [page.get_by_role("figure").nth(index).locator(reached).count() for index in (0, 1)]
    assert counts[0] == counts[1]


def test_the_live_avatar_stands_up(page, patient, pocket):
    with Phone(patient, pocket, task="gait", side=None, sensors=["pocket"]) as phone:
        page.get_by_role("link", name=f"Watch {patient.code}").click()
        expect(page.get_by_role("region", name="Stream")).to_contain_text("Live")
        views = page.get_by_role("group", name="View").get_by_role("button")
        expect(views).to_have_text(["Whole body", "Legs"])
        for sample in np.linspace(0, len(pocket) // 3, 20, dtype=int)[1:]:
            phone.send_until(sample)
            page.wait_for_timeout(100)
        wait_until(lambda: position_m(page, "pelvis")[1] > 0.75)
        expect(page.get_by_text("stays on one spot")).to_be_visible()
        assert_accessible(page)
        phone.finish()
