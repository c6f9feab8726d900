"""Blinded studies, and sign-in links that a study's rater can use repeatedly."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import one_of, owner, required

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    """Create the tables of studies, and add the `reusable` flag to user tokens."""
    op.add_column("user_tokens", required("reusable", sa.Boolean, server_default=sa.false()))
    op.create_table(
        "studies",
        required("id", sa.Integer, primary_key=True),
        required("uuid", sa.Uuid, unique=True),
        required("title", sa.String),
        required("task", sa.String),
        required("state", sa.String(32)),
        required("media", sa.JSON),
        required("repeats", sa.Integer),
        required("criteria", sa.Text),
        required("questions", sa.JSON),
        required("draws", sa.JSON),
        required("created_at", sa.DateTime),
        sa.Column("started_at", sa.DateTime),
        sa.Column("entries_at_start", sa.Integer),
        one_of("state", "draft", "rating", "closed"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "study_members",
        owner("study_id", "studies.id", primary_key=True),
        owner("user_id", "users.id", primary_key=True),
    )
    op.create_table(
        "study_entries",
        required("id", sa.Integer, primary_key=True),
        owner("study_id", "studies.id"),
        owner("recording_id", "recordings.id", index=True),
        required("group_name", sa.String),
        sa.Column("video", sa.Uuid),
        sa.Column("score", sa.Integer),
        sa.Column("score_continuous", sa.Float),
        sa.Column("scorer", sa.String),
        sa.Column("method_version", sa.String),
        sa.Index(None, "study_id", "recording_id", unique=True),
        sa.CheckConstraint("score BETWEEN 0 AND 4", name="score"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "study_replays",
        owner("entry_id", "study_entries.id", primary_key=True),
        required("format", sa.Integer),
        required("document", sa.Text),
    )
    op.create_table(
        "study_raters",
        required("id", sa.Integer, primary_key=True),
        owner("study_id", "studies.id", index=True),
        required("user_id", sa.Integer, sa.ForeignKey("users.id"), unique=True),
        required("name", sa.String),
        required("simulated", sa.Boolean),
        required("answers", sa.JSON),
        required("comment", sa.Text),
        sa.Column("finished_at", sa.DateTime),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "study_showings",
        owner("rater_id", "study_raters.id", primary_key=True),
        required("position", sa.Integer, primary_key=True),
        owner("entry_id", "study_entries.id", index=True),
        required("medium", sa.String(32)),
        required("repeat", sa.Boolean),
        sa.Column("rated_at", sa.DateTime),
        sa.Column("score", sa.Integer),
        one_of("medium", "avatar", "video"),
        sa.CheckConstraint("score BETWEEN 0 AND 4", name="score"),
    )
