"""A restore repeats the erasures that its backup lacks."""

import json
import shutil
from contextlib import closing
from uuid import UUID
from zipfile import ZipFile

import pytest
from sqlmodel import select

from kinetar.errors import InputError
from kinetar_server.api.server import open_server
from kinetar_server.app.hooks import PATIENT_HOOKS
from kinetar_server.audit.enums import Channel
from kinetar_server.backups.restoring import restore
from kinetar_server.backups.saving import save
from kinetar_server.core.db.database import Database
from kinetar_server.core.settings import Settings
from kinetar_server.patients import camera_agreements, consents, erasure_record
from kinetar_server.patients import queries as patients
from kinetar_server.patients.tables import ErasureKind, PatientRow
from kinetar_server.recordings.tables import RecordingRow
from tests.server.clients import token_of
from tests.server.stores import sql
from tests.support.databases import open_database, store_settings
from tests.support.history import History, days_ago
from tests.support.server import ServerProcess, enrol, kinetar

ERASED = "7f-ERASED-7"
CODES = "SELECT code FROM patients ORDER BY id"


def settings_of(data, **others) -> Settings:
    return Settings(data=data, **store_settings(data), **others)


def query(data, statement) -> list:
    with closing(open_database(data)) as database:
        return [value for (value,) in database.read_blocking(sql, statement)]


def answer(session, code, *, research):
    patient_id = patients.require(session, code).id
    consents.record(
        session, patient_id, Channel.PATIENT_LINK, None, PATIENT_HOOKS, research=research
    )


def erase(session, code):
    patients.erase(session, patients.require(session, code).id, PATIENT_HOOKS)


@pytest.fixture
def backups(tmp_path):
    (tmp_path / "backups").mkdir()
    return tmp_path / "backups"


@pytest.fixture
async def record(database, tmp_path, backups):
    """Save `monday.zip`, erase one of its two patients, and return a record that lies elsewhere."""
    for code in ("P-1", ERASED):
        database.write_blocking(patients.add, code)
    await save(settings_of(tmp_path / "data"), backups / "monday.zip")
    database.write_blocking(erase, ERASED)
    path = tmp_path / "kept" / "erasures.json"
    erasure_record.extend_file(path, database.read_blocking(erasure_record.stored_entries))
    return path


async def test_what_a_server_erased_after_a_backup_stays_erased(
    own_server, new_browser, tmp_path, backups
):
    service, browser, _ = await own_server()
    data, new = service.settings.data, tmp_path / "new"
    admin = await new_browser(browser.url).follow(ServerProcess(data).new_sign_in_link("admin"))

    def add_recordings(session, code):
        history = History(session, patients.require(session, code).id)
        return [history.add_recording(days_ago(day), 1) for day in (1, 2)]

    await service.database.write(enrol, ERASED, "")
    await service.database.write(add_recordings, ERASED)
    deleted, kept = await service.database.write(add_recordings, "P-1")
    await browser.do("PUT", "/patients/P-1/consent", research=True)
    link = (await admin.do("POST", "/patients/P-1/link"))["link"]
    phone = new_browser(browser.url).with_bearer_token(token_of(link))
    await phone.do("PUT", "/me/camera-agreement", agreed=True)
    identifiers = [*query(data, CODES), *map(str, query(data, "SELECT uuid FROM patients"))]
    assert kinetar("backup", "--data", data, "-o", backups / "monday.zip").returncode == 0
    await admin.do("DELETE", f"/patients/{ERASED}")
    await admin.do("DELETE", f"/recordings/{deleted}")
    await browser.do("PUT", "/patients/P-1/consent", research=False)
    await phone.do("PUT", "/me/camera-agreement", agreed=False)

    done = kinetar("restore", backups / "monday.zip", "--data", new)
    assert query(new, CODES) == ["P-1"]
    assert "again: patients 1, recordings 1, consents 1, camera-agreements 1." in done.stdout
    assert not any(ERASED.encode() in file.read_bytes() for file in new.iterdir())
    with closing(open_database(new)) as database, database.transaction() as session:
        assert [str(uuid) for uuid in session.exec(select(RecordingRow.uuid))] == [kept]
        assert not consents.current(session, patients.require(session, "P-1").id).research
        assert not camera_agreements.current(session, patients.require(session, "P-1").id).agreed
    repeats = query(new, "SELECT action FROM audit WHERE detail LIKE 'Repeats%%' ORDER BY id")
    assert repeats == [
        "erased-patient",
        "deleted-recording",
        "recorded-consent",
        "answered-about-camera",
    ]
    text = (data / "erasures.json").read_text()
    assert [set(entry) for entry in json.loads(text)["erasures"]] == [{"kind", "digest", "at"}] * 4
    for identifier in (*identifiers, deleted):
        assert identifier not in text
        assert identifier.replace("-", "") not in text


