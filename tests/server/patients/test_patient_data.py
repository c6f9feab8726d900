"""The audit log, a patient's export, and erasure."""

import asyncio
import csv
import io
import json
from uuid import UUID, uuid4
from zipfile import ZipFile

import aiohttp
import numpy as np
import pytest

from kinetar import Placement, read
from kinetar_server.app.hooks import PATIENT_HOOKS
from kinetar_server.app.store import METADATA
from kinetar_server.core import spreadsheet
from kinetar_server.core.concurrency import in_background
from kinetar_server.patients import queries as patients
from kinetar_server.recordings import samples
from kinetar_server.recordings.batches import Batch
from kinetar_server.streaming.journal import Journal, StreamWriter
from tests.server.clients import Phone, payloads, raw_batch, sample_recording, token_of
from tests.server.sample_rows import PASSED_CHECK
from tests.server.stores import add_stream, sql
from tests.support.history import History, days_ago, history_of
from tests.support.server import ServerProcess, enrol

FORMULA = '=HYPERLINK("x", "Größe")'


def rows_of(content: bytes) -> list[dict]:
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


async def download(browser, path: str) -> bytes:
    async with browser.http.get(f"/api/v1{path}") as response:
        assert response.headers["Content-Disposition"].startswith("attachment")
        return await response.read()


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        *((f"{start}1", f"'{start}1") for start in "=+-@"),
        (" =1", "' =1"),
        ("\t=1", "\t'=1"),
        ("a;=1", "a;'=1"),
        ("a\r\n@b", "a\r\n'@b"),
        ("2-3h", "2-3h"),
        (-1.5, "-1.5"),
    ],
)
def test_a_spreadsheet_finds_text_and_numbers_but_no_formula(value, cell):
    assert rows_of(spreadsheet.csv_file(["a"], [[value]])) == [{"a": cell}]


async def test_repeated_looks_are_one_entry_and_every_export_is_its_own(
    server, admin, clinician, patient
):
    with history_of(server, patient.code) as history:
        path = f"/recordings/{history.add_recording(days_ago(1), 1)}"
    await asyncio.gather(*(clinician.get(path) for _ in range(4)))
    for _ in range(2):
        await download(clinician, f"{path}/samples?placement=forearm")
    await clinician.refusal("POST", f"{path}/ratings", score=9)

    logged = rows_of(await download(admin, f"/audit/export?patient={patient.code}"))
    assert [row["action"] for row in logged] == ["exported-samples"] * 2 + ["saw-recording"]
    assert {(row["user"], f"/recordings/{row['recording']}") for row in logged} == {
        ("clinician", path)
    }


async def test_nothing_is_shown_or_changed_that_cannot_be_logged(own_server):
    service, browser, _ = await own_server()
    await service.database.write(sql, "DROP TABLE audit")
    assert "503" in await browser.refusal("GET", "/patients/P-1")
    assert "503" in await browser.refusal("DELETE", "/patients/P-1/link")
    assert await service.database.read(sql, "SELECT count(*) FROM patient_tokens") == [(2,)]


async def test_an_export_holds_everything_and_its_samples_read_back(server, clinician, patient):
    own = f"/patients/{patient.code}"
    _, recording = await clinician.upload(patient.code)
    with history_of(server, patient.code) as history:
        for day in range(1, 52):  # More than a page.
            history.add_visit(days_ago(day))
    await clinician.do("PUT", f"{own}/consent", research=True)
    await clinician.do("POST", f"{own}/medication-changes", day="2026-03-02", description="+50 mg")
    for score in (1, 2):
        await clinician.do(
            "POST", f"/recordings/{recording['id']}/ratings", score=score, note=FORMULA
        )
    empty = Phone(clinician, patient.link)
    await empty.connect()

    archive = ZipFile(io.BytesIO(await download(clinician, f"{own}/export")))
    table = {
        name[:-4]: rows_of(archive.read(name))
        for name in archive.namelist()
        if "/" not in name and name.endswith(".csv")
    }
    assert [(row["score"], row["note"]) for row in table["ratings"]] == [
        (s, f"'{FORMULA}") for s in "21"
    ]
    assert [row["description"] for row in table["medication"]] == ["'+50 mg"]
    assert len(table["visits"]) == 51
    assert "rated" in [row["action"] for row in table["audit"]]
    assert [(row["id"], row["cycles"]) for row in table["recordings"]] == [
        (empty.id, ""),
        (recording["id"], "10"),
    ]
    about = json.loads(archive.read("patient.json"))
    assert (about["format"], about["code"], len(about["consents"])) == (1, patient.code, 1)
    folder = f"recordings/{recording['id']}"
    assert (
        json.loads(archive.read(f"{folder}/recording.json"))["assessment"]
        == recording["assessment"]
    )
    sent = sample_recording().sensors[Placement.FOREARM]
    np.testing.assert_allclose(
        read(archive.read(f"{folder}/forearm.csv")).gyro_rads, sent.gyro_rads, atol=1e-5
    )
    assert f"recordings/{empty.id}/unreadable.txt" in archive.namelist()


