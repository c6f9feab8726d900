"""One patient's charts and report."""

import re

import pytest
from playwright.sync_api import expect

from kinetar.measures.involuntary import INSEPARABLE, involuntary_warning
from kinetar.results import METHOD_VERSION
from tests.e2e.accessibility import assert_accessible
from tests.e2e.locators import MARKUP, follow, press, region
from tests.e2e.scene import NO_WEBGL
from tests.support.history import OLDER_METHOD, PROBABLY_1, days_ago, history_of


@pytest.fixture
def recordings(page, server, patient):
    """Right side: on at 9 h scores 1 and off at 15 h scores 3, until a new dose ends the offs."""
    with history_of(server, patient.code) as history:
        taken = {
            "on": history.add_recording(days_ago(9), 1.0),
            "off": history.add_recording(
                days_ago(9, 15), 3.0, medication="off", last_dose="over-4h"
            ),
            "left": history.add_recording(days_ago(9), 0.2, side="left"),
            "since": history.add_recording(days_ago(2), 0.6),
        }
    change = {"day": f"{days_ago(5).date()}", "description": MARKUP}
    assert page.request.post(f"/api/v1/patients/{patient.code}/medication-changes", data=change).ok
    rating = {"score": 4, "note": "", "machine_hidden": False}
    assert page.request.post(f"/api/v1/recordings/{taken['off']}/ratings", data=rating).ok
    page.add_init_script(NO_WEBGL)
    page.goto(f"/#/patients/{patient.code}")
    page.reload()
    return taken


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_points_lie_where_they_belong_and_open_their_replay(page, recordings):
    def tick(plot, text):
        return centre(plot.locator("text.tick").get_by_text(text, exact=True))[0]

    def point(plot, name):
        return centre(plot.get_by_role("link", name=name))

    by_hour, by_dose, by_state, over_time = (
        page.get_by_role("group", name=f"Right: {title}")
        for title in ("By hour of", "By hours since", "By medication", "Score over time")
    )
    # 15 h on the patient's clock, whatever the reader's says.
    halfway = (tick(by_hour, "12") + tick(by_hour, "18")) / 2
    assert point(by_hour, "score 3")[0] == pytest.approx(halfway, abs=2)
    assert point(by_dose, "score 3")[0] == pytest.approx(tick(by_dose, ">4"), abs=20)
    assert point(by_state, "score 3")[0] == pytest.approx(tick(by_state, "Off"), abs=30)

    on, off, since, rated = (
        point(over_time, name) for name in ("score 1 (1", "score 3", "(0.6", "Rated 4 by clinician")
    )
    assert on[0] < off[0] < centre(over_time.locator(".change"))[0] < since[0]
    assert on[1] - off[1] == pytest.approx(2 * (off[1] - rated[1]), abs=2)
    assert over_time.locator(".glyph.rating").count() == 1
    expect(page.get_by_role("list", name="Changes of medication")).to_contain_text(MARKUP)
    for row, medians in {
        "Right, before change 1": ["2.0 (2)", "1.0 (1)", "3.0 (1)", "–", "4.0 (1)"],
        "Right, since": ["0.6 (1)", "0.6 (1)", "–", "0.6 (1)", "–"],
    }.items():
        expect(page.get_by_role("row", name=row).get_by_role("cell")).to_have_text(medians)
    expect(by_dose.locator(".earlier")).to_have_count(2)
    assert_accessible(page)

    over_time.get_by_role("link", name="score 3").click()
    expect(page).to_have_url(re.compile(recordings["off"]))
    page.go_back()
    over_time.get_by_role("link").first.focus()
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(recordings["since"]))


def test_a_measure_can_be_charted_and_a_change_leads_to_before_and_after(page, recordings):
    page.get_by_label("Show").select_option("Amplitude")
    expect(region(page, "Over time").get_by_role("link", name="Amplitude:")).to_have_count(4)
    expect(page.locator(".plot .glyph.rating")).to_have_count(0)
    follow(page, "Before and after, right")
    expect(page).to_have_url(re.compile(f"compare/{recordings['on']}/{recordings['since']}"))


