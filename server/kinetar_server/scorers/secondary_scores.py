"""Finding the scorers for what is shown beside a score: personal scores and similar recordings."""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlmodel import Session, col, select

from kinetar_server.accounts.access import Caller
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import visible_to
from kinetar_server.ratings.tables import RatingRow
from kinetar_server.recordings.modality import modality_of
from kinetar_server.recordings.tables import RecordingRow, ResultRow
from kinetar_server.scorers import registry
from kinetar_server.scorers.tables import ScorerRow

_MAX_CANDIDATES = 2000

Measures = Mapping[str, float | None]


@dataclass(frozen=True)
class SecondaryScorers:
    """The models and data needed for one recording's personal scores and nearest neighbours.

    Attributes:
        personal: The model files of the task's active personal scorers.
        latent: The model file of the task's newest latent-knn scorer, if there is one.
        candidates: The measures of the rated recordings that may be neighbours, by recording id.
            They come from the store and not from the model, so a new rating takes effect at once.
            All have the recording's own method version and modality, because other measures are
            not comparable.
    """

    personal: list[bytes]
    latent: bytes | None
    candidates: dict[int, Measures]


def find_secondary_scorers(session: Session, caller: Caller, row: RecordingRow) -> SecondaryScorers:
    """Load the scorers for the recording `row`, and the neighbours that `caller` may see."""
    of_task = col(ScorerRow.task) == row.task
    modality = modality_of(row.task, row.placements)
    personal = registry.active_scorers(session, of_task, col(ScorerRow.rater).is_not(None))
    latent = next(
        (
            each.id
            for each in registry.summaries(session, of_task)
            if each.modality is modality and each.card and each.card.method.stores_examples
        ),
        None,
    )
    rated = select(RatingRow.recording_id).where(col(RatingRow.current), col(RatingRow.score) >= 0)
    result = session.get(ResultRow, row.id)
    others = (
        select(RecordingRow.id, RecordingRow.placements, ResultRow.measures)
        .join_from(RecordingRow, PatientRow)
        .join(ResultRow)
        .where(visible_to(caller), RecordingRow.task == row.task, RecordingRow.id != row.id)
        .where(col(RecordingRow.id).in_(rated), col(ResultRow.score).is_not(None))
        .where(ResultRow.method_version == (result.method_version if result else None))
        .order_by(col(RecordingRow.id).desc())
        .limit(_MAX_CANDIDATES)
    )
    candidates = {
        key: measures
        for key, placements, measures in (session.exec(others) if latent else ())
        if modality_of(row.task, placements) is modality
    }
    return SecondaryScorers(
        personal=[registry.model_file(session, each.uuid) for each in personal],
        latent=registry.model_file(session, latent) if latent else None,
        candidates=candidates,
    )
