"""The validation of user names and patient codes."""

import re

from kinetar_server.core.errors import ErrorCode, ServiceError

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$"
"""The pattern that every user name and patient code must match."""
_RULE = "up to 64 of A-Z, a-z, 0-9 and . _ @ -, starting with a letter or digit"


def check_name(name: str, kind: str) -> None:
    """Check that a user name or patient code is well formed.

    Args:
        name: The name or code.
        kind: What the error message calls it, such as "user name".

    Raises:
        ServiceError: With `bad-request`, if it does not match `NAME_PATTERN`.
    """
    if not re.fullmatch(NAME_PATTERN, name):
        raise ServiceError(ErrorCode.BAD_REQUEST, f"{name[:80]!r} cannot be a {kind}: use {_RULE}.")


def explain_bad_name(value: object) -> object:
    """Return a field's `value`, or raise a `ValueError` that gives `NAME_PATTERN` in words."""
    if isinstance(value, str) and not re.fullmatch(NAME_PATTERN, value):
        raise ValueError(f"Use {_RULE}")
    return value
