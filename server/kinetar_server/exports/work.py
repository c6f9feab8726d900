"""Export functions that run in a worker process."""

from kinetar import animate
from kinetar.agreement.ratings import Ratings
from kinetar.exports import ANIMATION_FORMATS
from kinetar_server.recordings.work import StoredRecording


def replay_file(stored: StoredRecording, ending: str) -> bytes:
    animation = animate(stored.decode()[0], stored.task, side=stored.side)
    return ANIMATION_FORMATS[f".{ending}"](animation)


def render_report(ratings: Ratings, title: str | None) -> str:
    """With a title it is a whole document."""
    from kinetar.agreement import report
    from kinetar.agreement.analysis import analyse

    found = analyse(ratings)
    return report.fragment(found) if title is None else report.document(found, title)
