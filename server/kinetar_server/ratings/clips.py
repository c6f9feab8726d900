"""Queries of clips. A clip lets a rater replay and rate one recording, blind to all else."""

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
    """Return the raters who are assigned to `recording`, and those who could be.

    The accounts that `hooks` reports as a study's raters are not offered.
    """
    assigned = select(UserRow.name).join(ClipRow).where(ClipRow.recording_id == recording.id)
    return Raters(
        assigned=list(session.exec(assigned.order_by(func.lower(UserRow.name)))),
        available=users.names_in_role(session, Role.RATER, hooks.study_user_ids(session)),
        consented=_has_research_consent(session, recording),
    )


def assign(
    session: Session, recording: RecordingRow, raters: Collection[str], hooks: UserHooks
) -> None:
    """Replace the raters of `recording` by the users named in `raters`. Existing ratings are kept.

    A rater who is not yet assigned has to be one of those whom `raters_of` offers under `hooks`.

    Raises:
        ServiceError: If a name is not such a rater's, the patient has not consented to research, or
            the recording is not analysed.
    """
    rater_ids = users.ids_in_role(session, raters, Role.RATER)
    if rater_ids and not _has_research_consent(session, recording):
        raise ServiceError(
            ErrorCode.CONFLICT, "Raters see only patients who consent to research: ask first."
        )
    if rater_ids and recording.state is not RecordingState.ANALYSED:
        raise ServiceError(ErrorCode.CONFLICT, "Only an analysed recording can go to a rater.")
    of_recording = col(ClipRow.recording_id) == recording.id
    session.exec(delete(ClipRow).where(of_recording, col(ClipRow.user_id).not_in(rater_ids)))
    new_rater_ids = rater_ids - set(session.exec(select(ClipRow.user_id).where(of_recording)))
    study_user_ids = hooks.study_user_ids(session)
    for user in (session.get_one(UserRow, user_id) for user_id in sorted(new_rater_ids)):
        if user.disabled or user.id in study_user_ids:
            reason = "is disabled" if user.disabled else "rates only in a study"
            raise ServiceError(ErrorCode.CONFLICT, f"{user.name} {reason}: choose another rater.")
    session.add_all(
        ClipRow(recording_id=recording.id, user_id=user_id) for user_id in new_rater_ids
    )


def unassign_user(session: Session, user_id: int) -> None:
    """Take all clips away from the rater `user_id`. Their ratings stay."""
    session.exec(delete(ClipRow).where(col(ClipRow.user_id) == user_id))


def remove_patient(session: Session, patient_id: int) -> None:
    """Take all clips of the patient `patient_id` away from their raters."""
    recording_ids = select(RecordingRow.id).where(RecordingRow.patient_id == patient_id)
    session.exec(delete(ClipRow).where(col(ClipRow.recording_id).in_(recording_ids)))


def list_for_rater(session: Session, user_id: int) -> ClipList:
    """Return the clips that are assigned to the rater `user_id`."""
    return ClipList(items=[summary for summary, _ in _select_clips(session, user_id)])


def find_recording(session: Session, user_id: int, uuid: UUID) -> RecordingRow:
    """Return the recording behind the clip `uuid` of the rater `user_id`.

    Raises:
        ServiceError: With `not-found`, if the rater has no such clip.
    """
    return _require_clip(session, user_id, uuid)[1]


def detail(session: Session, user_id: int, uuid: UUID) -> ClipDetail:
    """Return the clip `uuid` of the rater `user_id`, with its phases, gaps and their own ratings.

    Raises:
        ServiceError: With `not-found`, if the rater has no such clip.
    """
    summary, recording = _require_clip(session, user_id, uuid)
    assessment = results.require_assessment(session, recording.id)
    return ClipDetail(
        **dict(summary),
        phases=assessment.phases,
        gaps=assessment.gaps,
        support=recording.support,
        ratings=queries.history(session, recording.id, col(RatingRow.user_id) == user_id),
    )


def _require_clip(session: Session, user_id: int, uuid: UUID) -> tuple[ClipSummary, RecordingRow]:
    for found in _select_clips(session, user_id, col(ClipRow.uuid) == uuid):
        return found
    raise ServiceError(ErrorCode.NOT_FOUND, "You have no such clip: it may have been withdrawn.")


def _select_clips(
    session: Session, user_id: int, *conditions: ColumnElement[bool]
) -> list[tuple[ClipSummary, RecordingRow]]:
    """Return the clips of the rater `user_id` that meet `conditions`, with their recordings.

    They are sorted by their random ids, so that the order reveals neither patient nor time.
    """
    rows = session.exec(
        select(ClipRow.uuid, RecordingRow, ResultRow.side, PatientRow.simulated)
        .join_from(ClipRow, RecordingRow)
        .join(ResultRow)
        .join(PatientRow)
        .where(ClipRow.user_id == user_id, consents_to_research(), *conditions)
        .order_by(col(ClipRow.uuid))
    ).all()
    current_ratings = queries.current(session, col(RatingRow.user_id) == user_id)
    return [
        (
            ClipSummary(
                id=uuid,
                task=recording.task,
                side=side,
                simulated=simulated,
                rating=next(iter(current_ratings[recording.id]), None),
            ),
            recording,
        )
        for uuid, recording, side, simulated in rows
    ]


def _has_research_consent(session: Session, recording: RecordingRow) -> bool:
    answer = select(consents_to_research()).where(PatientRow.id == recording.patient_id)
    return bool(session.exec(answer.select_from(PatientRow)).one())
