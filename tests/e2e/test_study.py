"""A study from set-up to report, with two raters whose every request is inspected."""

import io
import json
import re
from uuid import uuid4
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from tests.e2e.accessibility import assert_accessible
from tests.e2e.locators import MARKUP, follow, press, region
from tests.e2e.scene import palm_tilt_deg
from tests.support.history import days_ago, history_of
from tests.support.videos import SECRET, decode_frames, phone_video, stripe_contrast

GROUP, TITLE = "Hoehn-Yahr-3", "Does the avatar flatter"
# All that a rater's JSON may hold. A new field fails the test until someone has thought about it.
HARMLESS = """name role has_password in_study task criteria questions simulated open rated total
current previous finished position medium side score animation joints measured shows_tremor
frame_rate_hz frames rotations_xyzw angle_deg phases gaps start_s end_s support aligned_by root_m
footprints assumptions assumed_step_lengths"""


def keys_of(value) -> set[str]:
    if isinstance(value, dict):
        return set(value).union(*map(keys_of, value.values()))
    return set().union(*map(keys_of, value)) if isinstance(value, list) else set()


def overheard(page) -> list[tuple[str, dict, bytes]]:
    """Passes the API's traffic on, and keeps a copy: a browser drops that of videos."""
    traffic = []

    def relay(route):
        response = route.fetch()
        traffic.append((route.request.url, response.headers, response.body()))
        route.fulfill(response=response)

    page.route(re.compile(r"/api/v1/(?!site|tasks)"), relay)
    return traffic


def attach(page, video, *, audit):
    follow(region(page, "Recordings").get_by_role("row").filter(has_text="Attach").first, "Attach")
    page.get_by_label("Video file").set_input_files(video)
    page.get_by_label("Position", exact=True).fill("15")
    page.get_by_role("button", name="Use this frame").first.click()
    press(page, "Convert and store")
    expect(page.get_by_role("alert")).to_contain_text("Mark the face")
    page.evaluate("scrollTo(0, 0)")
    box = page.locator("video").bounding_box()
    assert box["height"] > box["width"]
    for share, act in (((0.25, 0.01), page.mouse.down), ((0.75, 0.4), page.mouse.up)):
        page.mouse.move(box["x"] + share[0] * box["width"], box["y"] + share[1] * box["height"])
        act()
    expect(page.get_by_label("Right")).to_have_value("75")
    if audit:
        assert_accessible(page)
    press(page, "Convert and store")
    expect(page.get_by_role("heading", name="The stored video")).to_be_visible()
    follow(page, "Back to the recordings")


def rate(page, key, rated):
    expect(page.get_by_role("button", name="Normal")).to_be_enabled()
    if page.locator("video").count():
        page.wait_for_function("() => document.querySelector('video').currentTime > 0")
    else:
        palm_tilt_deg(page, "hand_R")
    page.keyboard.press(key)
    expect(page.get_by_text(f"{rated} of 4 rated")).to_be_visible()


