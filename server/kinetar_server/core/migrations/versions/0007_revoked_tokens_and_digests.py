"""Revoked push tokens, how long a patient has had a link, and the digests of uploaded samples."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import owner, required

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    """Add `revoked_push_tokens`, the tokens' `linked_since` and the recordings' digests."""
    op.create_table(
        "revoked_push_tokens",
        required("digest", sa.LargeBinary, primary_key=True),
        owner("patient_id", "patients.id", index=True),
        sa.Column("refused_at", sa.DateTime),
    )
    op.add_column("patient_tokens", sa.Column("linked_since", sa.DateTime))
    op.add_column("recordings", sa.Column("samples_digest", sa.LargeBinary))
    op.create_index(
        "ix_recordings_patient_id_samples_digest", "recordings", ["patient_id", "samples_digest"]
    )
