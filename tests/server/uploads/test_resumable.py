"""Large files, sent in chunks and read in the background."""

import asyncio
from functools import cache
from zipfile import ZipFile

import numpy as np
import pytest

from kinetar import Placement, Sensor
from kinetar.exports import plain_csv
from kinetar.long_sensor import HeldSensor
from kinetar.recording import part_of
from kinetar_server.uploads import imports, queries
from kinetar_server.uploads.work import pack_part
from kinetar_server.wear import parts
from tests.server.clients import TASK, eventually
from tests.server.stores import sql
from tests.server.uploads.chunks import begin, ended, send, send_chunk, start_import
from tests.support.exports import EXPORTS
from tests.support.server import ServerProcess, kinetar

START = "2026-03-02T08:00+02:00"
TIMES = ["2026-03-02T06:30:00Z", "2026-03-02T06:15:00Z", "2026-03-02T06:00:00Z"]


def wrist(start_s=0, stop_s=1900) -> Sensor:
    time_s = np.arange(25 * start_s, 25 * stop_s) / 25
    noise = np.random.default_rng(1).normal(0, 0.05, (2, len(time_s), 3)).round(2)
    return Sensor(time_s, accel_ms2=noise[0] + [0, 0, 9.8], gyro_rads=noise[1])


@cache
def wear() -> dict[str, bytes]:
    return {"Jane Doe.csv": b"".join(plain_csv(wrist()))}


async def stored(user, code) -> list[dict]:
    return (await user.get("/recordings", patient=code))["items"]


async def times(user, code) -> list[str]:
    return [part["recorded_at"] for part in await stored(user, code)]


async def until_empty(folder):
    await eventually(lambda: asyncio.to_thread(lambda: [*folder.iterdir()]), lambda left: not left)


def hold_after_first_part(monkeypatch, service) -> asyncio.Event:
    """Make an import wait for ever before its second part, and return an event for that moment."""
    write, is_held = service.database.write, asyncio.Event()

    async def holding(query, /, *args, **kwargs):
        if query is imports.store_part and args[2].start_s:
            is_held.set()
            await asyncio.Event().wait()
        return await write(query, *args, **kwargs)

    monkeypatch.setattr(service.database, "write", holding)
    return is_held


async def test_wear_in_chunks_is_stored_as_a_form_stores_it(server, clinician, patient):
    upload = await send(clinician, patient.code, wear())
    inspection = await clinician.do("POST", f"/uploads/{upload['id']}/inspection")
    assert inspection["summary"]["sensors"][0]["rate_hz"] == 25
    done = await ended(clinician, await start_import(clinician, upload, recorded_at=START))
    assert (done["state"], done["added_parts"], done["share_read"]) == ("done", 3, 1)
    assert await times(clinician, patient.code) == TIMES
    await until_empty(server.data / "uploads")
    [content] = wear().values()
    _, again = await clinician.upload(patient.code, {"forearm": content}, task="daily-wear")
    assert (again["id"], again["already_stored"]) == (done["recording"]["id"], True)


async def test_only_the_next_chunk_is_taken_and_only_from_its_sender(
    clinician, signed_in, admin, patient
):
    upload = await begin(clinician, patient.code, {"a": b"12345", "b": b"678"}, fingerprint="1")
    path = f"/uploads/{upload['id']}"
    replies = [
        await send_chunk(clinician, upload, *chunk)
        for chunk in [(3, b"45"), (0, b"123"), (0, b"123"), (3, b"456789"), (3, b"456")]
    ]
    assert [status for status, _ in replies] == [409, 200, 409, 400, 200]
    assert "409 Only 6 of 8" in await clinician.refusal("POST", f"{path}/inspection")
    request = {"patient": patient.code, "task": TASK, "uploads": {"forearm": upload["id"]}}
    assert "409 Only 6 of 8" in await clinician.refusal("POST", "/imports", **request)
    for other in (admin, await signed_in("clinician", "another-clinician")):
        assert (await send_chunk(other, upload, 6, b"78"))[0] == 404
        assert (await other.request("DELETE", path))[0] == 404
        assert upload["id"] not in str(await other.get("/uploads"))
    same = await begin(clinician, patient.code, {"a": b"12345", "b": b"678"}, fingerprint="1")
    assert (same["id"], same["offset_bytes"]) == (upload["id"], 6)
    await clinician.do("DELETE", path)
    log = (await admin.get("/audit", patient=patient.code))["items"]
    assert {"began-upload", "deleted-upload"} <= {entry["action"] for entry in log}


