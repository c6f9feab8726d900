from datetime import UTC, datetime, timedelta
from uuid import UUID, uuid4

import pytest
from sqlmodel import delete, func, select, update

from kinetar_server.patients import queries as patients
from kinetar_server.patients.tables import PatientTokenRow, PlanRow
from kinetar_server.recordings import changes, visits
from kinetar_server.recordings.changes import baseline_if_changed
from kinetar_server.recordings.schemas import VisitReport
from kinetar_server.recordings.tables import ChangeRow, RecordingRow
from tests.support.history import TASK, days_ago, history_of

COUNTS = ("new_recordings", "bad_moments", "unable_visits", "missed_visits")
NOTHING = dict.fromkeys(COUNTS, 0) | {"changes": [], "refused_push_at": None}
USUAL = [1.0, 1.1, 0.9, 1.0, 1.2, 0.8]


async def attention(browser, code) -> dict:
    return (await browser.get(f"/patients/{code}"))["attention"]


def plan_since(history, days: int, **changes) -> None:
    patients.set_plan(
        history.session, history.patient_id, patients.DEFAULT_PLAN.model_copy(update=changes)
    )
    for table in (PlanRow, PatientTokenRow):
        own = update(table).filter_by(patient_id=history.patient_id)
        history.session.exec(own.values(created_at=days_ago(days)))


def series(history, scores, **options) -> list[str]:
    return [
        history.add_recording(days_ago(len(scores) - n), s, **options) for n, s in enumerate(scores)
    ]


async def test_the_list_ranks_searches_and_pages(server, clinician):
    stem = f"{uuid4().hex[:8]}_"
    stories = {
        "f-bad": lambda history: history.add_visit(days_ago(1), bad_moment=True),
        "e-worse": lambda history: series(history, [*USUAL, 3]),
        "e-unable": lambda history: history.add_visit(
            days_ago(1), not_done=[{"task": TASK, "side": "left"}]
        ),
        "d-missed": lambda history: plan_since(history, 5),
        "c-better": lambda history: series(history, [2 + score for score in USUAL] + [0]),
        "b-new": lambda history: history.add_recording(days_ago(1), 1),
        "a-calm": lambda history: None,
    }
    for name, story in stories.items():
        with history_of(server, server.add_patient(stem + name).code) as history:
            story(history)
    server.add_patient(stem.replace("_", "x"))  # An underscore is no wildcard.

    first = await clinician.get("/patients", search=f" {stem.upper()}", limit=4)
    second = await clinician.get("/patients", search=stem, limit=4, cursor=first["next_cursor"])
    assert [each["code"] for each in first["items"] + second["items"]] == [
        stem + n for n in stories
    ]
    assert (second["total"], second["previous_cursor"], second["next_cursor"]) == (7, "0", None)
    assert (await clinician.get("/patients", search="%"))["total"] == 0


async def test_a_review_clears_what_was_seen_and_not_what_came_meanwhile(
    server, clinician, patient
):
    own = f"/patients/{patient.code}"
    with history_of(server, patient.code) as history:
        plan_since(history, 20, visits_per_day=2)
        series(history, [*USUAL, 3])
        history.add_visit(days_ago(1), bad_moment=True, not_done=[{"task": TASK, "side": "left"}])
        not_yet_flagged = history.add_visit(days_ago(2))
    seen = await clinician.get(own)
    assert all(seen["attention"][reason] for reason in (*COUNTS, "changes"))

    with history_of(server, patient.code) as history:
        history.add_recording(days_ago(30), 1)  # Recorded long ago, and offline since.
        late = {"medication": None, "last_dose": None, "not_done": [], "finished": False}
        report = VisitReport(started_at=days_ago(2), bad_moment=True, **late)
        visits.merge_report(history.session, not_yet_flagged, history.patient_id, report)
    await clinician.do("PUT", f"{own}/review", as_of=seen["as_of"])
    await clinician.do("PUT", f"{own}/review", as_of="2001-01-01T00:00:00Z")  # From a stale tab.
    assert await attention(clinician, patient.code) == NOTHING | {
        "new_recordings": 1,
        "bad_moments": 1,
    }

    await clinician.do("PUT", f"{own}/review", as_of=(datetime.now(UTC) + timedelta(9)).isoformat())
    with history_of(server, patient.code) as history:
        history.add_recording(days_ago(31), 1)
    assert await attention(clinician, patient.code) == NOTHING | {"new_recordings": 1}


