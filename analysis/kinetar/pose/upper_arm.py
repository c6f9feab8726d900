"""Follows a sensor on the upper arm, in the world frame of the sensor on the forearm or the hand.

Every pose model of an arm uses this, for replays and for live streams.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats, horizontal, unit
from kinetar.orientation.filters import UP
from kinetar.orientation.headings import Alignment, Link, MovementHeading, align_headings
from kinetar.orientation.joint_centre import JointCentre
from kinetar.orientation.lever_arm import lever_arm_m, lever_direction, with_wider_gaps
from kinetar.orientation.motion import Motion
from kinetar.pose.history import History
from kinetar.quaternions import Xyzw, about_z, multiply
from kinetar.recording import Placement
from kinetar.results import Span
from kinetar.signals.resampling import interpolate_linearly

_MIN_LEVER_M = 0.06
_POINTING_WEIGHT = 0.2
# Two swings that are smaller than this, as the integral of the squared rate, may be mere noise.
_NOISE_RAD2_S = 1e-3
# Above the first contrast the elbow's acceleration gives the heading, and above the second it may
# overrule the magnetometers.
_MIN_CONTRAST, _STRONG_CONTRAST = 1.2, 2.0
_MAX_BESIDE_BONE_RAD = np.radians(35)
_ABOVE_ELBOW_M = 0.12
_NEARLY_LOWEST = 0.1


class UpperArm:
    """The upper-arm sensor's orientation, with its heading aligned to the lead sensor's.

    Args:
        upper: The motion of the sensor on the upper arm.
        lead: The motion of the sensor on the forearm or the hand, in an upright world frame.
        forearm_axis: The unit vector towards the hand in the lead sensor's axes, if it is known.
        slope_rad: The slope of the upper arm that is assumed where the forearm is lowest, if the
            upper arm moves too little to show its axis.
        earlier: The previous fit of a live stream, whose axes stay if the arm has since rested.
        swing_together: Whether both bones swing in the same sense, as when the arm is lifted. If
            not, their swings mislead, and even weak evidence from the elbow is better.

    Attributes:
        axis: The unit vector towards the elbow, in the upper-arm sensor's axes.
        forearm_axis: The given axis, or else the one that the movement shows, or else zero.
        alignment: The heading's offset, and what it was found from.
    """

    def __init__(
        self,
        upper: Motion,
        lead: Motion,
        forearm_axis: Floats | None,
        slope_rad: float,
        earlier: "UpperArm | None" = None,
        *,
        swing_together: bool = True,
    ) -> None:
        self._min_contrast = _MIN_CONTRAST if swing_together else 1.0
        if lead.signals.start_s <= 0:  # This fit still has all that the earlier one had.
            earlier = None
        self._motion, self._lead = upper, lead
        motions = upper, lead = with_wider_gaps(upper), with_wider_gaps(lead)
        is_usable = all(m.signals.accel_ms2 is not None and len(m.signals) > 1 for m in motions)
        self._elbow = JointCentre(lead, upper) if is_usable else None
        self._by_elbow: dict[Span, tuple[float, float]] = {}
        shown = lever_direction(upper, _MIN_LEVER_M)
        self._shown_axis: Floats | None = (
            earlier._shown_axis if shown is None and earlier else shown
        )
        self.forearm_axis: Floats = np.zeros(3) if forearm_axis is None else forearm_axis
        self._align(self._shown_axis)

        if self._elbow:
            headings_rad = zip(self.alignment.spans, self.alignment.offsets_rad, strict=True)
            to_lead_m, to_upper_m = self._elbow.levers_m(headings_rad)
            if forearm_axis is None and np.linalg.norm(to_lead_m) >= _MIN_LEVER_M:
                self.forearm_axis = unit(to_lead_m)
            elif forearm_axis is None and earlier:
                self.forearm_axis = earlier.forearm_axis
            # The line from the shoulder to the elbow is the bone, whereas the sensor is beside it.
            if shown is not None and (from_shoulder_m := lever_arm_m(upper)) is not None:
                bone = unit(from_shoulder_m - to_upper_m)
                if bone @ shown >= np.cos(_MAX_BESIDE_BONE_RAD):
                    self._shown_axis = bone
        self.axis = self._assume_axis(slope_rad) if self._shown_axis is None else self._shown_axis
        if self._shown_axis is None or forearm_axis is None:
            self._align(self.axis)
        if self._shown_axis is None:
            self.axis = self._assume_axis(slope_rad)
        self._newest_offset = about_z(float(self.alignment.offsets_rad[-1]))

    def _align(self, axis: Floats | None) -> None:
        swings = _Swings(self._motion, self._lead, axis, self.forearm_axis)
        guess_m = None if self._shown_axis is None else -_ABOVE_ELBOW_M * self._shown_axis

        def by_movement(span: Span) -> MovementHeading:
            if span not in self._by_elbow:
                found = self._elbow.heading(span, guess_m) if self._elbow else (0.0, 1.0)
                self._by_elbow[span] = found
            offset_rad, contrast = self._by_elbow[span]
            if contrast > self._min_contrast:
                return MovementHeading(offset_rad, contrast >= _STRONG_CONTRAST)
            return MovementHeading(swings.heading_rad(span), False)

        motions = {Placement.FOREARM: self._lead, Placement.UPPERARM: self._motion}
        link = Link(Placement.FOREARM, Placement.UPPERARM, by_movement)
        self.alignment: Alignment = align_headings(motions, [link])[Placement.UPPERARM]

    def _assume_axis(self, slope_rad: float) -> Floats:
        """Give the upper arm `slope_rad` and the forearm's heading, where the forearm is lowest."""
        forearm = self._lead.orientation.apply(self.forearm_axis)
        is_lost = ~self._elbow.is_present if self._elbow else self._lead.signals.missing
        # The earliest of the nearly lowest samples is taken, so that refits agree with each other.
        height = forearm[:, 2] + 2 * is_lost
        lowest = int(np.argmax(height <= height.min() + _NEARLY_LOWEST))
        bone = np.cos(slope_rad) * unit(forearm[lowest] * [1, 1, 0]) + np.sin(slope_rad) * UP
        return np.asarray(self.at(self._lead.signals.time_s[[lowest]])[0].inv().apply(bone))

    def at(self, time_s: Floats) -> Rotation:
        """Return the orientation at the times `time_s`, which lie within the fitted motion."""
        return self.alignment.at(time_s) * self._motion.at(time_s)

    def live(self, others: Mapping[Placement, History], frame: int) -> Xyzw:
        """Return the orientation in a new `frame`, from the sensor's history among `others`."""
        return multiply(self._newest_offset, others[Placement.UPPERARM].orientation(frame))


