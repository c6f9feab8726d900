"""Export functions that run in a worker process."""

from kinetar import animate
from kinetar.agreement.ratings import Ratings
from kinetar.exports import ANIMATION_FORMATS
from kinetar_server.recordings.work import StoredRecording


def replay_file(stored: StoredRecording, extension: str) -> bytes:
    """Return the avatar's replay of `stored`, as a file with the `extension` glb, bvh or mp4."""
    animation = animate(stored.decode()[0], stored.task, side=stored.side)
    return ANIMATION_FORMATS[f".{extension}"](animation)


def render_report(ratings: Ratings, title: str | None) -> str:
    """Return the agreement report on `ratings` as HTML.

    With a `title`, the result is a complete document. With None, it is a fragment to embed.
    """
    from kinetar.agreement import report
    from kinetar.agreement.analysis import analyse

    agreement = analyse(ratings)
    return report.fragment(agreement) if title is None else report.document(agreement, title)
