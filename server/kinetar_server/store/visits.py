"""Visits. A phone may send a visit and its recordings in any order, and any number of times."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from uuid import UUID

from sqlmodel import Session, col, select

from kinetar.recording import Side
from kinetar.tasks import TASKS
from kinetar_server.accounts.access import Caller
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.limbs import Limb
from kinetar_server.models.recordings import RecordingSummary
from kinetar_server.models.visits import (
    FinishedVisit,
    Home,
    Subtotal,
    Visit,
    VisitPage,
    VisitQuery,
    VisitReport,
)
from kinetar_server.store import changes, consents, paging, patients, recordings
from kinetar_server.store.columns import now, on_the_record, on_their_clock, unless_reset
from kinetar_server.store.tables import PatientRow, RecordingRow, VisitRow
from kinetar_server.store.visibility import visible_to
from kinetar_server.vocabulary import Channel

_RECENT = timedelta(days=2)  # Holds the patient's today, wherever they are.


def find_or_add(
    session: Session, uuid: UUID, patient_id: int, started_at: datetime | None
) -> VisitRow:
    row = session.exec(select(VisitRow).where(VisitRow.uuid == uuid)).first()
    if row is None:
        time, offset_min = on_the_record(unless_reset(started_at))
        row = VisitRow(
            uuid=uuid,
            patient_id=patient_id,
            started_at=time,
            utc_offset_min=offset_min,
            day=on_their_clock(time, offset_min).date(),
            medication=None,
            last_dose=None,
        )
        session.add(row)
        session.flush()
    elif row.patient_id != patient_id:
        raise ServiceError(ErrorCode.CONFLICT, "This id belongs to another visit: make a new one.")
    return row


def report(session: Session, uuid: UUID, patient_id: int, said: VisitReport) -> None:
    """Only adds, so a report that was overtaken on its way takes nothing back."""
    row = find_or_add(session, uuid, patient_id, said.started_at)
    time, row.utc_offset_min = on_the_record(unless_reset(said.started_at))
    row.started_at = min(row.started_at, time)
    row.day = on_their_clock(row.started_at, row.utc_offset_min).date()
    if said.bad_moment and not row.bad_moment:
        row.flagged_at = now()
    row.finished |= said.finished
    if said.medication and said.medication is not row.medication:
        row.medication = said.medication
        for recording in session.exec(select(RecordingRow).filter_by(visit_id=row.id)).all():
            changes.judge(session, recording)
    row.last_dose = said.last_dose or row.last_dose
    if len(said.not_done) > len(row.not_done):
        row.unable_at = now()
    if len(said.not_done) >= len(row.not_done):
        row.not_done = [step.model_dump(mode="json") for step in said.not_done]


def page(session: Session, caller: Caller, query: VisitQuery) -> VisitPage:
    statement = select(VisitRow, PatientRow.code).join(PatientRow).where(visible_to(caller))
    if query.patient:
        statement = statement.where(PatientRow.code == query.patient)
    statement = paging.newest_first(
        statement, VisitRow.started_at, VisitRow.id, query.cursor, query.limit
    )
    shown, cursor = paging.cut(
        session.exec(statement).all(), query.limit, lambda row: (row[0].started_at, row[0].id)
    )
    taken = recordings.by_visit(session, caller, [row.id for row, _ in shown])
    items = [
        Visit.model_validate(
            row.model_dump()
            | {
                "id": row.uuid,
                "patient": code,
                "bad_moment": row.bad_moment,
                "recordings": taken[row.id],
                "subtotals": _subtotals(taken[row.id]),
            }
        )
        for row, code in shown
    ]
    return VisitPage(items=items, next_cursor=cursor)


def _subtotals(taken: Sequence[RecordingSummary]) -> list[Subtotal]:
    """`taken` is oldest first."""
    found = []
    for side in (Side.RIGHT, Side.LEFT):
        scores = {_item(r): r.score for r in taken if r.side is side and r.score is not None}
        items = sorted(scores, key=lambda item: (len(item), item))
        found += [Subtotal(side=side, score=sum(scores.values()), items=items)] if scores else []
    return found


def _item(recording: RecordingSummary) -> str:
    task = TASKS[recording.task]
    is_usual = recording.limb is Limb.of(task.name, task.placements)
    return task.item if is_usual else f"{task.item} {recording.limb}"


def home(session: Session, patient_id: int, emergency_contact: str | None) -> Home:
    answers = consents.history(session, patient_id)
    # The clinic's record of consent does not spare the patient the notice that comes with asking.
    was_asked = any(answer.channel is Channel.PATIENT_LINK for answer in answers)
    recent = select(VisitRow.uuid, VisitRow.started_at).where(
        VisitRow.patient_id == patient_id,
        VisitRow.started_at > now() - _RECENT,
        col(VisitRow.finished),
        col(VisitRow.flagged_at).is_(None),
    )
    return Home(
        patient=session.get_one(PatientRow, patient_id).uuid,
        plan=patients.plan_of(session, patient_id),
        tasks=[task for task in TASKS.values() if task.phone],
        research=answers[0].research if was_asked else None,
        emergency_contact=emergency_contact,
        recent_visits=[FinishedVisit(id=key, started_at=at) for key, at in session.exec(recent)],
    )
