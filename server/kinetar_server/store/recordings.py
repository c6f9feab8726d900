"""Recordings as a caller may see them. Every query here starts from `_visible_to`."""

from collections import defaultdict
from typing import Any
from uuid import UUID

from sqlmodel import Session, col, select
from sqlmodel.sql.expression import Select

from kinetar.recording import Placement, Side
from kinetar_server.accounts.access import Caller
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.models.recordings import (
    RecordingDetail,
    RecordingPage,
    RecordingQuery,
    RecordingSummary,
)
from kinetar_server.store import paging, patients, results
from kinetar_server.store.tables import PatientRow, RecordingRow, ResultRow

_Listed = tuple[RecordingRow, PatientRow, Side | None, int | None]


def find(session: Session, caller: Caller, uuid: UUID) -> RecordingRow:
    return _one(session, caller, uuid)[0]


def detail(session: Session, caller: Caller, uuid: UUID) -> RecordingDetail:
    listed = _one(session, caller, uuid)
    assessment = results.find_assessment(session, listed[0].id)
    return RecordingDetail(**dict(_summarise(*listed)), assessment=assessment)


def page(session: Session, caller: Caller, query: RecordingQuery) -> RecordingPage:
    statement = _visible_to(caller)
    if query.patient:
        statement = statement.where(PatientRow.code == query.patient)
    if query.state:
        statement = statement.where(RecordingRow.state == query.state)
    statement = paging.newest_first(
        statement, RecordingRow.recorded_at, RecordingRow.id, query.cursor, query.limit
    )
    shown, cursor = paging.cut(
        session.exec(statement).all(), query.limit, lambda row: (row[0].recorded_at, row[0].id)
    )
    return RecordingPage(items=[_summarise(*listed) for listed in shown], next_cursor=cursor)


def by_visit(
    session: Session, caller: Caller, visit_ids: list[int]
) -> dict[int | None, list[RecordingSummary]]:
    statement = _visible_to(caller).where(col(RecordingRow.visit_id).in_(visit_ids))
    found = defaultdict(list)
    for listed in session.exec(statement.order_by(col(RecordingRow.recorded_at))):
        found[listed[0].visit_id].append(_summarise(*listed))
    return found


def _visible_to(caller: Caller) -> "Select[RecordingRow, PatientRow, Any, Any]":
    return (
        select(RecordingRow, PatientRow, ResultRow.side, ResultRow.score)
        .select_from(RecordingRow)
        .join(PatientRow)
        .outerjoin(ResultRow)
        .where(patients.visible_to(caller))
    )


def _one(session: Session, caller: Caller, uuid: UUID) -> _Listed:
    listed = session.exec(_visible_to(caller).where(RecordingRow.uuid == uuid)).first()
    if listed is None:
        raise ServiceError(ErrorCode.NOT_FOUND, "There is no such recording: check the address.")
    return listed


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
