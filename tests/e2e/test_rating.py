"""Rating by the keys, as a clinician and as a rater."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.accessibility import assert_accessible
from tests.e2e.locators import MARKUP, follow, region
from tests.e2e.scene import NO_WEBGL
from tests.support.history import days_ago, history_of


@pytest.fixture
def recordings(server, patient):
    """Newest first."""
    with history_of(server, patient.code) as history:
        return [history.add_recording(days_ago(back), 2.0) for back in (1, 2, 3)]


def open_without_avatar(page, address):
    page.add_init_script(NO_WEBGL)
    page.goto(address)
    page.reload()


def rate(page, key):
    expect(page.get_by_role("button", name="Cannot rate")).to_be_enabled()
    page.keyboard.press(key)


def ratings_of(page, recording):
    history = page.request.get(f"/api/v1/recordings/{recording}/ratings").json()["items"]
    return [(each["score"], each["note"], each["machine_hidden"]) for each in history]


def test_one_key_rates_with_the_machine_hidden_and_leads_to_the_next(page, patient, recordings):
    first, second, third = recordings
    open_without_avatar(page, f"/#/patients/{patient.code}")
    follow(page, "Rate unrated")
    page.get_by_label("Hide the machine’s score").check()
    page.reload()  # Or it would count as seen.
    score = region(page, "Machine’s score")
    expect(score).to_contain_text("are hidden until you have rated")
    expect(page.locator(".band.halt, .band.cycle")).to_have_count(0)
    assert_accessible(page)

    rate(page, "3")
    expect(score).to_contain_text("2 of 4")
    page.get_by_label("Note").press_sequentially("1 n x")  # Keys that would rate and leave.
    page.get_by_label("Note").fill(MARKUP)
    page.keyboard.press("Enter")
    expect(region(page, "Ratings").get_by_role("listitem")).to_contain_text([MARKUP, "outdated"])
    assert_accessible(page)

    page.keyboard.press("n")
    expect(page).to_have_url(re.compile(second))
    expect(score).to_contain_text("are hidden")
    page.get_by_label("Open the next one after").check()
    rate(page, "x")
    expect(page).to_have_url(re.compile(third))
    expect(score).to_contain_text("are hidden")
    rate(page, "0")
    expect(page.get_by_text("There is nothing else to rate.")).to_be_visible()
    assert [ratings_of(page, each) for each in (first, second, third)] == [
        [(3, MARKUP, True), (3, "", True)],
        [(None, "", True)],
        [(0, "", True)],
    ]


def test_a_score_that_was_hidden_only_after_it_showed_counts_as_seen(page, recordings):
    open_without_avatar(page, f"/#/recordings/{recordings[0]}")
    page.get_by_label("Hide the machine’s score").check()
    rate(page, "1")
    expect(page.get_by_text("Saved.")).to_be_visible()
    assert ratings_of(page, recordings[0]) == [(1, "", False)]


def test_a_rating_that_was_not_saved_keeps_the_page_where_it_is(page, recordings):
    open_without_avatar(page, f"/#/recordings/{recordings[0]}")
    page.get_by_label("Open the next one after").check()
    expect(page.get_by_role("button", name="Cannot rate")).to_be_enabled()
    page.context.set_offline(True)
    rate(page, "1")
    expect(region(page, "Your rating").get_by_role("alert")).to_be_visible()
    page.context.set_offline(False)
    assert (recordings[0] in page.url, ratings_of(page, recordings[0])) == (True, [])


def test_a_rater_rates_an_assigned_clip_and_learns_nothing_else(page, page_of, patient, recordings):
    name = f"rater-{recordings[0][:6]}"
    rater = page_of("rater", name)
    expect(rater.get_by_role("heading", name="Nothing to rate")).to_be_visible()
    page.request.put(f"/api/v1/patients/{patient.code}/consent", data={"research": True})
    open_without_avatar(page, f"/#/recordings/{recordings[0]}")
    with page.expect_response(lambda reply: reply.request.method == "PUT"):
        page.get_by_label(name).check()

    open_without_avatar(rater, "/")
    expect(rater.get_by_text("0 of 1 rated")).to_be_visible()
    assert_accessible(rater)
    follow(rater, "Rate unrated")
    rate(rater, "4")
    expect(rater.get_by_text("Saved.")).to_be_visible()
    assert not re.search(f"{patient.code}|{recordings[0]}|2 of 4", rater.content() + rater.url)
    assert_accessible(rater)
    page.reload()
    expect(region(page, "Ratings")).to_contain_text(f"4 {name}")
