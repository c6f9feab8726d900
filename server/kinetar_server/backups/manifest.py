"""The list of what a backup holds. docs/deployment.md describes the format."""

from datetime import UTC
from typing import Annotated
from uuid import UUID

from pydantic import AfterValidator, AwareDatetime, BaseModel, NonNegativeInt
from sqlmodel import Session, func, select

from kinetar_server.patients.tables import PatientRow
from kinetar_server.recordings.tables import RecordingRow

FORMAT = 1
MANIFEST = "kinetar-backup.json"


class Member(BaseModel):
    size_bytes: NonNegativeInt
    sha256: str


class AnyManifest(BaseModel):
    """All that the manifests of every format have in common."""

    format: int


class Manifest(AnyManifest):
    version: str
    made_at: Annotated[AwareDatetime, AfterValidator(lambda time: time.astimezone(UTC))]
    patients: int
    recordings: int
    database: Member
    videos: dict[UUID, Member]
    missing_videos: list[UUID]


def video_path(name: UUID) -> str:
    return f"videos/{name}.mp4"


def count_patients_and_recordings(session: Session) -> tuple[int, int]:
    """Patients, and recordings."""
    count = select(func.count())
    return (
        session.exec(count.select_from(PatientRow)).one(),
        session.exec(count.select_from(RecordingRow)).one(),
    )