@pytest.mark.parametrize("names", [["../a"], [".."], ["a\\b"], ["a", "A"], ["é" * 200], []])
async def test_a_name_that_is_no_plain_file_name_is_refused(clinician, patient, names):
    files = [{"name": name, "size_bytes": 1} for name in names]
    assert "400" in await clinician.refusal("POST", "/uploads", patient=patient.code, files=files)


async def test_erasure_takes_the_files_and_a_backup_never_has_them(
    server, clinician, admin, patient, tmp_path
):
    upload = await send(clinician, patient.code, {"Jane Doe.cwa": b"subject 4711"})
    folder = server.data / "uploads" / f"{upload['id']}.upload"
    assert (folder / "files/Jane Doe.cwa").read_bytes() == b"subject 4711"
    backup = tmp_path / "backup.zip"
    assert kinetar("backup", "--data", server.data, "-o", backup).returncode == 0
    with ZipFile(backup) as archive:
        saved = b"".join(map(archive.read, archive.namelist()))
    assert patient.code.encode() in saved
    assert (b"Jane Doe" in saved, b"subject 4711" in saved) == (False, False)
    await admin.do("DELETE", f"/patients/{patient.code}")
    assert not folder.exists()


class InPieces(HeldSensor):
    def parts(self, progress=None):
        for start in range(0, len(self.overview), 7500):
            yield part_of(self.overview, slice(start, start + 7500))


def test_idle_sleep_between_two_pieces_reaches_into_each_part():
    time_s = np.r_[0:7500, 47500:55000] / 25
    noise = np.random.default_rng(1).normal(0, 0.01, (len(time_s), 3))
    sensor = Sensor(time_s, accel_ms2=noise + np.array([0, 0, 9.8]))
    found = parts.split({Placement.FOREARM: InPieces(sensor)})
    assert [round(part.start_s) for part in found] == [0, 900, 1800]


def test_the_parts_do_not_depend_on_how_the_sensors_are_read():
    sensors = {Placement.SHIN: wrist(1000, 2000), Placement.FOREARM: wrist()}
    whole, in_pieces = (
        list(parts.split({place: source(sensor) for place, sensor in sensors.items()}))
        for source in (HeldSensor, InPieces)
    )
    assert list(map(pack_part, whole)) == list(map(pack_part, in_pieces))
    assert [part.start_s for part in whole] == [0, 900, 1800]
    assert not any(each.caveats for part in whole for each in part.recording.sensors.values())
    for place, sensor in sensors.items():
        found = [p.recording.sensors[place].time_s for p in whole if place in p.recording.sensors]
        assert np.array_equal(np.concatenate(found), sensor.time_s)


@pytest.mark.slow
async def test_a_task_of_several_files_is_read_across_their_boundaries(clinician, patient):
    files = {name: text.encode() for name, text in EXPORTS["sensor-logger iOS"].items()}
    upload = await send(clinician, patient.code, files, chunk_bytes=7001)
    done = await ended(clinician, await start_import(clinician, upload, task=TASK))
    path = f"/recordings/{done['recording']['id']}"
    analysed = await eventually(lambda: clinician.get(path), lambda found: found["assessment"])
    assert analysed["side"] == "right"


@pytest.mark.slow
async def test_a_repeat_adds_only_the_missing_part_on_the_stored_clock(clinician, patient):
    async def run(**fields):
        upload = await send(clinician, patient.code, wear())
        return await ended(clinician, await start_import(clinician, upload, **fields))

    first = (await run(recorded_at=START))["recording"]["id"]
    assert (await run())["recording"]["already_stored"]
    await eventually(
        lambda: clinician.get(f"/recordings/{first}"), lambda part: part["state"] != "queued"
    )
    await clinician.do("DELETE", f"/recordings/{first}")
    assert (await run(recorded_at="2026-05-01T10:00Z"))["added_parts"] == 1
    assert await times(clinician, patient.code) == TIMES
    assert {part["utc_offset_min"] for part in await stored(clinician, patient.code)} == {120}


