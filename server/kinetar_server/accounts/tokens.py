"""Secrets that are shown once and stored only as digests."""

import hashlib
import secrets


def new_token() -> str:
    return secrets.token_urlsafe(32)


def digest(token: str) -> bytes:
    """A fast hash is enough: 256 random bits cannot be guessed."""
    return hashlib.sha256(token.encode(errors="replace")).digest()
