"""Results of an older method version are kept, marked, never mixed in silently, and recomputed."""

import json
from pathlib import Path
from zipfile import ZipFile

import pytest

from kinetar.results import METHOD_VERSION
from kinetar_server.recordings.tables import ReanalysisRow
from tests.server.clients import eventually
from tests.server.stores import contents, sql
from tests.server.study_setup import Study, consenting
from tests.support.history import OLDER_METHOD, days_ago, history_of
from tests.support.server import ServerProcess, kinetar

RELEASED_STORE = Path(__file__).parents[2] / "release" / "0.1.0" / "store.zip"


async def finished(browser, code) -> dict:
    return await eventually(
        lambda: browser.get(f"/patients/{code}/reanalysis"),
        lambda reanalysis: not reanalysis["progress"]["running"],
    )


async def recompute(browser, code) -> dict:
    assert (await browser.do("POST", f"/patients/{code}/reanalysis"))["progress"]["running"]
    return await finished(browser, code)


async def flagged(browser, code) -> list[str]:
    changes = (await browser.get(f"/patients/{code}"))["attention"]["changes"]
    return [change["recording"] for change in changes]


@pytest.mark.sqlite
async def test_a_released_store_keeps_its_results_until_they_are_recomputed(tmp_path, new_browser):
    with ZipFile(RELEASED_STORE) as archive:
        archive.extractall(tmp_path / "data")
    with ServerProcess(tmp_path / "data") as server, server.open_database() as database:
        admin = await new_browser(server.url).follow(server.new_sign_in_link("admin"))
        points = (await admin.get("/patients/SIM-01/course"))["points"]
        assert {(p["method_version"], p["score_probabilities"]) for p in points} == {("1", None)}
        detail = await admin.get(f"/recordings/{points[0]['recording']}")
        assert detail["assessment"]["score_probabilities"] is detail["likely_rating"] is None
        assert (await admin.get("/patients/SIM-01/wear"))["method_versions"] == ["1"]
        expected = {"method_version": METHOD_VERSION, "outdated": 13, "progress": None}
        assert await admin.get("/patients/SIM-01/reanalysis") == expected
        scorers = (await admin.get("/scorers"))["items"]
        assert all("method version 1" in each["changed_inputs"] for each in scorers)
        before = database.read_blocking(contents)

        done = await recompute(admin, "SIM-01")
        progress = done["progress"]
        assert (done["outdated"], progress["recomputed"], progress["failed"]) == (0, 13, 0)
        after = database.read_blocking(contents)
        derived = {"results", "wear_results", "changes", "reanalyses", "audit"}
        assert {table for table in after if after[table] != before[table]} <= derived
        assert (await admin.get("/patients/SIM-01/wear"))["method_versions"] == [METHOD_VERSION]
        [entry] = (await admin.get("/audit", action="reanalysed"))["items"]
        assert (entry["user"], entry["patient"]) == ("admin", "SIM-01")

        run = kinetar("reanalyze", "--outdated", "--json", "--data", server.data)
        assert [json.loads(line)["error"] for line in run.stdout.splitlines()] == [None] * 10
        versions = database.read_blocking(sql, "SELECT DISTINCT method_version FROM results")
        assert versions == [(METHOD_VERSION,)]


async def test_a_new_method_is_no_change_but_a_change_shows_once_its_baseline_is_recomputed(
    server, clinician, patient
):
    with history_of(server, patient.code) as history:
        for day in range(6):  # The samples themselves score 1.
            history.add_recording(days_ago(9 - day), 0.0, result=OLDER_METHOD)
        newest = history.add_recording(days_ago(1), 3.5)
    assert await flagged(clinician, patient.code) == []
    course = await clinician.get(f"/patients/{patient.code}/course")
    assert [each["method_version"] for each in course["validations"]] == ["1", METHOD_VERSION]
    assert course["validation"].startswith("rules (method 1): ")

    progress = (await recompute(clinician, patient.code))["progress"]
    assert (progress["total"], progress["recomputed"], progress["changed"]) == (6, 6, 6)
    assert await flagged(clinician, patient.code) == [newest]


async def test_a_failure_keeps_the_old_result_and_a_request_survives_a_restart(
    tmp_path, new_browser
):
    server = ServerProcess(tmp_path / "data")
    server.add_patient("P-1")
    with history_of(server, "P-1") as history:
        for day in (3, 2):
            history.add_recording(days_ago(day), 4.0, result=OLDER_METHOD)
        sql(history.session, "DELETE FROM batches WHERE recording_id = 1")
        cut_short = ReanalysisRow(patient_id=history.patient_id, total=5, recomputed=3, failed=1)
        history.session.add(cut_short)
    with server:
        clinician = await new_browser(server.url).follow(server.new_sign_in_link())
        done = await finished(clinician, "P-1")
        assert "No samples arrived" in done["progress"].pop("last_error")
        counts = {"running": False, "total": 5, "recomputed": 4, "changed": 1, "failed": 1}
        assert (done["outdated"], done["progress"]) == (1, counts)
        points = (await clinician.get("/patients/P-1/course"))["points"]
        assert [(p["score"], p["method_version"]) for p in points] == [
            (4, "1"),
            (1, METHOD_VERSION),
        ]
        again = (await recompute(clinician, "P-1"))["progress"]
        assert (again["total"], again["recomputed"], again["failed"]) == (1, 0, 1)


async def test_a_study_says_that_its_frozen_scores_mix_versions(server, admin, new_browser):
    code, recordings = await consenting(server, admin, 1)
    with history_of(server, code) as history:
        recordings.append(history.add_recording(days_ago(20), 2.0, result=OLDER_METHOD))
    study = await Study.draft(admin, recordings, "", media=["avatar"])
    rater = await new_browser(server.url).follow(await study.invite("Rater"))
    await study.do("POST", "/start")
    await rater.do("PUT", "/sitting/showings/1", score=2)
    await recompute(admin, code)
    entries = (await study.get())["entries"]
    assert {(e["score"], e["method_version"]) for e in entries} == {(1, METHOD_VERSION), (2, "1")}
    assert "different method versions" in (await admin.get(f"/studies/{study.id}/figures"))["html"]
