"""Strokes: movements in one direction, from one turning point of an angle to the next."""

from dataclasses import dataclass
from itertools import pairwise
from math import copysign

import numpy as np

from kinetar.arrays import Floats
from kinetar.signals.filters import integral

_END_RATE_SHARE = 0.05


@dataclass(frozen=True)
class Stroke:
    """One movement in one direction. Its positions in time are sample indices."""

    first: int
    """The turning point at which the stroke begins."""
    motion_start: int
    """The sample at which 10 % of the angle is covered."""
    motion_end: int
    """The sample at which 90 % of the angle is covered."""
    last: int
    """The turning point at which the stroke ends."""
    angle_deg: float
    """The angle that is covered, with its sign."""
    peak_deg_s: float
    """The highest speed, which is positive in either direction."""

    @property
    def size_deg(self) -> float:
        """The angle that is covered, without its sign."""
        return abs(self.angle_deg)

    @property
    def middle(self) -> float:
        """The position halfway through the motion, which gives the stroke's time in a rhythm."""
        return (self.motion_start + self.motion_end) / 2


@dataclass(frozen=True, eq=False)
class Trace:
    """The rate and the angle of rotation about one axis, evenly sampled."""

    rate_deg_s: Floats
    angle_deg: Floats

    @classmethod
    def from_rate(cls, rate_deg_s: Floats, step_s: float) -> "Trace":
        """Integrate `rate_deg_s`, whose samples are `step_s` apart, from an angle of 0."""
        return cls(rate_deg_s, integral(rate_deg_s, step_s))

    def stroke(self, first: int, last: int) -> Stroke:
        """Measure the stroke from sample `first` to sample `last`."""
        # A stroke has so few samples that plain floats are faster than numpy.
        angles_deg = self.angle_deg[first : last + 1].tolist()
        start_deg, angle_deg = angles_deg[0], angles_deg[-1] - angles_deg[0]
        direction, size_deg = copysign(1.0, angle_deg), abs(angle_deg)
        motion_end = 0
        while (angles_deg[motion_end] - start_deg) * direction < 0.9 * size_deg:
            motion_end += 1
        motion_start = motion_end
        while (angles_deg[motion_start] - start_deg) * direction > 0.1 * size_deg:
            motion_start -= 1
        rates_deg_s = self.rate_deg_s[first : last + 1].tolist()
        peak_deg_s = max(rates_deg_s) if direction > 0 else -min(rates_deg_s)
        return Stroke(first, first + motion_start, first + motion_end, last, angle_deg, peak_deg_s)

    def strokes(self, turns: list[int]) -> list[Stroke]:
        """Measure the strokes between consecutive turning points in `turns`."""
        return [self.stroke(first, last) for first, last in pairwise(turns)]

    def rest_point(self, turn: int, limit: int) -> int:
        """Return the first sample at which a stroke has almost stopped.

        A bout's first and last strokes need this, because the angle drifts while the limb rests,
        so its extreme can lie long before or after the movement.

        Args:
            turn: The turning point from which to search.
            limit: The sample at which to give up. If it is before `turn`, the search runs back.
        """
        step = 1 if limit > turn else -1
        path = np.arange(turn, limit + step, step)
        total_deg = self.angle_deg[limit] - self.angle_deg[turn]
        under_way = (self.angle_deg[path] - self.angle_deg[turn]) * total_deg > 0.2 * total_deg**2
        rate = self.rate_deg_s[path] * np.sign(total_deg) * step
        resting = under_way & (rate < _END_RATE_SHARE * np.maximum.accumulate(rate))
        return int(path[np.argmax(resting)]) if resting.any() else limit
