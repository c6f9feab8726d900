"""The check of the format version that is stored beside a serialised column."""

from kinetar_server.core.errors import ErrorCode, ServiceError


def require_format(found: int, known: int) -> None:
    """Check that stored data has the format version that this release reads.

    Args:
        found: The version that is stored with the data.
        known: The version that this release reads and writes.

    Raises:
        ServiceError: With `conflict`, if the versions differ.
    """
    if found != known:
        raise ServiceError(
            ErrorCode.CONFLICT,
            f"This recording was stored by a newer Kinetar (format {found}): upgrade Kinetar.",
        )
