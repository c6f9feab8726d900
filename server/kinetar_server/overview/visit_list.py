"""Pages of visits, each with its recordings and subtotals."""

from collections.abc import Iterable, Sequence

from sqlmodel import Session, select

from kinetar.recording import Side
from kinetar.tasks import TASKS
from kinetar_server.accounts.access import Caller
from kinetar_server.core.db import paging
from kinetar_server.overview import recording_list
from kinetar_server.overview.schemas import (
    RecordingSummary,
    ScoreSum,
    Subtotal,
    Visit,
    VisitPage,
    VisitQuery,
)
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import visible_to
from kinetar_server.recordings.enums import Modality
from kinetar_server.recordings.limbs import Limb
from kinetar_server.recordings.tables import VisitRow


def page(session: Session, caller: Caller, query: VisitQuery) -> VisitPage:
    """Return the page that `query` selects of the visits that `caller` may see, newest first."""
    statement = select(VisitRow, PatientRow.code).join(PatientRow).where(visible_to(caller))
    if query.patient:
        statement = statement.where(PatientRow.code == query.patient)
    statement = paging.select_page(
        statement, VisitRow.started_at, VisitRow.id, query.cursor, query.limit
    )
    rows, cursor = paging.split_page(
        session.exec(statement).all(), query.limit, lambda row: (row[0].started_at, row[0].id)
    )
    recordings = recording_list.by_visit(session, caller, [row.id for row, _ in rows])
    items = [
        Visit.model_validate(
            row.model_dump()
            | {
                "id": row.uuid,
                "patient": code,
                "bad_moment": row.bad_moment,
                "recordings": recordings[row.id],
                "subtotals": _subtotals(recordings[row.id]),
                "standing_subtotal": _sum(r for r in recordings[row.id] if r.limb is Limb.BODY),
            }
        )
        for row, code in rows
    ]
    return VisitPage(items=items, next_cursor=cursor)


def _subtotals(recordings: Sequence[RecordingSummary]) -> list[Subtotal]:
    """Return the sum for each side that has a score."""
    return [
        Subtotal(side=side, **dict(total))
        for side in (Side.RIGHT, Side.LEFT)
        if (total := _sum(r for r in recordings if r.side is side))
    ]


def _sum(recordings: Iterable[RecordingSummary]) -> ScoreSum | None:
    """Sum the newest score per item, if there is one. `recordings` has to be oldest first."""
    newest = {_item_label(r): r for r in recordings if r.score is not None}
    if not newest:
        return None
    return ScoreSum(
        score=sum(each.score or 0 for each in newest.values()),
        items=[
            f"{item} camera" if newest[item].modality is Modality.CAMERA else item
            for item in sorted(newest, key=lambda item: (len(item), item))
        ],
        method_versions=sorted({each.method_version or "" for each in newest.values()}),
    )


def _item_label(recording: RecordingSummary) -> str:
    """Return the recording's MDS-UPDRS item, with its limb if that is not the task's usual one."""
    task = TASKS[recording.task]
    is_usual = recording.limb is Limb.of(task.name, task.placements)
    return task.item if is_usual else f"{task.item} {recording.limb}"
