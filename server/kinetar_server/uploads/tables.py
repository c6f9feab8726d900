"""Tables of resumable uploads and their imports. They hold neither a file's name nor its bytes."""

from datetime import datetime
from uuid import UUID, uuid4

from sqlalchemy import JSON, BigInteger, Text
from sqlmodel import Field

from kinetar_server.core.db.tables import (
    NEVER_REUSE_IDS,
    Row,
    enum_check,
    enum_column,
    serial,
    utc_time,
)
from kinetar_server.uploads.enums import ImportState


class ImportRow(Row, table=True):
    """A request to read uploads into recordings, and its progress."""

    __tablename__ = "imports"
    __table_args__ = (enum_check("state", ImportState), NEVER_REUSE_IDS)

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    user_id: int = Field(foreign_key="users.id")
    changed_at: datetime = utc_time()
    request: str = Field(sa_type=Text)
    """The JSON of the `ImportRequest`."""
    state: ImportState = enum_column(ImportState)
    attempts: int = 0
    """How many times reading was started. Only the latest attempt may write."""
    began_at: str | None = None
    """When the first part began, in ISO 8601 with its UTC offset, once that is settled."""
    share_read: float = 0
    parts: int = 0
    """How many parts have been stored, or found to be stored already."""
    added_ids: list[int] = Field(default_factory=list, sa_type=JSON)
    """The ids of the recordings that it added, which are deleted again if it does not finish."""
    recording: UUID | None = None
    """The public id of the recording that holds the first part."""
    failure: str | None = None


class UploadRow(Row, table=True):
    """One sensor's files, while they arrive or wait to be read. They are kept as long as it is."""

    __tablename__ = "uploads"
    __table_args__ = (NEVER_REUSE_IDS,)

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    user_id: int = Field(foreign_key="users.id")
    import_id: int | None = Field(default=None, foreign_key="imports.id", ondelete="CASCADE")
    changed_at: datetime = utc_time()
    fingerprint: bytes | None
    """A digest by which the same files are recognised when they are offered again."""
    size_bytes: int = Field(sa_type=BigInteger)
    offset_bytes: int = Field(default=0, sa_type=BigInteger)
    """How many bytes are safely on disk."""
