"""The table of the audit log."""

from datetime import datetime
from uuid import UUID

from sqlalchemy import Index
from sqlmodel import Field

from kinetar_server.audit.enums import Action, Channel
from kinetar_server.core.db.tables import (
    NEVER_REUSE_IDS,
    Row,
    enum_column,
    serial,
    utc_time,
)


class AuditRow(Row, table=True):
    """An entry of the audit log. `queries.NewEntry` describes its columns.

    It holds no patient's code and no text typed about a patient, so it can be kept after the
    patient is erased.
    """

    __tablename__ = "audit"
    __table_args__ = (
        Index(None, "at"),
        Index(None, "user_id", "at"),
        Index(None, "patient_id", "at"),
        NEVER_REUSE_IDS,
    )

    id: int = serial()
    at: datetime = utc_time()
    user_id: int | None = Field(foreign_key="users.id")
    channel: Channel = enum_column(Channel)
    action: Action = enum_column(Action)
    patient_id: int | None
    recording: UUID | None
    detail: str | None
