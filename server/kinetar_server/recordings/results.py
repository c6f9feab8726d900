"""Storage of the machine's assessment of a scored task."""

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement, exists
from sqlmodel import Session, col, delete

from kinetar.measures.involuntary import INSEPARABLE
from kinetar.results import METHOD_VERSION, Assessment
from kinetar_server.core.db.formats import require_format
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.recordings import changes
from kinetar_server.recordings.tables import RecordingRow, ResultRow

RESULT_FORMAT = 1


_DOCUMENT = TypeAdapter(Assessment)


def discard_assessment(session: Session, recording_id: int) -> None:
    """Delete the assessment of the recording `recording_id`, if it has one."""
    session.exec(delete(ResultRow).where(col(ResultRow.recording_id) == recording_id))


def store_assessment(session: Session, row: RecordingRow, assessment: Assessment) -> None:
    """Store `assessment` for the recording `row`, and flag its score if that is unusual."""
    codes = {assessment.unscored_code, *(warning.code for warning in assessment.warnings)}
    probabilities = assessment.score_probabilities
    session.add(
        ResultRow(
            recording_id=row.id,
            method_version=assessment.method_version,
            scorer=assessment.scorer,
            side=assessment.side,
            score=assessment.score,
            score_continuous=assessment.score_continuous,
            score_probabilities=list(probabilities) if probabilities else None,
            has_involuntary_movement=INSEPARABLE.code in codes,
            measures=assessment.measures,
            format=RESULT_FORMAT,
            document=_DOCUMENT.dump_json(assessment).decode(),
        )
    )
    changes.flag_if_changed(session, row)


def find_assessment(session: Session, recording_id: int) -> Assessment | None:
    """Return the assessment of the recording `recording_id`, or None if it has none."""
    row = session.get(ResultRow, recording_id)
    if row is None:
        return None
    require_format(row.format, RESULT_FORMAT)
    return _DOCUMENT.validate_json(row.document)


def require_assessment(session: Session, recording_id: int) -> Assessment:
    """Return the assessment of the finished recording `recording_id`.

    Raises:
        ServiceError: With `analysis-failed` and the cause, if the recording has no assessment.
    """
    if assessment := find_assessment(session, recording_id):
        return assessment
    failure = session.get_one(RecordingRow, recording_id).failure
    raise ServiceError(ErrorCode.ANALYSIS_FAILED, f"Stored, but not analysed. {failure}")


def is_outdated() -> ColumnElement[bool]:
    """Return the condition on `RecordingRow` that another method version made its assessment."""
    return exists().where(
        col(ResultRow.recording_id) == RecordingRow.id,
        col(ResultRow.method_version) != METHOD_VERSION,
    )
