"""Finds the freezes in a recording, and measures them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from kinetar.arrays import runs
from kinetar.orientation.motion import Motion
from kinetar.recording import Placement
from kinetar.results import Event

_SHANKS = (Placement.SHIN, Placement.LEFT_SHIN, Placement.RIGHT_SHIN)
_FEET = (Placement.FOOT, Placement.LEFT_FOOT, Placement.RIGHT_FOOT)


@dataclass(frozen=True)
class Freezing:
    """What the shanks or the feet show of a task."""

    freezes: tuple[Event, ...]
    task_s: float
    """The time from the first attempt to step to the last, without gaps. It is 0 without any."""

    @property
    def shows_task(self) -> bool:
        """Whether the person stood and stepped or tried to, even if frozen throughout."""
        return self.task_s > 0

    @property
    def measures(self) -> dict[str, float | None]:
        """The measures of `labels.FREEZING`, which are None if the legs do not show the task."""
        if not self.shows_task:
            return dict.fromkeys(("frozen_pct", "freezes", "longest_freeze_s"))
        durations_s = [freeze.duration_s for freeze in self.freezes]
        return {
            "frozen_pct": min(100.0, 100 * sum(durations_s) / self.task_s),
            "freezes": len(durations_s),
            "longest_freeze_s": max(durations_s, default=0.0),
        }


def find_freezes(motions: Mapping[Placement, Motion]) -> list[Event] | None:
    """Return the freezes in `motions`, or None without a sensor on a shank or a foot."""
    found = detect_freezing(motions)
    return None if found is None else list(found.freezes)


def detect_freezing(motions: Mapping[Placement, Motion]) -> Freezing | None:
    """Return the freezing in `motions`, or None without a sensor on a shank or a foot."""
    legs = [motions[place].signals for place in (*_SHANKS, *_FEET) if place in motions]
    if not legs:
        return None
    leg = legs[0]
    power = uniform_filter1d((leg.gyro_rads**2).sum(axis=1), round(3 / leg.step_s))
    moving = np.flatnonzero(power > np.radians(5) ** 2)
    if not len(moving):
        return Freezing((), 0.0)
    task = ~leg.missing
    task[: moving[0]] = task[moving[-1] :] = False
    spans = [leg.span(*run) for run in runs(task & (power < np.radians(45) ** 2))]
    freezes = [Event(each.start_s, each.end_s, "freeze") for each in spans if each.duration_s > 2]
    return Freezing(tuple(freezes), float(task.sum() * leg.step_s))