@pytest.mark.parametrize(
    ("since_days", "plan", "missed"),
    [
        (30, {}, 5),
        (4, {}, 1),
        (1, {}, 0),
        (30, {"visits_per_day": 2}, 11),
        (30, {"weekdays": []}, 0),
        (30, {"weekdays": [days_ago(1).isoweekday(), days_ago(3).isoweekday()]}, 1),
    ],
)
async def test_missed_visits_follow_the_plan_on_the_patient_s_clock(
    server, clinician, patient, since_days, plan, missed
):
    with history_of(server, patient.code) as history:
        plan_since(history, since_days, **plan)
        history.add_visit(days_ago(1, hour=23))  # In UTC this is the next day.
        for hour in (8, 12, 16):
            history.add_visit(days_ago(2, hour))
        history.add_visit(days_ago(3), finished=False)
        history.add_visit(days_ago(4), bad_moment=True)
    assert (await attention(clinician, patient.code))["missed_visits"] == missed
    await clinician.do("DELETE", f"/patients/{patient.code}/link")
    assert (await attention(clinician, patient.code))["missed_visits"] == 0


@pytest.mark.parametrize("change", [{}, {"visits_per_day": 3}, {"weekdays": []}])
@pytest.mark.parametrize("has_plan", [True, False])
async def test_a_new_plan_or_link_leaves_the_missed_visits(
    server, clinician, patient, change, has_plan
):
    own = f"/patients/{patient.code}"
    with history_of(server, patient.code) as history:
        if has_plan:
            plan_since(history, 30)
        tokens = update(PatientTokenRow).filter_by(patient_id=history.patient_id)
        history.session.exec(tokens.values(created_at=days_ago(30)))
        for days in (20, 2):
            history.add_visit(days_ago(days))
    before = await clinician.get(own)
    assert before["attention"]["missed_visits"] == 6
    await clinician.do("PUT", f"{own}/plan", **before["plan"] | change)
    assert await attention(clinician, patient.code) == before["attention"]
    for _ in range(2):
        await clinician.do("POST", f"{own}/link")
        assert await attention(clinician, patient.code) == before["attention"]


@pytest.mark.parametrize(
    ("first", "then", "missed"),
    [(2, 2, 7 * 2), (1, 3, 4 + 1 + 2 * 3), (3, 1, 4 * 3 + 1 + 2)],
)
async def test_each_day_is_judged_by_the_plan_of_that_day(
    server, clinician, patient, first, then, missed
):
    with history_of(server, patient.code) as history:
        plan_since(history, 30, visits_per_day=first)
        history.add_visit(days_ago(20))
        plan = patients.DEFAULT_PLAN.model_copy(update={"visits_per_day": then})
        patients.set_plan(history.session, history.patient_id, plan)
        newest = history.session.exec(select(func.max(PlanRow.id))).one()
        history.session.get(PlanRow, newest).created_at = days_ago(3, hour=23)
    assert (await attention(clinician, patient.code))["missed_visits"] == missed


