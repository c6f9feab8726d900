"""Visits: one sitting at the phone, with what the patient said in it."""

from datetime import datetime
from uuid import UUID

from pydantic import Field

from kinetar.recording import Side
from kinetar.tasks import Task
from kinetar_server.models.patients import Plan, Step
from kinetar_server.models.recordings import RecordingSummary
from kinetar_server.vocabulary import LastDose, Medication
from kinetar_server.wire import Input, LocalTime, Model, PageSize, PatientCode, TimeCursor


class VisitReport(Input):
    """The whole visit so far. It is sent again after every change."""

    started_at: LocalTime
    bad_moment: bool
    medication: Medication | None
    last_dose: LastDose | None
    not_done: list[Step] = Field(max_length=32)
    """The steps of which the patient said "I could not do this"."""
    finished: bool


class Subtotal(Model):
    """Of the items done on one side. It is no Part III total, which needs an examiner's hands."""

    side: Side
    score: int
    items: list[str]
    """Those that are summed, each by its newest scored recording: `3.4`, or `3.17 leg`."""


class Visit(Model):
    id: UUID
    patient: str
    started_at: datetime
    """In UTC."""
    utc_offset_min: int | None
    bad_moment: bool
    medication: Medication | None
    last_dose: LastDose | None
    not_done: list[Step]
    finished: bool
    recordings: list[RecordingSummary]
    subtotals: list[Subtotal]
    """Of the machine's scores."""


class VisitQuery(Input):
    patient: PatientCode | None = None
    cursor: TimeCursor | None = None
    limit: PageSize = 50


class VisitPage(Model):
    items: list[Visit]
    next_cursor: str | None


class FinishedVisit(Model):
    id: UUID
    started_at: datetime


class Home(Model):
    """All that the patient's page needs, also to work offline."""

    patient: UUID
    """Stays the same when the link is replaced, and is never given to another patient."""
    plan: Plan
    tasks: list[Task]
    research: bool | None
    """Null until the patient has answered."""
    emergency_contact: str | None
    recent_visits: list[FinishedVisit]
    """The planned ones of the last two days."""
