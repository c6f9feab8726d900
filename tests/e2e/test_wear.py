import numpy as np
import pytest
from playwright.sync_api import expect

from tests.e2e.accessibility import assert_accessible
from tests.e2e.recordings import as_file
from tests.support.wear import accelerometer, shaking, worn


@pytest.mark.slow
def test_uploaded_wear_becomes_a_day_with_doses_totals_and_a_replay(page, patient):
    wrist, ankle = worn(50, 540, rate_hz=32)
    page.goto(f"/#/patients/{patient.code}/wear")
    page.get_by_role("link", name="Upload a file").click()
    page.get_by_label("Side").select_option("Left")
    page.get_by_label("Start time").fill("2026-07-01T08:00")
    page.get_by_label("Sensor file").set_input_files(as_file(wrist))
    page.get_by_label("Ankle file").set_input_files(as_file(ankle))
    page.get_by_role("button", name="Upload and analyse").click()

    tremor = page.get_by_role("group", name="Time with tremor")
    expect(tremor.get_by_role("link")).to_have_count(3)
    expect(page.get_by_text("A severity needs a model")).to_be_visible()
    hours = page.get_by_role("region", name="The week").get_by_role("link")
    expect(hours).to_have_count(1)
    expect(hours).to_contain_text("*")

    page.get_by_role("button", name="Set the times").click()
    page.get_by_label("Times").fill("7:30, 12:00")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("07:30, 12:00")).to_be_visible()
    for time, total, state in ("07:20", "40", "OFF"), ("09:00", "22", "ON"):
        page.get_by_role("button", name="Enter a total").click()
        page.get_by_label("Time, on the patient’s clock").fill(time)
        page.get_by_label("Total", exact=True).fill(total)
        page.get_by_role("dialog").get_by_label("Medication").select_option(label=state)
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_text(f"{total} at {time}, {state}")).to_be_visible()
    expect(page.get_by_text("Severe. The mean total is 18 points higher")).to_be_visible()

    tremor.get_by_role("link", name="08:03").click()
    expect(page.get_by_role("heading", name="From 08:03 to 08:06")).to_be_visible()
    expect(page.get_by_text("Measured: left")).to_contain_text("forearm and ankle")
    assert_accessible(page)

    page.get_by_role("button", name="Delete this part").click()
    page.get_by_role("button", name="Delete for good").click()
    expect(page.get_by_text("No wear on this day")).to_be_visible()


def test_uploaded_wear_follows_the_browser_s_time_zone_into_summer_time(page, patient):
    page.goto(f"/#/patients/{patient.code}/wear")
    page.get_by_role("link", name="Upload a file").click()
    page.get_by_label("Start time").fill("2026-03-29T01:45")
    page.get_by_label("Sensor file").set_input_files(as_file(worn(50, 1080, rate_hz=32)[0]))
    page.get_by_role("button", name="Upload and analyse").click()

    tremor = page.get_by_role("group", name="Time with tremor")
    expect(tremor.get_by_role("link", name="01:57")).to_be_visible()
    expect(tremor.get_by_role("link", name="03:00")).to_be_visible()
    expect(page.get_by_text("The patient's clock was changed")).to_be_visible()


def test_wear_with_and_without_a_gyroscope_is_never_on_one_scale(page, patient):
    full = worn(50, 180, rate_hz=32)[0]
    bare = accelerometer(lambda t: shaking(t, 5, t / 900) + np.sin(6 * t) * (t % 200 > 90), 720)
    for start, sensor in ("09:00", full), ("08:00", bare):
        page.goto(f"/#/upload?patient={patient.code}&task=daily-wear")
        page.get_by_label("Start time").fill(f"2026-07-01T{start}")
        page.get_by_label("Sensor file").set_input_files(as_file(sensor, gyroscope=sensor is full))
        page.get_by_role("button", name="Upload and analyse").click()
        expect(page.get_by_role("link", name=f"{start} · Time with tremor").first).to_be_visible()

    day, week = (page.get_by_role("region", name=name) for name in ("The day", "The week"))
    intensity = day.get_by_role("group", name="Intensity of movement")
    expect(intensity.get_by_role("link")).to_have_count(4)
    expect(page.get_by_text("A severity needs a model")).to_be_visible()
    expect(day).not_to_contain_text("°/s")
    week.get_by_role("button", name="Intensity of movement").click()
    expect(week.get_by_role("link")).to_have_count(1)
    expect(week).to_contain_text("in m/s²")
    intensity.get_by_role("link", name="08:03").click()
    expect(page.get_by_text("There is no replay, because")).to_be_visible()
    assert_accessible(page)

    for region in day, week:
        region.get_by_role("button", name="With a gyroscope").click()
        expect(region).to_contain_text("°/s")
        expect(region).not_to_contain_text("m/s²")
    expect(day.get_by_role("group", name="Speed of movement").get_by_role("link")).to_have_count(1)
