"""Finds the turns, the raising and lowering of the arm around them, and which arm it is."""

from dataclasses import dataclass

import numpy as np

from kinetar.orientation.lever_arm import lever_arm_m
from kinetar.orientation.motion import Motion
from kinetar.recording import Side
from kinetar.results import Phase, PhaseName
from kinetar.segmentation.bout import Bout, BoutOptions, find_bout
from kinetar.segmentation.phases import phases_from
from kinetar.tasks.turning.arm_moves import ArmMove, find_arm_moves
from kinetar.tasks.turning.side import detect_side, distal_sign, side_from_grip

# In small, slow turning, raising the arm or a tremor can hold more energy than the task does.
_OPTIONS = BoutOptions(
    min_stroke_deg=4, max_sway_deg_s=30, try_slow_axes=True, remove_tremor=True, split_off_axis=True
)
# A sensor is a few centimetres from the forearm's own axis, and tens from the elbow or shoulder.
_MAX_TWIST_RADIUS_M = 0.10
_HANGING_SINE = np.sin(np.radians(-55))


@dataclass(frozen=True, kw_only=True, eq=False)
class Turns:
    """A bout of hand turning, with what is known about the arm that made it."""

    bout: Bout
    lift: ArmMove | None
    """The raising of the arm before the bout."""
    lower: ArmMove | None
    """The lowering of the arm after the bout."""
    side: Side | None
    is_side_from_grip: bool
    """Whether the side follows from a known grip, instead of from an assumed palm-down start."""
    distal_sign: int
    """+1 if the bout's axis points to the hand, -1 if to the elbow, and 0 if that is unknown."""
    hangs: bool
    """Whether the hand points at the floor, as it does when a walking person turns round."""
    radius_m: float | None
    """The sensor's distance from the axis, or None without an accelerometer."""

    @property
    def is_swing(self) -> bool:
        """Whether the arm swings from the elbow or the shoulder instead of twisting."""
        return self.radius_m is not None and self.radius_m > _MAX_TWIST_RADIUS_M

    @property
    def phases(self) -> tuple[Phase, ...]:
        """Those of rest, lift, hold, movement, hold, lower and rest that are present."""
        part, lift, lower = self.bout.part, self.lift, self.lower
        pause: PhaseName = "hold" if lift or lower else "rest"
        starts: list[tuple[PhaseName, int]] = [(pause, 0)]
        if lift:
            starts = [("rest", 0), ("lift", lift.first), ("hold", lift.last)]
        starts += [("movement", part.start), (pause, part.stop - 1)]
        if lower:
            starts += [("lower", lower.first), ("rest", lower.last)]
        return phases_from(self.bout.signals, starts)


def find_turns(motion: Motion, *, phone_in_palm: bool = False) -> Turns | None:
    """Segment a recording of hand turning.

    Args:
        motion: The motion of a forearm or a hand.
        phone_in_palm: Whether the sensor's z axis is known to point out of the palm.

    Returns:
        The turns, or None if the sensor never turns back and forth.
    """
    bout = find_bout(motion.signals, _OPTIONS)
    if bout is None:
        return None
    lift, lower = find_arm_moves(motion, bout)
    in_bout_m, overall_m = lever_arm_m(motion, bout.part), lever_arm_m(motion)
    sign = distal_sign(lift or lower, 0.0 if overall_m is None else float(overall_m @ bout.axis))
    height = sign * motion.orientation[bout.part].apply(bout.axis)[:, 2].mean()
    radius_m = None if in_bout_m is None else float(np.linalg.norm(np.cross(in_bout_m, bout.axis)))
    side = side_from_grip(motion, bout, sign) if phone_in_palm else detect_side(bout, lift, sign)
    return Turns(
        bout=bout,
        lift=lift,
        lower=lower,
        side=side,
        is_side_from_grip=phone_in_palm,
        distal_sign=sign,
        hangs=bool(height < _HANGING_SINE),
        radius_m=radius_m,
    )
