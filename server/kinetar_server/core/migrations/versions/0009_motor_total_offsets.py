"""The UTC offset with which a motor total's local time was stored."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    """Add `motor_totals.utc_offset_min`, which is unknown for the existing totals."""
    op.add_column("motor_totals", sa.Column("utc_offset_min", sa.Integer))
