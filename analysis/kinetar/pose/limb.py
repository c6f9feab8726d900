"""From a sensor's turns to the avatar's joints, in each task but turning."""

from collections import deque
from collections.abc import Sequence
from math import radians

import numpy as np

from kinetar.arrays import Floats
from kinetar.measures.thumb import thumb_axis
from kinetar.orientation.motion import Motion
from kinetar.pose import angles, hands, postures
from kinetar.pose.angles import Hinge, Shaking
from kinetar.pose.following import QuickPart, Turned
from kinetar.pose.frames import Frame
from kinetar.pose.skeleton import Joints
from kinetar.quaternions import Vector, Xyzw, dot, vector
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ
from kinetar.tasks import Entry, Repetitive

_SWAY_HZ, _REACH_HZ = 0.5, 2.0  # Slower turns are drift, or the reach itself.
_STRAIGHT_ARM_RAD, _LONGEST_REACH_RAD = radians(105), radians(130)


class Limb:
    """A task's pose model. It is given its frames in order, and may be fitted anew between them."""

    fit: Hinge | Shaking
    thumb_axis: Vector | None

    def __init__(self, task: Entry, side: Side | None, placement: Placement) -> None:
        self._task, self.side, self._placement = task, side or Side.RIGHT, placement
        self._quick = QuickPart(_REACH_HZ if task.pose == "nose" else _SWAY_HZ)
        self._dips_rad: deque[float] = deque(maxlen=FRAME_RATE_HZ + 1)
        self.at_start_rad = _STRAIGHT_ARM_RAD if task.pose == "nose" else 0.0

    @property
    def measured(self) -> tuple[Placement, ...]:
        return (self._placement, Placement.THUMB) if self.thumb_axis else (self._placement,)

    def fit_to(self, lead: Motion, thumb: Motion | None) -> None:
        if isinstance(engine := self._task.engine, Repetitive):
            self.fit = angles.fit_tap(lead, engine)
        else:
            self.fit = angles.fit_reach(lead) if engine.moving else angles.fit_shaking(lead)
        self.thumb_axis = None
        if isinstance(self.fit, Shaking):
            self._axes = [vector(axis) for axis in (self.fit.main_axis, *self.fit.limb_axes)]
            return
        self._axes = [vector(axis) for axis in self.fit.across]
        if thumb:
            rate_rads = lead.signals.gyro_rads @ self.fit.axis
            axis = thumb_axis(thumb.signals, lead.signals.time_s, rate_rads)
            self.thumb_axis = None if axis is None else vector(axis)

    def frames(self, lead: Sequence[Xyzw], thumb: Sequence[Xyzw]) -> list[Frame]:
        """Of a whole recording, in which each contact is known in advance."""
        turned = list(map(Turned().follow, lead))
        if isinstance(self.fit, Shaking):
            return list(map(self.shaken, turned))
        opening_rad = angles.opening_rad(np.array(turned), self.fit, at_start_rad=self.at_start_rad)
        thumb_rad = np.zeros(len(turned))
        if self.thumb_axis:
            thumb_turned = np.array(list(map(Turned().follow, thumb)))
            thumb_rad = _beside(thumb_turned @ self.thumb_axis, opening_rad)
        return list(map(self.opened, turned, opening_rad.tolist(), thumb_rad.tolist()))

    def shaken(self, turned_rad: Vector) -> Frame:
        quick = self._quick.follow(turned_rad)
        main, along, left, up = self._axes
        shake_rad = dot(quick, along), dot(quick, left), dot(quick, up)
        if self._task.pose == "outstretched":
            return postures.arm(self.side, postures.OUTSTRETCHED_DEG, shake_rad), dot(quick, main)
        # The deepest dip of the last second, so that the limb's height is steady through a tremor.
        self._dips_rad.append(postures.dip_rad(shake_rad))
        is_leg = self._placement is Placement.THIGH
        resting = postures.resting_leg if is_leg else postures.resting_arm
        return resting(self.side, shake_rad, max(self._dips_rad)), dot(quick, main)

    def opened(self, turned_rad: Vector, angle_rad: float, thumb_rad: float) -> Frame:
        side = self.side
        match self._task.pose:
            case "pinch":
                fingers = hands.pinch(side, angle_rad, thumb_rad if self.thumb_axis else None)
                return postures.raised_hand(side) | fingers, angle_rad
            case "fist":
                return postures.raised_hand(side) | hands.fist(side, angle_rad), angle_rad
            case "toe":
                return postures.toe_tap(side, angle_rad), angle_rad
            case "stomp":
                return postures.stomp(side, angle_rad), angle_rad
        return self._reaching(turned_rad, angle_rad) | hands.pointing_finger(side), angle_rad

    def _reaching(self, turned_rad: Vector, angle_rad: float) -> Joints:
        """The elbow shows what shakes about its axis. The rest is shown as a twist, and across."""
        quick = self._quick.follow(turned_rad)
        shake_rad = dot(quick, self._axes[0]), 0.0, dot(quick, self._axes[1])
        opening_rad = min(angle_rad, _LONGEST_REACH_RAD)
        return postures.arm(self.side, postures.AT_THE_NOSE_DEG, shake_rad, opening_rad)


def _beside(thumb_rad: Floats, index_rad: Floats) -> Floats:
    """The thumb is shut whenever the index finger is."""
    frames = np.arange(len(index_rad))
    shut = frames[index_rad == 0] if (index_rad == 0).any() else frames[:1]
    return thumb_rad - np.interp(frames, shut, thumb_rad[shut])
