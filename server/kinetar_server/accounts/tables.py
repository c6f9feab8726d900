"""Tables of the staff and of their tokens."""

from datetime import datetime
from enum import StrEnum
from uuid import UUID, uuid4

from sqlalchemy import CheckConstraint
from sqlmodel import Field

from kinetar_server.accounts.enums import Role
from kinetar_server.core.db.tables import (
    NEVER_REUSE_IDS,
    Row,
    enum_check,
    enum_column,
    serial,
    utc_time,
)


class UserRow(Row, table=True):
    """A member of staff."""

    __tablename__ = "users"
    __table_args__ = (enum_check("role", Role), NEVER_REUSE_IDS)

    id: int = serial()
    name: str = Field(unique=True)
    role: Role = enum_column(Role)
    password_hash: str | None
    """The Argon2id hash, or None if the user can sign in only by a link."""
    disabled: bool = False
    """Users are disabled instead of deleted, because ratings and the audit log refer to them."""
    created_at: datetime = utc_time()


class UserTokenKind(StrEnum):
    """What a user token is for: a session, a sign-in link, the API or the set-up link."""

    SESSION = "session"
    SIGN_IN = "sign-in"
    API = "api"
    SET_UP = "set-up"


class UserTokenRow(Row, table=True):
    """A token, stored as its digest. Only a set-up token belongs to no user."""

    __tablename__ = "user_tokens"
    __table_args__ = (
        enum_check("kind", UserTokenKind),
        CheckConstraint("(kind = 'set-up') = (user_id IS NULL)", name="holder"),
    )

    digest: bytes = Field(primary_key=True)
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    kind: UserTokenKind = enum_column(UserTokenKind)
    user_id: int | None = Field(foreign_key="users.id", ondelete="CASCADE", index=True)
    label: str
    """The name of an API token, or the IP address from which a session was started."""
    created_at: datetime = utc_time()
    expires_at: datetime = utc_time()
    reusable: bool = False
    """Whether a sign-in link works repeatedly. Study raters need that, having no password."""
