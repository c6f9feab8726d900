"""Queries of a patient's consent to the use of their recordings for research and training."""

from sqlmodel import Session, col, select

from kinetar_server.accounts.tables import UserRow
from kinetar_server.audit.enums import Channel
from kinetar_server.patients import erasure_record
from kinetar_server.patients.hooks import PatientHooks
from kinetar_server.patients.schemas import Consent
from kinetar_server.patients.tables import ConsentRow, ErasureKind


def history(session: Session, patient_id: int) -> list[Consent]:
    """Return all consent answers of the patient `patient_id`, newest first."""
    answers = select(ConsentRow, UserRow.name).outerjoin(UserRow)
    rows = answers.where(ConsentRow.patient_id == patient_id).order_by(col(ConsentRow.id).desc())
    return [
        Consent(
            research=row.research, answered_at=row.created_at, channel=row.channel, recorded_by=name
        )
        for row, name in session.exec(rows)
    ]


def current(session: Session, patient_id: int) -> Consent | None:
    """Return the newest consent answer of the patient `patient_id`, or None if there is none."""
    return next(iter(history(session, patient_id)), None)


def record(
    session: Session,
    patient_id: int,
    channel: Channel,
    user_id: int | None,
    hooks: PatientHooks,
    *,
    research: bool,
) -> None:
    """Store a consent answer, unless it repeats the newest answer through the same channel.

    Args:
        session: The open transaction.
        patient_id: The patient's id.
        channel: How the answer reached the server.
        user_id: The user who recorded the answer, or None if no user did.
        hooks: The queries that remove the patient from research if they refuse.
        research: Whether the patient consents.
    """
    latest = current(session, patient_id)
    if latest and (latest.research, latest.channel) == (research, channel):
        return
    session.add(
        ConsentRow(patient_id=patient_id, research=research, channel=channel, user_id=user_id)
    )
    if not research:
        hooks.leave_research(session, patient_id)
        if latest and latest.research:
            erasure_record.add(session, ErasureKind.CONSENT, patient_id)
