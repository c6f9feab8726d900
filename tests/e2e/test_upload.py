from playwright.sync_api import expect

from kinetar import Placement, Side
from kinetar.simulate import MARG, Turning, simulate
from tests.e2e.accessibility import assert_accessible
from tests.e2e.recordings import as_file
from tests.e2e.scene import palm_tilt_deg


def submit(page):
    page.get_by_role("button", name="Upload and analyse").click()


def measure(page, label):
    return page.locator(f"dt:text-is('{label}') + dd")


def test_two_sensors_of_a_new_patient_lead_to_the_replay(page):
    sensors = simulate(Turning(side=Side.LEFT), device=MARG, upper_arm=True).recording.sensors
    page.get_by_role("link", name="Upload", exact=True).click()
    page.get_by_role("button", name="New patient").click()
    page.get_by_label("Code").fill("NEW-1")
    page.get_by_role("button", name="Add patient").click()
    expect(page.get_by_label("Patient’s link")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Done").click()

    page.get_by_label("Recorded at").fill("2026-07-01T18:30")
    page.get_by_label("Sensor file").set_input_files(as_file(sensors[Placement.FOREARM]))
    page.get_by_label("Upper arm file").set_input_files(as_file(sensors[Placement.UPPERARM]))
    submit(page)

    expect(page.get_by_role("heading", name="Hand turning, left")).to_be_visible()
    expect(page.get_by_role("link", name="NEW-1")).to_be_visible()
    expect(page.get_by_role("time")).to_have_text("1 Jul 2026, 18:30")
    expect(page.get_by_text("Measured: left")).to_contain_text("upper arm")
    expect(measure(page, "Cycles")).to_have_text("10")


def test_a_bad_file_is_named_as_plain_text_and_the_form_is_kept(page, patient):
    page.goto(f"/#/upload?patient={patient.code}")
    file = {"name": "<b>list.csv", "mimeType": "text/csv", "buffer": b"eggs,milk\n6,1\n"}
    page.get_by_label("Sensor file").set_input_files(file)
    submit(page)

    expect(page.get_by_role("alert")).to_contain_text("<b>list.csv")
    expect(page.get_by_label("Patient")).to_have_value(patient.code)
    assert_accessible(page)


def test_a_real_recording_is_measured_and_replayed(shared_data, page, patient):
    page.goto(f"/#/upload?patient={patient.code}")
    page.get_by_label("Side").select_option("Right")
    page.get_by_label("Sensor file").set_input_files(shared_data / "arm/pronation_forearm.csv.gz")
    submit(page)

    expect(measure(page, "Cycles")).to_have_text("5.5")
    assert abs(float(measure(page, "Amplitude").inner_text().rstrip("°")) - 138) <= 5

    expect(page.get_by_role("button", name="Arm only")).to_be_visible()
    recording = page.request.get(f"/api/v1/recordings/{page.url.rpartition('/')[2]}").json()
    cycle = recording["assessment"]["cycles"][2]
    tilts_deg = []
    for time_s in (cycle["start_s"], (cycle["start_s"] + cycle["end_s"]) / 2):
        page.get_by_label("Position").fill(str(round(60 * time_s)))
        tilts_deg.append(palm_tilt_deg(page, "hand_R"))
    assert max(tilts_deg) - min(tilts_deg) > 100
