"""State that the nodes of a cluster must share, and that a single server could keep in memory."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import required

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    """Add the recordings' heartbeat counter, `pulse`, and the table of video files."""
    op.add_column("recordings", required("pulse", sa.Integer, server_default="0"))
    op.create_table(
        "videos",
        required("name", sa.Uuid, primary_key=True),
        sa.Column("arriving_since", sa.DateTime),
    )
    op.execute(
        "INSERT INTO videos (name) SELECT DISTINCT video FROM study_entries WHERE video IS NOT NULL"
    )
