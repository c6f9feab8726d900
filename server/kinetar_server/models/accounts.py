"""Signing in."""

from pydantic import Field

from kinetar_server.vocabulary import Role
from kinetar_server.wire import Input, Model


class Credentials(Input):
    name: str = Field(max_length=64)
    password: str = Field(max_length=1024, repr=False)


class SignInToken(Input):
    token: str = Field(max_length=200, repr=False)
    """What follows `#sign-in=` in the link."""


class Account(Model):
    name: str
    role: Role
