"""Video conversion, which runs in a worker process."""

from pathlib import Path

from kinetar.video.edits import Edits
from kinetar_server.core.errors import ErrorCode, ServiceError

_PREVIEW_SIDE_PX = 640


def anonymise(source: Path, target: Path, edits: Edits | None) -> None:
    """Convert a video into an anonymised MP4 file, or into a preview.

    Args:
        source: The uploaded video.
        target: The file to write.
        edits: What to pixelate and trim. None makes a small preview without pixelation, for a
            browser that cannot play the phone's own format.

    Raises:
        ServiceError: With `storage-failed`, if the file cannot be written.
    """
    from kinetar.video import anonymising

    try:
        if edits is None:
            anonymising.anonymise(source, target, Edits(), _PREVIEW_SIDE_PX)
        else:
            anonymising.anonymise(source, target, edits)
    except OSError as error:
        raise ServiceError(
            ErrorCode.STORAGE_FAILED,
            f"The video could not be written ({error.strerror}): check the server's disk.",
        ) from None
