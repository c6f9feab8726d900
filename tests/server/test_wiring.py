"""The wiring in `app`, seen from fresh processes, where nothing else has been imported."""

import subprocess
import sys

import pytest
from sqlalchemy import inspect


def printed_by(program: str) -> list[str]:
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout.split()


def test_a_command_that_opens_the_store_knows_every_table(database):
    """A backup would leave out any table that it does not know."""
    known = printed_by("from kinetar_server.app.store import METADATA; print(*METADATA.tables)")
    migrated = database.read_blocking(
        lambda session: inspect(session.connection()).get_table_names()
    )
    assert set(known) == set(migrated) - {"alembic_version"}


@pytest.mark.parametrize(
    "modules",
    [
        "core.workers.child recordings.work app.kinds uploads.work scorers.work wear.work",
        "cli relay.client app.kinds",
    ],
    ids=["worker", "relay"],
)
def test_a_process_without_a_store_imports_neither_the_database_nor_the_http_server(modules):
    imports = ", ".join(f"kinetar_server.{name}" for name in modules.split())
    loaded = printed_by(f"import sys, {imports}; print(*sys.modules)")
    assert {"sqlalchemy", "aiohttp"} & set(loaded) == set()
