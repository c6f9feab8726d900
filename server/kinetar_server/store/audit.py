"""The audit log. Rows are only ever added."""

from dataclasses import asdict, dataclass
from datetime import timedelta
from uuid import UUID

from sqlmodel import Session, col, func, select

from kinetar_server.models.audit import AuditEntry, AuditPage, AuditQuery
from kinetar_server.store import paging
from kinetar_server.store.columns import now
from kinetar_server.store.tables import AuditRow, PatientRow, UserRow
from kinetar_server.vocabulary import Action, Channel

_ONE_LOOK = timedelta(minutes=10)


@dataclass
class Entry:
    action: Action
    channel: Channel = Channel.SESSION
    user_id: int | None = None
    patient_id: int | None = None
    recording: UUID | None = None
    detail: str | None = None


def add(session: Session, entry: Entry) -> None:
    session.add(AuditRow(**asdict(entry)))


def add_look(session: Session, entry: Entry) -> None:
    if not is_noted(session, entry):
        add(session, entry)


def is_noted(session: Session, entry: Entry) -> bool:
    """An open page asks again every few seconds, and that is still one look."""
    same = select(AuditRow.id).filter_by(**asdict(entry)).where(AuditRow.at > now() - _ONE_LOOK)
    return session.exec(same.limit(1)).first() is not None


def ends_access(session: Session, after_id: int | None) -> tuple[int, bool]:
    """The newest entry's id, and whether one since `after_id` may have ended someone's access."""
    newest_id = session.exec(select(func.max(AuditRow.id))).one() or 0
    if after_id is None or newest_id == after_id:
        return newest_id, False
    since = select(AuditRow.action).where(AuditRow.id > after_id).distinct()
    return newest_id, any(Action(action).may_end_access for action in session.exec(since))


def page(session: Session, query: AuditQuery) -> AuditPage:
    statement = (
        select(AuditRow, UserRow.name, PatientRow.code)
        .outerjoin(UserRow, col(UserRow.id) == AuditRow.user_id)
        .outerjoin(PatientRow, col(PatientRow.id) == AuditRow.patient_id)
    )
    if query.user:
        statement = statement.where(func.lower(UserRow.name) == query.user.lower())
    if query.patient:
        statement = statement.where(PatientRow.code == query.patient)
    if query.action:
        statement = statement.where(AuditRow.action == query.action)
    statement = paging.newest_first(statement, AuditRow.at, AuditRow.id, query.cursor, query.limit)
    shown, cursor = paging.cut(
        session.exec(statement).all(), query.limit, lambda row: (row[0].at, row[0].id)
    )
    items = [
        AuditEntry.model_validate(
            row.model_dump() | {"user": name, "patient": code, "patient_number": row.patient_id}
        )
        for row, name, code in shown
    ]
    return AuditPage(items=items, next_cursor=cursor)
