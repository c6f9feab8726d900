"""Users, patients, their tokens, and recordings with their batches and results."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "users",
        _required("id", sa.Integer, primary_key=True),
        _required("name", sa.String, unique=True),
        _required("role", sa.String(32)),
        sa.Column("password_hash", sa.String),
        _required("created_at", sa.DateTime),
        sa.CheckConstraint("role IN ('admin', 'clinician', 'researcher', 'rater')", name="role"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "user_tokens",
        _required("digest", sa.LargeBinary, primary_key=True),
        _required("kind", sa.String(32)),
        _owner("user_id", "users.id", index=True),
        _required("created_at", sa.DateTime),
        _required("expires_at", sa.DateTime),
        sa.CheckConstraint("kind IN ('session', 'sign-in')", name="kind"),
    )
    op.create_table(
        "patients",
        _required("id", sa.Integer, primary_key=True),
        _required("code", sa.String, unique=True),
        _required("simulated", sa.Boolean, index=True),
        _required("created_at", sa.DateTime),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "patient_tokens",
        _required("digest", sa.LargeBinary, primary_key=True),
        _required("kind", sa.String(32)),
        _owner("patient_id", "patients.id", index=True),
        _required("created_at", sa.DateTime),
        sa.CheckConstraint("kind IN ('link', 'push')", name="kind"),
    )
    op.create_table(
        "recordings",
        _required("id", sa.Integer, primary_key=True),
        _required("uuid", sa.Uuid, unique=True),
        _owner("patient_id", "patients.id"),
        _required("task", sa.String),
        sa.Column("side", sa.String(32)),
        _required("placements", sa.JSON),
        _required("recorded_at", sa.DateTime, index=True),
        sa.Column("utc_offset_min", sa.Integer),
        _required("received_at", sa.DateTime),
        _required("source", sa.String(32)),
        _required("state", sa.String(32)),
        _required("complete", sa.Boolean),
        _required("revision", sa.Integer),
        _required("attempts", sa.Integer),
        sa.Column("failure", sa.String),
        sa.CheckConstraint("side IN ('left', 'right')", name="side"),
        sa.CheckConstraint("source IN ('stream', 'upload')", name="source"),
        sa.CheckConstraint("state IN ('receiving', 'queued', 'analysed', 'failed')", name="state"),
        sa.CheckConstraint("(state = 'failed') = (failure IS NOT NULL)", name="failure"),
        sa.CheckConstraint("NOT (state = 'receiving' AND complete)", name="complete"),
        sa.Index(None, "patient_id", "recorded_at"),
        sa.Index(None, "state", "recorded_at"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "batches",
        _owner("recording_id", "recordings.id", primary_key=True),
        _required("number", sa.Integer, primary_key=True),
        _required("samples", sa.Integer),
        _required("format", sa.Integer),
        _required("payload", sa.LargeBinary),
        sa.CheckConstraint("number >= 0 AND samples > 0", name="counts"),
    )
    op.create_table(
        "results",
        _owner("recording_id", "recordings.id", primary_key=True),
        _required("created_at", sa.DateTime),
        _required("method_version", sa.String),
        _required("scorer", sa.String),
        sa.Column("side", sa.String(32)),
        sa.Column("score", sa.Integer),
        _required("format", sa.Integer),
        _required("document", sa.Text),
        sa.CheckConstraint("side IN ('left', 'right')", name="side"),
        sa.CheckConstraint("score BETWEEN 0 AND 4", name="score"),
    )


def _required(name: str, *details: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, *details, nullable=False, **options)


def _owner(name: str, target: str, **options: Any) -> sa.Column[Any]:
    return _required(name, sa.Integer, sa.ForeignKey(target, ondelete="CASCADE"), **options)
