import asyncio
import csv
import io
import json
from zipfile import ZipFile

import numpy as np
import pytest

from kinetar.exports import plain_csv
from kinetar.recording import part_of
from kinetar.tasks.daily_wear.rounds import Limbs, measure_wear
from tests.server.clients import Phone, eventually, payloads
from tests.support.server import kinetar
from tests.support.wear import accelerometer, shaking, small_model, totals_of, worn

DAY = "2026-03-02"


def as_file(sensor) -> bytes:
    return b"".join(plain_csv(sensor))


async def upload(user, code, began, wrist, ankle=None):
    files = {"forearm": as_file(wrist)} | ({"shin": as_file(ankle)} if ankle else {})
    status, first = await user.upload(
        code, files, task="daily-wear", side="left", recorded_at=began
    )
    assert status == 201, first
    return first


async def measured(user, code, **query) -> dict:
    return await eventually(
        lambda: user.get(f"/patients/{code}/wear", **query), lambda day: not day["waiting"]
    )


async def test_an_upload_over_midnight_falls_into_two_days_on_the_patient_s_clock(
    clinician, patient
):
    wrist, ankle = worn(50, 1080, rate_hz=32)
    for _ in range(2):  # Given twice, it counts once.
        await upload(clinician, patient.code, f"{DAY}T23:45-05:00", wrist, ankle)
    late, early = [await measured(clinician, patient.code, **day) for day in ({"day": DAY}, {})]
    assert (late["later"], early["day"], early["earlier"]) == ("2026-03-03", "2026-03-03", DAY)
    rounds = late["rounds"] + early["rounds"]
    assert [each["round"]["start_s"] for each in rounds] == [*range(85500, 86400, 180), 0]
    whole = measure_wear(Limbs.from_sensors(wrist, ankle), with_features=False).rounds
    assert [each["round"]["tremor_time_pct"] for each in rounds] == pytest.approx(
        [each.tremor_time_pct for each in whole], abs=2
    )
    assert [(each["day"], each["hour"]) for each in early["week"]] == [(DAY, 23), ("2026-03-03", 0)]

    own = f"/recordings/{rounds[2]['recording']}"
    replay = await clinician.get(f"{own}/animation", start_s=rounds[2]["recording_start_s"])
    assert (replay["side"], replay["measured"]) == ("left", ["forearm", "shin"])
    assert replay["frames"] == pytest.approx(180 * 60, abs=3)
    assert not (await clinician.get("/recordings", patient=patient.code, tasks_only="true"))[
        "items"
    ]
    assert (await clinician.http.get(f"/api/v1{own}/replay?format=bvh")).status == 422
    async with clinician.http.get(f"/api/v1/patients/{patient.code}/export") as response:
        assert (
            "tremor_time_pct"
            in ZipFile(io.BytesIO(await response.read())).read("wear.csv").decode()
        )


@pytest.mark.parametrize(("way", "shift_s"), [("upload", -1900), ("relay", 0)])
async def test_an_ankle_s_samples_far_from_the_wrist_s_are_left_out_with_a_warning(
    clinician, patient, tmp_path, way, shift_s
):
    wrist = accelerometer(lambda time_s: shaking(time_s, 5, 0.5), 60)
    ankle = accelerometer(lambda time_s: shaking(time_s, 5, 0.5), 1960)
    ankle = part_of(ankle, (ankle.time_s < 60) | (ankle.time_s > 1900), shift_s)
    if way == "upload":
        await upload(clinician, patient.code, f"{DAY}T08:00Z", wrist, ankle)
    else:
        (tmp_path / "wrist.csv").write_bytes(as_file(wrist))
        (tmp_path / "ankle.csv").write_bytes(as_file(ankle))
        options = ["--task=daily-wear", "--speed=100000", f"--sensor=ankle={tmp_path}/ankle.csv"]
        done = await asyncio.to_thread(
            kinetar, "relay", tmp_path / "wrist.csv", "--link", patient.link, *options
        )
        assert (done.returncode, done.stderr.count("were not stored")) == (0, 1)
    day = await measured(clinician, patient.code)
    assert "outside-wrist-wear" in [each["code"] for each in day["warnings"]]


async def test_wear_comes_by_relay_and_by_stream(clinician, anonymous, patient, tmp_path):
    (tmp_path / "wrist.csv").write_bytes(as_file(worn(50, 1080, rate_hz=25)[0]))
    options = ["--task=daily-wear", "--speed=100000", f"--recorded-at={DAY}T08:00+01:00", "--json"]
    done = await asyncio.to_thread(
        kinetar, "relay", tmp_path / "wrist.csv", "--link", patient.link, *options
    )
    assert json.loads(done.stdout)["parts"] == 2
    day = await measured(clinician, patient.code)
    assert [each["round"]["start_s"] for each in day["rounds"]] == [*range(28800, 29880, 180)]
    assert [each["code"] for each in day["warnings"]] == ["low-rate"]

    phone = Phone(anonymous, patient.link, task="daily-wear")
    await phone.connect()
    await phone.store(len(payloads()))
    assert await phone.finish(len(payloads())) == {"type": "kept"}


