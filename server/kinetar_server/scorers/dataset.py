"""The server's ratings as examples. Only patients who consent to research are among them."""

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
from kinetar_server.recordings.samples import load_recording
from kinetar_server.recordings.tables import RecordingRow, ResultRow
from kinetar_server.scorers import work
from kinetar_server.studies.enums import Medium
from kinetar_server.studies.tables import EntryRow, RaterRow, ShowingRow

_MOST_UNRATED = 2000


@dataclass(frozen=True, kw_only=True)
class DatasetQuery:
    task: str | None
    medium: Medium
    rater: str | None
    with_windows: bool
    with_unrated: bool


@dataclass(frozen=True)
class Dataset:
    examples: Examples
    patients: set[int]


async def build_dataset(
    database: Database, worker: Worker, wanted: DatasetQuery, progress: Progress
) -> Dataset:
    """All are measured anew, so that all measures and the rules' scores are of today's method."""
    labelled, rows = await database.read(_labelled, wanted)
    labelled.require_enough()  # Before the slow part.
    items, patients = [], set()
    for number, (item, row) in enumerate(zip(labelled.items, rows, strict=True)):
        progress(number / len(rows), "Measuring the recordings")
        stored = await database.read(load_recording, row)
        try:
            measured = await worker.call(work.measure, stored, item, wanted.with_windows)
        except ServiceError as error:
            if error.code is not ErrorCode.UNUSABLE_INPUT:
                raise
            continue  # It has been deleted meanwhile.
        if measured.rules:
            items.append(measured)
            patients.add(row.patient_id)
    return Dataset(labelled.with_items(items), patients)


def _labelled(session: Session, wanted: DatasetQuery) -> tuple[Examples, list[RecordingRow]]:
    which = [consents_to_research()]
    which += [col(RecordingRow.task) == wanted.task] if wanted.task else []
    given, by_simulated = _in_studies(session, wanted.medium)
    notes = []
    if wanted.medium is Medium.AVATAR:
        for key, own in ratings.current(session).items():
            given[key] |= {each.rater: each.score for each in own if each.score is not None}
        notes += _on_seen_scores(session, which)
    scored = select(RecordingRow, PatientRow).join(PatientRow).join(ResultRow)
    scored = scored.where(*which, col(ResultRow.score).is_not(None))
    found = session.exec(scored.order_by(col(RecordingRow.id).desc())).all()
    unrated = [each for each in found if not given[each[0].id]][
        : _MOST_UNRATED * wanted.with_unrated
    ]
    chosen = [*(each for each in found if given[each[0].id]), *unrated][:MAX_EXAMPLES]
    items = [
        Example(
            name=(names := Pseudonyms(patient.uuid)).recording(row.uuid),
            subject=names.subject,
            label=consensus(given[row.id].values()),
            ratings=given[row.id],
            task=row.task,
            visit=str(row.visit_id or ""),
        )
        for row, patient in chosen
    ]
    simulated = any(patient.simulated or row.id in by_simulated for row, patient in chosen)
    examples = Examples(items=items, medium=wanted.medium, simulated=simulated, notes=tuple(notes))
    if wanted.rater:
        examples = examples.labelled_by(wanted.rater)
    return examples, [row for row, _ in chosen]


def _in_studies(session: Session, medium: Medium) -> tuple[dict[int, dict[str, int]], set[int]]:
    """Ratings by recording and rater, and the recordings that a simulated rater is among."""
    rows = (
        select(EntryRow.recording_id, UserRow.name, ShowingRow.score, RaterRow.simulated)
        .join_from(ShowingRow, EntryRow)
        .join(RaterRow, col(RaterRow.id) == ShowingRow.rater_id)
        .join(UserRow)
        .where(ShowingRow.medium == medium, ~col(ShowingRow.repeat))
    )
    given: dict[int, dict[str, int]] = defaultdict(dict)
    by_simulated = set()
    for key, rater, score, simulated in session.exec(rows):
        if score is not None:
            given[key][rater] = score
            by_simulated |= {key} if simulated else set()
    return given, by_simulated


def _on_seen_scores(session: Session, which: list[ColumnElement[bool]]) -> list[str]:
    rows = select(RatingRow.machine_hidden).join(RecordingRow).join(PatientRow)
    hidden = session.exec(rows.where(col(RatingRow.current), *which)).all()
    if all(hidden):
        return []
    return [
        f"{hidden.count(False)} of the clinic's {len(hidden)} ratings were given with the "
        "machine's score in view, and may lean towards it."
    ]
