"""What a worker does for studies and exports."""

from pathlib import Path

from kinetar import animate
from kinetar.agreement.ratings import Ratings
from kinetar.exports import ANIMATION_FORMATS
from kinetar.video.edits import Edits
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.jobs.work import StoredRecording

_PREVIEW_SIDE_PX = 640


def anonymise(source: Path, target: Path, edits: Edits | None) -> None:
    """Without edits it makes a preview, for a browser that cannot play the phone's own file."""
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


def replay_file(stored: StoredRecording, ending: str) -> bytes:
    animation = animate(stored.decode()[0], stored.task, side=stored.side)
    return ANIMATION_FORMATS[f".{ending}"](animation)


def report_on(ratings: Ratings, title: str | None) -> str:
    """With a title it is a whole document."""
    from kinetar.agreement import report
    from kinetar.agreement.analysis import analyse

    found = analyse(ratings)
    return report.fragment(found) if title is None else report.document(found, title)
