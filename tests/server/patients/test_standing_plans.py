"""Planning the standing tasks, skipping them, and the help that the patient used."""

from uuid import uuid4

import pytest

from kinetar.simulate import Standing, simulate
from kinetar_server.relay.schedule import schedule
from tests.server.clients import Phone, token_of
from tests.server.patients.test_camera_agreement import exported
from tests.support.history import days_ago

GAIT = {"task": "gait", "side": "right"}
EARLIER_PLAN = {
    "steps": [{"task": "rest-tremor", "side": "left"}],
    "weekdays": [1],
    "visits_per_day": 1,
    "show_scores": False,
}
ALLOWED = EARLIER_PLAN | {"steps": [GAIT], "standing_allowed": True, "height_m": 1.8}


@pytest.fixture
async def phone(anonymous, patient):
    return anonymous.with_bearer_token(token_of(patient.link))


async def test_standing_tasks_are_off_until_a_clinician_allows_them(phone, clinician, patient):
    async def allowance():
        plan = (await phone.get("/me"))["plan"]
        return plan["standing_allowed"], plan["height_m"], GAIT in plan["steps"]

    path = f"/patients/{patient.code}/plan"
    assert await allowance() == (False, None, False)
    assert (await phone.refusal("PUT", path, **ALLOWED))[:3] in ("401", "403")
    await clinician.do("PUT", path, **ALLOWED)
    assert await allowance() == (True, 1.8, True)
    await clinician.do("PUT", path, **EARLIER_PLAN)
    assert await allowance() == (False, None, False)


async def test_a_plan_that_cannot_be_done_is_refused_with_its_cause(clinician, patient):
    path = f"/patients/{patient.code}/plan"
    turning = {"steps": [{"task": "turning-in-place", "side": "right"}]}
    for changes, cause in [
        ({"standing_allowed": False}, "gait is a standing task"),
        ({"steps": [GAIT, GAIT | {"side": "left"}]}, "name it once"),
        ({"steps": [GAIT, GAIT]}, "comes twice"),
        ({"height_m": 180}, "height_m"),
        (turning, "add a sensor"),
    ]:
        assert cause in await clinician.refusal("PUT", path, **ALLOWED | changes)
    wrist = {"model": "witmotion", "placement": "leftforearm"}
    await clinician.do("PUT", path, **ALLOWED | turning, sensors=[wrist])


async def test_skipping_for_safety_is_no_inability_and_the_visit_counts(phone, clinician, patient):
    skipped = [GAIT | {"reason": "not-safe"}]
    report = {"started_at": days_ago(0, 0).isoformat(), "bad_moment": False, "finished": True}
    report |= {"medication": "on", "last_dose": "1-2h", "not_done": [], "skipped": skipped}
    await phone.do("PUT", f"/me/visits/{uuid4()}", **report)
    (visit,) = (await clinician.get("/visits", patient=patient.code))["items"]
    assert (visit["skipped"], visit["not_done"]) == (skipped, [])
    assert len((await phone.get("/me"))["recent_visits"]) == 1
    assert (await clinician.get(f"/patients/{patient.code}"))["attention"]["unable_visits"] == 0
    assert "gait/right/not-safe" in await exported(clinician, patient, "visits.csv")


async def test_a_repeated_end_adds_the_support_once(anonymous, patient):
    recording = simulate(Standing(task="arising-from-chair")).recording
    batches = [each.batch.payload for each in schedule(recording)]
    phone = Phone(anonymous, patient.link, task="arising-from-chair", sensors=["pocket"])
    scores = []
    for support in (None, "helper", "none", None):
        ready = await phone.connect()
        await phone.send(batches[ready["next_batch"] :])
        await phone.socket.send_json({"type": "end", "batches": len(batches), "support": support})
        scores.append((await phone.last_message())["assessment"]["score"])
    assert scores == [0, 4, 4, 4]
