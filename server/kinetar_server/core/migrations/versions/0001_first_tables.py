"""Users, patients and their visits, recordings with their results and ratings."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import author, one_of, owner, required

revision = "0001"
down_revision = None


def upgrade() -> None:
    """Create the tables of accounts, the audit log, patients, recordings and ratings."""
    _accounts()
    _patients()
    _recordings()
    _ratings()


def _accounts() -> None:
    op.create_table(
        "users",
        required("id", sa.Integer, primary_key=True),
        required("name", sa.String, unique=True),
        required("role", sa.String(32)),
        sa.Column("password_hash", sa.String),
        required("disabled", sa.Boolean),
        required("created_at", sa.DateTime),
        one_of("role", "admin", "clinician", "researcher", "rater"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "user_tokens",
        required("digest", sa.LargeBinary, primary_key=True),
        required("uuid", sa.Uuid, unique=True),
        required("kind", sa.String(32)),
        sa.Column("user_id", sa.Integer, sa.ForeignKey("users.id", ondelete="CASCADE"), index=True),
        required("label", sa.String),
        required("created_at", sa.DateTime),
        required("expires_at", sa.DateTime),
        one_of("kind", "session", "sign-in", "api", "set-up"),
        sa.CheckConstraint("(kind = 'set-up') = (user_id IS NULL)", name="holder"),
    )
    op.create_table(
        "audit",
        required("id", sa.Integer, primary_key=True),
        required("at", sa.DateTime, index=True),
        author(nullable=True),
        required("channel", sa.String(32)),
        required("action", sa.String(32)),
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
        required("id", sa.Integer, primary_key=True),
        required("uuid", sa.Uuid, unique=True),
        required("code", sa.String, unique=True),
        required("simulated", sa.Boolean, index=True),
        required("created_at", sa.DateTime),
        sa.Column("reviewed_at", sa.DateTime),
        author("reviewed_by", nullable=True),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "patient_tokens",
        required("digest", sa.LargeBinary, primary_key=True),
        required("kind", sa.String(32)),
        owner("patient_id", "patients.id", index=True),
        required("created_at", sa.DateTime),
        one_of("kind", "link", "push"),
    )
    op.create_table(
        "plans",
        required("id", sa.Integer, primary_key=True),
        owner("patient_id", "patients.id", index=True),
        required("created_at", sa.DateTime),
        required("steps", sa.JSON),
        required("weekdays", sa.JSON),
        required("visits_per_day", sa.Integer),
        required("show_scores", sa.Boolean),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "consents",
        required("id", sa.Integer, primary_key=True),
        owner("patient_id", "patients.id", index=True),
        required("created_at", sa.DateTime),
        required("research", sa.Boolean),
        required("channel", sa.String(32)),
        author(nullable=True),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "visits",
        required("id", sa.Integer, primary_key=True),
        required("uuid", sa.Uuid, unique=True),
        owner("patient_id", "patients.id"),
        required("started_at", sa.DateTime),
        sa.Column("utc_offset_min", sa.Integer),
        required("day", sa.Date, index=True),
        required("received_at", sa.DateTime),
        sa.Column("flagged_at", sa.DateTime),
        sa.Column("medication", sa.String(32)),
        sa.Column("last_dose", sa.String(32)),
        required("not_done", sa.JSON),
        sa.Column("unable_at", sa.DateTime),
        required("finished", sa.Boolean),
        one_of("medication", "on", "off", "dyskinesia", "unsure"),
        one_of("last_dose", "under-1h", "1-2h", "2-3h", "3-4h", "over-4h", "unknown"),
        sa.Index(None, "patient_id", "started_at"),
        sa.Index(None, "patient_id", "flagged_at"),
        sa.Index(None, "patient_id", "unable_at"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "assignments",
        owner("user_id", "users.id", primary_key=True),
        owner("patient_id", "patients.id", primary_key=True, index=True),
    )
    op.create_table(
        "medication_changes",
        required("id", sa.Integer, primary_key=True),
        required("uuid", sa.Uuid, unique=True),
        owner("patient_id", "patients.id", index=True),
        author(),
        required("created_at", sa.DateTime),
        required("day", sa.Date),
        required("description", sa.Text),
        sqlite_autoincrement=True,
    )


def _recordings() -> None:
    op.create_table(
        "recordings",
        required("id", sa.Integer, primary_key=True),
        required("uuid", sa.Uuid, unique=True),
        owner("patient_id", "patients.id"),
        sa.Column(
            "visit_id", sa.Integer, sa.ForeignKey("visits.id", ondelete="CASCADE"), index=True
        ),
        required("task", sa.String),
        sa.Column("side", sa.String(32)),
        required("placements", sa.JSON),
        required("caveats", sa.JSON),
        required("recorded_at", sa.DateTime, index=True),
        sa.Column("utc_offset_min", sa.Integer),
        required("received_at", sa.DateTime),
        required("source", sa.String(32)),
        required("state", sa.String(32)),
        required("complete", sa.Boolean),
        required("revision", sa.Integer),
        required("attempts", sa.Integer),
        sa.Column("failure", sa.String),
        one_of("side", "left", "right"),
        one_of("source", "stream", "upload", "push"),
        one_of("state", "receiving", "queued", "analysed", "failed", "kept"),
        sa.CheckConstraint("(state = 'failed') = (failure IS NOT NULL)", name="failure"),
        sa.CheckConstraint("NOT (state = 'receiving' AND complete)", name="complete"),
        sa.Index(None, "patient_id", "recorded_at"),
        sa.Index(None, "patient_id", "received_at"),
        sa.Index(None, "state", "recorded_at"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "pushes",
        owner("recording_id", "recordings.id", primary_key=True),
        required("key", sa.LargeBinary, index=True),
        required("first_ns", sa.BigInteger),
        required("last_ns", sa.BigInteger),
        sa.Column("signs", sa.String(32)),
        one_of("signs", "standard", "ios"),
    )
    op.create_table(
        "batches",
        owner("recording_id", "recordings.id", primary_key=True),
        required("number", sa.Integer, primary_key=True),
        required("samples", sa.Integer),
        required("format", sa.Integer),
        required("payload", sa.LargeBinary),
        sa.CheckConstraint("number >= 0 AND samples > 0", name="counts"),
    )
    op.create_table(
        "results",
        owner("recording_id", "recordings.id", primary_key=True),
        required("created_at", sa.DateTime),
        required("method_version", sa.String),
        required("scorer", sa.String),
        sa.Column("side", sa.String(32)),
        sa.Column("score", sa.Integer),
        sa.Column("score_continuous", sa.Float),
        required("measures", sa.JSON),
        required("format", sa.Integer),
        required("document", sa.Text),
        one_of("side", "left", "right"),
        sa.CheckConstraint("score BETWEEN 0 AND 4", name="score"),
    )
    op.create_table(
        "changes",
        owner("recording_id", "results.recording_id", primary_key=True),
        required("created_at", sa.DateTime),
        required("usual_score", sa.Float),
    )


def _ratings() -> None:
    op.create_table(
        "ratings",
        required("id", sa.Integer, primary_key=True),
        owner("recording_id", "recordings.id", index=True),
        author(),
        required("created_at", sa.DateTime),
        sa.Column("score", sa.Integer),
        required("note", sa.Text),
        required("machine_hidden", sa.Boolean),
        required("current", sa.Boolean),
        sa.CheckConstraint("score BETWEEN 0 AND 4", name="score"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "clips",
        required("uuid", sa.Uuid, primary_key=True),
        owner("recording_id", "recordings.id"),
        owner("user_id", "users.id", index=True),
        sa.Index(None, "recording_id", "user_id", unique=True),
    )