@pytest.mark.slow
async def test_wear_without_a_gyroscope_keeps_its_idle_sleep_across_parts(clinician, patient):
    def is_awake(time_s, after_s=0):
        starts_s, ends_s = np.array([[0, 1000, 2880], [800, 1260, 3060]])[..., None]
        return ((starts_s <= time_s) & (time_s < ends_s + after_s)).any(axis=0)

    wrist = accelerometer(lambda time_s: shaking(time_s, 5, 0.5) * is_awake(time_s), 3060)
    await upload(
        clinician, patient.code, f"{DAY}T08:00Z", part_of(wrist, is_awake(wrist.time_s, 10))
    )
    await upload(clinician, patient.code, f"{DAY}T08:55Z", worn(50, 180)[0])
    day = await measured(clinician, patient.code)
    *rounds, _ = (each["round"] for each in day["rounds"])
    shares = [each["tremor_time_pct"] for each in rounds]
    # The last part begins with three minutes of idle sleep, too few to count as not worn.
    assert shares == pytest.approx([100] * 4 + [44, 44, 100, 0, 100], abs=2)
    assert sum(each["end_s"] - each["start_s"] for each in day["not_worn"]) > 1430
    assert [each["code"] for each in day["warnings"]] == ["no-gyroscope"]
    assert [
        (each["instrument"], bool(each["speed_deg_s"]), each["awake_s"]) for each in day["week"]
    ] == [("accelerometer", False, pytest.approx(1620, abs=5)), ("gyroscope", True, 180)]

    async with clinician.http.get(f"/api/v1/patients/{patient.code}/export") as response:
        table = ZipFile(io.BytesIO(await response.read())).read("wear.csv").decode("utf-8-sig")
    assert [
        (row["instrument"], bool(row["tremor_rms_ms2"]), bool(row["tremor_rms_deg_s"]))
        for row in csv.DictReader(io.StringIO(table))
        if row["tremor_hz"]
    ] == [("gyroscope", False, True), *[("accelerometer", True, False)] * 8]


async def test_wear_without_a_gyroscope_can_be_streamed(clinician, patient, tmp_path):
    (tmp_path / "wrist.csv").write_bytes(as_file(accelerometer(lambda t: shaking(t, 5, 1), 30)))
    options = ["--task=daily-wear", "--speed=100000", f"--recorded-at={DAY}T08:00Z"]
    await asyncio.to_thread(
        kinetar, "relay", tmp_path / "wrist.csv", "--link", patient.link, *options
    )
    [own] = (await measured(clinician, patient.code))["rounds"]
    assert own["round"]["tremor_amplitude_cm"] == pytest.approx(1, rel=0.05)
    graded = await clinician.get(f"/patients/{patient.code}/fluctuation")
    assert "needs a gyroscope" in graded["unscored"]
    replay = await clinician.http.get(f"/api/v1/recordings/{own['recording']}/animation")
    assert (replay.status, "needs a gyroscope" in await replay.text()) == (422, True)


async def test_doses_hold_from_their_day_on_and_totals_give_a_class(clinician, patient):
    own = f"/patients/{patient.code}"
    await clinician.do("PUT", f"{own}/dose-times", day=DAY, times=["12:00", "07:30"])
    await clinician.do("PUT", f"{own}/dose-times", day="2026-03-03", times=[], only_that_day=True)
    days = [await measured(clinician, patient.code, day=f"2026-03-0{n}") for n in (1, 2, 3, 4)]
    assert [each["doses_s"] for each in days] == [[], [27000, 43200], [], [27000, 43200]]

    totals = f"{own}/motor-totals"
    off = await clinician.do("POST", totals, day=DAY, time="07:00", total=41, state="off")
    await clinician.do("POST", totals, day=DAY, time="09:00", total=30, state="on")
    assert (await measured(clinician, patient.code, day=DAY))["examined"] == {
        "change": 11,
        "severity": "moderate",
    }
    assert "already" in await clinician.refusal("POST", totals, day=DAY, time="09:00", total=1)
    assert "future" in await clinician.refusal(
        "POST", totals, day="2999-01-01", time="09:00", total=1
    )
    assert "132" in await clinician.refusal("POST", totals, day=DAY, time="10:00", total=133)
    await clinician.do("DELETE", f"{totals}/{off['id']}")
    assert (await measured(clinician, patient.code, day=DAY))["examined"] is None


@pytest.mark.slow
async def test_a_severity_comes_only_with_an_active_model(admin, patient):
    wrist = worn(lambda time_s: 44 if time_s < 3600 else 12, 7300, person=101, rate_hz=32)[0]
    await upload(admin, patient.code, f"{DAY}T07:00Z", wrist)
    await admin.do("PUT", f"/patients/{patient.code}/dose-times", day=DAY, times=["08:00"])
    await measured(admin, patient.code)
    _, model = await admin.request("POST", "/scorer-files", data=small_model().pack())
    await admin.do("PUT", f"/scorers/{model['id']}/activation")
    found = await admin.get(f"/patients/{patient.code}/fluctuation")
    await admin.do("DELETE", f"/scorers/{model['id']}/activation")
    assert (found["severity"], found["periods"][0]["dose_s"]) == ("severe", 28800)
    without = await admin.get(f"/patients/{patient.code}/fluctuation")
    assert (without["severity"], "needs a model" in without["unscored"]) == (None, True)


@pytest.mark.slow
async def test_the_totals_of_those_who_consent_train_a_model(server, admin):
    for person in range(13):
        code, totals = server.add_patient(f"W-{person}").code, totals_of(person, 2)
        await admin.do("PUT", f"/patients/{code}/consent", research=person < 12)
        for hour, total in zip(("08", "10"), totals, strict=True):
            await upload(admin, code, f"{DAY}T{hour}:00+02:00", worn(total, 30, person=person)[0])
            await admin.do(
                "POST", f"/patients/{code}/motor-totals", day=DAY, time=f"{hour}:05", total=total
            )
    key = (await admin.do("POST", "/scorers", task="daily-wear"))["id"]

    async def scorer():
        return next(each for each in (await admin.get("/scorers"))["items"] if each["id"] == key)

    made = await eventually(scorer, lambda each: each["state"] in ("ready", "failed"))
    assert (made["wear_card"]["totals"], made["needs_retraining"]) == (24, False)
    await admin.do("DELETE", "/patients/W-0")
    assert (await scorer())["needs_retraining"]
