"""The queue's files, and sending them to a real server."""

import asyncio
import shutil
from pathlib import Path
from uuid import UUID, uuid4

import numpy as np
import pytest

from kinetar_server.core.errors import ServiceError
from kinetar_server.gateway.queue import Entry, QueuedVisit, RecordingHeader, open_queue
from kinetar_server.streaming.schemas import End
from tests.server.clients import raw_batch
from tests.server.gateway.running import as_clinician, gateway, queued, stored

GOLDEN = Path(__file__).with_name("queue-version-1")
VISIT, BEGAN = UUID(int=7), "2026-03-02T09:15:00+01:00"
BATCHES = [raw_batch(number, triples=7, samples=2, time_s=number / 10) for number in range(3)]


def header(task="daily-wear", **changes):
    fields = {"recording": uuid4(), "side": "left", "sensors": ["forearm"], "visit": None}
    return RecordingHeader(task=task, recorded_at=BEGAN, **fields | changes)


def write(root, patient, *entries):
    async def add_all():
        with open_queue(root, patient) as queue:
            for first, *records in entries:
                await (await queue.add(first)).append(records)

    asyncio.run(add_all())


def golden_entries():
    not_done = [{"task": "leg-agility", "side": "right"}]
    return (
        (header("rest-tremor", recording=UUID(int=1), visit=VISIT), *BATCHES, End(batches=3)),
        (QueuedVisit(visit=VISIT, started_at=BEGAN, not_done=not_done, finished=True),),
        (header(recording=UUID(int=2)), *BATCHES),
    )


def patient_id(link, root):
    """Start the gateway once, which creates the patient's folder, and return the folder's name."""
    before = set(root.glob("*/"))
    assert gateway(None, link, root, "--send-only").status == 0
    (folder,) = set(root.glob("*/")) - before
    return folder.name


def test_version_1_is_written_as_released(tmp_path):
    write(tmp_path, UUID(int=0), *golden_entries())
    written, released = queued(tmp_path), sorted(GOLDEN.glob("*.queued"))
    assert [path.read_bytes() for path in written] == [path.read_bytes() for path in released]
    assert {path.stat().st_mode & 0o77 for path in [*written, written[0].parent]} == {0}


def test_a_queue_of_version_1_is_sent_whole(server, patient, tmp_path):
    shutil.copytree(GOLDEN, tmp_path / patient_id(patient.link, tmp_path), dirs_exist_ok=True)
    task, wear = gateway(None, patient.link, tmp_path, "--send-only").results
    assert (task["file"], wear["recorded_at"]) == (str(UUID(int=1)), BEGAN)
    np.testing.assert_array_equal(
        stored(server, wear).sensors["forearm"].time_s, [0, 0, 0.1, 0.1, 0.2, 0.2]
    )
    (visit,) = as_clinician(server, "GET", "/visits", patient=patient.code)["items"]
    assert (visit["finished"], len(visit["not_done"]), len(visit["recordings"])) == (True, 1, 1)
    assert queued(tmp_path) == []


@pytest.mark.parametrize("filler", [b"", bytes(500)], ids=["cut", "zeros"])
@pytest.mark.slow
async def test_a_file_torn_at_any_byte_gives_its_whole_batches(tmp_path, filler):
    content, path, counts = (GOLDEN / "000000001.queued").read_bytes(), tmp_path / "torn", []
    for length in range(len(content) + 1):
        path.write_bytes(content[:length] + filler)
        if (entry := Entry(path)).read_header():
            *batches, end = [message async for message in entry.messages(0, needs_end=True)]
            assert batches == BATCHES[: end.batches]
            assert end.interrupted == (length < len(content))
            counts.append(end.batches)
    assert (counts == sorted(counts), set(counts)) == (True, {0, 1, 2, 3})


def test_a_bad_entry_is_kept_and_holds_up_no_other(patient, tmp_path):
    many = [raw_batch(number, samples=100, time_s=number) for number in range(30)]
    entries = [(header("juggling"), *BATCHES), *((header(), *many) for _ in range(4))]
    write(tmp_path, patient_id(patient.link, tmp_path), *entries)
    refused, later, damaged, unreadable, _ = queued(tmp_path)
    later.write_bytes(later.read_bytes().replace(b"queue 1", b"queue 2"))
    damaged.write_bytes(damaged.read_bytes().replace(many[9], many[8]))
    unreadable.write_bytes(unreadable.read_bytes().replace(b"left", b"l\0ft"))

    outcome = gateway(None, patient.link, tmp_path, "--send-only")

    assert outcome.status == 1
    causes = ["juggling", "later release", "only its start", "is damaged", "fine"]
    for result, cause in zip(outcome.results, causes, strict=True):
        assert cause in result.get("error", "fine")
    assert queued(tmp_path) == [later]
    assert all(path.with_suffix(".refused").exists() for path in (refused, damaged, unreadable))


def test_only_the_patients_current_link_sends_their_entries(server, patient, tmp_path):
    write(tmp_path, patient_id(patient.link, tmp_path), (header(), *BATCHES))
    other = server.add_patient(f"{patient.code}-other")
    outcome = gateway(None, other.link, tmp_path, "--send-only")
    assert (outcome.status, outcome.results) == (0, [])
    assert "Other patients with entries in this queue: 1." in outcome.said

    new_link = as_clinician(server, "POST", f"/patients/{patient.code}/link")["link"]
    assert "revoked" in gateway(None, patient.link, tmp_path, "--send-only").error
    assert len(gateway(None, new_link, tmp_path, "--send-only").results) == 1
    assert as_clinician(server, "GET", "/recordings", patient=other.code)["items"] == []


def test_a_folder_takes_one_gateway_for_each_patient(tmp_path):
    with (
        open_queue(tmp_path, UUID(int=1)),
        open_queue(tmp_path, UUID(int=2)),
        pytest.raises(ServiceError, match="Another gateway"),
        open_queue(tmp_path, UUID(int=1)),
    ):
        pass
