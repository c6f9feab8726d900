"""User names and patient codes."""

import re

from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.vocabulary import NAME_PATTERN


def check_name(name: str, kind: str) -> None:
    if not re.fullmatch(NAME_PATTERN, name):
        raise ServiceError(
            ErrorCode.BAD_REQUEST,
            f"{name[:80]!r} cannot be a {kind}: use up to 64 of A-Z, a-z, 0-9 and . _ @ -, "
            "starting with a letter or digit.",
        )
