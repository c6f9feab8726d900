"""Queries of a patient's agreement that their page may use the phone's camera."""

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, select

from kinetar_server.patients import erasure_record
from kinetar_server.patients.schemas import CameraAgreement
from kinetar_server.patients.tables import CameraAgreementRow, ErasureKind, PatientRow

_NEWEST_FIRST = col(CameraAgreementRow.id).desc()


def history(session: Session, patient_id: int) -> list[CameraAgreement]:
    """Return all answers of the patient `patient_id`, newest first."""
    rows = select(CameraAgreementRow).filter_by(patient_id=patient_id).order_by(_NEWEST_FIRST)
    return [
        CameraAgreement(agreed=row.agreed, answered_at=row.created_at) for row in session.exec(rows)
    ]


def current(session: Session, patient_id: int) -> CameraAgreement | None:
    """Return the newest answer of the patient `patient_id`, or None if there is none."""
    return next(iter(history(session, patient_id)), None)


def record(session: Session, patient_id: int, *, agreed: bool) -> None:
    """Store whether the patient `patient_id` has `agreed`, unless it repeats their last answer."""
    latest = current(session, patient_id)
    if latest and latest.agreed == agreed:
        return
    session.add(CameraAgreementRow(patient_id=patient_id, agreed=agreed))
    if latest and not agreed:
        erasure_record.add(session, ErasureKind.CAMERA_AGREEMENT, patient_id)


def agrees() -> ColumnElement[bool]:
    """Return the SQL condition on `PatientRow` that the patient's newest answer is yes."""
    answers = select(CameraAgreementRow.agreed)
    answers = answers.where(CameraAgreementRow.patient_id == PatientRow.id)
    return answers.order_by(_NEWEST_FIRST).limit(1).scalar_subquery().is_(True)
