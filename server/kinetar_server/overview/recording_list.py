"""Recordings as a caller may see them. Every query here starts from `_visible_to`."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from sqlmodel import Session, col
from sqlmodel.sql.expression import Select

from kinetar.recording import Placement, Side
from kinetar_server.accounts.access import Caller, UserCaller
from kinetar_server.core.db import paging
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.overview.schemas import (
    RecordingDetail,
    RecordingPage,
    RecordingQuery,
    RecordingSummary,
)
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import consents_to_research, visible_to
from kinetar_server.ratings import queries as ratings
from kinetar_server.recordings import results
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.recordings.limbs import Limb
from kinetar_server.recordings.modality import modality_of
from kinetar_server.recordings.probabilities import describe_probabilities
from kinetar_server.recordings.queries import is_scored
from kinetar_server.recordings.tables import RecordingRow, ResultRow, VisitRow

# A recording, its patient, and the side, score and method version of its assessment.
_ListedRow = tuple[RecordingRow, PatientRow, Side | None, int | None, str | None]


def detail(session: Session, caller: Caller, uuid: UUID) -> RecordingDetail:
    """Return the details of the recording `uuid`.

    Raises:
        ServiceError: With `not-found`, if there is none or `caller` may not see it.
    """
    listed = _require_row(session, caller, uuid)
    row, (summary,) = listed[0], _summarise(session, caller, [listed])
    visit = session.get(VisitRow, row.visit_id) if row.visit_id else None
    assessment = results.find_assessment(session, row.id)
    probabilities = assessment.score_probabilities if assessment else None
    return RecordingDetail(
        **dict(summary),
        assessment=assessment,
        likely_rating=describe_probabilities(summary.score, probabilities),
        medication=visit.medication if visit else None,
        last_dose=visit.last_dose if visit else None,
        bad_moment=bool(visit and visit.bad_moment),
        height_m=row.height_m,
        support=row.support,
    )


def page(
    session: Session, caller: Caller, query: RecordingQuery, kinds: RecordingKinds
) -> RecordingPage:
    """Return a page of recordings, newest first.

    Args:
        session: The transaction.
        caller: Who is asking. Only the recordings that they may see are listed.
        query: The filters and the page.
        kinds: The recording kinds, which say which recordings are scored tasks.
    """
    statement = _visible_to(caller)
    if query.patient:
        statement = statement.where(PatientRow.code == query.patient)
    if query.state:
        statement = statement.where(RecordingRow.state == query.state)
    if query.task:
        statement = statement.where(RecordingRow.task == query.task)
    if query.tasks_only:
        statement = statement.where(is_scored(kinds))
    if query.consenting:
        statement = statement.where(consents_to_research())
    if query.unrated and isinstance(caller, UserCaller):
        statement = statement.where(ratings.is_unrated_by(caller.user_id))
    statement = paging.select_page(
        statement, RecordingRow.recorded_at, RecordingRow.id, query.cursor, query.limit
    )
    rows, cursor = paging.split_page(
        session.exec(statement).all(), query.limit, lambda row: (row[0].recorded_at, row[0].id)
    )
    return RecordingPage(items=_summarise(session, caller, rows), next_cursor=cursor)


def by_visit(
    session: Session, caller: Caller, visit_ids: list[int]
) -> dict[int | None, list[RecordingSummary]]:
    """Return the recordings that `caller` may see in each of `visit_ids`, oldest first."""
    statement = _visible_to(caller).where(col(RecordingRow.visit_id).in_(visit_ids))
    rows = session.exec(statement.order_by(col(RecordingRow.recorded_at))).all()
    summaries = defaultdict(list)
    for (row, *_), summary in zip(rows, _summarise(session, caller, rows), strict=True):
        summaries[row.visit_id].append(summary)
    return summaries


def summaries_by_id(
    session: Session, caller: Caller, recording_ids: list[int]
) -> list[RecordingSummary]:
    """Return those of `recording_ids` that `caller` may see, in the given order."""
    rows = session.exec(_visible_to(caller).where(col(RecordingRow.id).in_(recording_ids))).all()
    return _summarise(session, caller, sorted(rows, key=lambda row: recording_ids.index(row[0].id)))


def _visible_to(caller: Caller) -> "Select[RecordingRow, PatientRow, Any, Any, Any]":
    result_columns = (col(ResultRow.side), col(ResultRow.score), col(ResultRow.method_version))
    # `select` is typed for at most four columns.
    rows: Select[RecordingRow, PatientRow, Any, Any, Any] = Select(
        RecordingRow, PatientRow, *result_columns
    )
    return (
        rows.select_from(RecordingRow)
        .join(PatientRow)
        .outerjoin(ResultRow)
        .where(visible_to(caller))
    )


def _require_row(session: Session, caller: Caller, uuid: UUID) -> _ListedRow:
    listed = session.exec(_visible_to(caller).where(RecordingRow.uuid == uuid)).first()
    if listed is None:
        raise ServiceError(ErrorCode.NOT_FOUND, "There is no such recording: check the address.")
    return listed


def _summarise(
    session: Session, caller: Caller, rows: Sequence[_ListedRow]
) -> list[RecordingSummary]:
    is_listed = col(RecordingRow.id).in_([row.id for row, *_ in rows])
    ratings_by_recording = (
        ratings.current(session, is_listed) if isinstance(caller, UserCaller) else {}
    )
    limbs = [Limb.of(row.task, row.placements) for row, *_ in rows]
    return [
        RecordingSummary(
            id=row.uuid,
            patient=patient.code,
            simulated=patient.simulated,
            task=row.task,
            side=None if limb is Limb.BODY else row.side or detected_side,
            placements=[Placement(name) for name in row.placements],
            limb=limb,
            modality=modality_of(row.task, row.placements),
            recorded_at=row.recorded_at,
            utc_offset_min=row.utc_offset_min,
            source=row.source,
            state=row.state,
            complete=row.complete,
            score=score,
            method_version=method_version,
            ratings=ratings_by_recording.get(row.id, []),
            failure=row.failure,
        )
        for (row, patient, detected_side, score, method_version), limb in zip(
            rows, limbs, strict=True
        )
    ]
