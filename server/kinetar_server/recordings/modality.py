"""Whether a recording comes from a motion sensor or from a camera."""

from collections.abc import Collection
from enum import StrEnum

from kinetar.recording import Placement
from kinetar_server.recordings.limbs import lead_placement


class Modality(StrEnum):
    """A motion sensor or a camera. They measure different angles, so trends keep them apart."""

    SENSOR = "sensor"
    CAMERA = "camera"

    @classmethod
    def of(cls, task: str, placements: Collection[str]) -> "Modality":
        """Return what a recording of `task` with sensors at `placements` is measured by."""
        return cls.CAMERA if lead_placement(task, placements) is Placement.CAMERA else cls.SENSOR
