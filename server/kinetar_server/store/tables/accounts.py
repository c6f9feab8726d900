"""The staff, their secrets, and what they did."""

from datetime import datetime
from enum import StrEnum
from uuid import UUID, uuid4

from sqlalchemy import CheckConstraint, Index
from sqlmodel import Field

from kinetar_server.store.columns import choice, one_of, serial, utc_time
from kinetar_server.store.tables.base import FRESH_IDS, Row
from kinetar_server.vocabulary import (
    Action,
    Channel,
    Role,
)


class UserRow(Row, table=True):
    __tablename__ = "users"
    __table_args__ = (one_of("role", Role), FRESH_IDS)

    id: int = serial()
    name: str = Field(unique=True)
    role: Role = choice(Role)
    password_hash: str | None
    """Without one, the user signs in by link only."""
    disabled: bool = False
    """Users are never deleted: ratings and the audit log keep their authors."""
    created_at: datetime = utc_time()


class UserTokenKind(StrEnum):
    SESSION = "session"
    SIGN_IN = "sign-in"
    API = "api"
    SET_UP = "set-up"


class UserTokenRow(Row, table=True):
    __tablename__ = "user_tokens"
    __table_args__ = (
        one_of("kind", UserTokenKind),
        CheckConstraint("(kind = 'set-up') = (user_id IS NULL)", name="holder"),
    )

    digest: bytes = Field(primary_key=True)
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    kind: UserTokenKind = choice(UserTokenKind)
    user_id: int | None = Field(foreign_key="users.id", ondelete="CASCADE", index=True)
    label: str
    """The name of an API token, or the address from which a session began."""
    created_at: datetime = utc_time()
    expires_at: datetime = utc_time()
    reusable: bool = False
    """A study's rater has no password, and comes back by the same sign-in link."""


class AuditRow(Row, table=True):
    """Holds no patient's code and nothing that anyone typed about one, so it may outlive them."""

    __tablename__ = "audit"
    __table_args__ = (
        Index(None, "at"),
        Index(None, "user_id", "at"),
        Index(None, "patient_id", "at"),
        FRESH_IDS,
    )

    id: int = serial()
    at: datetime = utc_time()
    user_id: int | None = Field(foreign_key="users.id")
    channel: Channel = choice(Channel)
    action: Action = choice(Action)
    patient_id: int | None
    recording: UUID | None
    detail: str | None
