"""Whether a recording comes from a motion sensor or from a camera."""

from collections.abc import Collection

from kinetar.recording import Placement
from kinetar_server.recordings.enums import Modality
from kinetar_server.recordings.limbs import lead_placement


def modality_of(task: str, placements: Collection[str]) -> Modality:
    """Return what a recording of `task` with sensors at `placements` is measured by."""
    is_camera = lead_placement(task, placements) is Placement.CAMERA
    return Modality.CAMERA if is_camera else Modality.SENSOR
