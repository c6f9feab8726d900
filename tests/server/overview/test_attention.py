from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest
from sqlmodel import update

from kinetar_server.patients import queries as patients
from kinetar_server.patients.tables import PatientTokenRow, PlanRow
from kinetar_server.recordings import visits
from kinetar_server.recordings.changes import baseline_if_changed
from kinetar_server.recordings.schemas import VisitReport
from tests.support.history import TASK, days_ago, history_of

COUNTS = ("new_recordings", "bad_moments", "unable_visits", "missed_visits")
NOTHING = dict.fromkeys(COUNTS, 0) | {"changes": []}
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
    assert all(seen["attention"].values())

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
