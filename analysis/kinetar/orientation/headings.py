"""Aligns the headings of any number of sensors, so that they share one world frame.

Gravity gives each sensor its tilt, but its heading is arbitrary, and changes at each gap. Two
neighbouring sensors are aligned by their magnetometers where the field is clean, and otherwise by
what the caller infers from their movement.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, Mask
from kinetar.orientation.filters import UP
from kinetar.orientation.magnetic import CleanField, clean_field, restarts_s
from kinetar.orientation.motion import Motion
from kinetar.recording import Placement
from kinetar.results import HeadingSource, Span

_MAX_DIP_DIFFERENCE_RAD = np.radians(3)
_MAX_DISAGREEMENT_RAD = np.radians(15)


class MovementHeading(NamedTuple):
    """What the movement of two sensors says of their headings."""

    offset_rad: float
    """The rotation about the vertical from the child's world frame to the parent's."""
    is_strong: bool
    """Whether the evidence is good enough to overrule a field that looks clean."""


class Link(NamedTuple):
    """Two sensors on neighbouring segments."""

    parent: Placement
    child: Placement
    by_movement: Callable[[Span], MovementHeading]
    """Gives the movement's evidence within a span of time."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Alignment:
    """A sensor's heading offset. It is constant between gaps."""

    changes_s: Floats
    """The times at which the offset changes. The other two arrays are longer by one."""
    offsets_rad: Floats
    """The rotation about the vertical from the sensor's world frame to the root sensor's."""
    is_magnetic: Mask
    """Whether magnetometers alone gave the offset."""

    @property
    def source(self) -> HeadingSource:
        """What the offsets were found from."""
        if self.is_magnetic.all():
            return "magnetometer"
        return "both" if self.is_magnetic.any() else "movement"

    @property
    def spans(self) -> list[Span]:
        """The span of time in which each offset holds."""
        return _spans(self.changes_s)

    def at(self, time_s: Floats) -> Rotation:
        """Return the offset at each of the times `time_s`."""
        offsets_rad = self.offsets_rad[np.searchsorted(self.changes_s, time_s, side="right")]
        return Rotation.from_rotvec(np.outer(offsets_rad, UP))


def align_headings(
    motions: Mapping[Placement, Motion], links: Sequence[Link]
) -> dict[Placement, Alignment]:
    """Align a tree of sensors with its root.

    Args:
        motions: The sensors' motions, on one clock.
        links: The tree's edges, starting at the root. A parent comes before its children.

    Returns:
        The alignment of each link's child.
    """
    fields = {placement: clean_field(motion) for placement, motion in motions.items()}
    aligned: dict[Placement, Alignment] = {}
    for link in links:
        own = _align_link(link, motions, fields[link.parent], fields[link.child])
        aligned[link.child] = _chain(aligned[link.parent], own) if link.parent in aligned else own
    return aligned


def _align_link(
    link: Link,
    motions: Mapping[Placement, Motion],
    parent: CleanField | None,
    child: CleanField | None,
) -> Alignment:
    changes_s = np.union1d(restarts_s(motions[link.parent]), restarts_s(motions[link.child]))
    spans = _spans(changes_s)
    moved = [link.by_movement(span) for span in spans]
    offsets_rad = np.array([each.offset_rad for each in moved])
    is_magnetic = np.zeros(len(spans), bool)
    if parent and child and abs(parent.dip_rad - child.dip_rad) <= _MAX_DIP_DIFFERENCE_RAD:
        turns = np.array(
            [parent.north_at(s.start_s) * child.north_at(s.start_s).conjugate() for s in spans]
        )
        disagrees = np.abs(np.angle(turns * np.exp(-1j * offsets_rad))) > _MAX_DISAGREEMENT_RAD
        # A field that is wrong in one span is not trusted in any other.
        if not (disagrees & (turns != 0) & [each.is_strong for each in moved]).any():
            is_magnetic = turns != 0
            offsets_rad = np.where(is_magnetic, np.angle(turns), offsets_rad)
    return Alignment(changes_s=changes_s, offsets_rad=offsets_rad, is_magnetic=is_magnetic)


def _spans(changes_s: Floats) -> list[Span]:
    return [Span(*ends) for ends in pairwise([-np.inf, *changes_s.tolist(), np.inf])]


def _chain(first: Alignment, second: Alignment) -> Alignment:
    changes_s = np.union1d(first.changes_s, second.changes_s)
    starts_s = np.append(-np.inf, changes_s)
    a, b = (np.searchsorted(each.changes_s, starts_s, side="right") for each in (first, second))
    return Alignment(
        changes_s=changes_s,
        offsets_rad=first.offsets_rad[a] + second.offsets_rad[b],
        is_magnetic=first.is_magnetic[a] & second.is_magnetic[b],
    )
