"""Finds the bout, its strokes and halts, the phases around it, and the side."""

from dataclasses import dataclass

import numpy as np

from kinetar.orientation.motion import Motion
from kinetar.recording import Side
from kinetar.results import Phase, Span
from kinetar.segmentation.bout import Bout, find_bout
from kinetar.segmentation.halts import find_halts
from kinetar.segmentation.lever import lever_arm_m
from kinetar.segmentation.phases import ArmMove, find_arm_moves, name_phases
from kinetar.segmentation.side import detect_side, towards_hand
from kinetar.tasks import Repetitive

# A sensor is a few centimetres from a forearm's own axis, and tens from the elbow or shoulder.
_LARGEST_TWIST_RADIUS_M = 0.10
_HANGING = np.sin(np.radians(-55))
_LEAST_AXIS_SHARE = 0.85
_LEAST_AXIS_SHARE_UNAIDED = 0.9  # Without acceleration, this is the only sign of another movement.
_LEAST_AXIS_SHARE_OF_TAPS = 0.5  # Small taps ride on the sway of the whole hand.


@dataclass(frozen=True, kw_only=True, eq=False)
class Segmentation:
    bout: Bout
    phases: tuple[Phase, ...]
    halts: tuple[Span, ...]
    # The rest is found for a turning forearm only.
    lift: ArmMove | None = None
    lower: ArmMove | None = None
    side: Side | None = None
    to_hand: int = 0
    """+1 if the bout's axis points to the hand, -1 if away from it, 0 if that is unknown."""
    hangs: bool = False
    """Whether the hand points at the floor, as it does when a walker turns round."""
    radius_m: float | None = None
    """The sensor's distance from the axis; None without acceleration."""

    @property
    def cycles(self) -> tuple[Span, ...]:
        strokes, signals = self.bout.strokes, self.bout.signals
        pairs = zip(strokes[::2], strokes[1::2], strict=False)
        return tuple(signals.span(there.first, back.last) for there, back in pairs)

    @property
    def is_swing(self) -> bool:
        return self.radius_m is not None and self.radius_m > _LARGEST_TWIST_RADIUS_M

    @property
    def has_one_axis(self) -> bool:
        if self.bout.kind.contact:
            return self.bout.axis_share >= _LEAST_AXIS_SHARE_OF_TAPS
        least = _LEAST_AXIS_SHARE_UNAIDED if self.radius_m is None else _LEAST_AXIS_SHARE
        return self.bout.axis_share >= least


def segment(motion: Motion, kind: Repetitive) -> Segmentation | None:
    """None where nothing turns there and back."""
    bout = find_bout(motion.signals, kind)
    if bout is None:
        return None
    if kind.contact:
        return Segmentation(bout=bout, phases=name_phases(bout, None, None), halts=find_halts(bout))
    lift, lower = find_arm_moves(motion, bout)
    in_bout_m, overall_m = lever_arm_m(motion, bout.part), lever_arm_m(motion, slice(None))
    along_m = 0.0 if overall_m is None else float(overall_m @ bout.axis)
    to_hand = towards_hand([move for move in (lift, lower) if move], along_m)
    return Segmentation(
        bout=bout,
        lift=lift,
        lower=lower,
        phases=name_phases(bout, lift, lower),
        halts=find_halts(bout),
        side=detect_side(bout, lift, to_hand),
        to_hand=to_hand,
        hangs=bool(
            to_hand * motion.orientation[bout.part].apply(bout.axis)[:, 2].mean() < _HANGING
        ),
        radius_m=None
        if in_bout_m is None
        else float(np.linalg.norm(np.cross(in_bout_m, bout.axis))),
    )
