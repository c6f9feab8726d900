"""A real server opens each release's store, backup and model files, and serves its clients."""

from contextlib import contextmanager
from dataclasses import dataclass
from zipfile import ZipFile

import pytest

import kinetar
from kinetar.simulate import Turning, simulate
from tests.release import exchange, openapi, stored_data
from tests.release.goldens import RELEASES, differences, read_json
from tests.release.server import Client, run_kinetar, serve


@dataclass
class OpenedStore:
    """A running server, and what it served before any test could add to its store."""

    client: Client
    admin: Client
    callers: dict
    replies: dict
    audit_log: list


@contextmanager
def opened(release, data):
    callers = read_json(release / "release.json")["callers"]
    requests = list(read_json(release / "replies.json"))
    with serve(data) as client:
        admin = client.sign_in(callers["admin"])
        audit_log = stored_data.fetch_audit_log(admin)
        replies = stored_data.fetch_replies(client, callers, requests)
        yield OpenedStore(client, admin, callers, replies, audit_log)


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def store(release, tmp_path_factory):
    data = tmp_path_factory.mktemp("released") / "data"
    with ZipFile(release / "store.zip") as archive:
        archive.extractall(data)
    with opened(release, data) as found:
        yield found


def assert_whole(release, store):
    assert list(differences(read_json(release / "replies.json"), store.replies)) == []
    released_log = read_json(release / "audit-log.json")
    assert stored_data.missing_entries(released_log, store.audit_log) == []


def test_the_openapi_document_has_only_gained(release, store):
    present = store.client.get("/openapi.json")
    assert openapi.breaking_changes(read_json(release / "openapi.json"), present) == []


def test_the_store_serves_all_that_it_served(release, store):
    assert_whole(release, store)


def test_the_restored_backup_serves_all_that_its_store_served(release, tmp_path):
    run_kinetar("restore", release / "backup.zip", "--data", tmp_path / "data")
    with opened(release, tmp_path / "data") as restored:
        assert_whole(release, restored)


def test_a_patient_export_holds_all_that_it_held(release, store):
    about = read_json(release / "release.json")
    released = stored_data.read_patient_export((release / "patient-export.zip").read_bytes())
    archive = store.admin.download(f"/patients/{about['patient']}/export")
    present = stored_data.read_patient_export(archive)
    log = stored_data.written_before(released.pop("audit.csv"), about["frozen_at"])
    assert log
    assert stored_data.missing_entries(log, present["audit.csv"]) == []
    assert list(differences(released, present)) == []


def test_the_samples_in_a_released_patient_export_can_be_read(release):
    with ZipFile(release / "patient-export.zip") as archive:
        names = [name for name in archive.namelist() if "/" in name and name.endswith(".csv")]
        tables = [archive.read(name) for name in names]
    assert tables
    for table in tables:
        sensor = kinetar.read(table, name="samples.csv")
        assert len(sensor.time_s) == stored_data.sample_digests(table)["rows"]


def test_recorded_clients_get_the_replies_that_they_got(release, store):
    for name, steps in read_json(release / "exchanges.json").items():
        for step, reply in exchange.play(steps, store.client, store.callers):
            assert exchange.reply_changes(step["reply"], reply) == [], name


def test_a_server_imports_each_model_file_with_its_card(release, store):
    for name, released in read_json(release / "model-cards.json").items():
        content = (release / "models" / name).read_bytes()
        reply = store.admin.upload("POST", "/scorer-files", content, "application/zip")
        assert list(differences(released, reply, name)) == []


def test_the_library_scores_with_each_scorer_file(release):
    recording = simulate(Turning(cycles=6, lift=False)).recording
    cards = read_json(release / "model-cards.json")
    scorers = {name: each["card"] for name, each in cards.items() if each["card"]}
    assert scorers
    for name, card in scorers.items():
        scorer = kinetar.Scorer.load(release / "models" / name)
        result = kinetar.assess(recording, Turning.task, side="right", scorer=scorer)
        assert result.scorer == card["name"]
        assert result.score in range(5)
