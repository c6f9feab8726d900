"""The standing tasks, which have no side, in the clinic's views, studies and exports."""

import asyncio
import json
from dataclasses import replace
from functools import cache
from uuid import uuid4

import pytest

from kinetar import Placement, Recording, Side, assess
from kinetar.simulate import MARG, Standing, simulate
from kinetar_server.recordings import batches, intake, jobs
from kinetar_server.recordings.kinds import SCORED_TASK
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.relay.client import Relay
from kinetar_server.relay.link import Link
from tests.server.clients import as_csv
from tests.server.exports.test_research_exports import exported, rows
from tests.server.study_setup import Study
from tests.support.history import days_ago, history_of
from tests.support.server import kinetar

RISING = "arising-from-chair"
PLAN = {
    "steps": [{"task": "gait", "side": "right"}],
    "weekdays": [1],
    "visits_per_day": 1,
    "show_scores": False,
    "standing_allowed": True,
    "height_m": 1.6,
}


@cache
def analysed(task):
    recording = simulate(Standing(task=task, distance_m=3), device=MARG).recording
    return recording, assess(recording, task)


def add(history, day, score, task="gait", visit=None, **changes) -> str:
    """Store a simulated recording with the given score, and return its id."""
    recording, assessment = analysed(task)
    new = intake.NewRecording(
        uuid=uuid4(),
        patient_id=history.patient_id,
        task=task,
        recorded_at=days_ago(day),
        visit=visit or history.add_visit(days_ago(day)),
        **{"side": None, "placements": [Placement.POCKET], "height_m": 1.72} | changes,
    )
    packed = batches.split_into_batches(recording.sensors.values())
    row = history.session.get(RecordingRow, intake.add_upload(history.session, new, packed))
    scored = replace(assessment, score=score, score_continuous=score)
    jobs.complete(history.session, row, SCORED_TASK, scored)
    return str(new.uuid)


@pytest.mark.parametrize(
    ("changes", "is_flagged"),
    [({}, True), ({"placements": [Placement.SHIN]}, False), ({"height_m": None}, False)],
)
async def test_worsening_is_flagged_among_recordings_that_measured_the_same(
    server, clinician, patient, changes, is_flagged
):
    with history_of(server, patient.code) as history:
        for day in range(8, 2, -1):
            add(history, day, 0)
        worse = add(history, 1, 2, **changes)
    attention = (await clinician.get(f"/patients/{patient.code}"))["attention"]
    flagged = [(each["recording"], each["side"], each["limb"]) for each in attention["changes"]]
    assert flagged == [(worse, None, "body")] * is_flagged


@pytest.mark.slow
async def test_a_visit_sums_the_standing_items_apart_from_the_sides(server, admin, patient):
    with history_of(server, patient.code) as history:
        visit = history.add_visit(
            days_ago(1), not_done=[{"task": "turning-in-place", "side": "right"}]
        )
        add(history, 1, 1, RISING, visit, support="hands")
        add(history, 1, 2, "gait", visit, side=Side.LEFT)
    await admin.upload(patient.code, visit=str(visit), side="left")

    [shown] = (await admin.get("/visits", patient=patient.code))["items"]
    subtotals = [(each["side"], each["items"]) for each in shown["subtotals"]]
    assert subtotals == [("left", ["3.6"])]
    standing = shown["standing_subtotal"]
    assert (standing["score"], standing["items"]) == (3, ["3.9", "3.10"])
    course = await admin.get(f"/patients/{patient.code}/course", task="turning-in-place")
    assert [each["side"] for each in course["not_done"]] == [None]

    files = await exported(admin, path=f"/patients/{patient.code}/export")
    assert rows(files["visits.csv"])[0]["not_done"] == "turning-in-place/right"
    [rise] = [row for row in rows(files["recordings.csv"]) if row["task"] == RISING]
    assert (rise["side"], rise["height_m"], rise["support"]) == ("", "1.72", "hands")


async def test_an_upload_takes_the_height_and_the_support(clinician, patient):
    files = {"pocket": as_csv(analysed(RISING)[0].sensors["pocket"])}
    status, refusal = await clinician.upload(patient.code, files, task=RISING, height_m="172")
    assert (status, "height_m" in refusal["message"]) == (400, True)
    facts = {"height_m": "1.8", "support": "hands"}
    _, stored = await clinician.upload(patient.code, files, task=RISING, **facts)
    assert (stored["height_m"], stored["support"], stored["score"]) == (1.8, "hands", 2)


