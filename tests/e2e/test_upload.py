from playwright.sync_api import expect

from kinetar import Placement, Side
from kinetar.simulate import MARG, Turning, simulate
from tests.e2e.accessibility import assert_accessible
from tests.e2e.recordings import as_file, upload
from tests.e2e.scene import palm_tilt_deg
from tests.support.exports import EXPORTS, TWO_SENSORS
from tests.support.writers import ACCEL, GYRO_DEG, save, table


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


def test_a_repeated_upload_says_so_and_links_to_the_recording(page, patient):
    file = as_file(simulate(Turning()).recording.sensors[Placement.FOREARM])
    first = upload(page, patient, file, recorded_at="2026-03-02T09:15:00-05:00")
    page.goto(f"/#/upload?patient={patient.code}")
    page.get_by_label("Sensor file").set_input_files(file | {"name": "renamed.csv"})
    submit(page)
    expect(page.get_by_text("uploaded before, so nothing was added")).to_be_in_viewport()
    assert_accessible(page)
    page.get_by_role("link", name="the recording of 2 Mar 2026, 09:15").click()
    page.wait_for_url(f"**/recordings/{first['id']}")


def test_daily_wear_drops_the_visit_that_was_chosen_for_a_task(page, patient):
    page.goto(f"/#/upload?patient={patient.code}")
    visit = page.get_by_label("Part of a visit")
    visit.select_option("A new visit")
    page.get_by_label("Task").select_option("daily-wear")
    expect(visit).to_have_count(0)
    page.get_by_label("Task").select_option("gait")
    expect(visit).to_have_value("")


def test_a_bad_file_is_named_as_plain_text_and_the_form_is_kept(page, patient):
    page.goto(f"/#/upload?patient={patient.code}")
    file = {"name": "<b>list.csv", "mimeType": "text/csv", "buffer": b"eggs,milk\n6,1\n"}
    page.get_by_label("Sensor file").set_input_files(file)
    submit(page)

    expect(page.get_by_role("alert")).to_contain_text("<b>list.csv")
    expect(page.get_by_label("Patient")).to_have_value(patient.code)
    assert_accessible(page)


def test_the_form_settles_what_a_file_does_not_say(page, patient, tmp_path):
    page.goto(f"/#/upload?patient={patient.code}")
    unnamed = {"a.csv": table("P|Q|R|U|V|W", ACCEL, GYRO_DEG)}
    page.get_by_label("Sensor file").set_input_files(save(unnamed, tmp_path))
    expect(page.get_by_text("name them with “Acceleration” and “Rotation”")).to_be_visible()
    for axis, accel, gyro in zip("xyz", "PQR", "UVW", strict=True):
        page.get_by_label(f"Acceleration {axis}").select_option(label=accel)
        page.get_by_label(f"Rotation {axis}").select_option(label=gyro)
    expect(page.get_by_text("No column is a clock")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Rate in Hz").fill("50")
    page.get_by_label("Acceleration’s unit").select_option("m/s²")
    page.get_by_label("Rotation’s unit").select_option("deg/s")
    expect(page.get_by_text("at 50 Hz")).to_contain_text("with gravity")
    submit(page)
    expect(measure(page, "Cycles")).to_have_text("4")


def test_several_files_go_together_and_one_of_several_sensors_is_chosen(page, patient, tmp_path):
    page.goto(f"/#/upload?patient={patient.code}")
    folder = save(EXPORTS["sensor-logger iOS"], tmp_path / "folder")
    page.get_by_label("Sensor file").set_input_files(list(folder.iterdir()))
    expect(page.get_by_text("phone: ")).to_contain_text("with gravity · rotation up to")

    page.get_by_label("Sensor file").set_input_files(save(TWO_SENSORS, tmp_path))
    page.get_by_label("Sensor", exact=True).select_option("sensor-1")
    submit(page)
    expect(measure(page, "Cycles")).to_have_text("4")


def test_chosen_files_stay_when_the_task_changes(page, patient):
    sensors = simulate(Turning(), device=MARG, upper_arm=True).recording.sensors
    page.goto(f"/#/upload?patient={patient.code}")
    page.get_by_label("Sensor file").set_input_files(as_file(sensors[Placement.FOREARM]))
    page.get_by_label("Upper arm file").set_input_files(as_file(sensors[Placement.UPPERARM]))
    page.get_by_label("Task").select_option("toe-tapping")
    expect(page.get_by_text("no sensor on the upper arm, so this file will not")).to_be_visible()
    page.get_by_label("Task").select_option("pronation-supination")
    submit(page)
    expect(page.get_by_text("Measured: ")).to_contain_text("upper arm")
    expect(measure(page, "Cycles")).to_have_text("10")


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
