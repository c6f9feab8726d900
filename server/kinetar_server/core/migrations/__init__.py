"""The Alembic migrations of all features' tables, which run in one transaction.

Read the newest file in `versions/` first, as a model for the next.
"""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from kinetar_server.core.errors import ErrorCode, ServiceError


def upgrade(connection: Connection, revision: str = "head") -> None:
    """Migrate a store's schema.

    Args:
        connection: A connection to the store, with a transaction open.
        revision: The revision to migrate to. The default is the newest.

    Raises:
        ServiceError: With `conflict`, if a newer Kinetar wrote the store.
    """
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    current = MigrationContext.configure(connection).get_current_revision()
    if current is not None and current not in known:
        raise ServiceError(
            ErrorCode.CONFLICT,
            f"The store was written by a newer Kinetar (schema {current}): upgrade Kinetar.",
        )
    command.upgrade(config, revision)
