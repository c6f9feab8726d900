"""The analysis of daily wear, with dose times and motor totals."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import author, one_of, owner, required

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    """Create the tables of daily wear, and queue the recordings that were stored unanalysed."""
    op.create_table(
        "wear_results",
        owner("recording_id", "recordings.id", primary_key=True),
        required("method_version", sa.String),
        required("format", sa.Integer),
        required("document", sa.Text),
        required("features", sa.LargeBinary),
    )
    op.create_table(
        "dose_times",
        required("id", sa.Integer, primary_key=True),
        owner("patient_id", "patients.id", index=True),
        author(),
        required("created_at", sa.DateTime),
        required("day", sa.Date),
        required("only_that_day", sa.Boolean),
        required("times", sa.JSON),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "motor_totals",
        required("id", sa.Integer, primary_key=True),
        required("uuid", sa.Uuid, unique=True),
        owner("patient_id", "patients.id", index=True),
        author(),
        required("created_at", sa.DateTime),
        required("at", sa.DateTime),
        required("total", sa.Integer),
        sa.Column("state", sa.String),
        sa.CheckConstraint("total BETWEEN 0 AND 132", name="total"),
        one_of("state", "on", "off"),
        sqlite_autoincrement=True,
    )
    op.execute("UPDATE recordings SET state = 'queued' WHERE state = 'kept'")
