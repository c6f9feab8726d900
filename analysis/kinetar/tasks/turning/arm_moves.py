"""Finds the raising of the arm before a bout of turning, and its lowering afterwards."""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats, Indices, runs, unit
from kinetar.orientation.motion import Motion
from kinetar.segmentation.bout import Bout
from kinetar.signals.filters import low_pass

_BANDWIDTH_HZ = 2.0
_MOVING_DEG_S = 4.0
_MIN_LIFT_DEG = 12.0
_TYPICAL_MOVE_S = 1.2
_MIN_EXCURSION_SHARE = 0.6


@dataclass(frozen=True)
class ArmMove:
    """A raising or a lowering of the arm, from sample `first` to sample `last`."""

    first: int
    last: int
    rise_deg: float
    """How much higher the bout's axis points at the end of this move that is nearer to the bout.
    It is 0 without an accelerometer."""


def find_arm_moves(motion: Motion, bout: Bout) -> tuple[ArmMove | None, ArmMove | None]:
    """Return the last large swing of the forearm in `motion` before `bout`, and the first after."""
    step_s = motion.signals.step_s
    direction = unit(low_pass(motion.orientation.apply(bout.axis), _BANDWIDTH_HZ, step_s))
    if bout.background.exceeds_sway:
        return _level_changes(motion, bout, direction)
    speed_deg_s = np.degrees(np.linalg.norm(np.gradient(direction, step_s, axis=0), axis=1))
    moving = speed_deg_s > _MOVING_DEG_S
    moving[bout.part] = False
    has_accel = motion.signals.accel_ms2 is not None

    def first_large(candidates: list[tuple[int, int]], towards_bout: int) -> ArmMove | None:
        for start, stop in candidates:
            ends = direction[[start, stop - 1]]
            rise_deg = towards_bout * _rise_deg(ends) if has_accel else 0.0
            swing_deg = np.degrees(np.arccos(min(1.0, ends[0] @ ends[1])))
            if (abs(rise_deg) if has_accel else swing_deg) >= _MIN_LIFT_DEG:
                return ArmMove(start, stop - 1, rise_deg)
        return None

    swings = runs(moving)
    before = [swing for swing in swings if swing[0] < bout.part.start]
    return first_large(before[::-1], 1), first_large(swings[len(before) :], -1)


def _level_changes(
    motion: Motion, bout: Bout, direction: Floats
) -> tuple[ArmMove | None, ArmMove | None]:
    """Find the moves of an arm that never keeps still, as steps in the slope of its `direction`."""
    if motion.signals.accel_ms2 is None:
        return None, None
    slope_deg = np.degrees(np.arcsin(direction[:, 2].clip(-1, 1)))
    held_deg = slope_deg[bout.part].mean()
    half = motion.signals.count(_TYPICAL_MOVE_S / 2)
    min_rise_deg = max(_MIN_LIFT_DEG, _MIN_EXCURSION_SHARE * bout.background.excursion_deg)

    def step_within(inwards: Indices) -> ArmMove | None:
        """Fit one step to the samples `inwards`, which run from an end of the recording."""
        if len(inwards) <= 2 * half:
            return None
        counts = np.arange(1, len(inwards) + 1)
        rises_deg = np.cumsum(held_deg - slope_deg[inwards]) / counts
        step = half + int(np.argmax((counts * rises_deg**2)[half:-half]))
        first, last = sorted(inwards[[step - half, step + half]].tolist())
        rise_deg = float(rises_deg[step])
        return ArmMove(first, last, rise_deg) if abs(rise_deg) >= min_rise_deg else None

    samples = np.arange(len(direction))
    return step_within(samples[: bout.part.start]), step_within(samples[bout.part.stop :][::-1])


def _rise_deg(ends: Floats) -> float:
    start_deg, end_deg = np.degrees(np.arcsin(ends[:, 2].clip(-1, 1)))
    return float(end_deg - start_deg)
