"""The script that Alembic runs, on the connection that `upgrade` hands it."""

from alembic import context
from sqlalchemy import MetaData

from kinetar_server.core.migrations.helpers import NAMING_CONVENTION

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=MetaData(naming_convention=NAMING_CONVENTION),
)
context.run_migrations()
