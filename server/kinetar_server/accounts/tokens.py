"""Secrets that are shown once and stored only as digests."""

import hashlib
import secrets


def new_token() -> str:
    """Return a URL-safe token of 256 random bits."""
    return secrets.token_urlsafe(32)


def digest(token: str) -> bytes:
    """Return the SHA-256 digest under which `token` is stored.

    A fast hash is enough, because 256 random bits cannot be guessed.
    """
    return hashlib.sha256(token.encode(errors="replace")).digest()
