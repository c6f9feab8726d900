"""Run by Alembic, on the connection that `upgrade` hands it."""

from alembic import context

from kinetar_server.store.tables import Row

context.configure(connection=context.config.attributes["connection"], target_metadata=Row.metadata)
context.run_migrations()
