"""Whether a patient's recordings may be used for research and training."""

from sqlmodel import Session, col, delete, select

from kinetar_server.models.patients import Consent
from kinetar_server.scorers import shelf
from kinetar_server.store.tables import ClipRow, ConsentRow, EntryRow, RecordingRow, UserRow
from kinetar_server.vocabulary import Channel


def history(session: Session, patient_id: int) -> list[Consent]:
    """Newest first."""
    answers = select(ConsentRow, UserRow.name).outerjoin(UserRow)
    rows = answers.where(ConsentRow.patient_id == patient_id).order_by(col(ConsentRow.id).desc())
    return [
        Consent(
            research=row.research, answered_at=row.created_at, channel=row.channel, recorded_by=name
        )
        for row, name in session.exec(rows)
    ]


def current(session: Session, patient_id: int) -> Consent | None:
    return next(iter(history(session, patient_id)), None)


def record(
    session: Session, patient_id: int, channel: Channel, user_id: int | None, *, research: bool
) -> None:
    known = current(session, patient_id)
    if known and (known.research, known.channel) == (research, channel):
        return
    session.add(
        ConsentRow(patient_id=patient_id, research=research, channel=channel, user_id=user_id)
    )
    if not research:
        leave_research(session, patient_id)


def leave_research(session: Session, patient_id: int) -> None:
    """Takes a patient out of all that consent let them into, on withdrawal and on erasure."""
    recordings = select(RecordingRow.id).where(RecordingRow.patient_id == patient_id)
    for table in (ClipRow, EntryRow):
        session.exec(delete(table).where(col(table.recording_id).in_(recordings)))
    shelf.forget(session, patient_id)
