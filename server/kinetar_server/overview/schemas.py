"""Queries and responses of the views that join several features."""

from datetime import datetime
from uuid import UUID

from pydantic import Field

from kinetar.recording import Placement, Side, Support
from kinetar.results import Assessment
from kinetar.tasks import Task
from kinetar_server.accounts.schemas import UserName
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.core.schemas import Input, Model, PageSize, TimeCursor
from kinetar_server.patients.schemas import (
    CameraAgreement,
    Consent,
    MedicationChange,
    PatientCode,
    PatientProfile,
    Plan,
    Step,
)
from kinetar_server.ratings.schemas import RatingSummary
from kinetar_server.recordings.enums import LastDose, Medication, Modality, RecordingState, Source
from kinetar_server.recordings.limbs import Limb
from kinetar_server.recordings.schemas import SkippedStep


class AuditFilter(Input):
    """The conditions that entries of the audit log have to meet."""

    user: UserName | None = None
    patient: PatientCode | None = None
    action: Action | None = None


class AuditQuery(AuditFilter):
    """The filters and the page of a request for the audit log."""

    cursor: TimeCursor | None = None
    limit: PageSize = 50


class AuditEntry(Model):
    """One action in the audit log."""

    at: datetime
    user: str | None
    """The name of the user who acted. Null if it was the patient or the command line."""
    channel: Channel
    action: Action
    patient_number: int | None
    """The patient's internal number, which stays in the log after the patient is erased."""
    patient: str | None
    recording: UUID | None
    detail: str | None


class AuditPage(Model):
    """A page of the audit log, newest first."""

    items: list[AuditEntry]
    next_cursor: str | None


class CourseQuery(Input):
    """The task and the period of a course."""

    task: str | None = Field(default=None, max_length=64)
    """The task. By default, the first in the catalogue for which the patient has entries."""
    days: int | None = Field(default=None, ge=1, le=36600)
    """How many days to go back from the patient's newest entry in the task. By default, all."""


class Occasion(Model):
    """A point in time, with the patient's answers in the visit that it belongs to."""

    side: Side | None
    at: datetime
    """The time in the patient's time zone, or in the server's if the patient's is unknown."""
    medication: Medication | None
    last_dose: LastDose | None
    bad_moment: bool


class CoursePoint(Occasion):
    """The result of one recording in a course."""

    recording: UUID
    placements: list[Placement]
    limb: Limb
    modality: Modality
    score: int | None
    score_continuous: float | None
    score_probabilities: list[float] | None
    """The chances that a clinician gives 0 to 4, where rated data supports them."""
    likely_rating: str | None
    """The score's probabilities in words, such as "probably 1, possibly 2", if it has any."""
    scorer: str
    method_version: str
    measures: dict[str, float | None]
    has_involuntary_movement: bool
    """Whether the assessment warns of involuntary movement, or gives no score because of it.

    The measure behind this, `involuntary_deg_s`, is unvalidated.
    """
    ratings: list[RatingSummary]


class ScorerValidation(Model):
    """How a scorer was validated under one version of the analysis."""

    scorer: str
    method_version: str
    modality: Modality
    text: str


class Course(Model):
    """A patient's results in one task over time."""

    tasks: list[str]
    """All tasks for which the patient has entries."""
    task: str | None
    points: list[CoursePoint]
    """The results, oldest first."""
    not_done: list[Occasion]
    """The occasions on which the patient answered "I could not do this"."""
    bad_moments: list[Occasion]
    """Every bad moment in the period, whether or not a recording followed it."""
    has_earlier: bool
    """Whether the task has entries before the period."""
    validation: str | None
    """How each scorer that occurs among the points was validated."""
    validations: list[ScorerValidation]
    """The parts of `validation`, one for each scorer and method version."""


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
    """The number of visits in which the patient reported feeling worse than usual."""
    unable_visits: int
    """The number of visits in which the patient could not do a task."""
    missed_visits: int
    """The number of planned visits that the patient missed in the last seven days."""
    refused_push_at: datetime | None
    """When the patient's app last pushed to a revoked URL, to within a minute."""
    changes: list[Change]
    """The newest change for each task, side, limb and direction."""


class PatientSummary(PatientProfile):
    """A patient as the patient list shows them."""

    last_recorded_at: datetime | None
    utc_offset_min: int | None
    """The patient's UTC offset at the last recording, in minutes."""
    clinicians: list[str]
    attention: Attention


class PatientDetail(PatientSummary):
    """A patient with their plan, consent, link and changes of medication."""

    as_of: datetime
    reviewed_at: datetime | None
    reviewed_by: str | None
    plan: Plan
    consent: Consent | None
    camera_agreement: CameraAgreement | None
    """The patient's latest answer about the camera. Null until they have answered."""
    link_issued_at: datetime | None
    """When the patient's link was issued. Null if they have no valid link."""
    medication_changes: list[MedicationChange]
    """The changes of medication, oldest first."""


