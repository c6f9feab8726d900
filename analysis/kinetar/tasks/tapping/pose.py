"""The pose model of the tapping tasks, for replays and live streams."""

from collections.abc import Mapping

import numpy as np

from kinetar.arrays import Floats, principal_axes
from kinetar.orientation.motion import Motion
from kinetar.pose.frames import Frame, Travel
from kinetar.pose.hinge import (
    HYSTERESIS_SHARE,
    Hinge,
    LiveHinge,
    larger_excursion_sign,
    opening_rad,
)
from kinetar.pose.history import History
from kinetar.pose.online_filters import integrate_rotations
from kinetar.quaternions import ZERO, Vector, Xyzw, to_vector
from kinetar.recording import Placement, Side
from kinetar.results import HeadingSource
from kinetar.signals.filters import integral
from kinetar.signals.resampling import Signals
from kinetar.tasks.tapping.contact import find_taps, opening_sign
from kinetar.tasks.tapping.postures import POSTURES
from kinetar.tasks.tapping.tap import Tap
from kinetar.tasks.tapping.thumb import thumb_axis


class TappingPose:
    """A `PoseModel` in which one measured opening angle, and a thumb's, drive a fixed posture.

    Args:
        tap: The physical properties of the task's tap.
        lead: The placement of the sensor on the tapping segment.
        side: The side to pose.
    """

    measured: tuple[Placement, ...]
    aligned_by: HeadingSource | None = None
    travel: Travel | None = None

    def __init__(self, tap: Tap, lead: Placement, side: Side) -> None:
        self._tap, self._lead, self.side = tap, lead, side
        self._posture = POSTURES[tap.posture]
        self._thumb_axis: Vector | None = None
        self._live = LiveHinge()

    def replay(
        self, lead: Motion, others: Mapping[Placement, Motion], time_s: Floats
    ) -> list[Frame]:
        """Fit the hinge to the whole recording, and return the frames at `time_s`."""
        hinge = self._fit(lead, others)
        lead_rad = opening_rad(integrate_rotations(lead.at(time_s)), hinge)
        thumb_rad = np.zeros(len(time_s))
        if self._thumb_axis:
            turned_rad = integrate_rotations(others[Placement.THUMB].at(time_s))
            thumb_rad = _zeroed_at_contacts(turned_rad @ self._thumb_axis, lead_rad)
        return list(map(self._frame, lead_rad.tolist(), thumb_rad.tolist()))

    def fit_live(self, lead: Motion, others: Mapping[Placement, Motion]) -> bool:
        """Fit the hinge to the stream so far, and return whether it has enough taps."""
        hinge = self._fit(lead, others)
        self._live.refit(hinge, self._thumb_axis or ZERO)
        return hinge.is_reliable

    def fit_others(self, lead: Motion, others: Mapping[Placement, Motion]) -> None:
        """Find the axis of a thumb that has joined late. A gap does not change an axis."""
        if self._thumb_axis is None:
            self.fit_live(lead, others)

    def advance(
        self, lead: list[Xyzw], others: Mapping[Placement, History], first_frame: int
    ) -> list[Frame]:
        """Return the frames for the lead sensor's next orientations."""
        thumb, frames = others.get(Placement.THUMB), []
        for number, orientation in enumerate(lead, first_frame):
            opposing = thumb.orientation(number) if thumb else None
            _, lead_rad, thumb_rad = self._live.update(orientation, opposing)
            frames.append(self._frame(lead_rad, thumb_rad))
        return frames

    def _fit(self, lead: Motion, others: Mapping[Placement, Motion]) -> Hinge:
        hinge = _fit_hinge(lead.signals, self._tap)
        self.measured = (self._lead,)
        if thumb := others.get(Placement.THUMB):
            rate_rads = lead.signals.gyro_rads @ hinge.axis
            self._thumb_axis = to_vector(thumb_axis(thumb.signals, lead.signals.time_s, rate_rads))
            self.measured = (self._lead, Placement.THUMB)
        return hinge

    def _frame(self, lead_rad: float, thumb_rad: float) -> Frame:
        return self._posture(self.side, lead_rad, thumb_rad if self._thumb_axis else None), lead_rad


def _fit_hinge(signals: Signals, tap: Tap) -> Hinge:
    if bout := find_taps(signals, tap):
        axis = bout.axis * opening_sign(bout, tap)
        return Hinge(axis, float(np.radians(bout.size_deg)), len(bout.strokes))
    # Before the first whole tap, the limb is assumed to have started closed.
    axis = principal_axes(signals.gyro_rads)[0]
    sign = larger_excursion_sign(integral(signals.gyro_rads @ axis, signals.step_s))
    return Hinge(axis * sign, float(np.radians(tap.min_stroke_deg)) / HYSTERESIS_SHARE)


def _zeroed_at_contacts(thumb_rad: Floats, index_rad: Floats) -> Floats:
    """Remove the thumb's drift by taking it to be closed whenever the index finger is."""
    frames = np.arange(len(index_rad))
    closed = frames[index_rad == 0] if (index_rad == 0).any() else frames[:1]
    return np.asarray(thumb_rad - np.interp(frames, closed, thumb_rad[closed]))
