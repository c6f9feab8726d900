import asyncio
import json
import shutil
import stat
from contextlib import closing
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from kinetar.errors import InputError
from kinetar_server.backups.manifest import Manifest
from kinetar_server.backups.restoring import restore
from kinetar_server.backups.saving import save
from kinetar_server.core.db.database import Database
from kinetar_server.core.settings import Settings
from tests.server.clients import Phone, assessed, payloads, sample_recording
from tests.server.sample_rows import fill_initial_tables, fill_wear_and_scorers
from tests.server.stores import contents
from tests.server.study_setup import Study, consenting
from tests.server.uploads import chunks
from tests.support.databases import open_database, store_settings
from tests.support.server import ServerProcess, kinetar
from tests.support.videos import phone_video


def held(data) -> dict[str, list[tuple]]:
    with closing(open_database(data)) as database:
        return database.read_blocking(contents)


@pytest.mark.slow
async def test_a_running_server_is_saved_and_goes_on_elsewhere(tmp_path, new_browser):
    file, new = tmp_path / "monday.zip", tmp_path / "new"
    with ServerProcess(tmp_path / "data") as server:
        with server.open_database() as database:
            database.write_blocking(fill_initial_tables)
            database.write_blocking(fill_wear_and_scorers)
        admin = await new_browser(server.url).follow(server.new_sign_in_link("admin"))
        _, recordings = await consenting(server, admin, 1, 2)
        study = await Study.draft(admin, recordings)
        for recording in recordings:
            await study.attach(
                recording, phone_video(tmp_path / "a.mp4", duration_s=1).read_bytes()
            )
        await study.invite()
        await study.do("POST", "/start")
        video_path = f"/api/v1{study.path}/entries/{recording}/video"
        video = await (await admin.http.get(video_path)).read()
        phone = Phone(admin, server.add_patient("P-2").link)
        unreadable = await chunks.send(admin, "P-2", {"notes.csv": b"no samples"})
        await chunks.ended(admin, await chunks.start_import(admin, unreadable))
        await chunks.begin(admin, "P-2", {"week.cwa": b"not yet sent"})
        await phone.connect()
        await phone.store(20)

        before, sent = held(server.data), 20
        command = ("backup", "--data", server.data, "-o", file)
        saving = asyncio.create_task(asyncio.to_thread(kinetar, *command))
        while not saving.done():
            await phone.send(payloads()[sent : (sent := sent + 1)])
            await asyncio.sleep(0.05)
        assert "patients 4, recordings 11, videos 2" in saving.result().stdout
        assert "exists already" in kinetar(*command).stderr
    assert stat.S_IMODE(file.stat().st_mode) == 0o600

    assert kinetar("restore", file, "--data", new).returncode == 0
    after = held(new)
    assert [table for table, rows in before.items() if not rows] == []
    growing = {"audit": len(before["audit"]), "batches": len(before["batches"]), "recordings": 10}
    for table, rows in before.items():
        assert after[table][: growing.get(table)] == rows[: growing.get(table)], table
    assert "overwrites nothing" in kinetar("restore", file, "--data", new).stderr

    moved = ServerProcess(new)
    moved.port = server.port
    with moved:
        assert await (await admin.http.get(video_path)).read() == video
        assert (await admin.get("/audit", action="restored"))["items"]
        start = (await phone.connect())["next_batch"]
        assert start >= 20
        assert (await phone.finish(start))["assessment"] == assessed(sample_recording())


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A backup of an SQLite store, and what that held."""
    folder = tmp_path_factory.mktemp("saved")
    with closing(Database(folder)) as database:
        database.write_blocking(fill_initial_tables)
        asyncio.run(save(Settings(data=folder), folder / "a.zip"))
        return folder / "a.zip", database.read_blocking(contents)


@pytest.fixture
def target(tmp_path):
    return Settings(data=tmp_path / "new", **store_settings(tmp_path / "new"))


@pytest.mark.parametrize("packed_again", [False, True])
async def test_a_backup_that_a_desktop_has_unpacked_is_as_good(
    saved, target, tmp_path, packed_again
):
    file, before = saved
    shutil.unpack_archive(file, place := tmp_path / "a")
    if packed_again:
        place = tmp_path / shutil.make_archive(tmp_path / "again", "zip", tmp_path, "a")
    await restore(place, target)
    assert held(target.data) | {"audit": None} == before | {"audit": None}


def test_a_manifest_s_time_is_read_in_utc(saved):
    with ZipFile(saved[0]) as archive:
        fields = json.loads(archive.read("kinetar-backup.json"))
    manifest = Manifest(**fields | {"made_at": "2026-03-02T14:30:00+05:30"})
    assert f"{manifest.made_at:%H:%M}" == "09:00"


def with_member(name: str, change):
    def make(file, copy):
        with ZipFile(file) as old, ZipFile(copy, "w", ZIP_DEFLATED) as new:
            for member in old.namelist():
                if content := change(old.read(member)) if member == name else old.read(member):
                    new.writestr(member, content)

    return make


DAMAGE = {
    "cut short": (lambda file, copy: copy.write_bytes(file.read_bytes()[:-99]), "is damaged"),
    "missing": (lambda *_: None, "No such file"),
    "another zip": (with_member("kinetar-backup.json", lambda _: None), "has no kinetar-backup"),
    "no database": (with_member("kinetar.db", lambda _: None), "kinetar.db is missing"),
    "a changed byte": (
        with_member("kinetar.db", lambda content: content.replace(b"P-1", b"P-2")),
        "kinetar.db is missing or damaged",
    ),
    "a later format": (
        with_member("kinetar-backup.json", lambda _: json.dumps({"format": 2})),
        "a newer Kinetar made it",
    ),
    "too large": (
        with_member(
            "kinetar-backup.json", lambda text: text.replace(b'bytes": ', b'bytes": 999999999999')
        ),
        "GB free",
    ),
}


@pytest.mark.parametrize(("damage", "cause"), DAMAGE.values(), ids=DAMAGE)
async def test_a_bad_backup_is_refused_and_leaves_the_store_fit_for_a_good_one(
    saved, target, tmp_path, damage, cause
):
    damage(saved[0], tmp_path / "bad.zip")
    with pytest.raises(InputError, match=cause):
        await restore(tmp_path / "bad.zip", target)
    assert (await restore(saved[0], target)).contents.recordings == 8
