"""Reporting, reading and exporting device checks."""

import csv
import io
from uuid import uuid4
from zipfile import ZipFile

import pytest

from kinetar_server.device_checks.queries import MAX_CHECKS_PER_PATIENT
from tests.server.clients import token_of
from tests.server.sample_rows import PASSED_CHECK


@pytest.fixture
async def phone(anonymous, patient):
    return anonymous.with_bearer_token(token_of(patient.link))


async def report(phone, check_id=None, **findings):
    await phone.do("PUT", f"/me/device-checks/{check_id or uuid4()}", **PASSED_CHECK | findings)


async def checks_of(clinician, patient):
    return (await clinician.get(f"/patients/{patient.code}/device-checks"))["items"]


async def test_the_verdict_is_the_worst_finding_and_is_exported(phone, clinician, patient):
    await report(phone)
    await report(phone, socket="limited")
    await report(phone, socket="limited", axes="not-tested")
    await report(phone, signs="failed", axes="not-tested")
    checks = await checks_of(clinician, patient)
    assert [check["verdict"] for check in checks] == ["failed", "not-tested", "limited", "passed"]

    async with clinician.http.get(f"/api/v1/patients/{patient.code}/export") as response:
        table = ZipFile(io.BytesIO(await response.read())).read("device-checks.csv")
    rows = csv.DictReader(io.StringIO(table.decode("utf-8-sig")))
    for row, check in zip(rows, checks, strict=True):
        assert row.pop("received_at")[:19] == check["received_at"][:19]
        assert row == {"id": check["id"], "verdict": check["verdict"], **check["findings"]}


@pytest.mark.parametrize(
    "extra", [{"user_agent": "iPhone"}, {"rate": 59.94}, {"axes": "Pixel 9"}, {"sound": None}]
)
async def test_nothing_that_could_identify_a_device_is_accepted(phone, clinician, patient, extra):
    path = f"/me/device-checks/{uuid4()}"
    assert "400" in await phone.refusal("PUT", path, **PASSED_CHECK | extra)
    assert await checks_of(clinician, patient) == []


async def test_a_repeat_counts_once_and_never_touches_another_patient_s_check(
    server, new_browser, phone, clinician, patient
):
    other, check_id = server.add_patient(uuid4().hex), uuid4()
    await report(phone, check_id)
    await report(phone, check_id)
    other_phone = new_browser(server.url).with_bearer_token(token_of(other.link))
    await report(other_phone, check_id, rate="failed")
    for who, verdict in [(patient, "passed"), (other, "failed")]:
        assert [check["verdict"] for check in await checks_of(clinician, who)] == [verdict]


async def test_only_the_newest_checks_are_kept(phone, clinician, patient):
    ids = [str(uuid4()) for _ in range(MAX_CHECKS_PER_PATIENT + 1)]
    for check_id in ids:
        await report(phone, check_id)
    assert [check["id"] for check in await checks_of(clinician, patient)] == ids[:0:-1]
