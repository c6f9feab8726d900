"""Opens a test's store. With `--postgresql`, each data directory gets a database of its own."""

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


def store_location(data: Path) -> Path | str:
    return store_settings(data).get("database_url", data)


def open_database(data: Path) -> Database:
    return open_location(store_location(data))


def open_location(location: Path | str) -> Database:
    """Open the store in a data directory or at a PostgreSQL URL, as a command does."""
    url = location if isinstance(location, str) else None
    return open_store(Settings(data=Path(location), database_url=url, nats_url=None))
