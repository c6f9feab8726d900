"""Passwords, hashed with Argon2id."""

from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from kinetar_server.accounts.tokens import new_token
from kinetar_server.core.errors import ErrorCode, ServiceError

_MIN_LENGTH, _MAX_LENGTH = 12, 1024
_HASHER = PasswordHasher()


def hash_password(password: str) -> str:
    """Return the Argon2id hash of `password`. This is slow, so call it off the event loop.

    Raises:
        ServiceError: With `bad-request`, if the password has fewer than 12 or more than 1024
            characters.
    """
    if not _MIN_LENGTH <= len(password) <= _MAX_LENGTH:
        raise ServiceError(
            ErrorCode.BAD_REQUEST,
            f"The password has {len(password)} characters: use {_MIN_LENGTH} to {_MAX_LENGTH}.",
        )
    return _HASHER.hash(password)


def matches(password: str, password_hash: str | None) -> bool:
    """Return whether `password` matches `password_hash`.

    If the hash is None, the password is checked against a dummy hash. That takes just as long, so
    the response time does not reveal which user names exist.
    """
    try:
        return _HASHER.verify(password_hash or _dummy_hash(), password)
    except VerificationError:
        return False


@cache
def _dummy_hash() -> str:
    return _HASHER.hash(new_token())
