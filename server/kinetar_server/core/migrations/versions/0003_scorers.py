"""Learned scorers."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import one_of, owner, required

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    """Create the tables of scorers, their model files and the patients they were trained on."""
    op.create_table(
        "scorers",
        required("id", sa.Integer, primary_key=True),
        required("uuid", sa.Uuid, unique=True),
        required("task", sa.String),
        sa.Column("rater", sa.String),
        required("order", sa.JSON),
        required("created_at", sa.DateTime),
        required("state", sa.String(32)),
        required("progress", sa.Float),
        required("stage", sa.String),
        sa.Column("card", sa.Text),
        required("needs_retraining", sa.Boolean),
        sa.Column("activated_at", sa.DateTime),
        one_of("state", "queued", "training", "ready", "failed"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "scorer_files",
        owner("scorer_id", "scorers.id", primary_key=True),
        required("content", sa.LargeBinary),
    )
    op.create_table(
        "learnt_from",
        owner("scorer_id", "scorers.id", primary_key=True),
        owner("patient_id", "patients.id", primary_key=True, index=True),
    )
