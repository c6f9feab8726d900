"""Patients as the clinic's list and page show them."""

from collections.abc import Sequence

from sqlmodel import Session, col, select

from kinetar_server.accounts.access import Caller
from kinetar_server.accounts.tables import UserRow
from kinetar_server.core.clock import now
from kinetar_server.overview import attention
from kinetar_server.overview.schemas import PatientDetail, PatientPage, PatientQuery, PatientSummary
from kinetar_server.patients import camera_agreements, care, consents, links
from kinetar_server.patients import queries as patients
from kinetar_server.patients.schemas import PatientProfile
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import visible_to
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.recordings.tables import RecordingRow


def page(
    session: Session, caller: Caller, query: PatientQuery, kinds: RecordingKinds
) -> PatientPage:
    """Return a page of patients, in the order in which they need attention.

    Args:
        session: The transaction.
        caller: Who is asking. Only the patients that they may see are listed.
        query: The search text and the page.
        kinds: The recording kinds, which say which recordings count as new.
    """
    matches = col(PatientRow.code).icontains(query.search.strip(), autoescape=True)
    ranked = attention.rank_patients(session, visible_to(caller) & matches, kinds)
    start = int(query.cursor or 0)
    stop = start + query.limit
    return PatientPage(
        items=_summaries(session, ranked[start:stop]),
        total=len(ranked),
        previous_cursor=str(max(0, start - query.limit)) if start else None,
        next_cursor=str(stop) if stop < len(ranked) else None,
    )


def detail(session: Session, patient_id: int, kinds: RecordingKinds) -> PatientDetail:
    """Return the details of the patient `patient_id`. `kinds` says which recordings are scored."""
    as_of = now()
    patient = session.get_one(PatientRow, patient_id)
    (summary,) = _summaries(
        session, attention.rank_patients(session, col(PatientRow.id) == patient_id, kinds)
    )
    return PatientDetail(
        **dict(summary),
        as_of=as_of,
        reviewed_at=patient.reviewed_at,
        reviewed_by=session.get_one(UserRow, by).name if (by := patient.reviewed_by) else None,
        plan=patients.plan_of(session, patient_id),
        consent=consents.current(session, patient_id),
        camera_agreement=camera_agreements.current(session, patient_id),
        link_issued_at=links.issued_at(session, patient_id),
        medication_changes=care.medication_changes(session, patient_id),
    )


def _summaries(session: Session, ranked: Sequence[attention.RankedPatient]) -> list[PatientSummary]:
    by_id = {patient.patient_id: patient for patient in ranked}
    recordings = select(RecordingRow).where(RecordingRow.patient_id == PatientRow.id)
    newest = recordings.order_by(col(RecordingRow.recorded_at).desc()).limit(1)
    time, offset = (
        newest.with_only_columns(column).scalar_subquery()
        for column in (col(RecordingRow.recorded_at), col(RecordingRow.utc_offset_min))
    )
    rows = select(PatientRow, time, offset).where(col(PatientRow.id).in_(by_id))
    clinicians = care.clinicians_of(session, by_id)
    summaries = {
        row.id: PatientSummary(
            **dict(PatientProfile.model_validate(row, from_attributes=True)),
            last_recorded_at=last_recorded_at,
            utc_offset_min=utc_offset_min,
            clinicians=clinicians[row.id],
            attention=by_id[row.id].attention,
        )
        for row, last_recorded_at, utc_offset_min in session.exec(rows)
    }
    return [summaries[patient_id] for patient_id in by_id]