@pytest.mark.slow
def test_a_study_runs_from_set_up_to_report_and_leaks_nothing(server, page_of, new_page, tmp_path):
    codes, recordings = [f"P-{uuid4().hex[:6]}" for _ in range(2)], []
    page = page_of("admin")
    for code, score in zip(codes, (1, 3), strict=True):
        server.add_patient(code)
        with history_of(server, code) as history:
            recordings.append(history.add_recording(days_ago(1), score))
        page.request.put(f"/api/v1/patients/{code}/consent", data={"research": True})
    dialog = page.get_by_role("dialog")

    follow(page, "Studies")
    press(page, "New study")
    dialog.get_by_label("Title").fill(TITLE)
    press(dialog, "Create")
    press(page, "Draw at random")
    dialog.get_by_label("How many").fill("1")
    dialog.get_by_label(codes[0]).check()
    dialog.get_by_label("Group").fill(GROUP)
    press(dialog, "Draw")
    expect(page.get_by_text(f"Drew 1 of 1 as “{GROUP}” with seed 1")).to_be_visible()
    press(page, "Pick by hand")
    dialog.get_by_role("checkbox", name=codes[1]).check()
    press(dialog, "Add 1")
    expect(dialog).to_have_count(0)  # The page behind an open dialog takes no input.
    page.get_by_label(f"Group of {codes[1]}").fill(MARKUP)
    press(page, "Edit the design")
    dialog.get_by_label("Criteria").fill(f"Our own criteria {MARKUP}")
    press(dialog, "Save")
    # Few browsers on Linux play an iPhone's HEVC, so that one takes the server's preview.
    for name in ("surname.mp4", "surname.mov"):
        attach(page, phone_video(tmp_path / name, turned_deg=-90), audit=name.endswith("mp4"))
    links = []
    for name in ("First neurologist", "Second neurologist"):
        press(page, "Invite a rater")
        dialog.get_by_label("Name").fill(name)
        press(dialog, "Make their link")
        links.append(dialog.get_by_label("Link", exact=True).input_value())
        press(dialog, "Done")
    assert_accessible(page)
    press(page, "Start rating", "Freeze and start")
    expect(page.get_by_text("The design is frozen")).to_be_visible()
    study = page.request.get(f"/api/v1/studies/{page.url.rpartition('/')[2]}").json()

    secrets = [*codes, *recordings, GROUP, TITLE, SECRET, "surname", "neurologist", study["id"]]
    secrets += [entry[key] for entry in study["entries"] for key in ("video", "pseudonym")]
    secrets += [days_ago(1).strftime("%Y-%m-%d")]
    for link, keys in zip(links, ("1232", "043x"), strict=True):
        rater = new_page(viewport=page.viewport_size)
        traffic = overheard(rater)
        rater.goto(link)
        expect(rater.get_by_text(f"Our own criteria {MARKUP}")).to_be_visible()
        for rated, key in enumerate(keys, start=1):
            rate(rater, key, rated)
            if (link, rated) == (links[0], 2):
                rater.reload()
                press(rater, "Correct it")
                expect(rater.get_by_role("button", name="Mild", pressed=True)).to_be_visible()
                press(rater, "Keep it")
                assert_accessible(rater)
        rater.get_by_label("Agree", exact=True).first.check()
        rater.get_by_label("Anything else").fill(MARKUP)
        press(rater, "Finish")
        expect(rater.get_by_text("Thank you")).to_be_visible()
        rater.unroute_all(behavior="wait")

        heard = repr(traffic)
        assert [secret for secret in secrets if secret in heard] == []
        assert not re.search(r"[0-9a-f]{8}-[0-9a-f]{4}-", heard)
        documents = [json.loads(b) for _, head, b in traffic if "json" in head["content-type"]]
        assert keys_of(documents) == set(HARMLESS.split())
        for sitting in (each for each in documents if each.get("previous")):
            assert (
                str(sitting["previous"]["score"]).replace("None", "x") == keys[sitting["rated"] - 1]
            )
        videos = {url: body for url, head, body in traffic if "bytes 0-" in str(head)}
        assert len(videos) == 2
        for pictures in (decode_frames(io.BytesIO(body)) for body in videos.values()):
            assert len(pictures) == 75
            assert stripe_contrast(pictures[0])[0] < 5

    follow(page, "Results")
    agreement = page.get_by_role("group", name="Agreement")
    expect(agreement.get_by_role("row").nth(1)).to_contain_text("Two raters, video against video")
    expect(page.get_by_role("group", name="Bias")).to_contain_text(MARKUP)
    expect(region(page, "Answers")).to_contain_text(MARKUP)
    assert_accessible(page)
    files = {}
    for name in ("Report (HTML)", "Tables (CSV)"):
        with page.expect_download() as download:
            press(page, name)
        download.value.save_as(path := tmp_path / download.value.suggested_filename)
        files[path.suffix] = path
    assert ZipFile(files[".zip"]).read("ratings.csv").count(b"\n") == 1 + 2 + 8
    shown = agreement.inner_text()
    page.goto(files[".html"].as_uri())
    assert agreement.inner_text() == shown
