"""Versions of what the store holds inside its columns. docs/server.md describes each."""

from kinetar_server.errors import ErrorCode, ServiceError

SAMPLES_FORMAT = 1
PUSHED_FORMAT = 2
RESULT_FORMAT = 1
REPLAY_FORMAT = 1
WEAR_FORMAT = 1


def require_format(found: int, known: int) -> None:
    if found != known:
        raise ServiceError(
            ErrorCode.CONFLICT,
            f"This recording was stored by a newer Kinetar (format {found}): upgrade Kinetar.",
        )
