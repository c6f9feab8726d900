"""Pages of the audit log, with user names and patient codes filled in."""

from sqlmodel import Session, col, func, select

from kinetar_server.accounts.tables import UserRow
from kinetar_server.audit.tables import AuditRow
from kinetar_server.core.db import paging
from kinetar_server.overview.schemas import AuditEntry, AuditPage, AuditQuery
from kinetar_server.patients.tables import PatientRow


def page(session: Session, query: AuditQuery) -> AuditPage:
    """Return the page of the audit log that `query` selects, newest first."""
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
    statement = paging.select_page(statement, AuditRow.at, AuditRow.id, query.cursor, query.limit)
    rows, cursor = paging.split_page(
        session.exec(statement).all(), query.limit, lambda row: (row[0].at, row[0].id)
    )
    items = [
        AuditEntry.model_validate(
            row.model_dump() | {"user": name, "patient": code, "patient_number": row.patient_id}
        )
        for row, name, code in rows
    ]
    return AuditPage(items=items, next_cursor=cursor)
