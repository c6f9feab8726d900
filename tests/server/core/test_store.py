import asyncio
import stat

import pytest
from sqlalchemy.exc import IntegrityError

from kinetar_server.core.concurrency import in_background
from kinetar_server.core.data_directory import lock_data_directory
from kinetar_server.core.db.database import Database
from kinetar_server.core.db.engines import DATABASE_FILE
from kinetar_server.core.errors import ServiceError
from kinetar_server.recordings import results, samples
from kinetar_server.recordings.batches import Batch
from kinetar_server.streaming.journal import Journal, StreamWriter
from tests.server.clients import raw_batch
from tests.server.stores import add_analysed, add_stream, sql
from tests.support.databases import open_database


@pytest.mark.sqlite
@pytest.mark.parametrize(
    ("pragma", "value"), [("journal_mode", "wal"), ("synchronous", 2), ("foreign_keys", 1)]
)
def test_writes_are_durable_and_checked(database, pragma, value):
    assert database.write_blocking(sql, f"PRAGMA {pragma}") == [(value,)]


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE results SET score = 9",
        "UPDATE recordings SET state = 'lost'",
        "UPDATE recordings SET state = 'failed'",
        "UPDATE recordings SET side = 'both'",
        "UPDATE recordings SET patient_id = 99",
        "UPDATE batches SET number = 0",
    ],
)
def test_the_database_itself_refuses_nonsense(database, statement):
    database.write_blocking(add_analysed)
    with pytest.raises(IntegrityError):
        database.write_blocking(sql, statement)


@pytest.mark.parametrize(
    ("table", "load"), [("batches", samples.load), ("results", results.find_assessment)]
)
def test_a_newer_format_is_refused_and_not_misread(database, table, load):
    recording_id = database.write_blocking(add_analysed)
    assert database.write_blocking(load, recording_id)
    database.write_blocking(sql, f"UPDATE {table} SET format = 2")
    with pytest.raises(ServiceError, match="newer Kinetar"):
        database.write_blocking(load, recording_id)


def test_a_result_in_the_first_format_stays_readable(database):
    """If this fails, `Assessment` has changed: give the new field a default, or migrate."""
    document = """{"task": "pronation-supination", "item": "3.6", "side": "left", "samples": 9,
      "duration_s": 9.0, "score": 1, "score_continuous": 1.2, "scorer": "rules", "validation": "V",
      "method_version": "1", "unscored": null, "reasons": ["R"],
      "warnings": [{"code": "C", "message": "M"}],
      "phases": [{"start_s": 0, "end_s": 9, "name": "movement"}],
      "cycles": [{"start_s": 0, "end_s": 1}], "halts": [], "gaps": [], "measures": {"cycles": 1}}"""
    recording_id = database.write_blocking(add_analysed)
    database.write_blocking(sql, f"UPDATE results SET format = 1, document = '{document}'")
    assessment = database.write_blocking(results.require_assessment, recording_id)
    assert (assessment.score, assessment.phases[0].duration_s) == (1, 9)


def test_a_newer_schema_is_refused(database, tmp_path):
    database.write_blocking(sql, "UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(ServiceError, match=r"newer Kinetar \(schema 9999\)"):
        open_database(tmp_path / "data")


@pytest.mark.sqlite
def test_a_damaged_store_is_named_as_such(tmp_path):
    (tmp_path / DATABASE_FILE).write_bytes(b"not a database" * 100)
    with pytest.raises(ServiceError, match="not a database"):
        Database(tmp_path)


@pytest.mark.sqlite
def test_only_the_owner_can_read_the_data(database, tmp_path):
    database.write_blocking(add_stream)
    directory = tmp_path / "data"
    with lock_data_directory(directory):
        modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in directory.iterdir()}
    assert stat.S_IMODE(directory.stat().st_mode) == 0o700
    assert f"{DATABASE_FILE}-wal" in modes
    assert set(modes.values()) == {0o600}


async def test_many_streams_share_a_commit_and_hear_of_it_once_it_is_on_disk(database):
    on_disk = []

    def look(_):
        on_disk.extend(database.read_blocking(sql, "SELECT count(*) FROM batches")[0])

    journal = Journal(database)
    for _ in range(5):
        writer = StreamWriter(await database.write(add_stream), look, on_disk.append)
        journal.append(writer, Batch.parse(raw_batch()))
    async with in_background(journal.run()):
        await journal.flush()
    assert on_disk == [5] * 5


@pytest.mark.sqlite
async def test_nothing_is_written_behind_a_batch_that_was_lost(database):
    journal, stored, failures = Journal(database), [], asyncio.Queue()
    writer = StreamWriter(await database.write(add_stream), stored.append, failures.put_nowait)
    await database.write(sql, "PRAGMA max_page_count = 1")  # As good as a full disk.
    async with in_background(journal.run()):
        journal.append(writer, Batch.parse(raw_batch(0, samples=4096)))
        assert (await failures.get()).code == "storage-failed"
        journal.append(writer, Batch.parse(raw_batch(1)))  # Small enough to fit.
        await journal.flush()
    assert stored == []
    assert await database.read(samples.count, writer.recording_id) == (0, 0)
