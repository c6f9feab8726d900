"""Queries and responses of the export routes."""

from typing import Literal
from uuid import UUID

from pydantic import Field

from kinetar_server.core.schemas import Input, Model
from kinetar_server.exports.enums import ExportFormat
from kinetar_server.patients.schemas import PatientCode


class ReplayQuery(Input):
    """The file format of a replay."""

    format: Literal["glb", "bvh", "mp4"]


class StudyFigures(Model):
    """A study's agreement statistics and plots."""

    html: str
    """The body of the study's report, as an HTML fragment."""


class ExportQuery(Input):
    """The format of a research export, and the filters that choose its recordings."""

    format: ExportFormat
    study: UUID | None = None
    """Export only this study's recordings, with its ratings and the scores frozen at its start."""
    patient: PatientCode | None = None
    task: str | None = Field(default=None, max_length=64)
    recording: UUID | None = None
