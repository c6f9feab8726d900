"""Erased text leaves SQLite's files, although a backup was reading them at the time."""

import asyncio
import sqlite3
import subprocess
from contextlib import contextmanager

import pytest

from kinetar_server.app.hooks import PATIENT_HOOKS
from kinetar_server.patients import queries as patients
from tests.server.clients import Phone, eventually
from tests.support.server import ServerProcess

pytestmark = pytest.mark.sqlite

CODE = "7f-ERASED-7"


def is_on_disk(data) -> bool:
    # Closing a file in this process would release the locks of its SQLite connections.
    status = subprocess.run(["grep", "-q", CODE, *data.glob("kinetar.db*")]).returncode
    assert status in (0, 1)
    return status == 0


async def until_purged(data):
    await eventually(lambda: asyncio.to_thread(is_on_disk, data), lambda found: not found)


@contextmanager
def long_reader(data):
    """Yield a connection that holds a snapshot until it is rolled back."""
    connection = sqlite3.connect(data / "kinetar.db", isolation_level=None)
    try:
        connection.execute("BEGIN").execute("SELECT * FROM patients").fetchall()
        yield connection
    finally:
        connection.close()


async def test_an_erasure_during_a_backup_holds_up_no_samples_and_is_purged_afterwards(
    own_server, new_browser, monkeypatch
):
    # A write that waited for the reader would now outlast the test.
    monkeypatch.setattr("kinetar_server.core.db.engines._LOCK_TIMEOUT_S", 600)
    monkeypatch.setattr("kinetar_server.core.db.purging._INTERVAL_S", 600)
    service, browser, link = await own_server()
    data = service.settings.data
    admin = await new_browser(browser.url).follow(ServerProcess(data).new_sign_in_link("admin"))
    await service.database.write(patients.add, CODE)
    phone = Phone(browser, link)
    await phone.connect()
    with long_reader(data) as reader:
        await admin.do("DELETE", f"/patients/{CODE}")
        await phone.store(20)
        assert is_on_disk(data)
        reader.rollback()
        await until_purged(data)


async def test_a_server_purges_what_was_erased_before_it_started(database, own_server, tmp_path):
    patient = database.write_blocking(patients.add, CODE)
    database.write_blocking(patients.erase, patient.id, PATIENT_HOOKS)
    assert is_on_disk(tmp_path / "data")
    await own_server()
    await until_purged(tmp_path / "data")


async def test_a_server_purges_what_another_connection_erases(database, own_server, monkeypatch):
    monkeypatch.setattr("kinetar_server.core.db.purging._INTERVAL_S", 0.1)
    service, _, _ = await own_server()
    patient = database.write_blocking(patients.add, CODE)
    assert is_on_disk(service.settings.data)
    database.write_blocking(patients.erase, patient.id, PATIENT_HOOKS)
    await until_purged(service.settings.data)