def test_a_fresh_machine_warns_unless_it_is_given_the_record(record, backups, tmp_path):
    command = ("restore", backups / "monday.zip", "--data")
    assert "restore again with --erasures" in kinetar(*command, tmp_path / "a").stderr
    assert query(tmp_path / "a", CODES) == ["P-1", ERASED]
    assert kinetar(*command, tmp_path / "b", "--erasures", record).stderr == ""
    assert query(tmp_path / "b", CODES) == ["P-1"]


@pytest.mark.parametrize("place", ["beside", "given backup", "given folder", "setting", "skipped"])
async def test_the_record_is_found(record, backups, tmp_path, place):
    newer = (backups if place in ("beside", "skipped") else tmp_path) / "tuesday.zip"
    await save(settings_of(tmp_path / "data"), newer)
    (backups / "holiday.zip").write_bytes(b"no archive")
    given = {"given backup": [newer], "given folder": [record.parent]}.get(place, [])
    target = settings_of(tmp_path / "new", erasures=record if place == "setting" else None)
    await restore(backups / "monday.zip", target, given, repeats_erasures=place != "skipped")
    assert query(target.data, CODES) == (["P-1", ERASED] if place == "skipped" else ["P-1"])


async def test_a_reused_code_and_a_renewed_consent_are_kept(database, record, backups, tmp_path):
    patient = database.write_blocking(patients.add, ERASED)
    for research in (True, False, True):
        database.write_blocking(answer, ERASED, research=research)
    await save(settings_of(tmp_path / "data"), backups / "tuesday.zip")
    erasure_record.extend_file(record, database.read_blocking(erasure_record.stored_entries))
    restored = await restore(backups / "tuesday.zip", settings_of(tmp_path / "new"), [record])
    assert not restored.repeated
    with closing(open_database(tmp_path / "new")) as new:
        assert new.read_blocking(consents.current, patient.id).research


async def test_a_server_repeats_the_erasures_in_a_store_that_was_rolled_back(
    record, backups, tmp_path
):
    settings = settings_of(tmp_path / "new", port=0)
    await restore(backups / "monday.zip", settings)
    # This patient has the code of the erased one, in a store that has not seen the erasure.
    other = settings_of(tmp_path / "other", port=0)
    with closing(open_database(other.data)) as database:
        database.write_blocking(patients.add, ERASED)
    for site, codes in ((settings, ["P-1"]), (other, [ERASED])):
        site.data.mkdir(exist_ok=True)
        shutil.copy(record, site.data)
        async with open_server(site):
            assert query(site.data, CODES) == codes


async def test_erasures_reach_a_backup_of_the_first_release_and_its_videos(pytestconfig, tmp_path):
    released = pytestconfig.rootpath / "tests/release/0.1.0/backup.zip"
    with ZipFile(released) as archive:
        assert any(name.endswith(".mp4") for name in archive.namelist())
        archive.extract("kinetar.db", tmp_path / "old")
    with closing(Database(tmp_path / "old")) as old, old.transaction() as session:
        codes = session.exec(select(PatientRow.code)).all()
        for code in codes:
            erase(session, code)
        entries = erasure_record.stored_entries(session)
    erasure_record.extend_file(tmp_path / "new" / "erasures.json", entries)
    restored = await restore(released, settings_of(tmp_path / "new"))
    assert restored.repeated == {ErasureKind.PATIENT: len(codes)}
    assert query(tmp_path / "new", "SELECT id FROM recordings") == []
    assert list((tmp_path / "new").rglob("*.mp4")) == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "holds no record"),
        (b"", "is damaged"),
        (b"\xff\xfe", "is damaged"),
        (b'{"format": 1, "erasures": [{"kind": "patient"}]}', "is damaged"),
        (b'{"format": 2}', "a newer Kinetar"),
    ],
)
async def test_a_bad_record_stops_the_restore_before_it_writes(
    record, backups, tmp_path, content, cause
):
    if content is not None:
        (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        await restore(
            backups / "monday.zip", settings_of(tmp_path / "new"), [tmp_path / "bad.json"]
        )
    assert not (tmp_path / "new").exists()


def test_the_first_format_and_its_digest_never_change(tmp_path):
    digest = "f69dbef761ccee20e0564dd9282f6582966235ad7181ddc275554ac68e2721ef"
    entry = {"kind": "patient", "digest": digest, "at": "2026-03-02T14:30:00Z"}
    (tmp_path / "a").write_text(json.dumps({"format": 1, "erasures": [entry]}))
    (found,) = erasure_record.read_file(tmp_path / "a")
    assert found.digest == erasure_record.digest(ErasureKind.PATIENT, UUID(int=1))
