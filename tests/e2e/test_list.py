from playwright.sync_api import expect

from kinetar.simulate import Turning, simulate
from tests.e2e.accessibility import assert_accessible
from tests.e2e.recordings import as_file, forearm, upload

SENSOR = forearm(simulate(Turning(halts=4)))


def test_a_row_gives_the_score_on_the_patients_clock_and_opens_the_replay(page, patient):
    recording = upload(page, patient, as_file(SENSOR), recorded_at="2026-03-02T09:15:00-05:00")
    page.get_by_role("link", name="Recordings").click()
    page.get_by_label("Patient").select_option(patient.code)
    expect(page.get_by_role("rowheader")).to_have_text(["2 Mar 2026, 09:15 UTC-05:00"])
    expect(page.get_by_role("cell")).to_have_text(
        [patient.code, "Hand turning", "Right", str(recording["score"]), "", "Analysed"]
    )
    assert_accessible(page)
    scripts = page.evaluate("performance.getEntriesByType('resource').map(({ name }) => name)")
    assert not [name for name in scripts if "avatar" in name], "three.js loads only with a stage"

    page.get_by_role("rowheader").get_by_role("link").click()
    expect(page.get_by_role("heading", name="Hand turning, right")).to_be_visible()


def test_older_recordings_are_on_the_next_page(page, patient):
    for day in range(1, 28):
        moment = as_file(SENSOR, slice(30 + day))
        upload(page, patient, moment, recorded_at=f"2026-01-{day:02}T08:00:00+01:00")
    page.goto(f"/#/recordings?patient={patient.code}")
    times = page.get_by_role("rowheader")
    expect(times.first).to_have_text("27 Jan 2026, 08:00")

    page.get_by_role("link", name="Older").click()
    expect(times).to_have_text(["2 Jan 2026, 08:00", "1 Jan 2026, 08:00"])
    page.get_by_role("link", name="Newest").click()
    expect(times).to_have_count(25)


def test_an_empty_list_and_an_unknown_address_say_so(page, patient):
    page.goto(f"/#/recordings?patient={patient.code}")
    expect(page.get_by_role("heading", name="No recordings yet")).to_be_visible()
    page.get_by_label("State").select_option("Failed")
    expect(page.get_by_role("heading", name="No recordings match")).to_be_visible()
    page.goto("/#/nowhere")
    expect(page.get_by_role("heading", name="Page not found")).to_be_visible()


def test_a_role_without_access_is_told_why(page_of):
    rater = page_of("rater")
    rater.goto("/#/recordings")
    expect(rater.get_by_role("main")).to_contain_text("Your role does not allow this")
    assert_accessible(rater)
