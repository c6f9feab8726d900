from uuid import uuid4

import pytest

from kinetar.tasks import TASKS
from tests.server.clients import TASK, Phone, token_of

REPORT = {
    "started_at": "2026-03-02T09:15:00-05:00",
    "bad_moment": True,
    "medication": "off",
    "last_dose": "3-4h",
    "not_done": [{"task": TASK, "side": "left"}],
    "finished": True,
}
PLAN = {
    "steps": [{"task": TASK, "side": "left"}],
    "weekdays": [1, 4],
    "visits_per_day": 2,
    "show_scores": True,
}
DEFAULTS = {"sensors": [], "standing_allowed": False, "height_m": None}
TOE_TAPPING = [{"task": "toe-tapping", "side": "left"}]
WRIST_SENSOR = {"model": "movella-dot", "placement": "leftforearm"}


@pytest.fixture
def as_patient(server, new_browser):
    return lambda link: new_browser(server.url).with_bearer_token(token_of(link))


async def test_a_visit_and_its_recording_may_come_in_any_order_and_twice(
    clinician, anonymous, as_patient, patient
):
    visit, own = str(uuid4()), as_patient(patient.link)
    phone = Phone(anonymous, patient.link, visit=visit)
    await phone.connect()
    await phone.finish()
    overtaken = REPORT | {"bad_moment": False, "last_dose": None, "not_done": [], "finished": False}
    for report in (REPORT, REPORT, overtaken):
        assert (await own.request("PUT", f"/me/visits/{visit}", json=report))[0] == 204

    [shown] = (await clinician.get("/visits", patient=patient.code))["items"]
    assert [recording["id"] for recording in shown.pop("recordings")] == [phone.id]
    times = {"started_at": "2026-03-02T14:15:00Z", "utc_offset_min": -300}
    empty = {"subtotals": [], "standing_subtotal": None, "skipped": []}
    assert shown == REPORT | times | empty | {"id": visit, "patient": patient.code}


async def test_another_patient_can_neither_see_nor_join_a_visit(
    server, anonymous, as_patient, patient
):
    visit, other = str(uuid4()), server.add_patient(uuid4().hex)
    await as_patient(patient.link).request("PUT", f"/me/visits/{visit}", json=REPORT)
    assert (await as_patient(other.link).get("/visits"))["items"] == []
    assert (await as_patient(other.link).request("PUT", f"/me/visits/{visit}", json=REPORT))[
        0
    ] == 409
    assert (await Phone(anonymous, other.link, visit=visit).connect())["code"] == "conflict"


async def test_the_phone_gets_the_newest_plan(clinician, as_patient, patient):
    own = as_patient(patient.link)
    before = await own.get("/me")
    assert (len(before["plan"]["steps"]), before["plan"]["show_scores"]) == (2, False)
    for plan in (PLAN | {"weekdays": []}, PLAN):
        await clinician.request("PUT", f"/patients/{patient.code}/plan", json=plan)
    assert (await own.get("/me"))["plan"] == PLAN | DEFAULTS


async def test_a_plan_with_a_sensor_may_have_toe_tapping(clinician, as_patient, patient):
    plan = PLAN | {"steps": TOE_TAPPING, "sensors": [WRIST_SENSOR]}
    await clinician.request("PUT", f"/patients/{patient.code}/plan", json=plan)
    home = await as_patient(patient.link).get("/me")
    assert home["plan"] == DEFAULTS | plan
    (toe_tapping,) = (task for task in home["tasks"] if task["name"] == "toe-tapping")
    assert (toe_tapping["phone"], toe_tapping["worn"]["placement"]) == (None, "foot")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"steps": [{"task": "juggling", "side": "left"}]}, "A phone cannot do"),
        ({"steps": PLAN["steps"] * 2}, "twice"),
        ({"steps": []}, "steps"),
        ({"steps": TOE_TAPPING}, "add a sensor"),
        ({"sensors": [WRIST_SENSOR] * 2}, "same placement"),
        ({"sensors": [WRIST_SENSOR] * 5}, "at most 4"),
        ({"sensors": [WRIST_SENSOR | {"placement": "forearm"}]}, "leftforearm"),
        ({"weekdays": [0]}, "weekdays"),
    ],
)
async def test_a_plan_that_cannot_be_followed_is_refused(clinician, patient, change, cause):
    status, problem = await clinician.request(
        "PUT", f"/patients/{patient.code}/plan", json=PLAN | change
    )
    assert (status, cause in problem["message"]) == (400, True)


@pytest.mark.parametrize("task", [task for task in TASKS.values() if task.phone or task.worn])
async def test_every_task_for_phones_has_both_languages_and_a_demonstration(
    as_patient, patient, task
):
    for use in filter(None, (task.phone, task.worn)):
        assert set(use.wording) == {"en", "de"}
        assert use.placement in task.placements
    for side in ("left", "right"):
        shown = await as_patient(patient.link).get("/me/demonstration", task=task.name, side=side)
        assert (shown["side"], shown["frames"] > 300) == (side, True)


async def test_a_new_link_ends_the_old_one_and_keeps_the_patient(clinician, as_patient, patient):
    identity = (await as_patient(patient.link).get("/me"))["patient"]
    _, new = await clinician.request("POST", f"/patients/{patient.code}/link")
    assert (await as_patient(patient.link).request("GET", "/me"))[0] == 401
    assert (await as_patient(new["link"]).get("/me"))["patient"] == identity
    assert new["link_qr"][0].startswith("11111110")  # A finder pattern's top edge.

    await clinician.request("DELETE", f"/patients/{patient.code}/link")
    assert (await as_patient(new["link"]).request("GET", "/me"))[0] == 401
    assert (await clinician.get(f"/patients/{patient.code}"))["link_issued_at"] is None
