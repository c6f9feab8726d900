"""Storing, listing and exporting a patient's device checks."""

from collections.abc import Sequence
from uuid import UUID

from sqlmodel import Session, col, select

from kinetar_server.core import spreadsheet
from kinetar_server.device_checks.schemas import DeviceCheck, DeviceChecks, DeviceFindings
from kinetar_server.device_checks.tables import DeviceCheckRow
from kinetar_server.exports.services import PatientExportSection

MAX_CHECKS_PER_PATIENT = 20


def add(session: Session, patient_id: int, uuid: UUID, findings: DeviceFindings) -> None:
    """Store a check unless it is stored already, and delete the oldest ones beyond the limit.

    Args:
        session: The transaction.
        patient_id: The patient whose page ran the check.
        uuid: The check's id, which the page chooses.
        findings: The outcome of each item.
    """
    rows = _newest_first(session, patient_id)
    if any(row.uuid == uuid for row in rows):
        return
    for row in rows[MAX_CHECKS_PER_PATIENT - 1 :]:
        session.delete(row)
    stored = findings.model_dump(mode="json")
    session.add(DeviceCheckRow(patient_id=patient_id, uuid=uuid, findings=stored))


def of_patient(session: Session, patient_id: int) -> DeviceChecks:
    """Return the checks of the patient `patient_id`."""
    return DeviceChecks(items=[_to_check(row) for row in _newest_first(session, patient_id)])


def export_section(session: Session, patient_id: int) -> PatientExportSection:
    """Return the checks of the patient `patient_id` as a table for their export."""
    header = ["id", "received_at", "verdict", *DeviceFindings.model_fields]
    rows = (
        [check.id, check.received_at, check.verdict, *dict(check.findings).values()]
        for check in of_patient(session, patient_id).items
    )
    table = spreadsheet.csv_file(header, rows)
    return PatientExportSection(fields={}, files=[("device-checks.csv", table)])


def _newest_first(session: Session, patient_id: int) -> Sequence[DeviceCheckRow]:
    own = select(DeviceCheckRow).where(DeviceCheckRow.patient_id == patient_id)
    return session.exec(own.order_by(col(DeviceCheckRow.id).desc())).all()


def _to_check(row: DeviceCheckRow) -> DeviceCheck:
    findings = DeviceFindings.model_validate(row.findings)
    return DeviceCheck(
        id=row.uuid, received_at=row.received_at, verdict=findings.worst(), findings=findings
    )
