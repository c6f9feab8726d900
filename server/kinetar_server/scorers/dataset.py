"""Training examples made from the stored ratings of patients who consent to research."""

from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, select

from kinetar.learning.core.examples import MAX_EXAMPLES, Example, Examples, consensus
from kinetar.progress import Progress
from kinetar_server.accounts.tables import UserRow
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.workers.worker import Worker
from kinetar_server.patients.pseudonyms import Pseudonyms
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import consents_to_research
from kinetar_server.ratings import queries as ratings
from kinetar_server.ratings.tables import RatingRow
from kinetar_server.recordings.enums import Modality
from kinetar_server.recordings.modality import modality_of
from kinetar_server.recordings.samples import load_recording
from kinetar_server.recordings.tables import RecordingRow, ResultRow
from kinetar_server.scorers import work
from kinetar_server.studies.enums import Medium
from kinetar_server.studies.tables import EntryRow, RaterRow, ShowingRow

_MAX_UNRATED = 2000


@dataclass(frozen=True, kw_only=True)
class DatasetQuery:
    """Which recordings and ratings to train on.

    Attributes:
        task: The task, or None for all tasks.
        modality: Whether to take recordings by sensor or by camera, or None for both.
        medium: Whether to take ratings of the avatar or of video.
        rater: The one rater whose ratings are the labels, or None for the raters' consensus.
        with_windows: Whether to include windows of samples, which a neural network needs.
        with_unrated: Whether to also include unrated recordings, as for pre-training.
    """

    task: str | None
    modality: Modality | None
    medium: Medium
    rater: str | None
    with_windows: bool
    with_unrated: bool


@dataclass(frozen=True)
class Dataset:
    """Training examples, and the ids of the patients that they come from."""

    examples: Examples
    patients: set[int]


async def build_dataset(
    database: Database, worker: Worker, query: DatasetQuery, progress: Progress
) -> Dataset:
    """Select the recordings that `query` asks for, and measure them.

    Every recording is measured again, so that all measures and rule-based scores come from the
    current version of the method.

    Args:
        database: The store.
        worker: The process in which to measure.
        query: Which recordings and ratings to take.
        progress: Takes the fraction that is done, and the name of the stage.

    Raises:
        InputError: If there are too few ratings to train on.
    """
    labelled, rows = await database.read(_select_examples, query)
    labelled.require_enough()  # Fail early, because measuring is slow.
    items, patients = [], set()
    for number, (item, row) in enumerate(zip(labelled.items, rows, strict=True)):
        progress(number / len(rows), "Measuring the recordings")
        stored = await database.read(load_recording, row)
        try:
            measured = await worker.call(work.measure, stored, item, query.with_windows)
        except ServiceError as error:
            if error.code is not ErrorCode.UNUSABLE_INPUT:
                raise
            continue  # The recording was deleted after it was selected.
        if measured.rules:
            items.append(measured)
            patients.add(row.patient_id)
    return Dataset(labelled.with_items(items), patients)


def _select_examples(session: Session, query: DatasetQuery) -> tuple[Examples, list[RecordingRow]]:
    """Return examples that have labels but no measures yet, and the recording of each."""
    conditions = [consents_to_research()]
    conditions += [col(RecordingRow.task) == query.task] if query.task else []
    scores, rated_by_simulated = _study_scores(session, query.medium)
    notes = []
    if query.medium is Medium.AVATAR:
        for recording_id, clinic_ratings in ratings.current(session).items():
            scores[recording_id] |= {
                each.rater: each.score for each in clinic_ratings if each.score is not None
            }
        notes += _unblinded_rating_notes(session, conditions)
    scored = select(RecordingRow, PatientRow).join(PatientRow).join(ResultRow)
    scored = scored.where(*conditions, col(ResultRow.score).is_not(None))
    candidates = [
        (row, patient)
        for row, patient in session.exec(scored.order_by(col(RecordingRow.id).desc()))
        if query.modality in (None, modality_of(row.task, row.placements))
    ]
    unrated = [each for each in candidates if not scores[each[0].id]][
        : _MAX_UNRATED * query.with_unrated
    ]
    chosen = [*(each for each in candidates if scores[each[0].id]), *unrated][:MAX_EXAMPLES]
    items = [
        Example(
            name=(pseudonyms := Pseudonyms(patient.uuid)).recording(row.uuid),
            subject=pseudonyms.subject,
            label=consensus(scores[row.id].values()),
            ratings=scores[row.id],
            task=row.task,
            visit=str(row.visit_id or ""),
        )
        for row, patient in chosen
    ]
    simulated = any(patient.simulated or row.id in rated_by_simulated for row, patient in chosen)
    examples = Examples(items=items, medium=query.medium, simulated=simulated, notes=tuple(notes))
    if query.rater:
        examples = examples.labelled_by(query.rater)
    return examples, [row for row, _ in chosen]


def _study_scores(session: Session, medium: Medium) -> tuple[dict[int, dict[str, int]], set[int]]:
    """Return the studies' scores by recording and rater, and what simulated raters have rated."""
    rows = (
        select(EntryRow.recording_id, UserRow.name, ShowingRow.score, RaterRow.simulated)
        .join_from(ShowingRow, EntryRow)
        .join(RaterRow, col(RaterRow.id) == ShowingRow.rater_id)
        .join(UserRow)
        .where(ShowingRow.medium == medium, ~col(ShowingRow.repeat))
    )
    scores: dict[int, dict[str, int]] = defaultdict(dict)
    rated_by_simulated = set()
    for recording_id, rater, score, simulated in session.exec(rows):
        if score is not None:
            scores[recording_id][rater] = score
            rated_by_simulated |= {recording_id} if simulated else set()
    return scores, rated_by_simulated


def _unblinded_rating_notes(session: Session, conditions: list[ColumnElement[bool]]) -> list[str]:
    """Return a note if any of the clinic's ratings were given with the machine's score visible."""
    rows = select(RatingRow.machine_hidden).join(RecordingRow).join(PatientRow)
    hidden = session.exec(rows.where(col(RatingRow.current), *conditions)).all()
    if all(hidden):
        return []
    return [
        f"{hidden.count(False)} of the clinic's {len(hidden)} ratings were given with the "
        "machine's score in view, and may lean towards it."
    ]
