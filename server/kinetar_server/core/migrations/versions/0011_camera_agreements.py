"""Patients' answers about the camera, and the steps that a visit left out."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import owner, required

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    """Add `camera_agreements` and `visits.skipped`."""
    op.create_table(
        "camera_agreements",
        required("id", sa.Integer, primary_key=True),
        owner("patient_id", "patients.id", index=True),
        required("created_at", sa.DateTime),
        required("agreed", sa.Boolean),
        sqlite_autoincrement=True,
    )
    op.add_column("visits", required("skipped", sa.JSON, server_default="[]"))
