"""Patients as the clinic's list and page show them."""

from collections.abc import Sequence
from datetime import datetime

from sqlmodel import Session, col, select

from kinetar_server.accounts import links
from kinetar_server.accounts.access import Caller
from kinetar_server.models.patients import PatientDetail, PatientPage, PatientQuery, PatientSummary
from kinetar_server.store import attention, care, consents, patients
from kinetar_server.store.columns import now
from kinetar_server.store.tables import PatientRow, RecordingRow, UserRow
from kinetar_server.store.visibility import visible_to


def page(session: Session, caller: Caller, query: PatientQuery) -> PatientPage:
    matches = col(PatientRow.code).icontains(query.search.strip(), autoescape=True)
    standings = attention.ranked(session, visible_to(caller) & matches)
    start = int(query.cursor or 0)
    stop = start + query.limit
    return PatientPage(
        items=_summaries(session, standings[start:stop]),
        total=len(standings),
        previous_cursor=str(max(0, start - query.limit)) if start else None,
        next_cursor=str(stop) if stop < len(standings) else None,
    )


def detail(session: Session, patient_id: int) -> PatientDetail:
    as_of = now()
    patient = session.get_one(PatientRow, patient_id)
    (summary,) = _summaries(session, attention.ranked(session, col(PatientRow.id) == patient_id))
    return PatientDetail(
        **dict(summary),
        as_of=as_of,
        reviewed_at=patient.reviewed_at,
        reviewed_by=session.get_one(UserRow, by).name if (by := patient.reviewed_by) else None,
        plan=patients.plan_of(session, patient_id),
        consent=consents.current(session, patient_id),
        link_issued_at=links.issued_at(session, patient_id),
        medication_changes=care.medication_changes(session, patient_id),
    )


def mark_reviewed(session: Session, patient_id: int, user_id: int, as_of: datetime) -> None:
    patient = session.get_one(PatientRow, patient_id)
    as_of = min(as_of, now())
    if patient.reviewed_at is None or patient.reviewed_at < as_of:
        patient.reviewed_at, patient.reviewed_by = as_of, user_id


def _summaries(session: Session, standings: Sequence[attention.Standing]) -> list[PatientSummary]:
    by_id = {standing.patient_id: standing for standing in standings}
    own = select(RecordingRow).where(RecordingRow.patient_id == PatientRow.id)
    newest = own.order_by(col(RecordingRow.recorded_at).desc()).limit(1)
    time, offset = (
        newest.with_only_columns(column).scalar_subquery()
        for column in (col(RecordingRow.recorded_at), col(RecordingRow.utc_offset_min))
    )
    rows = select(PatientRow, time, offset).where(col(PatientRow.id).in_(by_id))
    clinicians = care.clinicians_of(session, by_id)
    summaries = {
        row.id: PatientSummary(
            code=row.code,
            simulated=row.simulated,
            created_at=row.created_at,
            last_recorded_at=last_recorded_at,
            utc_offset_min=utc_offset_min,
            clinicians=clinicians[row.id],
            attention=by_id[row.id].attention,
        )
        for row, last_recorded_at, utc_offset_min in session.exec(rows)
    }
    return [summaries[key] for key in by_id]
