"""The opening angle of a joint that keeps returning to one closed position.

A finger closes on the thumb, a foot on the floor, and a reaching arm at the nose. Setting the angle
to zero at each such contact removes the gyroscope's drift. `opening_rad` does this for a replay,
in which all contacts are known. `LiveHinge` does it causally, from the latest contact.
"""

from collections import deque
from dataclasses import dataclass
from math import inf
from typing import Final

import numpy as np

from kinetar.arrays import Floats
from kinetar.pose.online_filters import RotationIntegrator
from kinetar.quaternions import ZERO, Vector, Xyzw, dot, to_vector
from kinetar.results import FRAME_RATE_HZ
from kinetar.signals.extrema import turning_points

HYSTERESIS_SHARE: Final = 0.2
"""A reversal by less than this share of the typical stroke is not a turning point."""

_SHORT_OF_CONTACT_SHARE: Final = 0.4
_RELIABLE_STROKES: Final = 12
# After a refit, these many frames are run again to find the latest contact about the new axis.
_RECENT_FRAMES: Final = 4 * FRAME_RATE_HZ


@dataclass(frozen=True, eq=False)
class Hinge:
    """A joint's axis and range, fitted to a sensor's motion."""

    axis: Floats
    """A unit vector in the sensor's axes. A positive rotation about it opens the joint."""
    stroke_rad: float
    """The size of a typical stroke."""
    strokes: int = 0
    """How many strokes the fit is based on."""
    initial_rad: float = 0.0
    """The opening that is assumed at the start, until a contact has been seen."""

    @property
    def hysteresis_rad(self) -> float:
        """The smallest reversal that counts as a turning point."""
        return float(HYSTERESIS_SHARE * self.stroke_rad)

    @property
    def is_reliable(self) -> bool:
        """Whether the fit is based on enough strokes that more would not improve it."""
        return self.strokes >= _RELIABLE_STROKES


def larger_excursion_sign(angle_rad: Floats) -> float:
    """Return +1 if `angle_rad` goes at least as far above 0 as below it, and -1 otherwise."""
    return 1.0 if angle_rad.max() >= -angle_rad.min() else -1.0


def opening_rad(turned_rad: Floats, hinge: Hinge) -> Floats:
    """Return the opening in each frame of a replay. It is 0 at each contact, and never negative.

    A closing stroke that stops well short of its neighbours is not taken for a contact.

    Args:
        turned_rad: The output of a `RotationIntegrator`, with one row for each frame.
        hinge: The fitted joint.
    """
    angle_rad = turned_rad @ hinge.axis
    turns = turning_points(angle_rad, hinge.hysteresis_rad)
    starts_high = len(turns) > 1 and angle_rad[turns[0]] > angle_rad[turns[1]]
    lows = np.array(turns[int(starts_high) :: 2], int)
    lows = lows[lows < len(angle_rad) - 1]  # A minimum in the last frame is still closing.
    if len(lows) > 2:
        between = (angle_rad[lows[:-2]] + angle_rad[lows[2:]]) / 2
        is_short = angle_rad[lows[1:-1]] - between > _SHORT_OF_CONTACT_SHARE * hinge.stroke_rad
        lows = lows[~np.pad(is_short, 1)]
    if not len(lows):
        return np.asarray(angle_rad - angle_rad[0] + hinge.initial_rad).clip(0)
    closed_rad = np.interp(np.arange(len(angle_rad)), lows, angle_rad[lows])
    return np.asarray(angle_rad - closed_rad).clip(0)


class LiveHinge:
    """Follows a hinge's opening frame by frame, with that of an opposing segment, such as a thumb.

    Call `refit` before the first `update`.
    """

    def __init__(self) -> None:
        self._lead, self._opposing = RotationIntegrator(), RotationIntegrator()
        self._recent: deque[tuple[Vector, Vector]] = deque(maxlen=_RECENT_FRAMES)

    def refit(self, hinge: Hinge, opposing_axis: Vector = ZERO) -> None:
        """Use a new `hinge`, and `opposing_axis` in the axes of the opposing segment's sensor."""
        self._axis, self._opposing_axis = to_vector(hinge.axis), opposing_axis
        self._contacts = _ContactTracker(hinge.hysteresis_rad, hinge.initial_rad)
        for lead, opposing in self._recent:
            self._contacts.update(dot(lead, self._axis), dot(opposing, opposing_axis))

    def update(self, lead: Xyzw, opposing: Xyzw | None = None) -> tuple[Vector, float, float]:
        """Take the next frame.

        Args:
            lead: The orientation of the sensor on the hinged segment.
            opposing: The orientation of the sensor on the opposing segment, if there is one.

        Returns:
            The lead sensor's integrated rotation, its opening, and the opposing segment's opening,
            all in rad.
        """
        turned = self._lead.update(lead)
        opposed = ZERO if opposing is None else self._opposing.update(opposing)
        self._recent.append((turned, opposed))
        lead_rad, opposing_rad = self._contacts.update(
            dot(turned, self._axis), dot(opposed, self._opposing_axis)
        )
        return turned, lead_rad, opposing_rad


class _ContactTracker:
    """Measures two angles from their values at the latest minimum of the first."""

    def __init__(self, hysteresis_rad: float, initial_rad: float) -> None:
        self._hysteresis_rad, self._initial_rad = hysteresis_rad, initial_rad
        self._closed: tuple[float, float] | None = None
        self._low, self._high_rad = (inf, 0.0), -inf
        self._direction = 0

    def update(self, angle_rad: float, opposing_rad: float) -> tuple[float, float]:
        self._closed = self._closed or (angle_rad - self._initial_rad, opposing_rad)
        self._high_rad = max(self._high_rad, angle_rad)
        if self._direction >= 0 and self._high_rad - angle_rad >= self._hysteresis_rad:
            self._direction, self._low = -1, (angle_rad, opposing_rad)
        elif angle_rad <= self._low[0]:
            self._low = (angle_rad, opposing_rad)
        elif self._direction <= 0 and angle_rad - self._low[0] >= self._hysteresis_rad:
            self._direction, self._high_rad, self._closed = 1, angle_rad, self._low
        elif self._direction < 0:
            self._closed = self._low
        if angle_rad <= self._closed[0]:
            return 0.0, 0.0
        return angle_rad - self._closed[0], opposing_rad - self._closed[1]
