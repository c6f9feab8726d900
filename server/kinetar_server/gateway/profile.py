"""What the gateway knows about a patient. A copy on disk lets it start without the server."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from typing import Literal
from uuid import UUID

from pydantic import BaseModel, ValidationError

from kinetar.recording import Placement, Side
from kinetar.tasks import is_standing
from kinetar_server.core.data_directory import ensure_private_file
from kinetar_server.core.errors import ServiceError
from kinetar_server.relay.link import Link


class Step(BaseModel):
    """One task of the plan, on one side of the body."""

    task: str
    side: Side

    @property
    def task_side(self) -> Side | None:
        """The side that the task is done with. A standing task has none."""
        return None if is_standing(self.task) else self.side

    def __str__(self) -> str:
        return f"{self.task}, {self.side}," if self.task_side else self.task


class SkippedStep(Step):
    """A standing task that was left out because it was not safe at the time."""

    reason: Literal["not-safe"] = "not-safe"


class PlannedSensor(BaseModel):
    """A sensor of the plan. Its model may be one that only a later release has a driver for."""

    model: str
    placement: Placement


class Plan(BaseModel):
    """The parts of the patient's plan that the gateway uses."""

    steps: list[Step]
    sensors: list[PlannedSensor] = []
    standing_allowed: bool = False


class Profile(BaseModel):
    """The parts of the answer to `GET /api/v1/me` that the gateway uses."""

    version: Literal[1] = 1
    patient: UUID
    """The patient's id, which stays the same when their link is replaced."""
    plan: Plan


class ProfileCache:
    """The last profile that the server gave for `link`, kept under the queue's folder `root`."""

    def __init__(self, root: Path, link: Link) -> None:
        self._path = root / f"{hashlib.sha256(link.token.encode()).hexdigest()}.json"

    def load(self) -> Profile | None:
        """Return the profile, or None if there is no readable one."""
        try:
            return Profile.model_validate_json(self._path.read_bytes())
        except (OSError, ValidationError):
            return None

    def save(self, profile: Profile) -> None:
        """Replace the profile. A full disk is ignored, so that the queue can still be sent."""
        if profile == self.load():
            return
        temporary = self._path.with_suffix(f".{os.getpid()}.new")
        with suppress(OSError, ServiceError):
            with ensure_private_file(temporary.parent, temporary.name).open("wb") as file:
                file.write(profile.model_dump_json().encode())
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(self._path)
        with suppress(OSError):
            temporary.unlink()

    def forget(self) -> None:
        """Delete the profile, so that nothing more is recorded with a revoked link."""
        with suppress(OSError):
            self._path.unlink()
