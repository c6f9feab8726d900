"""What the standing tasks need: a clinician's permission, the height, and the help used."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import required

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    """Add two columns each to `plans` and `recordings`."""
    op.add_column("plans", required("standing_allowed", sa.Boolean, server_default=sa.false()))
    op.add_column("plans", sa.Column("height_m", sa.Float))
    op.add_column("recordings", sa.Column("height_m", sa.Float))
    op.add_column("recordings", sa.Column("support", sa.String(32)))