async def test_an_export_that_breaks_off_does_not_look_whole(own_server):
    service, browser, _ = await own_server()
    await browser.upload("P-1")
    await service.database.write(sql, "UPDATE batches SET format = 99")
    with pytest.raises(aiohttp.ClientError):
        await download(browser, "/patients/P-1/export")


async def test_erasure_leaves_no_row_and_no_byte_and_spares_the_others(own_server, new_browser):
    service, browser, link = await own_server()
    data, write = service.settings.data, service.database.write
    admin = await new_browser(browser.url).follow(ServerProcess(data).new_sign_in_link("admin"))
    ServerProcess(data).new_sign_in_link("rater")

    async def counts():
        tables = set(METADATA.tables) - {"audit"}
        return {name: await write(sql, f"SELECT count(*) FROM {name}") for name in tables}

    def add_others(session):
        for number in range(300):  # Enough for the indexes to split their pages.
            patients.add(session, f"{uuid4().hex[:6]}-{number}")

    def add_past(session):
        history = History(session, patients.require(session, code).id)
        return [history.add_recording(days_ago(9 - day), 1 + 2 * (day == 6)) for day in range(7)]

    await write(add_others)
    before, code = await counts(), "7f-ERASED-7"
    links = await write(enrol, code, browser.url)
    own, ids = f"/patients/{code}", await write(add_past)
    await browser.do("PUT", f"{own}/consent", research=True)
    await browser.do(
        "POST", f"{own}/medication-changes", day="2026-03-02", description="Secret dose"
    )
    await browser.do("POST", f"/recordings/{ids[0]}/ratings", score=1, note="Secret note")
    await browser.do("PUT", f"/recordings/{ids[0]}/raters", raters=["rater"])
    page = new_browser(browser.url).with_bearer_token(token_of(links.link))
    await page.do("PUT", f"/me/device-checks/{uuid4()}", **PASSED_CHECK)
    phone = Phone(browser, links.link)
    await phone.connect()
    await phone.store(60)
    await write(add_others)
    traces = [code.encode(), b"Secret dose", b"Secret note", payloads()[50][8:]]
    traces += [UUID(each).hex.encode() for each in ids]

    def on_disk():
        kept = b"".join(path.read_bytes() for path in data.glob("kinetar.db*"))
        return [trace for trace in traces if trace in kept]

    assert on_disk() == ([] if service.settings.database_url else traces)
    erased = await admin.do("DELETE", own)
    assert (erased["recordings"], on_disk()) == (8, [])
    assert (await phone.last_message())["code"] == "unauthorized"
    assert await counts() == before | {"patients": [(601,)], "erasures": [(1,)]}
    entry = (await admin.get("/audit", action="erased-patient"))["items"][0]
    assert (entry["user"], entry["patient"], entry["patient_number"]) == (
        "admin",
        None,
        erased["patient_number"],
    )
    assert (await Phone(browser, link).connect())["type"] == "ready"


async def test_an_erasure_in_mid_stream_costs_no_other_stream_a_batch(database):
    journal, stored, failures = Journal(database), [], []
    for _ in range(3):
        writer = StreamWriter(await database.write(add_stream), stored.append, failures.append)
        journal.append(writer, Batch.parse(raw_batch()))
    await database.write(patients.erase, 2, PATIENT_HOOKS)
    async with in_background(journal.run()):
        await journal.flush()
    assert (stored, [failure.code for failure in failures]) == ([1, 1], ["not-found"])
    assert await database.read(samples.count, writer.recording_id) == (1, 1)


async def test_a_recording_can_be_deleted_once_it_is_over(clinician, anonymous, patient):
    phone = Phone(anonymous, patient.link)
    await phone.connect()
    assert "409" in await clinician.refusal("DELETE", f"/recordings/{phone.id}")
    await phone.finish()
    await clinician.do("DELETE", f"/recordings/{phone.id}")
    assert "404" in await clinician.refusal("GET", f"/recordings/{phone.id}")
