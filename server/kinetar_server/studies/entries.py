"""Which recordings are in a study."""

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
    """Those that are in it already stay as they are."""
    study = design.draft(session, study_id)
    suited = select(RecordingRow.uuid, RecordingRow.id).join_from(RecordingRow, PatientRow)
    suited = suited.join(ResultRow).where(*_suits(study), col(RecordingRow.uuid).in_(recordings))
    keys = dict(session.exec(suited).all())
    if unsuited := set(recordings) - set(keys):
        raise ServiceError(
            ErrorCode.CONFLICT,
            f"The recording {min(unsuited)} cannot be added: it must be a whole, analysed one of "
            f"{study.task}, by a patient who consents to research.",
        )
    present = {entry.recording_id for entry in design.entries_of(session, study_id)}
    if len(present | set(keys.values())) > MAX_ENTRIES:
        raise ServiceError(ErrorCode.TOO_LARGE, f"A study holds up to {MAX_ENTRIES} recordings.")
    session.add_all(
        EntryRow(study_id=study_id, recording_id=keys[uuid], group_name=group)
        for uuid in dict.fromkeys(recordings)
        if keys[uuid] not in present
    )


def add_drawn(session: Session, study_id: int, new: NewDraw) -> None:
    """From the recordings that the machine could score."""
    study = design.draft(session, study_id)
    present = select(EntryRow.recording_id).where(EntryRow.study_id == study_id)
    columns = {"score": ResultRow.score, "side": ResultRow.side, "medication": VisitRow.medication}
    rows = (
        select(RecordingRow.uuid, RecordingRow.patient_id)
        .add_columns(*(col(columns[name]) for name in sorted(set(new.strata))))
        .join_from(RecordingRow, PatientRow)
        .join(ResultRow)
        .outerjoin(VisitRow, col(VisitRow.id) == RecordingRow.visit_id)
        .where(*_suits(study), col(RecordingRow.id).not_in(present))
        .where(col(ResultRow.score).is_not(None))
    )
    if new.patients:
        rows = rows.where(col(PatientRow.code).in_(new.patients))
    pool = [
        Candidate(uuid, patient, " ".join(map(str, stratum)))
        for uuid, patient, *stratum in session.connection().execute(rows)
    ]
    patients_in = select(RecordingRow.patient_id).where(col(RecordingRow.id).in_(present))
    add(session, study_id, draw(pool, new, session.exec(patients_in)), new.group)
    noted = Draw(**new.model_dump(exclude={"patients"}), pool=len(pool))
    study.draws = [*study.draws, noted.model_dump()]


def find(session: Session, study_id: int, recording: UUID) -> tuple[EntryRow, RecordingRow]:
    rows = select(EntryRow, RecordingRow).join(RecordingRow).where(EntryRow.study_id == study_id)
    if found := session.exec(rows.where(RecordingRow.uuid == recording)).first():
        return found
    raise ServiceError(ErrorCode.NOT_FOUND, "This recording is not in the study, or no longer.")


def change(session: Session, entry_id: int, /, **columns: object) -> None:
    _in_draft(session, entry_id).sqlmodel_update(columns)


def remove(session: Session, entry_id: int) -> None:
    session.delete(_in_draft(session, entry_id))


def remove_patient(session: Session, patient_id: int) -> None:
    """Take all recordings of the patient `patient_id` out of every study, started or not."""
    own = select(RecordingRow.id).where(RecordingRow.patient_id == patient_id)
    session.exec(delete(EntryRow).where(col(EntryRow.recording_id).in_(own)))


def of_patient(session: Session, patient_id: int) -> list[AnyRow]:
    """For their own export: each part that they have in a study, and each rating of it."""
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
    return {name for name in session.exec(select(EntryRow.video)) if name}


def _in_draft(session: Session, entry_id: int) -> EntryRow:
    entry = session.get_one(EntryRow, entry_id)
    design.draft(session, entry.study_id)
    return entry


def _suits(study: StudyRow) -> list[ColumnElement[bool]]:
    whole = col(RecordingRow.complete).is_(True)
    return [col(RecordingRow.task) == study.task, whole, consents_to_research()]
