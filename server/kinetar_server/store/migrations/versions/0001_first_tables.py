"""Users, patients and their visits, recordings with their results and ratings."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    _accounts()
    _patients()
    _recordings()
    _ratings()


def _accounts() -> None:
    op.create_table(
        "users",
        _required("id", sa.Integer, primary_key=True),
        _required("name", sa.String, unique=True),
        _required("role", sa.String(32)),
        sa.Column("password_hash", sa.String),
        _required("disabled", sa.Boolean),
        _required("created_at", sa.DateTime),
        _one_of("role", "admin", "clinician", "researcher", "rater"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "user_tokens",
        _required("digest", sa.LargeBinary, primary_key=True),
        _required("uuid", sa.Uuid, unique=True),
        _required("kind", sa.String(32)),
        sa.Column("user_id", sa.Integer, sa.ForeignKey("users.id", ondelete="CASCADE"), index=True),
        _required("label", sa.String),
        _required("created_at", sa.DateTime),
        _required("expires_at", sa.DateTime),
        _one_of("kind", "session", "sign-in", "api", "set-up"),
        sa.CheckConstraint("(kind = 'set-up') = (user_id IS NULL)", name="holder"),
    )
    op.create_table(
        "audit",
        _required("id", sa.Integer, primary_key=True),
        _required("at", sa.DateTime, index=True),
        _author(nullable=True),
        _required("channel", sa.String(32)),
        _required("action", sa.String(32)),
        sa.Column("patient_id", sa.Integer),
        sa.Column("recording", sa.Uuid),
        sa.Column("detail", sa.String),
        sa.Index(None, "user_id", "at"),
        sa.Index(None, "patient_id", "at"),
        sqlite_autoincrement=True,
    )


def _patients() -> None:
    op.create_table(
        "patients",
        _required("id", sa.Integer, primary_key=True),
        _required("uuid", sa.Uuid, unique=True),
        _required("code", sa.String, unique=True),
        _required("simulated", sa.Boolean, index=True),
        _required("created_at", sa.DateTime),
        sa.Column("reviewed_at", sa.DateTime),
        _author("reviewed_by", nullable=True),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "patient_tokens",
        _required("digest", sa.LargeBinary, primary_key=True),
        _required("kind", sa.String(32)),
        _owner("patient_id", "patients.id", index=True),
        _required("created_at", sa.DateTime),
        _one_of("kind", "link", "push"),
    )
    op.create_table(
        "plans",
        _required("id", sa.Integer, primary_key=True),
        _owner("patient_id", "patients.id", index=True),
        _required("created_at", sa.DateTime),
        _required("steps", sa.JSON),
        _required("weekdays", sa.JSON),
        _required("visits_per_day", sa.Integer),
        _required("show_scores", sa.Boolean),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "consents",
        _required("id", sa.Integer, primary_key=True),
        _owner("patient_id", "patients.id", index=True),
        _required("created_at", sa.DateTime),
        _required("research", sa.Boolean),
        _required("channel", sa.String(32)),
        _author(nullable=True),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "visits",
        _required("id", sa.Integer, primary_key=True),
        _required("uuid", sa.Uuid, unique=True),
        _owner("patient_id", "patients.id"),
        _required("started_at", sa.DateTime),
        sa.Column("utc_offset_min", sa.Integer),
        _required("day", sa.Date, index=True),
        _required("received_at", sa.DateTime),
        sa.Column("flagged_at", sa.DateTime),
        sa.Column("medication", sa.String(32)),
        sa.Column("last_dose", sa.String(32)),
        _required("not_done", sa.JSON),
        sa.Column("unable_at", sa.DateTime),
        _required("finished", sa.Boolean),
        _one_of("medication", "on", "off", "dyskinesia", "unsure"),
        _one_of("last_dose", "under-1h", "1-2h", "2-3h", "3-4h", "over-4h", "unknown"),
        sa.Index(None, "patient_id", "started_at"),
        sa.Index(None, "patient_id", "flagged_at"),
        sa.Index(None, "patient_id", "unable_at"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "assignments",
        _owner("user_id", "users.id", primary_key=True),
        _owner("patient_id", "patients.id", primary_key=True, index=True),
    )
    op.create_table(
        "medication_changes",
        _required("id", sa.Integer, primary_key=True),
        _required("uuid", sa.Uuid, unique=True),
        _owner("patient_id", "patients.id", index=True),
        _author(),
        _required("created_at", sa.DateTime),
        _required("day", sa.Date),
        _required("description", sa.Text),
        sqlite_autoincrement=True,
    )


def _recordings() -> None:
    op.create_table(
        "recordings",
        _required("id", sa.Integer, primary_key=True),
        _required("uuid", sa.Uuid, unique=True),
        _owner("patient_id", "patients.id"),
        sa.Column(
            "visit_id", sa.Integer, sa.ForeignKey("visits.id", ondelete="CASCADE"), index=True
        ),
        _required("task", sa.String),
        sa.Column("side", sa.String(32)),
        _required("placements", sa.JSON),
        _required("caveats", sa.JSON),
        _required("recorded_at", sa.DateTime, index=True),
        sa.Column("utc_offset_min", sa.Integer),
        _required("received_at", sa.DateTime),
        _required("source", sa.String(32)),
        _required("state", sa.String(32)),
        _required("complete", sa.Boolean),
        _required("revision", sa.Integer),
        _required("attempts", sa.Integer),
        sa.Column("failure", sa.String),
        _one_of("side", "left", "right"),
        _one_of("source", "stream", "upload", "push"),
        _one_of("state", "receiving", "queued", "analysed", "failed", "kept"),
        sa.CheckConstraint("(state = 'failed') = (failure IS NOT NULL)", name="failure"),
        sa.CheckConstraint("NOT (state = 'receiving' AND complete)", name="complete"),
        sa.Index(None, "patient_id", "recorded_at"),
        sa.Index(None, "patient_id", "received_at"),
        sa.Index(None, "state", "recorded_at"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "pushes",
        _owner("recording_id", "recordings.id", primary_key=True),
        _required("key", sa.LargeBinary, index=True),
        _required("first_ns", sa.BigInteger),
        _required("last_ns", sa.BigInteger),
        sa.Column("signs", sa.String(32)),
        _one_of("signs", "standard", "ios"),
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
        sa.Column("score_continuous", sa.Float),
        _required("measures", sa.JSON),
        _required("format", sa.Integer),
        _required("document", sa.Text),
        _one_of("side", "left", "right"),
        sa.CheckConstraint("score BETWEEN 0 AND 4", name="score"),
    )
    op.create_table(
        "changes",
        _owner("recording_id", "results.recording_id", primary_key=True),
        _required("created_at", sa.DateTime),
        _required("usual_score", sa.Float),
    )


def _ratings() -> None:
    op.create_table(
        "ratings",
        _required("id", sa.Integer, primary_key=True),
        _owner("recording_id", "recordings.id", index=True),
        _author(),
        _required("created_at", sa.DateTime),
        sa.Column("score", sa.Integer),
        _required("note", sa.Text),
        _required("machine_hidden", sa.Boolean),
        _required("current", sa.Boolean),
        sa.CheckConstraint("score BETWEEN 0 AND 4", name="score"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "clips",
        _required("uuid", sa.Uuid, primary_key=True),
        _owner("recording_id", "recordings.id"),
        _owner("user_id", "users.id", index=True),
        sa.Index(None, "recording_id", "user_id", unique=True),
    )


def _required(name: str, *details: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, *details, nullable=False, **options)


def _owner(name: str, target: str, **options: Any) -> sa.Column[Any]:
    return _required(name, sa.Integer, sa.ForeignKey(target, ondelete="CASCADE"), **options)


def _author(name: str = "user_id", *, nullable: bool = False) -> sa.Column[Any]:
    return sa.Column(name, sa.Integer, sa.ForeignKey("users.id"), nullable=nullable)


def _one_of(column: str, *words: str) -> sa.CheckConstraint:
    return sa.CheckConstraint(f"{column} IN ({', '.join(map(repr, words))})", name=column)
