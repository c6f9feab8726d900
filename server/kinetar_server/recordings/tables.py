"""Tables of visits, recordings, their samples and their assessments."""

from datetime import date, datetime
from uuid import UUID

from sqlalchemy import JSON, BigInteger, CheckConstraint, Index, Text, false
from sqlmodel import Field

from kinetar.recording import Side, Support
from kinetar_server.core.db.tables import (
    NEVER_REUSE_IDS,
    Row,
    enum_check,
    enum_column,
    optional_utc_time,
    serial,
    utc_time,
)
from kinetar_server.recordings.enums import LastDose, Medication, RecordingState, Signs, Source


class VisitRow(Row, table=True):
    """One occasion on which a patient did tasks and answered questions about their medication."""

    __tablename__ = "visits"
    __table_args__ = (
        enum_check("medication", Medication),
        enum_check("last_dose", LastDose),
        Index(None, "patient_id", "started_at"),
        Index(None, "patient_id", "flagged_at"),
        Index(None, "patient_id", "unable_at"),
        NEVER_REUSE_IDS,
    )

    id: int = serial()
    uuid: UUID = Field(unique=True)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE")
    started_at: datetime = utc_time()
    utc_offset_min: int | None
    day: date = Field(index=True)
    """The date of its start, in the patient's local time."""
    received_at: datetime = utc_time()
    flagged_at: datetime | None = optional_utc_time()
    """When the server learnt that the patient reported a bad moment."""
    medication: Medication | None = enum_column(Medication)
    last_dose: LastDose | None = enum_column(LastDose)
    skipped: list[dict[str, str]] = Field(
        default_factory=list, sa_type=JSON, sa_column_kwargs={"server_default": "[]"}
    )
    not_done: list[dict[str, str]] = Field(default_factory=list, sa_type=JSON)
    unable_at: datetime | None = optional_utc_time()
    """When the server last learnt of a step that the patient could not do."""
    finished: bool = False

    @property
    def bad_moment(self) -> bool:
        """Whether the patient reported feeling worse than usual."""
        return self.flagged_at is not None


class RecordingRow(Row, table=True):
    """A recording's description and state. Its samples are in `BatchRow`."""

    __tablename__ = "recordings"
    __table_args__ = (
        enum_check("side", Side),
        enum_check("source", Source),
        enum_check("state", RecordingState),
        CheckConstraint("(state = 'failed') = (failure IS NOT NULL)", name="failure"),
        CheckConstraint("NOT (state = 'receiving' AND complete)", name="complete"),
        Index(None, "recorded_at"),
        Index(None, "patient_id", "recorded_at"),
        Index(None, "patient_id", "received_at"),
        Index(None, "patient_id", "samples_digest"),
        Index(None, "state", "recorded_at"),
        NEVER_REUSE_IDS,
    )

    id: int = serial()
    uuid: UUID = Field(unique=True)
    """The public id. The integer `id` never leaves the server."""
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE")
    visit_id: int | None = Field(foreign_key="visits.id", ondelete="CASCADE", index=True)
    task: str
    side: Side | None = enum_column(Side)
    """The side that the sender gave. A detected side is stored in `ResultRow`."""
    placements: list[str] = Field(sa_type=JSON)
    """Where the sensors are, in the order of the batches' sensor indices."""
    caveats: dict[str, list[str]] = Field(sa_type=JSON)
    """For each placement, what was assumed in reading the sensor's file."""
    recorded_at: datetime = utc_time()
    utc_offset_min: int | None
    received_at: datetime = utc_time()
    source: Source = enum_column(Source)
    state: RecordingState = enum_column(RecordingState)
    complete: bool = False
    revision: int = 0
    """Incremented each time it is queued, so that the result of an older job is discarded."""
    attempts: int = 0
    """How many times the analysis of this revision was started."""
    failure: str | None = None
    pulse: int = Field(default=0, sa_column_kwargs={"server_default": "0"})
    """A heartbeat counter, which is incremented while the sender is active.

    Nodes detect silence by the counter not changing, so they need no synchronised clocks.
    """
    samples_digest: bytes | None = None
    """For an upload, the digest by which `uploads/duplicates.py` recognises its samples."""
    height_m: float | None = None
    """For a standing task, the height that the sender gave, or else the plan's at the time."""
    support: Support | None = enum_column(Support)


class PushRow(Row, table=True):
    """What is needed to match the next message from Sensor Logger to a pushed recording."""

    __tablename__ = "pushes"
    __table_args__ = (enum_check("signs", Signs),)

    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE", primary_key=True)
    key: bytes = Field(index=True)
    """A digest of the patient, the app's session and the URL's query."""
    first_ns: int = Field(sa_type=BigInteger)
    last_ns: int = Field(sa_type=BigInteger)
    """The time of the latest reading. Like `first_ns`, it is in nanoseconds since 1970."""
    signs: Signs | None = enum_column(Signs)


class BatchRow(Row, table=True):
    """One message of raw samples. `format` says how `payload` is encoded; see `samples.py`."""

    __tablename__ = "batches"
    __table_args__ = (CheckConstraint("number >= 0 AND samples > 0", name="counts"),)

    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE", primary_key=True)
    number: int = Field(primary_key=True)
    samples: int
    format: int
    payload: bytes


class ResultRow(Row, table=True):
    """The machine's assessment of a recording.

    `document` holds the whole assessment as JSON. The columns from `method_version` to `measures`
    are taken from it, so that queries can use them.
    """

    __tablename__ = "results"
    __table_args__ = (
        enum_check("side", Side),
        CheckConstraint("score BETWEEN 0 AND 4", name="score"),
    )

    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE", primary_key=True)
    created_at: datetime = utc_time()
    method_version: str
    scorer: str
    side: Side | None = enum_column(Side)
    score: int | None
    score_continuous: float | None
    score_probabilities: list[float] | None = Field(default=None, sa_type=JSON)
    has_involuntary_movement: bool = Field(
        default=False, sa_column_kwargs={"server_default": false()}
    )
    """Whether the assessment warns of involuntary movement, or gives no score because of it."""
    measures: dict[str, float | None] = Field(sa_type=JSON)
    format: int
    document: str = Field(sa_type=Text)


class ChangeRow(Row, table=True):
    """A flag on a score that lies outside its patient's usual variation."""

    __tablename__ = "changes"

    recording_id: int = Field(
        foreign_key="results.recording_id", ondelete="CASCADE", primary_key=True
    )
    created_at: datetime = utc_time()
    usual_score: float


class ReanalysisRow(Row, table=True):
    """The progress of the latest request to recompute a patient's outdated results."""

    __tablename__ = "reanalyses"

    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", primary_key=True)
    running: bool = True
    total: int
    recomputed: int = 0
    changed: int = 0
    """How many of the recomputed recordings got a different score."""
    failed: int = 0
    last_error: str | None = None
