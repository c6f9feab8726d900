"""Uploads of samples that are already stored."""

import asyncio
import gzip
import io
from zipfile import ZipFile

import numpy as np
import pytest

from kinetar import Sensor
from kinetar.exports import plain_csv
from kinetar.simulate import Turning, simulate
from tests.server.clients import TASK, as_csv, sample_recording
from tests.server.stores import sql
from tests.server.uploads.test_imports import form

FILES = {
    str(place): as_csv(sensor) for place, sensor in sample_recording(upper_arm=True).sensors.items()
}
FILE = FILES["forearm"]


async def listed(user, patient) -> list[dict]:
    return (await user.get("/recordings", patient=patient.code))["items"]


async def test_the_same_samples_under_any_name_give_the_existing_recording(clinician, patient):
    archive = io.BytesIO()
    with ZipFile(archive, "w") as zipped:
        zipped.writestr("inner.csv", FILE)
    replies = []
    for day, (name, content) in enumerate(
        {"a.csv": FILE, "b.csv.gz": gzip.compress(FILE), "c.zip": archive.getvalue()}.items(), 1
    ):
        fields = {"patient": patient.code, "task": TASK, "recorded_at": f"2026-03-0{day}T08:00Z"}
        data = form({name: content}, **fields)
        replies.append(await clinician.request("POST", "/recordings", data=data))
    assert len((await clinician.get(f"/patients/{patient.code}/course"))["points"]) == 1
    first = replies[0][1]
    assert replies == [(201, first | {"already_stored": again}) for again in (False, True, True)]


async def test_uploads_that_race_store_one_recording(clinician, patient):
    orders = [FILES, dict(reversed(FILES.items())), FILES]
    replies = await asyncio.gather(*(clinician.upload(patient.code, files) for files in orders))
    [recording] = await listed(clinician, patient)
    assert {reply["id"] for _, reply in replies} == {recording["id"]}
    assert sorted(reply["already_stored"] for _, reply in replies) == [False, True, True]


async def test_another_patient_task_side_or_placement_is_another_recording(
    server, clinician, patient
):
    file = b"".join(plain_csv(simulate(Turning()).recording.sensors["forearm"]))
    files = {"forearm": file}
    _, first = await clinician.upload(patient.code, files)
    _, same = await clinician.upload(patient.code, files, side="right")
    assert (first["side"], same["id"]) == ("right", first["id"])
    others = [
        await clinician.upload(server.add_patient(f"{patient.code}-2").code, files),
        await clinician.upload(patient.code, files, task="rest-tremor"),
        await clinician.upload(patient.code, files, side="left"),
        await clinician.upload(patient.code, {"hand": file}),
    ]
    assert [(status, reply["already_stored"]) for status, reply in others] == [(201, False)] * 4
    assert len(await listed(clinician, patient)) == 4


async def test_a_deleted_recording_can_be_uploaded_again(clinician, patient):
    _, first = await clinician.upload(patient.code)
    await clinician.do("DELETE", f"/recordings/{first['id']}")
    _, second = await clinician.upload(patient.code)
    assert [each["id"] for each in await listed(clinician, patient)] == [second["id"]]


@pytest.mark.parametrize(
    "change", ["samples_digest = NULL", "state = 'failed', failure = 'The worker died.'"]
)
async def test_an_earlier_release_s_or_a_failed_recording_is_found_and_ends_analysed(
    own_server, change
):
    service, browser, _ = await own_server()
    _, first = await browser.upload("P-1", FILES)
    await service.database.write(sql, f"UPDATE recordings SET {change}")
    if "failed" in change:
        await service.database.write(sql, "DELETE FROM results")
    assert await browser.upload("P-1", FILES) == (201, first | {"already_stored": True})


async def test_daily_wear_gets_back_only_its_missing_part_at_its_time(clinician, patient):
    time_s = np.arange(0, 1000, 1 / 25)
    noise = np.random.default_rng(1).normal(0, 0.05, (2, len(time_s), 3))
    wrist = Sensor(time_s, accel_ms2=noise[0] + [0, 0, 9.8], gyro_rads=noise[1])
    files = {"forearm": b"".join(plain_csv(wrist))}

    async def upload(**fields):
        _, reply = await clinician.upload(patient.code, files, task="daily-wear", **fields)
        parts = await listed(clinician, patient)
        return reply, [(part["recorded_at"], part["utc_offset_min"]) for part in parts]

    first, parts = await upload(recorded_at="2026-03-02T08:00+02:00")
    assert parts == [("2026-03-02T06:15:00Z", 120), ("2026-03-02T06:00:00Z", 120)]
    again, parts_again = await upload()
    assert (parts_again, again["id"], again["already_stored"]) == (parts, first["id"], True)

    await clinician.do("DELETE", f"/recordings/{first['id']}")
    restored, parts_again = await upload()
    assert (parts_again, restored["already_stored"]) == (parts, False)
