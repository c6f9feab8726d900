"""Which limb a recording is of."""

from collections.abc import Collection
from enum import StrEnum

from kinetar.recording import Placement
from kinetar.tasks import TASKS


class Limb(StrEnum):
    """Rest tremor is taken of either, and the two are never compared."""

    ARM = "arm"
    LEG = "leg"

    @classmethod
    def of(cls, task: str, placements: Collection[str]) -> "Limb":
        """Never raises: a push may not yet hold a sensor that suits its task."""
        suited = TASKS[task].placements if task in TASKS else tuple(Placement)
        lead = next((place for place in suited if place in placements), suited[0])
        return cls.LEG if lead in (Placement.THIGH, Placement.SHIN, Placement.FOOT) else cls.ARM
