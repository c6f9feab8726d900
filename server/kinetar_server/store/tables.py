"""The schema. Every change here needs a migration in `migrations/versions`."""

from datetime import datetime
from enum import StrEnum
from uuid import UUID, uuid4

from sqlalchemy import JSON, BigInteger, CheckConstraint, Index, MetaData, Text
from sqlmodel import Field, SQLModel

from kinetar.recording import Side
from kinetar_server.store.columns import choice, one_of, serial, utc_time
from kinetar_server.vocabulary import LastDose, Medication, RecordingState, Role, Signs, Source

# A deleted row's id is never given to another, which may belong to someone else.
_FRESH_IDS = {"sqlite_autoincrement": True}


class Row(SQLModel):
    # Alembic can alter only those SQLite constraints that have a name.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )


class UserRow(Row, table=True):
    __tablename__ = "users"
    __table_args__ = (one_of("role", Role), _FRESH_IDS)

    id: int = serial()
    name: str = Field(unique=True)
    role: Role = choice(Role)
    password_hash: str | None
    """Without one, the user signs in by link only."""
    created_at: datetime = utc_time()


class UserTokenKind(StrEnum):
    SESSION = "session"
    SIGN_IN = "sign-in"


class UserTokenRow(Row, table=True):
    __tablename__ = "user_tokens"
    __table_args__ = (one_of("kind", UserTokenKind),)

    digest: bytes = Field(primary_key=True)
    kind: UserTokenKind = choice(UserTokenKind)
    user_id: int = Field(foreign_key="users.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()
    expires_at: datetime = utc_time()


class PatientRow(Row, table=True):
    __tablename__ = "patients"
    __table_args__ = (_FRESH_IDS,)

    id: int = serial()
    uuid: UUID = Field(default_factory=uuid4, unique=True)
    code: str = Field(unique=True)
    simulated: bool = Field(index=True)
    created_at: datetime = utc_time()


class PatientTokenKind(StrEnum):
    LINK = "link"
    PUSH = "push"
    """Travels in a URL's path, where proxies log it, so it must never open what a link does."""


class PatientTokenRow(Row, table=True):
    __tablename__ = "patient_tokens"
    __table_args__ = (one_of("kind", PatientTokenKind),)

    digest: bytes = Field(primary_key=True)
    kind: PatientTokenKind = choice(PatientTokenKind)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()


class PlanRow(Row, table=True):
    """A patient's newest row holds. The older ones say what was due at their time."""

    __tablename__ = "plans"
    __table_args__ = (_FRESH_IDS,)

    id: int = serial()
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()
    steps: list[dict[str, str]] = Field(sa_type=JSON)
    weekdays: list[int] = Field(sa_type=JSON)
    visits_per_day: int
    show_scores: bool


class ConsentRow(Row, table=True):
    """A patient's newest row holds."""

    __tablename__ = "consents"
    __table_args__ = (_FRESH_IDS,)

    id: int = serial()
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE", index=True)
    created_at: datetime = utc_time()
    research: bool


class VisitRow(Row, table=True):
    __tablename__ = "visits"
    __table_args__ = (
        one_of("medication", Medication),
        one_of("last_dose", LastDose),
        Index(None, "patient_id", "started_at"),
        _FRESH_IDS,
    )

    id: int = serial()
    uuid: UUID = Field(unique=True)
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE")
    started_at: datetime = utc_time()
    utc_offset_min: int | None
    received_at: datetime = utc_time()
    bad_moment: bool = False
    medication: Medication | None = choice(Medication)
    last_dose: LastDose | None = choice(LastDose)
    not_done: list[dict[str, str]] = Field(default_factory=list, sa_type=JSON)
    finished: bool = False


class RecordingRow(Row, table=True):
    __tablename__ = "recordings"
    __table_args__ = (
        one_of("side", Side),
        one_of("source", Source),
        one_of("state", RecordingState),
        CheckConstraint("(state = 'failed') = (failure IS NOT NULL)", name="failure"),
        CheckConstraint("NOT (state = 'receiving' AND complete)", name="complete"),
        Index(None, "recorded_at"),
        Index(None, "patient_id", "recorded_at"),
        Index(None, "state", "recorded_at"),
        _FRESH_IDS,
    )

    id: int = serial()
    uuid: UUID = Field(unique=True)
    """The only id that leaves the server."""
    patient_id: int = Field(foreign_key="patients.id", ondelete="CASCADE")
    visit_id: int | None = Field(foreign_key="visits.id", ondelete="CASCADE", index=True)
    task: str
    side: Side | None = choice(Side)
    """As given. A detected side belongs to the result."""
    placements: list[str] = Field(sa_type=JSON)
    """In the order by which batches name their sensor."""
    recorded_at: datetime = utc_time()
    utc_offset_min: int | None
    received_at: datetime = utc_time()
    source: Source = choice(Source)
    state: RecordingState = choice(RecordingState)
    complete: bool = False
    revision: int = 0
    """Rises whenever the recording is queued, so that the result of an older job is discarded."""
    attempts: int = 0
    """How often the analysis of this revision was begun."""
    failure: str | None = None


class PushRow(Row, table=True):
    """What it takes to find the recording that an app's next message belongs to."""

    __tablename__ = "pushes"
    __table_args__ = (one_of("signs", Signs),)

    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE", primary_key=True)
    key: bytes = Field(index=True)
    """A digest of the patient, the app's session and the URL's query."""
    first_ns: int = Field(sa_type=BigInteger)
    last_ns: int = Field(sa_type=BigInteger)
    signs: Signs | None = choice(Signs)


class BatchRow(Row, table=True):
    __tablename__ = "batches"
    __table_args__ = (CheckConstraint("number >= 0 AND samples > 0", name="counts"),)

    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE", primary_key=True)
    number: int = Field(primary_key=True)
    samples: int
    format: int
    payload: bytes


class ResultRow(Row, table=True):
    """The machine's assessment. The columns before `format` repeat it for queries."""

    __tablename__ = "results"
    __table_args__ = (
        one_of("side", Side),
        CheckConstraint("score BETWEEN 0 AND 4", name="score"),
    )

    recording_id: int = Field(foreign_key="recordings.id", ondelete="CASCADE", primary_key=True)
    created_at: datetime = utc_time()
    method_version: str
    scorer: str
    side: Side | None = choice(Side)
    score: int | None
    format: int
    document: str = Field(sa_type=Text)
