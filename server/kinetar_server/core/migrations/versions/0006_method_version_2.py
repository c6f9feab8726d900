"""What method version 2 adds to a result, and requests to recompute a patient's results."""

import sqlalchemy as sa
from alembic import op

from kinetar_server.core.migrations.helpers import owner, required

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    """Add the scores' probabilities, the flag for involuntary movement, and `reanalyses`."""
    for table in ("results", "study_entries"):
        op.add_column(table, sa.Column("score_probabilities", sa.JSON))
    op.add_column(
        "results", required("has_involuntary_movement", sa.Boolean, server_default=sa.false())
    )
    op.create_table(
        "reanalyses",
        owner("patient_id", "patients.id", primary_key=True),
        required("running", sa.Boolean),
        required("total", sa.Integer),
        required("recomputed", sa.Integer),
        required("changed", sa.Integer),
        required("failed", sa.Integer),
        sa.Column("last_error", sa.String),
    )
