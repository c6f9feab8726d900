"""The limb that a recording measures."""

from collections.abc import Collection
from enum import StrEnum

from kinetar.recording import Placement
from kinetar.tasks import TASKS, is_standing

# A placement that names a side ends in one of these too.
_ON_A_LEG = (Placement.THIGH, Placement.SHIN, Placement.FOOT, Placement.POCKET)


class Limb(StrEnum):
    """An arm, a leg, or the whole `body` in a standing task.

    Rest tremor is recorded on an arm or a leg, and the two are never compared.
    """

    ARM = "arm"
    LEG = "leg"
    BODY = "body"

    @classmethod
    def of(cls, task: str, placements: Collection[str]) -> "Limb":
        """Return the limb that a recording of `task` with sensors at `placements` measures."""
        if is_standing(task):
            return cls.BODY
        return cls.LEG if lead_placement(task, placements).endswith(_ON_A_LEG) else cls.ARM


def lead_placement(task: str, placements: Collection[str]) -> Placement:
    """Return the one of `placements` that `task` is measured from.

    If no sensor suits the task, this returns the task's usual placement and raises no error,
    because a pushed recording may not have received that sensor's readings yet.
    """
    suitable = TASKS[task].placements if task in TASKS else tuple(Placement)
    return next((place for place in suitable if place in placements), suitable[0])
