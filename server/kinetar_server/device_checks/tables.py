"""The table of device checks."""

from datetime import datetime
from uuid import UUID

from sqlalchemy import JSON, UniqueConstraint
from sqlmodel import Field

from kinetar_server.core.db.tables import NEVER_REUSE_IDS, Row, serial, utc_time


class DeviceCheckRow(Row, table=True):
    """A device check of a patient's phone."""

    __tablename__ = "device_checks"
    __table_args__ = (UniqueConstraint("patient_id", "uuid"), NEVER_REUSE_IDS)

    id: int = serial()
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE")
    uuid: UUID
    """The id that the page draws at random for each check, so that it can repeat its report."""
    received_at: datetime = utc_time()
    findings: dict[str, str] = Field(sa_type=JSON)