async def test_a_stream_has_its_own_height_or_the_plan_s_and_its_support(clinician, patient):
    await clinician.do("PUT", f"/patients/{patient.code}/plan", **PLAN)
    sensors = analysed("gait")[0].sensors
    for sent, height_m in (({}, 1.6), ({"height_m": 1.9, "support": "aid"}, 1.9)):
        relay = Relay(Link.parse(patient.link), Recording(sensors, **sent), "gait", speed=1e9)
        expected = assess(Recording(sensors, **sent | {"height_m": height_m}), "gait")
        received = await relay.run()
        assert (received.measures, received.score) == (expected.measures, expected.score)
    assert received.score == 3


@pytest.mark.slow
async def test_the_relay_command_sends_the_height_and_the_support(clinician, patient, tmp_path):
    (file := tmp_path / "walk.csv").write_bytes(as_csv(analysed("gait")[0].sensors["pocket"]))
    command = ("relay", file, "--link", patient.link, "--task", "gait", "--speed", 1000, "--json")
    result = await asyncio.to_thread(kinetar, *command, "--height-m", 1.72, "--support", "helper")
    assert result.returncode == 0, result.stderr
    printed = json.loads(result.stdout)
    assert (printed["score"], printed["side"]) == (4, None)
    assert printed["measures"]["speed_m_s"] == pytest.approx(0.65 * 108 / 60, abs=0.2)
    [listed] = (await clinician.get("/recordings", patient=patient.code))["items"]
    stored = await clinician.get(f"/recordings/{listed['id']}")
    assert (stored["height_m"], stored["support"]) == (1.72, "helper")
    refused = await asyncio.to_thread(kinetar, *command, "--height-m", 172)
    assert (refused.returncode, "2.5" in refused.stderr) == (2, True)


async def test_the_research_exports_hold_the_events_and_name_the_whole_body(server, admin, patient):
    with history_of(server, patient.code) as history:
        add(history, 1, 3, support="aid")
    await admin.do("PUT", f"/patients/{patient.code}/consent", research=True)
    expected = [(event.kind, event.start_s) for event in analysed("gait")[1].events]
    assert {"rise", "walk", "step", "turn", "sit"} == {kind for kind, _ in expected}

    files = await exported(admin, patient=patient.code, format="csv")
    [row] = rows(files["recordings.csv"])
    assert [row[key] for key in ("side", "limb", "height_m", "support")] == [
        "",
        "body",
        "1.72",
        "aid",
    ]
    assert [(e["event"], float(e["start_s"])) for e in rows(files["events.csv"])] == expected

    files = await exported(admin, patient=patient.code, format="bids")
    [events] = [rows(files[name], "\t") for name in files if name.endswith("_events.tsv")]
    assert [e["trial_type"] for e in events] == [kind for kind, _ in expected]
    assert [float(e["onset"]) for e in events] == pytest.approx([t for _, t in expected], abs=1e-3)

    files = await exported(admin, patient=patient.code, format="fhir")
    observation = json.loads(files["bundle.json"])["entry"][-1]["resource"]
    assert (observation["bodySite"], observation["valueInteger"]) == ({"text": "whole body"}, 3)
    assert "(aid)" in observation["method"]["text"]


async def test_a_study_draws_standing_recordings_and_tells_its_raters_only_the_support(
    server, admin, patient, new_browser
):
    with history_of(server, patient.code) as history:
        for day in (1, 2):
            add(history, day, day, RISING, support="hands")
    await admin.do("PUT", f"/patients/{patient.code}/consent", research=True)
    study = await Study.draft(admin, task=RISING, media=["avatar"])
    await study.do(
        "POST",
        "/draws",
        count=2,
        per_patient=2,
        seed=1,
        strata=["side", "score"],
        patients=[patient.code],
    )
    link = await study.invite()
    await study.do("POST", "/start")
    rater = await new_browser(server.url).follow(link)
    showing = (await rater.get("/sitting"))["current"]
    assert showing == {"position": 1, "medium": "avatar", "side": None, "support": "hands"}


async def test_no_scorer_is_trained_for_a_standing_task(admin):
    status, reply = await admin.request("POST", "/scorers", json={"task": "gait"})
    assert (status, "Only the rules score gait" in reply["message"]) == (422, True)