@pytest.mark.usefixtures("recordings")
def test_the_report_fits_one_sheet_however_much_there_is(page, server, patient):
    with history_of(server, patient.code) as history:
        history.add_recording(days_ago(3), 2.0, side=None, scorer="another")
        history.add_visit(days_ago(4), bad_moment=True)
    for back in range(6):
        change = {"day": f"{days_ago(back + 1).date()}", "description": "A long entry. " * 14}
        page.request.post(f"/api/v1/patients/{patient.code}/medication-changes", data=change)
    page.reload()
    press(page, "2 weeks")
    follow(page, "Report")
    expect(page.get_by_role("main")).to_contain_text("5 recordings; 1 bad moment")
    expect(page.get_by_role("link", name="Bad moment, without a recording")).to_have_count(3)
    expect(page.get_by_role("contentinfo")).to_contain_text("not a medical device")
    assert_accessible(page)
    for paper in ("A4", "Letter"):
        assert re.search(rb"/Count (\d+)", page.pdf(format=paper))[1] == b"1"


@pytest.mark.slow
def test_method_versions_stay_apart_until_the_older_results_are_recomputed(page, server, patient):
    with history_of(server, patient.code) as history:
        older = history.add_recording(days_ago(9), 3.0, result=OLDER_METHOD)
        newer = history.add_recording(days_ago(2), 1.0, result=PROBABLY_1)
    page.add_init_script(NO_WEBGL)
    page.goto(f"/#/recordings/{newer}")
    page.reload()
    expect(region(page, "Machine’s score")).to_contain_text("probably 1, possibly 2")
    expect(page.get_by_role("list", name="Chance of each rating")).to_contain_text("1: 60 %")
    page.goto(f"/#/compare/{older}/{newer}")
    expect(page.get_by_text("A was analysed with method version 1")).to_be_visible()
    page.goto(f"/#/patients/{patient.code}")
    for version, median in (("1", "3.0 (1)"), (METHOD_VERSION, "1.0 (1)")):
        row = page.get_by_role("row", name=f"Right, rules (method {version})")
        expect(row.get_by_role("cell").first).to_have_text(median)
    expect(region(page, "By medication state").locator(".earlier")).to_have_count(1)
    follow(page, "Report")
    expect(page.get_by_role("main")).to_contain_text("No median combines them")
    expect(page.get_by_role("list", name="Latest scores")).to_contain_text("probably 1, possibly 2")
    page.go_back()
    expect(page.get_by_text("1 result from an older method version")).to_be_visible()
    assert_accessible(page)

    press(page, "Recompute")
    page.get_by_role("dialog").get_by_role("button", name="Recompute").click()
    expect(page.get_by_text("Recomputed 1 result, 1 with a different score.")).to_be_visible()
    expect(region(page, "Medians").get_by_role("rowheader")).to_have_text(["Right"])


def test_involuntary_movement_is_marked_and_charted_even_without_a_score(page, server, patient):
    warned = {"measures": {"involuntary_deg_s": 30.0}, "warnings": (involuntary_warning(30),)}
    unscored = {
        "measures": {"involuntary_deg_s": 90.0},
        "unscored": INSEPARABLE.message,
        "unscored_code": INSEPARABLE.code,
    }
    with history_of(server, patient.code) as history:
        history.add_recording(days_ago(4), 2.0, medication="off")
        history.add_recording(days_ago(3), 1.0, result=warned)
        history.add_recording(days_ago(2), None, result=unscored, medication="dyskinesia")
    page.add_init_script(NO_WEBGL)
    page.goto(f"/#/patients/{patient.code}")
    page.reload()
    expect(page.get_by_text("Involuntary movement in 2 of 3 recordings")).to_be_visible()
    expect(page.locator(".over-time .plot .glyph.involuntary")).to_have_count(2)
    follow(page, "Chart it")
    medians = page.get_by_role("row", name="Right").get_by_role("cell")
    expect(medians.nth(1)).to_have_text("60 °/s (2)")
    region(page, "By medication state").get_by_role("link", name="(unvalidated): 90").click()
    expect(region(page, "Machine’s score")).to_contain_text("movement (unvalidated): 90 °/s")
