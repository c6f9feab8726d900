"""The checks that patients' pages run on their phones."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import owner, required

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    """Create the table of device checks."""
    op.create_table(
        "device_checks",
        required("id", sa.Integer, primary_key=True),
        owner("patient_id", "patients.id"),
        required("uuid", sa.Uuid),
        required("received_at", sa.DateTime),
        required("findings", sa.JSON),
        sa.UniqueConstraint("patient_id", "uuid"),
        sqlite_autoincrement=True,
    )
