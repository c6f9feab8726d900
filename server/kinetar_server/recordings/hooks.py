"""What recordings need from the features above them. `app/hooks.py` supplies it."""

from collections.abc import Callable
from dataclasses import dataclass

from sqlmodel import Session

from kinetar_server.recordings.enums import Modality
from kinetar_server.recordings.tables import RecordingRow


@dataclass(frozen=True, kw_only=True)
class RecordingHooks:
    """Queries of higher features, which run in the caller's transaction.

    Attributes:
        on_reopen: Takes a recording that is about to get more samples, and invalidates everything
            that was derived from its earlier ones.
        is_in_use: Takes a recording's id, and returns whether it is rated, is assigned to a rater,
            or is in a study.
        active_model: Takes a task's name and a modality, and returns the model file that scores
            such recordings, or None where the built-in scorer does.
    """

    on_reopen: Callable[[Session, RecordingRow], None]
    is_in_use: Callable[[Session, int], bool]
    active_model: Callable[[Session, str, Modality], bytes | None]