class PatientQuery(Input):
    """The search text and the page of a request for patients."""

    search: str = Field(default="", max_length=64)
    """Text that the patient's code has to contain, ignoring case."""
    cursor: str | None = Field(default=None, pattern=r"^[0-9]{1,9}$")
    limit: PageSize = 25


class PatientPage(Model):
    """A page of patients."""

    items: list[PatientSummary]
    """The patients, starting with those who need attention."""
    total: int
    previous_cursor: str | None
    next_cursor: str | None


class RecordingQuery(Input):
    """The filters and the page of a request for recordings."""

    patient: PatientCode | None = None
    state: RecordingState | None = None
    task: str | None = Field(default=None, max_length=64)
    tasks_only: bool = False
    """Whether to leave out daily wear."""
    unrated: bool = False
    """Whether to list only analysed recordings that the caller has not rated."""
    consenting: bool = False
    """Whether to list only recordings of patients who consent to research."""
    cursor: TimeCursor | None = None
    limit: PageSize = 50


class RecordingSummary(Model):
    """A recording as lists show it."""

    id: UUID
    patient: str
    simulated: bool
    task: str
    """The name of a task of the catalogue, or `daily-wear`."""
    side: Side | None
    """The side that the sender gave, or else the detected side. A standing task has none."""
    placements: list[Placement]
    limb: Limb
    modality: Modality
    recorded_at: datetime
    """When the recording began, in UTC."""
    utc_offset_min: int | None
    """The patient's UTC offset in minutes, if it is known."""
    source: Source
    state: RecordingState
    complete: bool
    """False while samples are arriving, and if the recording broke off before its end."""
    score: int | None
    """The machine's score."""
    method_version: str | None
    """The version of the analysis behind `score`. Null if there is no assessment."""
    ratings: list[RatingSummary]
    """Each person's current rating. The list is empty if the caller is the patient."""
    failure: str | None
    """Why the state is `failed`."""


class RecordingPage(Model):
    """A page of recordings, newest first."""

    items: list[RecordingSummary]
    next_cursor: str | None


class RecordingDetail(RecordingSummary):
    """A recording with its assessment, and the patient's answers in its visit."""

    assessment: Assessment | None
    likely_rating: str | None
    """The score's probabilities in words, such as "probably 1, possibly 2", if it has any."""
    medication: Medication | None
    last_dose: LastDose | None
    bad_moment: bool
    """Whether the patient reported feeling worse than usual in the recording's visit."""
    height_m: float | None
    """The height that a standing task was analysed with, if one was known."""
    support: Support | None
    """The most help that the patient says they used in a standing task, if they said."""
    already_stored: bool = False
    """True only in the reply to an upload whose samples were all stored before."""


class ScoreSum(Model):
    """The sum of the scores of some items that were done in a visit.

    It is not an MDS-UPDRS Part III total, which requires a physical examination.
    """

    score: int
    items: list[str]
    """The summed items, such as `3.4` or `3.17 leg`. Each counts with its newest score."""
    method_versions: list[str]
    """The versions of the analysis behind the summed scores."""


class Subtotal(ScoreSum):
    """The sum of the scores of the items that were done on one side in a visit."""

    side: Side


class Visit(Model):
    """One occasion on which a patient did tasks, with their answers and recordings."""

    id: UUID
    patient: str
    started_at: datetime
    """When the visit began, in UTC."""
    utc_offset_min: int | None
    bad_moment: bool
    medication: Medication | None
    last_dose: LastDose | None
    not_done: list[Step]
    skipped: list[SkippedStep]
    finished: bool
    recordings: list[RecordingSummary]
    subtotals: list[Subtotal]
    """The sum of the machine's scores for each side."""
    standing_subtotal: ScoreSum | None
    """The same sum for the standing tasks, which have no side. Null if none has a score."""


class VisitQuery(Input):
    """The filter and the page of a request for visits."""

    patient: PatientCode | None = None
    cursor: TimeCursor | None = None
    limit: PageSize = 50


class VisitPage(Model):
    """A page of visits, newest first."""

    items: list[Visit]
    next_cursor: str | None


class FinishedVisit(Model):
    """A planned visit that the patient has finished."""

    id: UUID
    started_at: datetime


class Home(Model):
    """Everything that the patient's page needs, including what it needs to work offline."""

    patient: UUID
    """The patient's id. It stays the same when the link is replaced, and is never reused."""
    plan: Plan
    tasks: list[Task]
    research: bool | None
    """Whether the patient consents to research. Null until they have answered."""
    camera_agreed: bool | None
    """Whether the page may use the camera. Null until the patient has answered."""
    emergency_contact: str | None
    recent_visits: list[FinishedVisit]
    """The planned visits that the patient finished in the last two days."""
