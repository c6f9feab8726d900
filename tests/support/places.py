"""Where a test's store lies. Under `--postgresql`, each data directory has a database there."""

from hashlib import sha256
from pathlib import Path

from kinetar_server.store.database import Database
from tests.support.services import Postgres

postgres: Postgres | None = None


def store_settings(data: Path | str) -> dict[str, str]:
    name = sha256(str(data).encode()).hexdigest()[:20]
    return {"database_url": postgres.database(name)} if postgres else {}


def place_of(data: Path) -> Path | str:
    return store_settings(data).get("database_url", data)


def open_database(data: Path) -> Database:
    return Database(place_of(data))