@pytest.mark.slow
async def test_a_failure_names_its_cause_but_not_the_file_and_stores_nothing(
    server, clinician, patient
):
    upload = await send(clinician, patient.code, {"Jane Doe.csv": b"eggs,milk\n6,1\n"})
    failed = await ended(clinician, await start_import(clinician, upload))
    assert (failed["state"], failed["failure"][:8]) == ("failed", "File 1: ")
    await until_empty(server.data / "uploads")

    upload = await send(clinician, patient.code, wear())
    just_now = (await clinician.get(f"/uploads/{upload['id']}"))["expires_at"]
    just_now = f"{np.datetime64(just_now[:19]) - np.timedelta64(1, 'D')}Z"
    failed = await ended(clinician, await start_import(clinician, upload, recorded_at=just_now))
    assert "would end in the future" in failed["failure"]
    assert await stored(clinician, patient.code) == []
    # The file is not the cause, so it need not be sent again.
    assert (await ended(clinician, await start_import(clinician, upload)))["added_parts"] == 3


@pytest.mark.slow
async def test_what_is_too_large_is_refused_at_once_and_abandoned_files_go(own_server):
    service, browser, _ = await own_server(upload_space_bytes=100, upload_chunk_bytes=10)

    async def refusal(size_bytes):
        files = [{"name": "a", "size_bytes": size_bytes}]
        return await browser.refusal("POST", "/uploads", patient="P-1", files=files)

    assert "413 A file may have up to 100 bytes" in await refusal(101)
    upload = await begin(browser, "P-1", {"a": bytes(60)})
    assert "503 Unfinished uploads" in await refusal(41)
    assert [(await send_chunk(browser, upload, 0, bytes(n)))[0] for n in (11, 10)] == [413, 200]
    await service.database.write(sql, "UPDATE uploads SET changed_at = '2020-01-01 00:00:00'")
    sweeping = asyncio.create_task(service.upload_folder.sweep_forever())
    await until_empty(service.settings.upload_folder)
    sweeping.cancel()
    await begin(browser, "P-1", {"a": bytes(100)})


@pytest.mark.slow
async def test_a_single_request_is_advised_without_a_folder_or_room(own_server, monkeypatch):
    service, browser, _ = await own_server(upload_chunk_bytes=10)
    assert (await browser.get("/uploads"))["single_request_bytes"] == 10
    for target, name, value in [
        (service.upload_folder, "_root", None),  # As in a cluster whose videos are in a bucket.
        (queries, "RESERVED_DISK_BYTES", 2**60),
    ]:
        with monkeypatch.context() as patch:
            patch.setattr(target, name, value)
            assert (await browser.get("/uploads"))["single_request_bytes"] == 128 * 2**20


@pytest.mark.slow
async def test_a_cancelled_import_takes_back_its_parts(own_server, monkeypatch):
    service, browser, _ = await own_server()
    is_held = hold_after_first_part(monkeypatch, service)
    started = await start_import(browser, await send(browser, "P-1", wear()))
    await is_held.wait()
    assert len(await stored(browser, "P-1")) == 1
    await browser.do("DELETE", f"/imports/{started['id']}")
    assert [*service.settings.upload_folder.iterdir()] == []
    assert (await ended(browser, started))["state"] == "cancelled"
    assert await stored(browser, "P-1") == []


@pytest.mark.slow
async def test_sending_and_reading_go_on_after_the_server_is_killed(tmp_path, new_browser):
    long_wear = b"".join(plain_csv(wrist(0, 16 * 900)))
    with ServerProcess(tmp_path / "data") as server:
        server.add_patient("P-1")
        user = await new_browser(server.url).follow(server.new_sign_in_link())

        async def crash():
            server.kill()
            await asyncio.to_thread(server.start)

        upload = await begin(user, "P-1", {"a.csv": long_wear}, fingerprint="1")
        await send_chunk(user, upload, 0, long_wear[:1000])
        await crash()
        assert (await user.get(f"/uploads/{upload['id']}"))["offset_bytes"] == 1000
        await send(user, "P-1", {"a.csv": long_wear}, fingerprint="1")
        started = await start_import(user, upload, recorded_at=START)
        while not (await user.get(f"/imports/{started['id']}"))["parts"]:
            pass
        await crash()
        assert (await ended(user, started))["added_parts"] == 16
        assert len(set(found := await times(user, "P-1"))) == len(found) == 16
