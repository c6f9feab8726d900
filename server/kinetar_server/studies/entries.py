"""Queries of a study's entries. An entry is one recording in one study."""

from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, select

from kinetar_server.core.db.tables import AnyRow
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import consents_to_research
from kinetar_server.recordings.tables import RecordingRow, ResultRow, VisitRow
from kinetar_server.studies import design
from kinetar_server.studies.draw import Candidate, draw
from kinetar_server.studies.schemas import MAX_ENTRIES, Draw, NewDraw
from kinetar_server.studies.tables import EntryRow, ShowingRow, StudyRow


def add(session: Session, study_id: int, recordings: Sequence[UUID], group: str) -> None:
    """Add recordings to a draft study. Those that are already in it are left unchanged.

    Args:
        session: The transaction.
        study_id: The study.
        recordings: The recordings' public ids.
        group: The group label of the new entries.

    Raises:
        ServiceError: With `conflict`, if rating has started or a recording is not eligible. With
            `too-large`, if the study would have too many entries.
    """
    study = design.require_draft(session, study_id)
    eligible = select(RecordingRow.uuid, RecordingRow.id).join_from(RecordingRow, PatientRow)
    eligible = eligible.join(ResultRow).where(
        *_eligibility(study), col(RecordingRow.uuid).in_(recordings)
    )
    ids = dict(session.exec(eligible).all())
    if ineligible := set(recordings) - set(ids):
        raise ServiceError(
            ErrorCode.CONFLICT,
            f"The recording {min(ineligible)} cannot be added: it must be a whole, analysed one of "
            f"{study.task}, by a patient who consents to research.",
        )
    present = {entry.recording_id for entry in design.entries_of(session, study_id)}
    if len(present | set(ids.values())) > MAX_ENTRIES:
        raise ServiceError(ErrorCode.TOO_LARGE, f"A study holds up to {MAX_ENTRIES} recordings.")
    session.add_all(
        EntryRow(study_id=study_id, recording_id=ids[uuid], group_name=group)
        for uuid in dict.fromkeys(recordings)
        if ids[uuid] not in present
    )


def add_drawn(session: Session, study_id: int, new: NewDraw) -> None:
    """Add the random draw `new` to the draft study `study_id`, and record how it was made.

    The pool consists of the eligible recordings that have a machine score.

    Raises:
        ServiceError: As `add` does, and with `conflict` if the pool is too small.
    """
    study = design.require_draft(session, study_id)
    present = select(EntryRow.recording_id).where(EntryRow.study_id == study_id)
    columns = {"score": ResultRow.score, "side": ResultRow.side, "medication": VisitRow.medication}
    rows = (
        select(RecordingRow.uuid, RecordingRow.patient_id)
        .add_columns(*(col(columns[name]) for name in sorted(set(new.strata))))
        .join_from(RecordingRow, PatientRow)
        .join(ResultRow)
        .outerjoin(VisitRow, col(VisitRow.id) == RecordingRow.visit_id)
        .where(*_eligibility(study), col(RecordingRow.id).not_in(present))
        .where(col(ResultRow.score).is_not(None))
    )
    if new.patients:
        rows = rows.where(col(PatientRow.code).in_(new.patients))
    pool = [
        Candidate(uuid, patient, " ".join(map(str, stratum)))
        for uuid, patient, *stratum in session.connection().execute(rows)
    ]
    existing_patients = select(RecordingRow.patient_id).where(col(RecordingRow.id).in_(present))
    add(session, study_id, draw(pool, new, session.exec(existing_patients)), new.group)
    record = Draw(**new.model_dump(exclude={"patients"}), pool=len(pool))
    study.draws = [*study.draws, record.model_dump()]


def find(session: Session, study_id: int, recording: UUID) -> tuple[EntryRow, RecordingRow]:
    """Return the entry and the row of the `recording` in the study `study_id`.

    Raises:
        ServiceError: With `not-found`, if the recording is not in the study.
    """
    rows = select(EntryRow, RecordingRow).join(RecordingRow).where(EntryRow.study_id == study_id)
    if found := session.exec(rows.where(RecordingRow.uuid == recording)).first():
        return found
    raise ServiceError(ErrorCode.NOT_FOUND, "This recording is not in the study, or no longer.")


def change(session: Session, entry_id: int, /, **columns: object) -> None:
    """Set the given `columns` of the entry `entry_id`, whose study has to be a draft."""
    _require_draft_entry(session, entry_id).sqlmodel_update(columns)


def remove(session: Session, entry_id: int) -> None:
    """Delete the entry `entry_id`, whose study has to be a draft."""
    session.delete(_require_draft_entry(session, entry_id))


def remove_patient(session: Session, patient_id: int) -> None:
    """Take all recordings of the patient `patient_id` out of every study, started or not."""
    recording_ids = select(RecordingRow.id).where(RecordingRow.patient_id == patient_id)
    session.exec(delete(EntryRow).where(col(EntryRow.recording_id).in_(recording_ids)))


def of_patient(session: Session, patient_id: int) -> list[AnyRow]:
    """Return the study entries of the patient `patient_id`, for the patient's own export.

    Returns:
        A row for each rating of an entry, and one for each entry without ratings. Its columns are
        the recording's public id, the study's title, the group, whether there is a video, and the
        rating's medium, time and score.
    """
    rated = (col(ShowingRow.entry_id) == EntryRow.id) & col(ShowingRow.rated_at).is_not(None)
    rows = (
        select(RecordingRow.uuid, StudyRow.title, EntryRow.group_name)
        .add_columns(col(EntryRow.video).is_not(None), col(ShowingRow.medium))
        .add_columns(col(ShowingRow.rated_at), col(ShowingRow.score))
        .join_from(EntryRow, RecordingRow)
        .join(StudyRow)
        .outerjoin(ShowingRow, rated)
        .where(col(RecordingRow.patient_id) == patient_id)
    )
    return list(session.connection().execute(rows))


def videos_in_use(session: Session) -> set[UUID]:
    """Return the names of all video files that an entry refers to."""
    return {name for name in session.exec(select(EntryRow.video)) if name}


def _require_draft_entry(session: Session, entry_id: int) -> EntryRow:
    entry = session.get_one(EntryRow, entry_id)
    design.require_draft(session, entry.study_id)
    return entry


def _eligibility(study: StudyRow) -> list[ColumnElement[bool]]:
    """Return the conditions that a recording and its patient have to meet to enter `study`."""
    is_complete = col(RecordingRow.complete).is_(True)
    return [col(RecordingRow.task) == study.task, is_complete, consents_to_research()]
