"""Resumable uploads, and the imports that read them."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import author, one_of, owner, required

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    """Add `imports` and `uploads`."""
    op.create_table(
        "imports",
        required("id", sa.Integer, primary_key=True),
        required("uuid", sa.Uuid, unique=True),
        owner("patient_id", "patients.id", index=True),
        author(),
        required("changed_at", sa.DateTime),
        required("request", sa.Text),
        required("state", sa.String(32)),
        required("attempts", sa.Integer),
        sa.Column("began_at", sa.String),
        required("share_read", sa.Float),
        required("parts", sa.Integer),
        required("added_ids", sa.JSON),
        sa.Column("recording", sa.Uuid),
        sa.Column("failure", sa.String),
        one_of("state", "queued", "reading", "undoing", "done", "failed", "cancelled"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "uploads",
        required("id", sa.Integer, primary_key=True),
        required("uuid", sa.Uuid, unique=True),
        owner("patient_id", "patients.id", index=True),
        author(),
        sa.Column("import_id", sa.Integer, sa.ForeignKey("imports.id", ondelete="CASCADE")),
        required("changed_at", sa.DateTime),
        sa.Column("fingerprint", sa.LargeBinary),
        required("size_bytes", sa.BigInteger),
        required("offset_bytes", sa.BigInteger),
        sqlite_autoincrement=True,
    )
