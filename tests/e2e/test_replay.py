import re

import numpy as np
import pytest
from playwright.sync_api import expect

from kinetar import Side
from kinetar.simulate import Turning, simulate
from tests.e2e.accessibility import assert_accessible
from tests.e2e.locators import follow, press
from tests.e2e.recordings import as_file, forearm, true_tilt_deg, upload
from tests.e2e.scene import NO_WEBGL, changed_pixels, palm_pixels, palm_tilt_deg, picture
from tests.support.waiting import wait_until

HALTING = simulate(Turning(halts=2, halt_s=1.0))


def open_replay(page, patient, file):
    recording = upload(page, patient, file)
    page.goto(f"/#/recordings/{recording['id']}")
    return recording


def frame(page):
    return int(page.get_by_label("Position").input_value())


@pytest.mark.parametrize(("side", "hand"), [(Side.RIGHT, "hand_R"), (Side.LEFT, "hand_L")])
def test_seeking_turns_the_drawn_hand_from_palm_down_to_palm_up(page, patient, side, hand):
    simulation = simulate(Turning(side=side, frequency_hz=1.2, amplitude_deg=170))
    time_s = forearm(simulation).time_s - forearm(simulation).time_s[0]
    truth_deg = true_tilt_deg(simulation)
    open_replay(page, patient, as_file(forearm(simulation)))
    page.get_by_role("button", name="Arm only").click()

    pictures = []
    for sample in (np.searchsorted(time_s, simulation.bout.start_s), truth_deg.argmax()):
        page.get_by_label("Position").fill(str(round(60 * time_s[sample])))
        assert palm_tilt_deg(page, hand) == pytest.approx(truth_deg[sample], abs=10)
        pictures.append(picture(page))
    palm_down, palm_up = pictures
    assert changed_pixels(palm_down, palm_up) > 1000
    assert palm_pixels(palm_up) > palm_pixels(palm_down) + 500


def test_the_score_comes_with_its_reasons_and_the_trace_with_its_events(page, patient):
    assessment = open_replay(page, patient, as_file(forearm(HALTING)))["assessment"]
    score = page.get_by_role("region", name="Machine’s score")
    expect(score).to_contain_text(f"{assessment['score']} of 4")
    expect(score).to_contain_text(f"Continuous score {assessment['score_continuous']:.2f}")
    expect(score).to_contain_text(assessment["validation"])
    expect(score.get_by_role("listitem")).to_have_text(assessment["reasons"], ignore_case=True)
    expect(page.get_by_text("Measured: right forearm")).to_be_visible()
    expect(page.locator(".band.phase")).to_contain_text(["Rest", "Lift", "Movement", "Lower"])
    expect(page.locator(".band.cycle")).to_have_count(10)

    feature = page.get_by_text("Three-sine fit: mean")
    expect(feature).to_be_hidden()
    page.get_by_text("Features of Piro").click()
    expect(feature).to_be_visible()
    assert_accessible(page)

    # Where a halt is drawn is where the clock finds it.
    page.locator(".band.halt").nth(1).scroll_into_view_if_needed()
    halt, box = HALTING.halts[1], page.locator(".band.halt").nth(1).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert frame(page) / 60 == pytest.approx((halt.start_s + halt.end_s) / 2, abs=0.2)
    assert page.locator(".playhead").bounding_box()["x"] == pytest.approx(
        box["x"] + box["width"] / 2, abs=3
    )
    page.mouse.down()
    page.mouse.move(0, box["y"])
    page.mouse.up()
    assert frame(page) == 0


def test_a_side_that_was_neither_given_nor_found_is_not_claimed(page, patient):
    open_replay(page, patient, as_file(forearm(simulate(Turning(lift=False)))))
    expect(page.get_by_text("Measured: forearm (side unknown)")).to_be_visible()


def test_without_webgl_the_trace_still_plays_by_the_clock_and_the_keys(page, patient):
    page.add_init_script(NO_WEBGL)
    page.clock.install(time=0)
    page.reload()
    open_replay(page, patient, as_file(forearm(HALTING)))
    expect(page.get_by_text("WebGL 2 is missing")).to_be_visible()
    page.clock.pause_at(3600)

    for key, expected in [("ArrowRight", 1), ("Shift+ArrowRight", 61), ("ArrowLeft", 60)]:
        page.keyboard.press(key)
        assert frame(page) == expected

    page.keyboard.press("Space")
    page.clock.fast_forward(2000)  # One late paint, as on a very slow screen.
    assert frame(page) == pytest.approx(180, abs=1)
    page.get_by_role("button", name="0.25×").click()
    page.clock.fast_forward(2000)
    assert frame(page) == pytest.approx(210, abs=1)

    page.clock.fast_forward(600_000)
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    assert str(frame(page)) == page.get_by_label("Position").get_attribute("max")


