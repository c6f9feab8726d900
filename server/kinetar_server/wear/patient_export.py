"""The part of a patient's export that comes from daily wear."""

from dataclasses import fields

from sqlmodel import Session, col, select

from kinetar.tasks.daily_wear.symptoms import Symptoms
from kinetar_server.core import spreadsheet
from kinetar_server.exports.services import PatientExportSection
from kinetar_server.recordings.enums import RecordingState
from kinetar_server.recordings.patient_clock import PatientClock
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.wear import annotations, stored_rounds
from kinetar_server.wear.schemas import MotorTotal
from kinetar_server.wear.tables import WearRow


def export_section(session: Session, patient_id: int) -> PatientExportSection:
    """Return the dose times, motor totals and measured rounds of the patient `patient_id`."""
    doses = annotations.dose_history(session, patient_id)
    totals = annotations.list_totals(session, PatientClock(session, patient_id))
    return PatientExportSection(
        fields={"dose_times": [each.model_dump(mode="json") for each in doses]},
        files=[
            ("motor-totals.csv", spreadsheet.models_to_csv(MotorTotal, totals)),
            ("wear.csv", _rounds_table(session, patient_id)),
        ],
    )


def _rounds_table(session: Session, patient_id: int) -> bytes:
    """Return a CSV row for each round, with the newest part first, as in `recordings.csv`."""
    kept = (
        select(RecordingRow.uuid, WearRow.method_version, WearRow.format, WearRow.document)
        .join_from(RecordingRow, WearRow)
        .where(RecordingRow.patient_id == patient_id, RecordingRow.state == RecordingState.KEPT)
        .order_by(col(RecordingRow.recorded_at).desc(), col(RecordingRow.id).desc())
    )
    # The accelerometer's columns come last, so that the released ones keep their places.
    added = ["instrument", "tremor_rms_ms2", "movement_rms_ms2"]
    symptoms = [field.name for field in fields(Symptoms) if field.name not in added]
    columns = ["start_s", "end_s", *symptoms]
    rows = (
        [
            uuid,
            *spreadsheet.attribute_cells(each, columns),
            *spreadsheet.attribute_cells(each.ankle, symptoms),
            method_version,
            *spreadsheet.attribute_cells(each, added),
            *spreadsheet.attribute_cells(each.ankle, added),
        ]
        for uuid, method_version, stored_format, document in session.exec(kept)
        for each in stored_rounds.parse(stored_format, document).rounds
    )
    header = ["recording", *columns, *(f"ankle_{name}" for name in symptoms), "method_version"]
    return spreadsheet.csv_file([*header, *added, *(f"ankle_{name}" for name in added)], rows)
