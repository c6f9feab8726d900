"""Passwords, hashed with Argon2id."""

from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from kinetar_server.accounts.tokens import new_token
from kinetar_server.core.errors import ErrorCode, ServiceError

_MIN_LENGTH, _MAX_LENGTH = 12, 1024
_HASHER = PasswordHasher()


def hash_password(password: str) -> str:
    if not _MIN_LENGTH <= len(password) <= _MAX_LENGTH:
        raise ServiceError(
            ErrorCode.BAD_REQUEST,
            f"The password has {len(password)} characters: use {_MIN_LENGTH} to {_MAX_LENGTH}.",
        )
    return _HASHER.hash(password)


def matches(password: str, password_hash: str | None) -> bool:
    """Takes as long without a hash as with one, so that timing reveals no user's name."""
    try:
        return _HASHER.verify(password_hash or _decoy_hash(), password)
    except VerificationError:
        return False


@cache
def _decoy_hash() -> str:
    return _HASHER.hash(new_token())
