"""Queries and responses of the views that join several features."""

from datetime import datetime
from uuid import UUID

from pydantic import Field

from kinetar.recording import Placement, Side
from kinetar.results import Assessment
from kinetar.tasks import Task
from kinetar_server.accounts.schemas import UserName
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.core.schemas import Input, Model, PageSize, TimeCursor
from kinetar_server.patients.schemas import (
    Consent,
    MedicationChange,
    PatientCode,
    PatientProfile,
    Plan,
    Step,
)
from kinetar_server.ratings.schemas import RatingSummary
from kinetar_server.recordings.enums import LastDose, Medication, RecordingState, Source
from kinetar_server.recordings.limbs import Limb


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


class CourseQuery(Input):
    task: str | None = Field(default=None, max_length=64)
    """By default the first of the catalogue that the patient has done."""
    days: int | None = Field(default=None, ge=1, le=36600)
    """Back from the patient's newest entry in the task. By default all."""


class Occasion(Model):
    side: Side | None
    at: datetime
    """On the patient's clock, or on the server's where that is unknown."""
    medication: Medication | None
    last_dose: LastDose | None
    bad_moment: bool


class CoursePoint(Occasion):
    recording: UUID
    limb: Limb
    score: int | None
    score_continuous: float | None
    scorer: str
    method_version: str
    measures: dict[str, float | None]
    ratings: list[RatingSummary]


class Course(Model):
    tasks: list[str]
    """All that the patient has entries in."""
    task: str | None
    points: list[CoursePoint]
    """Oldest first."""
    not_done: list[Occasion]
    """Where the patient said "I could not do this"."""
    bad_moments: list[Occasion]
    """Each that was flagged in the period, whether or not a recording followed."""
    has_earlier: bool
    validation: str | None
    """Of each scorer among the points."""


class Change(Model):
    """A score beyond the patient's own usual variation."""

    recording: UUID
    task: str
    side: Side | None
    limb: Limb
    score: float
    usual_score: float


class Attention(Model):
    """What has happened since the patient was last reviewed."""

    new_recordings: int
    bad_moments: int
    unable_visits: int
    """Those in which the patient could not do a task."""
    missed_visits: int
    """In the last seven days."""
    changes: list[Change]
    """The newest for each task, side and direction."""


class PatientSummary(PatientProfile):
    last_recorded_at: datetime | None
    utc_offset_min: int | None
    """Of the patient's clock at that recording."""
    clinicians: list[str]
    attention: Attention


class PatientDetail(PatientSummary):
    as_of: datetime
    reviewed_at: datetime | None
    reviewed_by: str | None
    plan: Plan
    consent: Consent | None
    link_issued_at: datetime | None
    """Null while no link works."""
    medication_changes: list[MedicationChange]
    """Oldest first."""


class PatientQuery(Input):
    search: str = Field(default="", max_length=64)
    """A part of the code, in any case."""
    cursor: str | None = Field(default=None, pattern=r"^[0-9]{1,9}$")
    limit: PageSize = 25


class PatientPage(Model):
    items: list[PatientSummary]
    """Those who need attention come first."""
    total: int
    previous_cursor: str | None
    next_cursor: str | None


class RecordingQuery(Input):
    patient: PatientCode | None = None
    state: RecordingState | None = None
    task: str | None = Field(default=None, max_length=64)
    tasks_only: bool = False
    """Without the parts of daily wear."""
    unrated: bool = False
    """Only those that are analysed, and that the caller has not rated."""
    consenting: bool = False
    """Only of patients who consent to research."""
    cursor: TimeCursor | None = None
    limit: PageSize = 50


class RecordingSummary(Model):
    id: UUID
    patient: str
    simulated: bool
    task: str
    """One of the catalogue, or `daily-wear`."""
    side: Side | None
    """As given, or else as detected."""
    placements: list[Placement]
    limb: Limb
    recorded_at: datetime
    """In UTC."""
    utc_offset_min: int | None
    """Of the patient's clock, where it is known."""
    source: Source
    state: RecordingState
    complete: bool
    """False while samples arrive, and where the sender broke off."""
    score: int | None
    """The machine's."""
    ratings: list[RatingSummary]
    """Each person's current one. A patient is given none."""
    failure: str | None
    """Why the state is `failed`."""


class RecordingPage(Model):
    items: list[RecordingSummary]
    next_cursor: str | None


class RecordingDetail(RecordingSummary):
    assessment: Assessment | None
    medication: Medication | None
    last_dose: LastDose | None
    bad_moment: bool
    """These three are of its visit."""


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
