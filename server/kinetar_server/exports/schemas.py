"""Queries and responses of the export routes."""

from typing import Literal
from uuid import UUID

from pydantic import Field

from kinetar_server.core.schemas import Input, Model
from kinetar_server.exports.enums import ExportFormat
from kinetar_server.patients.schemas import PatientCode


class ReplayQuery(Input):
    format: Literal["glb", "bvh", "mp4"]


class StudyFigures(Model):
    html: str
    """The body of the report."""


class ExportQuery(Input):
    format: ExportFormat
    study: UUID | None = None
    """Only its recordings, with its ratings and its frozen scores."""
    patient: PatientCode | None = None
    task: str | None = Field(default=None, max_length=64)
    recording: UUID | None = None
