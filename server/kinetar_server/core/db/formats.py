"""The check of the format version that is stored beside a serialised column."""

from kinetar_server.core.errors import ErrorCode, ServiceError


def require_format(found: int, known: int) -> None:
    if found != known:
        raise ServiceError(
            ErrorCode.CONFLICT,
            f"This recording was stored by a newer Kinetar (format {found}): upgrade Kinetar.",
        )
