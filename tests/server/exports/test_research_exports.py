import csv
import io
import json
import os
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest

from kinetar.agreement import report
from kinetar.agreement.analysis import analyse
from kinetar.agreement.reading import read_ratings
from kinetar.results import METHOD_VERSION
from kinetar.simulate import MARG, Standing, simulate
from tests.avatar_assets.gltf_tools import validator_problems
from tests.server.clients import as_csv, sample_recording
from tests.server.study_setup import Study, consenting, rate_all
from tests.support.history import OLDER_METHOD, PROBABLY_1, days_ago, history_of
from tests.support.landmarks import hand, landmark_csv
from tests.support.server import kinetar

FORMULA = "=1+1"


@pytest.fixture
async def study(server, admin, signed_in, new_browser):
    """Two patients, one with two recordings a day apart, rated by two."""
    people = [await consenting(server, admin, *scores) for scores in ((0, 3), (None,))]
    recordings = [recording for _, own in people for recording in own]
    study = await Study.draft(await signed_in("researcher"), recordings, FORMULA, media=["avatar"])
    links = [await study.invite(name) for name in ("First neurologist", "Second neurologist")]
    await study.do("POST", "/start")
    for link in links:
        rater = await new_browser(server.url).follow(link)
        await rate_all(rater, lambda showing: [None, 1, 2][showing["position"] - 1])
    await rater.do("PUT", "/sitting/questionnaire", answers=[4] * 5, comment="A secret remark")
    study.secrets = [*(code for code, _ in people), *recordings, "neurologist", "secret"]
    study.secrets.append(f"{days_ago(9):%Y-%m}")
    return study


async def exported(browser, path="/export", **query) -> dict[str, bytes]:
    response = await browser.http.get(f"/api/v1{path}", params=query)
    assert response.status == 200, await response.text()
    with ZipFile(io.BytesIO(await response.read())) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rows(content: bytes, delimiter=",") -> list[dict]:
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig")), delimiter=delimiter))


def save(files: dict[str, bytes], folder: Path) -> Path:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


async def test_no_export_names_a_patient_a_recording_a_rater_or_a_date(study, tmp_path):
    for kind in ("csv", "bids", "fhir", "glb", "bvh"):
        files = await exported(study.team, format=kind, study=study.id)
        everything = b"".join([*map(str.encode, files), *files.values()])
        assert [secret for secret in study.secrets if secret.encode() in everything] == [], kind
        if kind == "glb":
            assert len(files) == 3
            assert validator_problems(save(files, tmp_path) / min(files)) == []


async def test_the_tables_are_tidy_and_give_the_page_s_statistics(server, admin, study, tmp_path):
    files = await exported(study.team, format="csv", study=study.id)
    recordings, scores = rows(files["recordings.csv"]), rows(files["scores.csv"])
    names = [entry["pseudonym"] for entry in (await study.get())["entries"]]
    assert {row["recording"]: row["score"] for row in scores} == dict(
        zip(names, ("0", "3", ""), strict=True)
    )
    times = {row["recording"]: datetime.fromisoformat(row["shifted_time"]) for row in recordings}
    assert (times[names[1]] - times[names[0]], times[names[0]].hour) == (timedelta(1), 9)
    assert max(times.values()).year <= 1925
    assert {row["group"] for row in recordings} == {f"'{FORMULA}"}
    cycles = [row for row in rows(files["measures.csv"]) if row["measure"] == "cycles"]
    assert [float(row["value"]) for row in cycles] == [10] * 3
    assert [row["agreement"] for row in rows(files["questionnaire.csv"])] == ["4"] * 5

    def pairs(html):
        return html.partition("<h2>Agreement</h2>")[2].partition("<h2>Scores")[0]

    own = report.fragment(analyse(read_ratings(save(files, tmp_path / "page") / "ratings.csv")))
    assert "Machine against avatar" in pairs(own)
    assert pairs(own) == pairs((await study.get("/figures"))["html"])

    command = ("export", "--data", server.data, "--study", study.id, "-o", tmp_path / "command")
    assert kinetar(*command).returncode == 0
    assert {path.name: path.read_bytes() for path in (tmp_path / "command").iterdir()} == files
    assert "exists already" in kinetar(*command).stderr
    [entry, *_] = (await admin.get("/audit", action="exported-research-data"))["items"]
    assert (entry["channel"], entry["detail"]) == ("command-line", f"csv of study {study.id}")


async def test_only_those_who_consent_are_exported_even_by_an_admin(admin, patient):
    _, recording = await admin.upload(patient.code)
    await admin.do("POST", f"/recordings/{recording['id']}/ratings", score=2, note="Her name")
    query = {"format": "csv", "patient": patient.code}
    assert (await admin.request("GET", "/export", params=query))[0] == 404
    await admin.do("PUT", f"/patients/{patient.code}/consent", research=True)
    ratings = (await exported(admin, **query))["ratings.csv"]
    assert [(row["medium"], row["score"]) for row in rows(ratings)][1:] == [("avatar", "2")]
    assert b"Her name" not in ratings


