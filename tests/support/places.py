"""Where a test's store lies. Under `--postgresql`, each data directory has a database there."""

from hashlib import sha256
from pathlib import Path

from kinetar_server.app.store import open_store
from kinetar_server.core.db.database import Database
from kinetar_server.core.settings import Settings
from tests.support.services import Postgres

postgres: Postgres | None = None


def store_settings(data: Path | str) -> dict[str, str]:
    name = sha256(str(data).encode()).hexdigest()[:20]
    return {"database_url": postgres.database(name)} if postgres else {}


def place_of(data: Path) -> Path | str:
    return store_settings(data).get("database_url", data)


def open_database(data: Path) -> Database:
    return open_place(place_of(data))


def open_place(place: Path | str) -> Database:
    """Open the store in a data directory or at a PostgreSQL URL, as a command does."""
    url = place if isinstance(place, str) else None
    return open_store(Settings(data=Path(place), database_url=url, nats_url=None))
