"""Recordings as a caller may see them. Every query here starts from `_visible_to`."""

from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

from sqlalchemy import tuple_
from sqlmodel import Session, col, select
from sqlmodel.sql.expression import Select

from kinetar.recording import Placement, Side
from kinetar_server.accounts.access import Caller, PatientCaller
from kinetar_server.api.models import (
    RecordingDetail,
    RecordingPage,
    RecordingQuery,
    RecordingSummary,
)
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.store import results
from kinetar_server.store.tables import PatientRow, RecordingRow, ResultRow

_Listed = tuple[RecordingRow, PatientRow, Side | None, int | None]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def find(session: Session, caller: Caller, uuid: UUID) -> RecordingRow:
    return _one(session, caller, uuid)[0]


def detail(session: Session, caller: Caller, uuid: UUID) -> RecordingDetail:
    listed = _one(session, caller, uuid)
    assessment = results.find_assessment(session, listed[0].id)
    return RecordingDetail(**dict(_summarise(*listed)), assessment=assessment)


def page(session: Session, caller: Caller, query: RecordingQuery) -> RecordingPage:
    """Newest first. The cursor names the last row shown, so new recordings shift no page."""
    recorded_at, row_id = col(RecordingRow.recorded_at), col(RecordingRow.id)
    statement = _visible_to(caller).order_by(recorded_at.desc(), row_id.desc())
    if query.patient:
        statement = statement.where(PatientRow.code == query.patient)
    if query.state:
        statement = statement.where(RecordingRow.state == query.state)
    if query.cursor:
        time_us, last_id = map(int, query.cursor.split("_"))
        last = (_EPOCH + time_us * _MICROSECOND, last_id)
        statement = statement.where(tuple_(recorded_at, row_id) < last)
    rows = session.exec(statement.limit(query.limit + 1)).all()
    shown = rows[: query.limit]
    return RecordingPage(
        items=[_summarise(*listed) for listed in shown],
        next_cursor=_cursor(shown[-1][0]) if len(rows) > len(shown) else None,
    )


def _visible_to(caller: Caller) -> "Select[RecordingRow, PatientRow, Any, Any]":
    statement = (
        select(RecordingRow, PatientRow, ResultRow.side, ResultRow.score)
        .select_from(RecordingRow)
        .join(PatientRow)
        .outerjoin(ResultRow)
    )
    if isinstance(caller, PatientCaller):
        return statement.where(RecordingRow.patient_id == caller.patient_id)
    return statement


def _one(session: Session, caller: Caller, uuid: UUID) -> _Listed:
    listed = session.exec(_visible_to(caller).where(RecordingRow.uuid == uuid)).first()
    if listed is None:
        raise ServiceError(ErrorCode.NOT_FOUND, "There is no such recording: check the address.")
    return listed


def _cursor(row: RecordingRow) -> str:
    return f"{(row.recorded_at - _EPOCH) // _MICROSECOND}_{row.id}"


def _summarise(
    row: RecordingRow, patient: PatientRow, detected_side: Side | None, score: int | None
) -> RecordingSummary:
    return RecordingSummary(
        id=row.uuid,
        patient=patient.code,
        simulated=patient.simulated,
        task=row.task,
        side=row.side or detected_side,
        placements=[Placement(name) for name in row.placements],
        recorded_at=row.recorded_at,
        utc_offset_min=row.utc_offset_min,
        source=row.source,
        state=row.state,
        complete=row.complete,
        score=score,
        failure=row.failure,
    )
