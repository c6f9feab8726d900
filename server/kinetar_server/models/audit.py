"""The audit log."""

from datetime import datetime
from uuid import UUID

from kinetar_server.vocabulary import Action, Channel
from kinetar_server.wire import Input, Model, PageSize, PatientCode, TimeCursor, UserName


class AuditFilter(Input):
    user: UserName | None = None
    patient: PatientCode | None = None
    action: Action | None = None


class AuditQuery(AuditFilter):
    cursor: TimeCursor | None = None
    limit: PageSize = 50


class AuditEntry(Model):
    at: datetime
    user: str | None
    """Null for the patient, and for the command line."""
    channel: Channel
    action: Action
    patient_number: int | None
    """Outlives an erasure."""
    patient: str | None
    recording: UUID | None
    detail: str | None


class AuditPage(Model):
    items: list[AuditEntry]
    next_cursor: str | None
