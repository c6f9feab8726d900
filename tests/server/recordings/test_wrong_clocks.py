"""Phones whose calendar is wrong, or whose sensors' clock jumps."""

import asyncio
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import numpy as np
import pytest

from kinetar import Placement
from kinetar_server.recordings import batches
from tests.server.clients import TASK, Phone, as_csv, assessed, sample_recording, token_of
from tests.server.stores import stored
from tests.support.server import kinetar


async def send_shifted(phone, shift_s):
    sensor = sample_recording().sensors[Placement.FOREARM]
    sent = [
        each.payload
        for each in batches.split_into_batches([replace(sensor, time_s=sensor.time_s + shift_s)])
    ]
    await phone.connect()
    await phone.send(sent)
    await phone.socket.send_json({"type": "end", "batches": len(sent)})
    return sent, await phone.last_message()


@pytest.mark.parametrize(
    ("claimed", "is_believed"),
    [
        ("2099-01-01T09:00:00+01:00", False),
        ("9999-12-31T23:59:59-12:00", False),
        ("1970-01-01T01:00:07+01:00", False),
        ("2024-03-02T09:00:00+01:00", True),
    ],
)
async def test_a_wrong_date_changes_no_score_and_hides_no_bad_moment(
    server, clinician, new_browser, patient, claimed, is_believed
):
    phone = new_browser(server.url).with_bearer_token(token_of(patient.link))
    report = {"started_at": claimed, "bad_moment": True, "not_done": [], "finished": True}
    report |= {"medication": "off", "last_dose": "1-2h"}
    await phone.do("PUT", f"/me/visits/{(visit := uuid4())}", **report)
    sender = Phone(phone, patient.link, recorded_at=claimed, visit=str(visit))
    await sender.connect()
    assert (await sender.finish())["assessment"] == assessed(sample_recording())

    dated = datetime.fromisoformat((await clinician.get(f"/recordings/{sender.id}"))["recorded_at"])
    expected = datetime.fromisoformat(claimed) if is_believed else datetime.now(UTC)
    assert abs(dated - expected) < timedelta(minutes=5)
    [listed] = (await clinician.get("/patients", search=patient.code))["items"]
    assert (listed["attention"]["bad_moments"], listed["attention"]["new_recordings"]) == (1, 1)


async def test_an_early_date_that_a_person_gives_is_kept_for_the_visit_too(clinician, patient):
    _, recording = await clinician.upload(
        patient.code, recorded_at="2010-05-04T09:00+02:00", visit=str(uuid4())
    )
    [visit] = (await clinician.get("/visits", patient=patient.code))["items"]
    assert visit["started_at"] == recording["recorded_at"] == "2010-05-04T07:00:00Z"


async def test_relay_says_that_a_wrong_date_will_be_replaced(patient, tmp_path):
    (file := tmp_path / "in.csv").write_bytes(as_csv(sample_recording().sensors[Placement.FOREARM]))
    options = [f"--task={TASK}", "--speed=1000", "--recorded-at=2010-05-04T09:00"]
    done = await asyncio.to_thread(kinetar, "relay", file, "--link", patient.link, *options)
    assert (done.returncode, "time of arrival" in done.stderr) == (0, True)


@pytest.mark.parametrize("origin_s", [1.8e9, -1e5])
async def test_the_sensors_clock_may_start_anywhere(anonymous, patient, origin_s):
    _, answer = await send_shifted(Phone(anonymous, patient.link), origin_s)
    assert answer["assessment"]["measures"] == pytest.approx(
        assessed(sample_recording())["measures"], abs=0.1
    )


@pytest.mark.parametrize(
    ("jump_s", "cause"), [(3600, "span 3610 s"), (30, "samples are missing"), (-3, "jumped back")]
)
async def test_a_jump_in_mid_task_loses_no_sample_and_invents_no_symptom(
    server, anonymous, patient, jump_s, cause
):
    phone, count = (
        Phone(anonymous, patient.link),
        len(sample_recording().sensors[Placement.FOREARM]),
    )
    sent, answer = await send_shifted(phone, jump_s * (np.arange(count) > count / 2))
    own = f"JOIN patients p ON p.id = patient_id WHERE code = '{patient.code}'"
    query = f"SELECT payload FROM batches JOIN recordings r ON r.id = recording_id {own}"
    assert stored(server, query) == sent
    assert cause in (answer.get("message") or answer["assessment"]["unscored"])
