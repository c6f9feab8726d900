"""Pages of visits, each with its recordings and subtotals."""

from collections.abc import Sequence

from sqlmodel import Session, select

from kinetar.recording import Side
from kinetar.tasks import TASKS
from kinetar_server.accounts.access import Caller
from kinetar_server.core.db import paging
from kinetar_server.overview import recording_list
from kinetar_server.overview.schemas import (
    RecordingSummary,
    Subtotal,
    Visit,
    VisitPage,
    VisitQuery,
)
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import visible_to
from kinetar_server.recordings.limbs import Limb
from kinetar_server.recordings.tables import VisitRow


def page(session: Session, caller: Caller, query: VisitQuery) -> VisitPage:
    statement = select(VisitRow, PatientRow.code).join(PatientRow).where(visible_to(caller))
    if query.patient:
        statement = statement.where(PatientRow.code == query.patient)
    statement = paging.newest_first(
        statement, VisitRow.started_at, VisitRow.id, query.cursor, query.limit
    )
    shown, cursor = paging.split_page(
        session.exec(statement).all(), query.limit, lambda row: (row[0].started_at, row[0].id)
    )
    taken = recording_list.by_visit(session, caller, [row.id for row, _ in shown])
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
