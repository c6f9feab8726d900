"""What the pose models must remember from one live batch to the next."""

from collections import deque
from collections.abc import Mapping
from math import atan2
from typing import Final

from kinetar.orientation.motion import Motion
from kinetar.pose.angles import Hinge
from kinetar.pose.following import Opening, Turned
from kinetar.pose.frames import Frame
from kinetar.pose.history import History
from kinetar.pose.limb import Limb
from kinetar.pose.mounting import FORWARDS, fit_mounting
from kinetar.pose.retarget import HEADING_MEMORY_S, retarget
from kinetar.pose.upper_arm import fit_upper_arm
from kinetar.quaternions import ZERO, Vector, Xyzw, about_z, applied, dot, plain, times, vector
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ
from kinetar.segmentation import segment
from kinetar.tasks import Entry, Repetitive

_FEWEST_FRAMES: Final = FRAME_RATE_HZ // 2
_SURE_STROKES: Final = 6
_SURE_STROKE_DEG: Final = 20.0
_CONTEXT_FRAMES: Final = 4 * FRAME_RATE_HZ  # Holds the last contact, and shows how a limb shakes.

Histories = Mapping[Placement, History]


class LiveTurning:
    side: Side
    measured: tuple[Placement, ...]

    def __init__(
        self, task: Entry, lead: Placement, side: Side | None, histories: Histories
    ) -> None:
        assert isinstance(task.engine, Repetitive)
        self._kind, self._lead, self._given_side = task.engine, lead, side
        self._histories = histories
        self._upper: tuple[Xyzw, Vector] | None = None

    def fit(self, motion: Motion) -> bool:
        """Whether the fit is sure."""
        found = segment(motion, self._kind) if len(motion.signals) >= _FEWEST_FRAMES else None
        mounting = self._mounting = fit_mounting(motion, found, self._given_side)
        self._levelling, self._to_sensor = plain(mounting.levelling), plain(mounting.hand_to_sensor)
        self._ahead = vector(mounting.hand(motion.orientation).apply(FORWARDS).mean(axis=0))[:2]
        self.side, self.measured = mounting.side, (self._lead,)
        if upper_motion := _motion_of(self._histories, Placement.UPPERARM):
            upper = fit_upper_arm(upper_motion, motion, mounting)
            self._upper = plain(upper.heading), vector(upper.axis)
            self.measured = (self._lead, Placement.UPPERARM)
        bout = found.bout if found else None
        return bool(
            bout and len(bout.strokes) >= _SURE_STROKES and bout.size_deg > _SURE_STROKE_DEG
        )

    def frames(self, orientations: list[Xyzw], start: int) -> list[Frame]:
        facing = self._facing(orientations)
        to_world, frames = times(facing, self._levelling), []
        for number, orientation in enumerate(orientations, start):
            direction = None
            if self._upper:
                heading, axis = self._upper
                upper = self._histories[Placement.UPPERARM].orientation(number)
                direction = applied(times(times(facing, heading), upper), axis)
            hand = times(times(to_world, orientation), self._to_sensor)
            frames.append(retarget(self._mounting, hand, direction))
        return frames

    def _facing(self, orientations: list[Xyzw]) -> Xyzw:
        x, y, z, w = times(times(self._levelling, orientations[-1]), self._to_sensor)
        weight = min(1.0, len(orientations) / FRAME_RATE_HZ / HEADING_MEMORY_S)
        east, north = self._ahead
        east += weight * (1 - 2 * (y * y + z * z) - east)
        north += weight * (2 * (x * y + w * z) - north)
        self._ahead = east, north
        return about_z(-atan2(north, east))


class LiveLimb:
    measured: tuple[Placement, ...]

    def __init__(
        self, task: Entry, lead: Placement, side: Side | None, histories: Histories
    ) -> None:
        self._limb = Limb(task, side, lead)
        self.side = self._limb.side
        self._histories = histories
        self._lead, self._thumb = Turned(), Turned()
        self._recent: deque[tuple[Vector, Vector]] = deque(maxlen=_CONTEXT_FRAMES)
        self._opening: Opening | None = None

    def fit(self, motion: Motion) -> bool:
        """Whether the fit is sure."""
        limb = self._limb
        limb.fit_to(motion, _motion_of(self._histories, Placement.THUMB))
        self.measured = limb.measured
        if not isinstance(limb.fit, Hinge):
            return len(motion.signals) >= _CONTEXT_FRAMES
        self._axis, self._thumb_axis = vector(limb.fit.axis), limb.thumb_axis or ZERO
        self._opening = Opening(limb.fit.least_stroke_rad, limb.at_start_rad)
        for lead, thumb in self._recent:
            self._opening.follow(dot(lead, self._axis), dot(thumb, self._thumb_axis))
        return limb.fit.strokes >= 2 * _SURE_STROKES

    def frames(self, orientations: list[Xyzw], start: int) -> list[Frame]:
        turned = map(self._lead.follow, orientations)
        if self._opening is None:
            return list(map(self._limb.shaken, turned))
        thumbs, frames = self._histories.get(Placement.THUMB), []
        for number, lead in enumerate(turned, start):
            thumb = self._thumb.follow(thumbs.orientation(number)) if thumbs else ZERO
            self._recent.append((lead, thumb))
            angles_rad = self._opening.follow(dot(lead, self._axis), dot(thumb, self._thumb_axis))
            frames.append(self._limb.opened(lead, *angles_rad))
        return frames


def _motion_of(histories: Histories, placement: Placement) -> Motion | None:
    history = histories.get(placement)
    return history.motion() if history and history.stop > history.start else None
