"""Planning tasks with the camera, and the patient's agreement to it."""

import csv
import io
import json
from uuid import uuid4
from zipfile import ZipFile

import pytest

from tests.server.clients import token_of
from tests.support.history import days_ago

TAPPING = {"task": "finger-tapping", "side": "right"}


@pytest.fixture
async def phone(anonymous, patient):
    return anonymous.with_bearer_token(token_of(patient.link))


async def exported(clinician, patient, name):
    async with clinician.http.get(f"/api/v1/patients/{patient.code}/export") as response:
        return ZipFile(io.BytesIO(await response.read())).read(name).decode("utf-8-sig")


async def test_the_camera_is_used_only_if_the_clinic_plans_it(phone, clinician, patient):
    home = await phone.get("/me")
    with_camera = {task["name"] for task in home["tasks"] if task["camera"]}
    assert with_camera == {"finger-tapping", "hand-movements"}
    assert not with_camera & {step["task"] for step in home["plan"]["steps"]}

    path, plan = f"/patients/{patient.code}/plan", home["plan"] | {"steps": [TAPPING]}
    await clinician.do("PUT", path, **plan)
    assert (await phone.get("/me"))["plan"] == plan
    toes = plan | {"steps": [TAPPING | {"task": "toe-tapping"}]}
    assert "A phone cannot do" in await clinician.refusal("PUT", path, **toes)


async def test_answers_are_apart_from_research_and_are_exported(phone, clinician, patient):
    await phone.do("PUT", "/me/consent", research=True)
    assert (await phone.get("/me"))["camera_agreed"] is None
    for agreed in (True, True, False):
        await phone.do("PUT", "/me/camera-agreement", agreed=agreed)
        home = await phone.get("/me")
        assert (home["camera_agreed"], home["research"]) == (agreed, True)
        detail = await clinician.get(f"/patients/{patient.code}")
        assert detail["camera_agreement"]["agreed"] is agreed

    profile = json.loads(await exported(clinician, patient, "patient.json"))
    assert [each["agreed"] for each in profile["camera_agreements"]] == [False, True]
    log = csv.DictReader(io.StringIO(await exported(clinician, patient, "audit.csv")))
    details = {row["detail"] for row in log if row["action"] == "answered-about-camera"}
    assert details == {"agreed", "declined"}


async def test_a_skipped_step_keeps_its_reason_and_is_no_inability(phone, clinician, patient):
    skipped = [TAPPING | {"reason": "declined"}]
    report = {"started_at": days_ago(0).isoformat(), "bad_moment": False, "finished": True}
    report |= {"medication": "on", "last_dose": "1-2h", "not_done": []}
    path = f"/me/visits/{uuid4()}"
    await phone.do("PUT", path, **report, skipped=skipped)
    await phone.do("PUT", path, **report)  # An earlier report arrives late.
    (visit,) = (await clinician.get(f"/visits?patient={patient.code}"))["items"]
    assert (visit["skipped"], visit["not_done"]) == (skipped, [])
    (row,) = csv.DictReader(io.StringIO(await exported(clinician, patient, "visits.csv")))
    assert row["skipped"] == "finger-tapping/right/declined"
