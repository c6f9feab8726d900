"""The limb that a recording measures."""

from collections.abc import Collection
from enum import StrEnum

from kinetar.recording import Placement
from kinetar.tasks import TASKS

# A placement that names a side ends in one of these too.
_ON_A_LEG = (Placement.THIGH, Placement.SHIN, Placement.FOOT, Placement.POCKET)


class Limb(StrEnum):
    """An arm or a leg. Rest tremor is recorded on either, and the two are never compared."""

    ARM = "arm"
    LEG = "leg"

    @classmethod
    def of(cls, task: str, placements: Collection[str]) -> "Limb":
        """Return the limb that a recording of `task` with sensors at `placements` measures.

        If no sensor suits the task, this returns the task's usual limb and raises no error, because
        a pushed recording may not have received that sensor's readings yet.
        """
        suitable = TASKS[task].placements if task in TASKS else tuple(Placement)
        lead = next((place for place in suitable if place in placements), suitable[0])
        return cls.LEG if lead.endswith(_ON_A_LEG) else cls.ARM
