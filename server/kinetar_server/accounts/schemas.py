"""Signing in, users and their tokens."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from pydantic import Field

from kinetar_server.accounts.enums import Role
from kinetar_server.accounts.names import NAME_PATTERN
from kinetar_server.audit.enums import Channel
from kinetar_server.core.schemas import Input, Model, RequiredText

UserName = Annotated[str, Field(pattern=NAME_PATTERN)]


class Credentials(Input):
    name: str = Field(max_length=64)
    password: str = Field(max_length=1024, repr=False)


class SignInToken(Input):
    token: str = Field(max_length=200, repr=False)
    """What follows the `=` in the link."""


class FirstAdmin(Credentials, SignInToken):
    pass


class PasswordChange(Input):
    current: str = Field(default="", max_length=1024, repr=False)
    """Needed where the user has one."""
    new: str = Field(max_length=1024, repr=False)


class Account(Model):
    name: str
    role: Role
    has_password: bool
    in_study: bool
    """Whether it was made for a study's rater, who comes back by their link."""


class User(Account):
    disabled: bool
    assigned_patients: int


class UserList(Model):
    items: list[User]


class NewUser(Input):
    name: str = Field(max_length=64)
    role: Role


class UserChange(Input):
    """A new role ends the user's assignments. Disabling ends their sessions and tokens."""

    role: Role
    disabled: bool


class Invitation(Model):
    name: str
    link: str
    """Signs the user in once, within 24 hours. They then choose a password."""


class NewToken(Input):
    label: RequiredText
    days: int = Field(default=90, ge=1, le=366)


class IssuedToken(Model):
    token: str
    """Shown once. Send it as `Authorization: Bearer TOKEN`."""


class Token(Model):
    id: UUID
    kind: Channel
    label: str
    """The name of an API token, or the address from which a session began."""
    created_at: datetime
    expires_at: datetime
    in_use_here: bool


class TokenList(Model):
    items: list[Token]
