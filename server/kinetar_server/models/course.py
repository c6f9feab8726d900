"""One patient's results in one task, over time."""

from datetime import datetime
from uuid import UUID

from pydantic import Field

from kinetar.recording import Side
from kinetar_server.limbs import Limb
from kinetar_server.models.ratings import RatingSummary
from kinetar_server.vocabulary import LastDose, Medication
from kinetar_server.wire import Input, Model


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
