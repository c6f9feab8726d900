"""Clips: single recordings that a rater may replay and rate, knowing nothing else of them."""

from collections.abc import Collection
from uuid import UUID

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, func, select

from kinetar_server.accounts import users
from kinetar_server.accounts.enums import Role
from kinetar_server.accounts.hooks import UserHooks
from kinetar_server.accounts.tables import UserRow
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import consents_to_research
from kinetar_server.ratings import queries
from kinetar_server.ratings.schemas import ClipDetail, ClipList, ClipSummary, Raters
from kinetar_server.ratings.tables import ClipRow, RatingRow
from kinetar_server.recordings import results
from kinetar_server.recordings.enums import RecordingState
from kinetar_server.recordings.tables import RecordingRow, ResultRow


def raters_of(session: Session, recording: RecordingRow, hooks: UserHooks) -> Raters:
    assigned = select(UserRow.name).join(ClipRow).where(ClipRow.recording_id == recording.id)
    return Raters(
        assigned=list(session.exec(assigned.order_by(func.lower(UserRow.name)))),
        available=users.names_in_role(session, Role.RATER, hooks.study_user_ids(session)),
        consented=_is_consented(session, recording),
    )


def assign(session: Session, recording: RecordingRow, raters: Collection[str]) -> None:
    """Replaces those assigned so far. Their ratings stay."""
    wanted = users.ids_in_role(session, raters, Role.RATER)
    if wanted and not _is_consented(session, recording):
        raise ServiceError(
            ErrorCode.CONFLICT, "Raters see only patients who consent to research: ask first."
        )
    if wanted and recording.state is not RecordingState.ANALYSED:
        raise ServiceError(ErrorCode.CONFLICT, "Only an analysed recording can go to a rater.")
    own = col(ClipRow.recording_id) == recording.id
    session.exec(delete(ClipRow).where(own, col(ClipRow.user_id).not_in(wanted)))
    missing = wanted - set(session.exec(select(ClipRow.user_id).where(own)))
    session.add_all(ClipRow(recording_id=recording.id, user_id=key) for key in missing)


def unassign_user(session: Session, user_id: int) -> None:
    """Take all clips away from the rater `user_id`. Their ratings stay."""
    session.exec(delete(ClipRow).where(col(ClipRow.user_id) == user_id))


def remove_patient(session: Session, patient_id: int) -> None:
    """Take all clips of the patient `patient_id` away from their raters."""
    own = select(RecordingRow.id).where(RecordingRow.patient_id == patient_id)
    session.exec(delete(ClipRow).where(col(ClipRow.recording_id).in_(own)))


def list_for(session: Session, user_id: int) -> ClipList:
    return ClipList(items=[summary for summary, _ in _clips(session, user_id)])


def find_recording(session: Session, user_id: int, uuid: UUID) -> RecordingRow:
    return _one(session, user_id, uuid)[1]


def detail(session: Session, user_id: int, uuid: UUID) -> ClipDetail:
    summary, recording = _one(session, user_id, uuid)
    assessment = results.require_assessment(session, recording.id)
    return ClipDetail(
        **dict(summary),
        phases=assessment.phases,
        gaps=assessment.gaps,
        ratings=queries.history(session, recording.id, col(RatingRow.user_id) == user_id),
    )


def _one(session: Session, user_id: int, uuid: UUID) -> tuple[ClipSummary, RecordingRow]:
    for found in _clips(session, user_id, col(ClipRow.uuid) == uuid):
        return found
    raise ServiceError(ErrorCode.NOT_FOUND, "You have no such clip: it may have been withdrawn.")


def _clips(
    session: Session, user_id: int, *which: ColumnElement[bool]
) -> list[tuple[ClipSummary, RecordingRow]]:
    """In the order of their random ids, which hides who and when."""
    rows = session.exec(
        select(ClipRow.uuid, RecordingRow, ResultRow.side, PatientRow.simulated)
        .join_from(ClipRow, RecordingRow)
        .join(ResultRow)
        .join(PatientRow)
        .where(ClipRow.user_id == user_id, consents_to_research(), *which)
        .order_by(col(ClipRow.uuid))
    ).all()
    rated = queries.current(session, col(RatingRow.user_id) == user_id)
    return [
        (
            ClipSummary(
                id=uuid,
                task=recording.task,
                side=side,
                simulated=simulated,
                rating=next(iter(rated[recording.id]), None),
            ),
            recording,
        )
        for uuid, recording, side, simulated in rows
    ]


def _is_consented(session: Session, recording: RecordingRow) -> bool:
    answer = select(consents_to_research()).where(PatientRow.id == recording.patient_id)
    return bool(session.exec(answer.select_from(PatientRow)).one())
