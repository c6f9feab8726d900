"""The list of patients, and looking after one."""

import re
from uuid import uuid4
from zipfile import ZipFile

from playwright.sync_api import expect

from tests.e2e.accessibility import assert_accessible
from tests.e2e.locators import MARKUP, follow, press, region
from tests.support.history import days_ago, history_of


def test_the_list_puts_first_who_needs_attention_until_they_are_reviewed(page, server):
    ward = f"W{uuid4().hex[:6]}"
    codes = [server.add_patient(f"{ward}-{number:02}").code for number in range(27)]
    with history_of(server, codes[20]) as history:
        history.add_recording(days_ago(0, 0), 1.0)
    with history_of(server, codes[25]) as history:
        for back, score in enumerate([3.2, 1.0, 1.1, 0.9, 1.0, 1.1, 0.9][::-1]):
            history.add_recording(days_ago(7 - back), score)
    with history_of(server, codes[26]) as history:
        history.add_visit(days_ago(0, 0), bad_moment=True)

    page.get_by_label("Search by code").fill(ward.lower())
    rows = page.get_by_role("rowheader")
    expect(rows).to_have_text([codes[26], codes[25], codes[20], *codes[:20], *codes[21:23]])
    expect(page.get_by_role("row", name=codes[25])).to_contain_text("Worse: hand turning, right")
    assert_accessible(page)
    follow(page, "Next")
    expect(rows).to_have_text(codes[23:25])
    follow(page, "Previous")

    follow(page, codes[26])
    expect(region(page, "Attention")).to_contain_text("1 bad moment")
    press(page, "Mark as reviewed")
    expect(region(page, "Attention")).to_contain_text("Nothing new since the review by clinician")
    page.go_back()
    expect(rows.first).to_have_text(codes[25])


def test_a_push_to_a_revoked_url_is_marked_and_the_remedy_given(page, patient):
    assert page.request.post(f"/api/v1/patients/{patient.code}/link").ok
    assert page.request.post(patient.push_url, data={}).status == 401
    page.get_by_label("Search by code").fill(patient.code)
    expect(page.get_by_role("row", name=patient.code)).to_contain_text("App uses a revoked URL")
    follow(page, patient.code)
    remedy = page.get_by_text("enter their current push URL")
    expect(remedy).to_be_visible()
    assert_accessible(page)
    press(page, "Mark as reviewed")
    expect(remedy).to_be_hidden()


def test_a_clinician_sees_a_patient_once_an_admin_assigns_them(page_of, patient):
    name = f"locum-{patient.code}"
    locum, admin = page_of("clinician", name), page_of("admin")
    expect(locum.get_by_role("heading", name="No patients yet")).to_be_visible()
    locum.goto(f"/#/patients/{patient.code}")
    expect(locum.get_by_role("main")).to_contain_text("no patient")

    admin.goto(f"/#/patients/{patient.code}/care")
    with admin.expect_response("**/clinicians"):
        admin.get_by_label(name).check()
    assert_accessible(admin)
    follow(locum, "Patients")
    expect(locum.get_by_role("rowheader")).to_have_text([patient.code])


def test_a_new_patient_s_sheet_prints_alone_on_one_page(page):
    press(page, "New patient")
    page.get_by_role("dialog").get_by_label("Code").fill("SHEET-1")
    press(page, "Add patient")
    expect(page.get_by_role("img", name="QR code")).to_be_visible()
    assert re.search(rb"/Count (\d+)", page.pdf())[1] == b"1"
    page.emulate_media(media="print")
    expect(page.get_by_role("heading", name="Kinetar: SHEET-1")).to_be_visible()
    expect(page.get_by_role("heading", name="Patients", exact=True)).to_be_hidden()


def test_typed_text_stays_text_in_the_page_and_the_export(page, patient):
    page.goto(f"/#/patients/{patient.code}/care")
    page.get_by_label("What changed").fill(MARKUP)
    press(page, "Record the change")
    expect(page.get_by_role("listitem")).to_contain_text(MARKUP)
    with page.expect_download() as download:
        follow(page, "Export")
    with ZipFile(download.value.path()) as archive:
        assert f",'{MARKUP}," in archive.read("medication.csv").decode()

    press(page, "Remove", "Remove the entry")
    expect(page.get_by_role("listitem")).to_have_count(0)


def test_a_researcher_sees_a_patient_only_while_they_consent(page, page_of, server, patient):
    with history_of(server, patient.code) as history:
        recording = history.add_recording(days_ago(1), 2.0)
    page.goto(f"/#/patients/{patient.code}/care")
    press(page, "Record consent", "The patient has consented")
    expect(page.get_by_text("as recorded by clinician")).to_be_visible()

    researcher = page_of("researcher")
    researcher.goto(f"/#/recordings/{recording}")
    expect(region(researcher, "Machine’s score")).to_contain_text("2 of 4")
    expect(researcher.get_by_role("heading", name="Your rating")).to_have_count(0)

    press(page, "Record a withdrawal", "Withdraw consent")
    expect(page.get_by_text("Refused on")).to_be_visible()
    researcher.reload()
    expect(researcher.get_by_role("main")).to_contain_text("no such recording")


def test_erasure_asks_for_the_code_and_leaves_a_number_in_the_log(page_of, patient):
    admin = page_of("admin")
    admin.goto(f"/#/patients/{patient.code}/care")
    press(admin, "Erase")
    admin.get_by_label("Type the patient’s code").fill("someone else")
    press(admin, "Erase for good")
    expect(admin.get_by_role("alert")).to_contain_text("Nothing was erased")
    assert_accessible(admin)
    admin.get_by_label("Type the patient’s code").fill(patient.code)
    press(admin, "Erase for good")
    [alias] = re.findall(
        r"Erased no\. \d+", admin.get_by_text("The patient’s data has been erased").inner_text()
    )

    follow(admin, "Audit log")
    expect(admin.get_by_role("row", name="Erased a patient")).to_contain_text(alias)
    expect(admin.get_by_role("main")).not_to_contain_text(patient.code)
    assert_accessible(admin)


def test_toe_tapping_can_be_planned_once_the_patient_has_a_sensor(page, patient):
    page.goto(f"/#/patients/{patient.code}/care")
    page.get_by_role("group", name="Toe tapping").get_by_label("Left").check()
    expect(page.get_by_text("Toe tapping needs a body-worn sensor")).to_be_visible()
    expect(page.get_by_role("button", name="Save the plan")).to_be_disabled()

    for _ in range(4):
        press(page, "Add a sensor")
    expect(page.get_by_role("button", name="Add a sensor")).to_have_count(0)
    press(page, "Remove sensor 2")
    page.get_by_label("Sensor 3", exact=True).select_option("WitMotion")
    page.get_by_label("Worn on").last.select_option("Left foot")
    assert_accessible(page)
    press(page, "Save the plan")
    expect(page.get_by_text("Saved.")).to_be_visible()

    assert page.request.get(f"/api/v1/patients/{patient.code}").json()["plan"]["sensors"] == [
        {"model": "movella-dot", "placement": "rightforearm"},
        {"model": "movella-dot", "placement": "rightupperarm"},
        {"model": "witmotion", "placement": "leftfoot"},
    ]
