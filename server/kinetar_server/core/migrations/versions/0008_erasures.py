"""The record of erasures, which a restore repeats."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import required

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    """Add `erasures`."""
    op.create_table(
        "erasures",
        required("digest", sa.String, primary_key=True),
        required("at", sa.DateTime, primary_key=True),
        required("kind", sa.String(32)),
    )
