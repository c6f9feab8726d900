"""The pose model of hand turning, for replays and live streams."""

from collections.abc import Mapping
from math import atan2
from typing import Final

import numpy as np
from scipy.ndimage import uniform_filter1d

from kinetar.arrays import Floats, horizontal
from kinetar.orientation.motion import Motion
from kinetar.pose.frames import Frame, Travel
from kinetar.pose.history import History
from kinetar.pose.upper_arm import UpperArm
from kinetar.quaternions import (
    Vector,
    Xyzw,
    about_z,
    multiply,
    rotate,
    to_vector,
    to_xyzw,
    to_xyzw_list,
)
from kinetar.recording import Placement, Side
from kinetar.results import FRAME_RATE_HZ, HeadingSource
from kinetar.rig.skeleton import FORWARDS, arm_of
from kinetar.tasks.turning.mounting import fit_mounting
from kinetar.tasks.turning.retarget import retarget
from kinetar.tasks.turning.segmentation import Turns, find_turns
from kinetar.tasks.turning.thigh_collision import lookup_table

# The forearm's mean heading over about this long counts as straight ahead, which removes drift.
_HEADING_WINDOW_S: Final = 5.0
_MIN_FIT_FRAMES: Final = FRAME_RATE_HZ // 2
_RELIABLE_STROKES: Final = 6
_RELIABLE_STROKE_DEG: Final = 20.0


class TurningPose:
    """A `PoseModel` in which the avatar's hand takes on the lead sensor's orientation.

    Replay and live differ only in how they average the heading: over a centred window, or over
    the past with exponential weights.

    Args:
        lead: The placement of the sensor on the forearm or the hand.
        side: The arm, or None to detect it.
    """

    side: Side
    measured: tuple[Placement, ...]

    def __init__(self, lead: Placement, side: Side | None) -> None:
        self._lead, self._given_side = lead, side
        self.aligned_by: HeadingSource | None = None
        self.travel: Travel | None = None
        self._upper: UpperArm | None = None
        lookup_table()  # Creating a model fills this cache, so that no frame has to wait for it.

    def replay(
        self, lead: Motion, others: Mapping[Placement, Motion], time_s: Floats
    ) -> list[Frame]:
        """Fit the mounting to the whole recording, and return the frames at `time_s`."""
        self._fit(lead, others, find_turns(lead))
        orientations = lead.at(time_s)
        ahead = self._mounting.hand(orientations).apply(FORWARDS)
        for _ in range(2):
            ahead = uniform_filter1d(ahead, round(2 * _HEADING_WINDOW_S * FRAME_RATE_HZ), axis=0)
        headings_rad = np.angle(horizontal(ahead)).tolist()
        uppers = to_xyzw_list(self._upper.at(time_s)) if self._upper else None
        return [
            self._frame(about_z(-headings_rad[index]), each, uppers[index] if uppers else None)
            for index, each in enumerate(to_xyzw_list(orientations))
        ]

    def fit_live(self, lead: Motion, others: Mapping[Placement, Motion]) -> bool:
        """Fit the mounting to the stream so far, and return whether it has clear turns."""
        turns = find_turns(lead) if len(lead.signals) >= _MIN_FIT_FRAMES else None
        self._fit(lead, others, turns)
        ahead = self._mounting.hand(lead.orientation).apply(FORWARDS)
        self._mean_ahead = to_vector(ahead.mean(axis=0))[:2]
        if turns is None or len(turns.bout.strokes) < _RELIABLE_STROKES:
            return False
        return bool(turns.bout.size_deg > _RELIABLE_STROKE_DEG)

    def fit_others(self, lead: Motion, others: Mapping[Placement, Motion]) -> None:
        """Fit the sensor on the upper arm, if there is one."""
        if Placement.UPPERARM not in others:
            return
        mounting = self._mounting
        upright = Motion(lead.signals, mounting.levelling * lead.orientation, lead.field)
        along = mounting.hand_to_sensor.apply(FORWARDS)
        slope_rad = arm_of(self.side).seated_upper_slope_rad
        upper = UpperArm(others[Placement.UPPERARM], upright, along, slope_rad, self._upper)
        self._upper = upper
        self._upper_axis: Vector = to_vector(upper.axis)
        self.measured, self.aligned_by = (self._lead, Placement.UPPERARM), upper.alignment.source

    def advance(
        self, lead: list[Xyzw], others: Mapping[Placement, History], first_frame: int
    ) -> list[Frame]:
        """Return the frames for the lead sensor's next orientations."""
        facing = self._update_facing(lead)
        upper = self._upper
        return [
            self._frame(facing, each, upper.live(others, number) if upper else None)
            for number, each in enumerate(lead, first_frame)
        ]

    def _fit(self, lead: Motion, others: Mapping[Placement, Motion], turns: Turns | None) -> None:
        mounting = self._mounting = fit_mounting(lead, turns, self._given_side)
        self._levelling = to_xyzw(mounting.levelling)
        self._hand_to_sensor = to_xyzw(mounting.hand_to_sensor)
        self.side, self.measured = mounting.side, (self._lead,)
        self.fit_others(lead, others)

    def _frame(self, facing: Xyzw, lead: Xyzw, upper: Xyzw | None) -> Frame:
        """Pose one frame. `facing` turns the world about the vertical so that x is ahead."""
        direction = None if upper is None else rotate(multiply(facing, upper), self._upper_axis)
        return retarget(self._mounting, multiply(facing, self._hand(lead)), direction)

    def _hand(self, orientation: Xyzw) -> Xyzw:
        return multiply(multiply(self._levelling, orientation), self._hand_to_sensor)

    def _update_facing(self, orientations: list[Xyzw]) -> Xyzw:
        """Move the mean heading towards the newest frame's, and return the turn that undoes it."""
        x, y, z, w = self._hand(orientations[-1])
        weight = min(1.0, len(orientations) / FRAME_RATE_HZ / _HEADING_WINDOW_S)
        east, north = self._mean_ahead
        # The two expressions in x, y, z and w are the horizontal part of the hand's x axis.
        east += weight * (1 - 2 * (y * y + z * z) - east)
        north += weight * (2 * (x * y + w * z) - north)
        self._mean_ahead = east, north
        return about_z(-atan2(north, east))