def test_a_loop_repeats_the_movement_alone(page, patient):
    page.add_init_script(NO_WEBGL)
    page.clock.install(time=0)
    page.reload()
    open_replay(page, patient, as_file(forearm(HALTING)))
    expect(page.get_by_text("WebGL 2 is missing")).to_be_visible()
    page.clock.pause_at(3600)
    page.keyboard.press("l")
    page.keyboard.press("Space")
    page.clock.fast_forward(600_000)
    assert frame(page) / 60 == pytest.approx(HALTING.bout.start_s - 0.5, abs=0.15)
    expect(page.get_by_role("button", name="Pause")).to_be_visible()


def test_the_camera_follows_keys_and_dragging_and_a_preset_brings_it_back(page, patient):
    def looks_like(other):
        return changed_pixels(other, picture(page)) < 200

    open_replay(page, patient, as_file(forearm(HALTING)))
    palm_tilt_deg(page, "hand_R")  # Waits for the first picture.
    oblique = picture(page)
    page.keyboard.press("c")
    expect(page.get_by_role("button", name="Front")).to_have_attribute("aria-pressed", "true")
    wait_until(lambda: not looks_like(oblique))
    press(page, "Oblique")
    wait_until(lambda: looks_like(oblique))

    stage = page.get_by_role("img", name="avatar that repeats")
    stage.drag_to(stage, source_position={"x": 200, "y": 150}, target_position={"x": 300, "y": 150})
    wait_until(lambda: not looks_like(oblique))
    press(page, "Oblique")
    wait_until(lambda: looks_like(oblique))


@pytest.mark.slow
def test_two_recordings_move_in_step_however_late_one_began(page, patient):
    sensor = forearm(HALTING)
    late = int(np.searchsorted(sensor.time_s - sensor.time_s[0], HALTING.bout.start_s - 1))
    upload(page, patient, as_file(sensor, slice(late, None)), side="left")
    open_replay(page, patient, as_file(sensor))
    follow(page, "The other side")

    def second_halts_px():
        halts = page.locator(".band.halt")
        expect(halts).to_have_count(4)
        return [halts.nth(index).bounding_box()["x"] for index in (1, 3)]

    expect(page.get_by_role("img", name="avatar that repeats")).to_have_count(2)
    press(page, "Pause")
    assert np.ptp(second_halts_px()) < 3
    assert_accessible(page)
    press(page, "Recordings begin together")
    wait_until(lambda: np.ptp(second_halts_px()) > 30)


def test_a_hole_in_the_samples_is_missing_data_and_no_halt(page, patient):
    simulation = simulate(Turning(cycles=14))
    sensor = forearm(simulation)
    kept = np.abs(sensor.time_s - sensor.time_s[0] - simulation.bout.start_s - 3) > 0.4
    open_replay(page, patient, as_file(sensor, kept))
    held = page.get_by_text("the pose is held")
    expect(page.get_by_role("button", name="Arm only")).to_be_visible()
    expect(held).to_be_hidden()

    page.get_by_role("button", name=re.compile(r"^No data \d")).click()
    expect(held).to_be_visible()
    expect(page.locator(".band.halt")).to_have_count(0)


def test_an_unusable_recording_gives_the_cause_instead_of_a_score(page, patient):
    recording = open_replay(page, patient, as_file(forearm(simulate()), gyroscope=False))
    score = page.get_by_role("region", name="Machine’s score")
    expect(score).to_contain_text("No score")
    expect(score).to_contain_text(recording["assessment"]["unscored"])
    expect(page.get_by_role("heading", name="No animation")).to_be_visible()
    assert_accessible(page)


def test_the_page_follows_a_recording_through_its_states(page, patient):
    recording = upload(page, patient, as_file(forearm(HALTING)))
    shown = {"state": "queued", "assessment": None}
    page.route(f"**/{recording['id']}", lambda route: route.fulfill(json=recording | shown))
    page.goto(f"/#/recordings/{recording['id']}")
    expect(page.get_by_role("heading", name="Waiting for analysis")).to_be_visible()

    shown |= {"state": "failed", "failure": "It is too long."}
    expect(page.get_by_text("It is too long.")).to_be_visible()

    shown = {"complete": False}
    page.reload()
    expect(page.get_by_text("The device stopped sending")).to_be_visible()
