"""The whole store: the tables of all features, and how a process opens it."""

from kinetar_server.accounts import tables as account_tables
from kinetar_server.audit import tables as audit_tables
from kinetar_server.core.db.database import Database
from kinetar_server.core.db.engines import DATABASE_FILE
from kinetar_server.core.db.tables import Row
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.settings import Settings
from kinetar_server.device_checks import tables as device_check_tables
from kinetar_server.patients import tables as patient_tables
from kinetar_server.ratings import tables as rating_tables
from kinetar_server.recordings import tables as recording_tables
from kinetar_server.scorers import tables as scorer_tables
from kinetar_server.studies import tables as study_tables
from kinetar_server.uploads import tables as upload_tables
from kinetar_server.wear import tables as wear_tables

# Importing a feature's tables adds them to the metadata. A table that is missing from it would be
# left out of backups, and foreign keys to it could not be resolved.
TABLE_MODULES = (
    account_tables,
    audit_tables,
    device_check_tables,
    patient_tables,
    rating_tables,
    recording_tables,
    scorer_tables,
    study_tables,
    upload_tables,
    wear_tables,
)
METADATA = Row.metadata


def open_store(settings: Settings) -> Database:
    """Open the store that `settings` names, creating or migrating it as needed."""
    url = settings.database_url
    return Database(url.get_secret_value() if url else settings.data)


def store_exists(settings: Settings) -> bool:
    """Return whether `settings` names a PostgreSQL database or an existing SQLite store."""
    return bool(settings.database_url) or (settings.data / DATABASE_FILE).is_file()


def open_existing_store(settings: Settings) -> Database:
    """Open the store that `settings` names, for a command that has no use for an empty new one.

    Raises:
        ServiceError: With `not-found`, if the data directory holds no store.
    """
    if not store_exists(settings):
        raise ServiceError(
            ErrorCode.NOT_FOUND, f"There is no store in {settings.data}: give --data."
        )
    return open_store(settings)