async def test_motion_bids_passes_its_validator_and_holds_the_samples(admin, study, tmp_path):
    sensors = sample_recording(upper_arm=True).sensors
    code = study.secrets[0]
    late = {"recorded_at": "2026-03-01T23:30:00-05:00"}
    for kept in (slice(None), slice(-1)):
        takes = {
            "forearm": as_csv(sensors["forearm"], kept),
            "upperarm": as_csv(sensors["upperarm"]),
        }
        await admin.upload(code, takes, **late)
    await admin.upload(code, {"camera": landmark_csv()}, task="finger-tapping")
    pocket = simulate(Standing(), device=MARG).recording.sensors["pocket"]
    await admin.upload(code, {"pocket": as_csv(pocket)}, task="gait")
    files = await exported(study.team, format="bids", patient=code)
    assert sum(name.endswith("_events.tsv") for name in files) == 1
    validator = Path(sys.executable).with_name("bids-validator-deno")
    result = subprocess.run(  # noqa: ASYNC221
        [validator, save(files, tmp_path / "bids"), "--format", "json"],
        capture_output=True,
        env=os.environ | {"DENO_NO_UPDATE_CHECK": "1"},
    )
    issues = json.loads(result.stdout)["issues"]["issues"]
    assert (result.returncode, [each for each in issues if each["severity"] == "error"]) == (0, [])

    # The validator misses a header row, and a missing list of channels.
    motions = [name for name in files if name.endswith("_motion.tsv")]
    assert len(motions) == 8
    for name in motions:
        channels = rows(files[name.replace("_motion.tsv", "_channels.tsv")], "\t")
        table = np.genfromtxt(io.BytesIO(files[name]))
        assert table.shape[1] == len(channels)
        if "camera" in name:
            assert np.array_equal(
                table[:, 1:].astype(np.float32), hand().landmarks.reshape(-1, 63), True
            )
        if "upperarm" in name:
            gyro = table[:, [row["type"] == "GYRO" for row in channels]].astype(np.float32)
            assert (gyro == sensors["upperarm"].gyro_rads).all()
            assert table[0, 0] == pytest.approx(0, abs=0.02)
    assert b"T23:30:00\t" in b"".join(v for name, v in files.items() if name.endswith("scans.tsv"))


async def test_fhir_has_an_observation_for_each_score_and_keeps_its_invariants(study):
    [content] = (await exported(study.team, format="fhir", study=study.id)).values()
    entries = {entry["fullUrl"]: entry["resource"] for entry in json.loads(content)["entry"]}
    [codes] = [each for each in entries.values() if each["resourceType"] == "CodeSystem"]
    observations = [each for each in entries.values() if each["resourceType"] == "Observation"]
    assert sorted((each["status"], each.get("valueInteger", -1)) for each in observations) == [
        *(("final", score) for score in (-1, -1, 1, 1, 2, 2)),
        *(("preliminary", score) for score in (-1, 0, 3)),
    ]
    for each in observations:
        assert ("valueInteger" in each) != ("dataAbsentReason" in each)
        assert ("device" in each) == (each["status"] == "preliminary")
        assert entries[each["subject"]["reference"]]["resourceType"] == "Patient"
        [coding] = each["code"]["coding"]
        assert (coding.pop("system"), coding["code"]) == (codes["url"], "3.6")
        assert coding in codes["concept"]
        assert each["bodySite"] == {"text": "right arm"}
        assert datetime.fromisoformat(each["effectiveDateTime"]).tzinfo
    assert not any(empty in content for empty in (b"null", b'""', b"[]"))


async def test_each_score_carries_its_method_version_and_its_probabilities(server, admin):
    code, _ = await consenting(server, admin)
    with history_of(server, code) as history:
        history.add_recording(days_ago(3), 2.0, result=OLDER_METHOD)
        history.add_recording(days_ago(2), 1.0, result=PROBABLY_1)
    tables, bids, fhir = [
        await exported(admin, format=kind, patient=code) for kind in ("csv", "bids", "fhir")
    ]
    response = await admin.http.get(f"/api/v1/patients/{code}/export")
    own = rows(ZipFile(io.BytesIO(await response.read())).read("recordings.csv"))
    scans = [row for name in bids if name.endswith("_scans.tsv") for row in rows(bids[name], "\t")]
    for table, empty in ((rows(tables["scores.csv"]), ""), (own, ""), (scans, "n/a")):
        found = {row["method_version"]: row["score_probability_1"] for row in table}
        assert found == {"1": empty, METHOD_VERSION: "0.6"}
    for name in ("measures.csv", "ratings.csv"):
        assert {row["method_version"] for row in rows(tables[name])} == {"1", METHOD_VERSION}
    resources = [entry["resource"] for entry in json.loads(fhir["bundle.json"])["entry"]]
    [components] = [resource["component"] for resource in resources if "component" in resource]
    chances = tuple(component["valueQuantity"]["value"] for component in components)
    assert chances == PROBABLY_1["score_probabilities"]
