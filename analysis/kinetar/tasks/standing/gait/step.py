"""One step, and the grouping of steps into walking bouts."""

from collections.abc import Iterable
from dataclasses import dataclass

from kinetar.recording import Side
from kinetar.results import Event

SHORTEST_STEP_S = 0.25
LONGEST_STEP_S = 1.6
"""A longer pause between two heel contacts ends a walking bout."""
LEG_PER_HEIGHT = 0.53
"""The height of the hip joint as a share of the body's height (Drillis and Contini, 1966)."""


@dataclass(frozen=True, kw_only=True)
class Step:
    """The landing of one foot."""

    time_s: float
    """The time of the heel contact."""
    length_m: float
    """How far the body advanced since the other foot's contact."""
    length_measured: bool = True
    """False where the length rests on an assumed height, or on no usable signal."""
    side: Side | None = None
    """The foot that landed, where the sensors show it."""
    sensor_leg: bool | None = None
    """With a sensor on one leg only, whether that leg landed. It is None with other sensors."""

    @property
    def event(self) -> Event:
        """The step as an event of an assessment, which has no duration."""
        return Event(round(self.time_s, 3), round(self.time_s, 3), "step", self.side)


def bouts(steps: Iterable[Step]) -> list[list[Step]]:
    """Split `steps`, which are in order of time, at each pause in walking."""
    groups: list[list[Step]] = []
    for step in steps:
        if groups and step.time_s - groups[-1][-1].time_s <= LONGEST_STEP_S:
            groups[-1].append(step)
        else:
            groups.append([step])
    return groups
