"""The tasks beyond hand turning, in the clinic's pages and the patient's."""

import numpy as np
import pytest
from playwright.sync_api import expect

from kinetar import Placement
from kinetar.simulate import Tapping, Trembling, simulate
from tests.e2e.accessibility import assert_accessible
from tests.e2e.locators import follow, press, region
from tests.e2e.patient_page import PHONE_SCREEN, PatientPage, with_rest_after
from tests.e2e.recordings import as_file, forearm, upload
from tests.e2e.scene import position_m


def path_m(page, joint, frames):
    places = []
    for frame in frames:
        page.get_by_label("Position").fill(str(frame))
        places.append(position_m(page, joint))
    return np.array(places)


@pytest.mark.slow
def test_tremor_is_drawn_at_its_true_size_until_it_is_magnified(page, patient):
    shaking = Trembling(task="postural-tremor", amplitude_cm=2, frequency_hz=6)
    file = as_file(forearm(simulate(shaking)))
    recording = upload(page, patient, file, task=shaking.task, side="right")
    page.goto(f"/#/recordings/{recording['id']}")
    expect(region(page, "Machine’s score")).to_contain_text("Never compared with")
    expect(page.get_by_role("img", name="Tremor at 6")).to_be_visible()
    press(page, "Arm only")

    def swing_cm():
        places = path_m(page, "hand_R", range(300, 310))
        return 100 * np.linalg.norm(places[:, None] - places, axis=2).max()

    assert swing_cm() == pytest.approx(2, rel=0.2)
    press(page, "Tremor ×3")
    expect(page.get_by_text("Tremor magnified ×3")).to_be_visible()
    assert swing_cm() == pytest.approx(6, rel=0.2)
    assert_accessible(page)


def test_finger_and_thumb_are_uploaded_together_and_meet(page, patient):
    sensors = simulate(Tapping(), thumb=True).recording.sensors
    page.goto(f"/#/upload?patient={patient.code}")
    page.get_by_label("Task").select_option("finger-tapping")
    page.get_by_label("Part of a visit").select_option("A new visit")
    page.get_by_label("Side").select_option("Left")
    page.get_by_label("Sensor file").set_input_files(as_file(sensors[Placement.INDEX]))
    page.get_by_label("Thumb file").set_input_files(as_file(sensors[Placement.THUMB]))
    press(page, "Upload and analyse")

    expect(page.get_by_text("Measured: left")).to_contain_text("index finger and thumb")
    expect(page.locator("dt:text-is('Cycles') + dd")).to_have_text("12")
    expect(page.get_by_role("group", name="Magnifier")).to_have_count(0)
    recording = page.request.get(f"/api/v1/recordings/{page.url.rpartition('/')[2]}").json()
    cycle = recording["assessment"]["cycles"][3]
    frames = [round(60 * cycle["start_s"]), round(30 * (cycle["start_s"] + cycle["end_s"]))]
    apart_m = path_m(page, "index3_L", frames) - path_m(page, "thumb3_L", frames)
    shut_m, open_m = np.linalg.norm(apart_m, axis=1)
    assert open_m > shut_m + 0.04
    page.goto(f"/#/patients/{patient.code}")
    follow(page, "Visits")
    expect(region(page, "Visits")).to_contain_text("Finger tapping, left")
    expect(page.get_by_text("Not finished")).to_have_count(0)


@pytest.mark.slow
def test_a_patient_stomps_and_rests_and_the_clinic_sees_the_subtotal(new_page, page, patient):
    steps = [{"task": task, "side": "left"} for task in ("leg-agility", "rest-tremor")]
    path = f"/api/v1/patients/{patient.code}"
    plan = page.request.get(path).json()["plan"] | {"steps": steps}
    assert page.request.put(f"{path}/plan", data=plan).ok
    patient_page = PatientPage(new_page(**PHONE_SCREEN)).scripted()
    patient_page.open_home(patient.link)
    patient_page.press("Start", "Working", "Under 1 hour")
    for movement in (
        Tapping(task="leg-agility", size=0.4, pace=0.7),
        Trembling(amplitude_cm=5, duration_s=21),
    ):
        [sensor] = simulate(movement).recording.sensors.values()
        patient_page.press("Next")
        patient_page.start()
        patient_page.play(with_rest_after(sensor, 3))
        patient_page.shows("Received")
        patient_page.press("Next")

    page.goto(f"/#/patients/{patient.code}")
    follow(page, "Visits")
    expect(region(page, "Visits")).to_contain_text("Subtotal, left: 5 of 8 items 3.8, 3.17")
