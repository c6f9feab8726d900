"""The body-worn sensors of a patient's plan."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import required

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    """Add `plans.sensors`."""
    op.add_column("plans", required("sensors", sa.JSON, server_default="[]"))
