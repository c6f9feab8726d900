"""The phases: rest, lift, hold, movement, hold, lower, rest, where they are present."""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats, runs, unit
from kinetar.orientation.motion import Motion
from kinetar.results import Phase, PhaseName
from kinetar.segmentation.bout import Bout
from kinetar.signals.filters import low_pass

_BANDWIDTH_HZ = 2.0
_MOVING_DEG_S = 4.0
_LEAST_LIFT_DEG = 12.0
_SHORTEST_PHASE_S = 0.05


@dataclass(frozen=True)
class ArmMove:
    """A lift or a lowering, in sample indices."""

    first: int
    last: int
    rise_deg: float
    """How far the bout's axis is higher on the bout's side of it; 0 where up is unknown."""


def find_arm_moves(motion: Motion, bout: Bout) -> tuple[ArmMove | None, ArmMove | None]:
    """The last swing of the limb before the bout, and the first after it."""
    step_s = motion.signals.step_s
    pointing = unit(low_pass(motion.orientation.apply(bout.axis), _BANDWIDTH_HZ, step_s))
    speed_deg_s = np.degrees(np.linalg.norm(np.gradient(pointing, step_s, axis=0), axis=1))
    moving = speed_deg_s > _MOVING_DEG_S
    moving[bout.part] = False
    knows_up = motion.signals.accel_ms2 is not None

    def nearest(stretches: list[tuple[int, int]], towards_bout: int) -> ArmMove | None:
        for start, stop in stretches:
            ends = pointing[[start, stop - 1]]
            rise_deg = towards_bout * _rise_deg(ends) if knows_up else 0.0
            swing_deg = np.degrees(np.arccos(min(1.0, ends[0] @ ends[1])))
            if (abs(rise_deg) if knows_up else swing_deg) >= _LEAST_LIFT_DEG:
                return ArmMove(start, stop - 1, rise_deg)
        return None

    before = [run for run in runs(moving) if run[0] < bout.part.start]
    return nearest(before[::-1], 1), nearest(runs(moving)[len(before) :], -1)


def name_phases(bout: Bout, lift: ArmMove | None, lower: ArmMove | None) -> tuple[Phase, ...]:
    """Phases that follow one another from the first sample to the last."""
    beside: PhaseName = "hold" if lift or lower else "rest"
    starts: list[tuple[PhaseName, int]] = [(beside, 0)]
    if lift:
        starts = [("rest", 0), ("lift", lift.first), ("hold", lift.last)]
    starts += [("movement", bout.part.start), (beside, bout.part.stop - 1)]
    if lower:
        starts += [("lower", lower.first), ("rest", lower.last)]

    signals = bout.signals
    ends = [*(start for _, start in starts[1:]), len(signals) - 1]
    phases: list[Phase] = []
    for (name, start), end in zip(starts, ends, strict=True):
        span = signals.span(start, end)
        if span.duration_s >= _SHORTEST_PHASE_S or name == "movement":
            phases.append(Phase(phases[-1].end_s if phases else signals.start_s, span.end_s, name))
    return tuple(phases)


def _rise_deg(ends: Floats) -> float:
    start_deg, end_deg = np.degrees(np.arcsin(ends[:, 2].clip(-1, 1)))
    return float(end_deg - start_deg)