class _Swings:
    """The horizontal rotation of both bones, as x + iy at the lead sensor's samples."""

    def __init__(
        self, upper: Motion, lead: Motion, upper_axis: Floats | None, forearm_axis: Floats
    ) -> None:
        self._time_s, self._step_s = lead.signals.time_s, lead.signals.step_s

        def resampled(vectors: Floats) -> NDArray[np.complex128]:
            return horizontal(interpolate_linearly(upper.signals.time_s, vectors, self._time_s))

        is_lost = np.interp(self._time_s, upper.signals.time_s, upper.signals.missing, 1, 1) > 0
        self._is_present = ~is_lost & ~lead.signals.missing
        rate = lead.signals.gyro_rads
        without_twist = rate - np.outer(rate @ forearm_axis, forearm_axis)
        self._forearm = horizontal(lead.orientation.apply(without_twist))
        self._upper = resampled(upper.orientation.apply(upper.signals.gyro_rads))
        self._pointing = np.zeros(len(self._time_s), np.complex128)
        if upper_axis is not None:
            ahead = horizontal(lead.orientation.apply(forearm_axis))
            self._pointing = ahead * resampled(upper.orientation.apply(upper_axis)).conj()

    def heading_rad(self, span: Span) -> float:
        """Align the sensors by the swings that both bones make together within `span`."""
        is_inside = (span.start_s <= self._time_s) & (self._time_s < span.end_s)
        rows = is_inside & self._is_present
        upper, forearm = self._upper[rows], self._forearm[rows]
        shared = np.vdot(upper, forearm) * self._step_s
        energies = [np.vdot(each, each).real * self._step_s for each in (upper, forearm)]
        evidence = shared / (np.sqrt(energies[0] * energies[1]) + _NOISE_RAD2_S)
        # This weak prior decides where the arm hardly swings: both bones have the same heading.
        if len(pointing := self._pointing[rows if rows.any() else is_inside]):
            evidence += _POINTING_WEIGHT * pointing.mean()
        return float(np.angle(evidence))
