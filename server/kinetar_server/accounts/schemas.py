"""Request and response models for signing in, users and their tokens."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from pydantic import BeforeValidator, Field

from kinetar_server.accounts.enums import Role
from kinetar_server.accounts.names import NAME_PATTERN, explain_bad_name
from kinetar_server.audit.enums import Channel
from kinetar_server.core.schemas import Input, Model, RequiredText

UserName = Annotated[str, Field(pattern=NAME_PATTERN), BeforeValidator(explain_bad_name)]


class Credentials(Input):
    """A user name and password."""

    name: str = Field(max_length=64)
    password: str = Field(max_length=1024, repr=False)


class SignInToken(Input):
    """The token of a sign-in or set-up link."""

    token: str = Field(max_length=200, repr=False)
    """The part of the link that follows the `=`."""


class FirstAdmin(Credentials, SignInToken):
    """The first admin's name and password, with the token of the set-up link."""


class PasswordChange(Input):
    """A request to set the user's own password."""

    current: str = Field(default="", max_length=1024, repr=False)
    """The current password. It is required if the user has one."""
    new: str = Field(max_length=1024, repr=False)


class Account(Model):
    """A user's account, as that user sees it."""

    name: str
    role: Role
    has_password: bool
    in_study: bool
    """Whether the account was created for a study's rater, who always signs in by their link."""


class User(Account):
    """A user's account, as an admin sees it."""

    disabled: bool
    assigned_patients: int


class UserList(Model):
    """All users, in alphabetical order."""

    items: list[User]


class NewUser(Input):
    """The name and role of a user to invite."""

    name: str = Field(max_length=64)
    role: Role


class UserChange(Input):
    """A user's new role and status.

    Changing the role removes the patients and clips that are assigned to the user. Disabling the
    user revokes their sessions and tokens.
    """

    role: Role
    disabled: bool


class Invitation(Model):
    """A sign-in link for a new user, or for one whose password was reset."""

    name: str
    link: str
    """A link that signs the user in once, within 24 hours. They then choose a password."""


class NewToken(Input):
    """A request for an API token, with its name and its lifetime in days."""

    label: RequiredText
    days: int = Field(default=90, ge=1, le=366)


class IssuedToken(Model):
    """A new API token."""

    token: str
    """The token, which is shown only once. Send it as `Authorization: Bearer TOKEN`."""


class Token(Model):
    """A session or an API token, without its secret."""

    id: UUID
    kind: Channel
    label: str
    """The name of an API token, or the IP address from which a session was started."""
    created_at: datetime
    expires_at: datetime
    in_use_here: bool
    """Whether this is the session that made the request."""


class TokenList(Model):
    """A user's unexpired sessions and API tokens, newest first."""

    items: list[Token]
