"""Cuts an angle into strokes: movements one way, from one turning point to the next."""

from dataclasses import dataclass
from itertools import pairwise
from math import copysign

import numpy as np

from kinetar.arrays import Floats
from kinetar.signals.filters import integral

_END_RATE_SHARE = 0.05


@dataclass(frozen=True)
class Stroke:
    """Positions are sample indices."""

    first: int
    leaves: int
    """A tenth of the way is done."""
    arrives: int
    """Nine tenths are done."""
    last: int
    angle_deg: float
    """Signed."""
    peak_deg_s: float

    @property
    def size_deg(self) -> float:
        return abs(self.angle_deg)


@dataclass(frozen=True, eq=False)
class Trace:
    """Rotation about one axis."""

    rate_deg_s: Floats
    angle_deg: Floats

    @classmethod
    def from_rate(cls, rate_deg_s: Floats, step_s: float) -> "Trace":
        return cls(rate_deg_s, integral(rate_deg_s, step_s))

    def stroke(self, first: int, last: int) -> Stroke:
        """In plain floats: a stroke has too few samples for numpy to pay."""
        angles_deg = self.angle_deg[first : last + 1].tolist()
        start_deg, angle_deg = angles_deg[0], angles_deg[-1] - angles_deg[0]
        direction, size_deg = copysign(1.0, angle_deg), abs(angle_deg)
        arrives = 0
        while (angles_deg[arrives] - start_deg) * direction < 0.9 * size_deg:
            arrives += 1
        leaves = arrives
        while (angles_deg[leaves] - start_deg) * direction > 0.1 * size_deg:
            leaves -= 1
        rates_deg_s = self.rate_deg_s[first : last + 1].tolist()
        peak_deg_s = max(rates_deg_s) if direction > 0 else -min(rates_deg_s)
        return Stroke(first, first + leaves, first + arrives, last, angle_deg, peak_deg_s)

    def strokes(self, turns: list[int]) -> list[Stroke]:
        return [self.stroke(first, last) for first, last in pairwise(turns)]

    def comes_to_rest(self, turn: int, limit: int) -> int:
        """Where the stroke from `turn` towards `limit` first dies down; it may run back in time.

        A bout's outer strokes need this: the angle's extreme can lie long before or after them.
        """
        step = 1 if limit > turn else -1
        path = np.arange(turn, limit + step, step)
        total_deg = self.angle_deg[limit] - self.angle_deg[turn]
        under_way = (self.angle_deg[path] - self.angle_deg[turn]) * total_deg > 0.2 * total_deg**2
        rate = self.rate_deg_s[path] * np.sign(total_deg) * step
        resting = under_way & (rate < _END_RATE_SHARE * np.maximum.accumulate(rate))
        return int(path[np.argmax(resting)]) if resting.any() else limit


def turning_points(angle_deg: Floats, least_deg: float) -> list[int]:
    """Alternating highs and lows, each at least `least_deg` from the one before."""
    rising = np.diff(angle_deg) > 0
    extremes = [0, *(np.flatnonzero(rising[1:] != rising[:-1]) + 1).tolist(), len(angle_deg) - 1]
    turns: list[int] = []
    low = high = 0
    direction = 0
    for index in extremes:
        if angle_deg[index] > angle_deg[high]:
            high = index
        if angle_deg[index] < angle_deg[low]:
            low = index
        if direction <= 0 and angle_deg[index] - angle_deg[low] >= least_deg:
            turns.append(low)
            direction, high = 1, index
        elif direction >= 0 and angle_deg[high] - angle_deg[index] >= least_deg:
            turns.append(high)
            direction, low = -1, index
    return [*turns, high if direction > 0 else low] if turns else []
