"""What stands beside a recording's score: personal scorers, and its nearest rated recordings."""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlmodel import Session, col, select

from kinetar.learning.core.settings import Method
from kinetar_server.accounts.access import Caller
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import visible_to
from kinetar_server.ratings.tables import RatingRow
from kinetar_server.recordings.tables import RecordingRow, ResultRow
from kinetar_server.scorers import registry
from kinetar_server.scorers.tables import ScorerRow

_MOST_CANDIDATES = 2000

Measures = Mapping[str, float | None]


@dataclass(frozen=True)
class SecondaryScorers:
    personal: list[bytes]
    latent: bytes | None
    candidates: dict[int, Measures]
    """By recording. Their ratings are read as they are now, so relabelling takes effect at once."""


def find_secondary_scorers(session: Session, caller: Caller, row: RecordingRow) -> SecondaryScorers:
    of_task = col(ScorerRow.task) == row.task
    personal = registry.active_scorers(session, of_task, col(ScorerRow.rater).is_not(None))
    latent = next(
        (
            each.id
            for each in registry.summaries(session, of_task)
            if each.card and each.card.method is Method.LATENT_KNN
        ),
        None,
    )
    rated = select(RatingRow.recording_id).where(col(RatingRow.current), col(RatingRow.score) >= 0)
    others = (
        select(RecordingRow.id, ResultRow.measures)
        .join_from(RecordingRow, PatientRow)
        .join(ResultRow)
        .where(visible_to(caller), RecordingRow.task == row.task, RecordingRow.id != row.id)
        .where(col(RecordingRow.id).in_(rated), col(ResultRow.score).is_not(None))
        .order_by(col(RecordingRow.id).desc())
        .limit(_MOST_CANDIDATES)
    )
    return SecondaryScorers(
        personal=[registry.model_file(session, each.uuid) for each in personal],
        latent=registry.model_file(session, latent) if latent else None,
        candidates=dict(session.exec(others).all()) if latent else {},
    )