async def test_another_medication_answer_renews_no_reviewed_change(server, clinician, patient):
    own = f"/patients/{patient.code}"
    with history_of(server, patient.code) as history:
        series(history, USUAL)
        for hour, medication in ((10, "on"), (11, "off")):
            history.add_recording(days_ago(1, hour), 3.0 + hour % 2, medication=medication)
    await clinician.do("PUT", f"{own}/review", as_of=(await clinician.get(own))["as_of"])
    unflagged, flagged, *_ = (await clinician.get("/visits", patient=patient.code))["items"]

    for visit, scores in ((flagged, []), (unflagged, [4.0])):
        answers = {"bad_moment": False, "last_dose": None, "not_done": [], "finished": True}
        report = VisitReport(started_at=visit["started_at"], medication="dyskinesia", **answers)
        with history_of(server, patient.code) as history:
            if scores:  # Take the other high score out of the baseline.
                off = report.model_copy(update={"medication": "off"})
                visits.merge_report(history.session, UUID(flagged["id"]), history.patient_id, off)
            visits.merge_report(history.session, UUID(visit["id"]), history.patient_id, report)
        found = (await attention(clinician, patient.code))["changes"]
        assert [change["score"] for change in found] == scores


async def test_many_scores_of_a_leg_do_not_hide_a_change_in_the_arm(server, clinician, patient):
    with history_of(server, patient.code) as history:
        *_, worse = ids = series(history, [*USUAL, *[1.0] * 50, 3.0])
        for number, key in enumerate(ids):
            row = history.session.exec(select(RecordingRow).filter_by(uuid=UUID(key))).one()
            on_leg = number >= len(USUAL) and key != worse
            row.task, row.placements = "rest-tremor", ["thigh" if on_leg else "hand"]
        history.session.exec(delete(ChangeRow).filter_by(recording_id=row.id))
        changes.flag_if_changed(history.session, row)
    [change] = (await attention(clinician, patient.code))["changes"]
    assert (change["recording"], change["limb"]) == (worse, "arm")


async def test_a_camera_s_score_is_not_compared_with_a_sensor_s(server, clinician, patient):
    with history_of(server, patient.code) as history:
        for key in series(history, [*USUAL, 3.0]):
            row = history.session.exec(select(RecordingRow).filter_by(uuid=UUID(key))).one()
            row.task, row.placements = "hand-movements", ["index"]
        row.placements = ["camera"]
        changes.flag_if_changed(history.session, row)
    assert (await attention(clinician, patient.code))["changes"] == []
    points = (await clinician.get(f"/patients/{patient.code}/course"))["points"]
    assert [point["modality"] for point in points[-2:]] == ["sensor", "camera"]


async def test_a_change_is_judged_against_its_like(server, clinician, patient):
    with history_of(server, patient.code) as history:
        series(history, USUAL)
        history.add_recording(days_ago(1, 10), 3.0, side="left")
        history.add_recording(days_ago(1, 11), 3.0, medication="off")
        history.add_recording(days_ago(1, 12), 3.0, scorer="another")
        history.add_recording(days_ago(1, 13), None)
    assert (await attention(clinician, patient.code))["changes"] == []
    with history_of(server, patient.code) as history:
        worse = history.add_recording(days_ago(1, 14), 3.0, medication="dyskinesia")
    assert (await attention(clinician, patient.code))["changes"] == [
        {
            "recording": worse,
            "task": TASK,
            "side": "right",
            "limb": "arm",
            "score": 3,
            "usual_score": 1,
        }
    ]


@pytest.mark.parametrize(
    ("newest", "earlier", "usual"),
    [
        ([2.5], USUAL, 1),
        ([2.4], USUAL, None),
        ([4], USUAL[:5], None),
        ([1.6, 1.5, 1.7], USUAL, 1),
        ([1.6, 1.4, 1.7], USUAL, None),
        ([1.6, 0.4, 1.7], USUAL, None),
        ([0.3, 0.3, 0.3], USUAL, 1),
        ([2.5, 2.5, 2.5], [0, 2] * 5, None),
        ([1.1, 1.1, 1.1], [1] * 9, None),
    ],
)
def test_what_lies_beyond_the_usual(newest, earlier, usual):
    assert baseline_if_changed([*newest, *earlier]) == usual
