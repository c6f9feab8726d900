"""Chooses the sensors that show the steps best, and joins their findings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from kinetar.orientation.motion import Motion
from kinetar.recording import Placement, Side
from kinetar.results import Span
from kinetar.tasks.standing.gait.kinematics import has_gyro
from kinetar.tasks.standing.gait.lower_leg import lower_leg_steps
from kinetar.tasks.standing.gait.step import LONGEST_STEP_S, Step, bouts, touches
from kinetar.tasks.standing.gait.thigh import thigh_steps
from kinetar.tasks.standing.gait.trunk import trunk_steps

ASSUMED_HEIGHT_M = 1.7

_TRUNK = (Placement.LOWERBACK, Placement.PELVIS)
_SHINS = (Placement.LEFT_SHIN, Placement.RIGHT_SHIN)
_FEET = (Placement.LEFT_FOOT, Placement.RIGHT_FOOT)
_THIGHS = (Placement.LEFT_THIGH, Placement.RIGHT_THIGH)
_ANY_FOOT = (*_FEET, Placement.FOOT)
_LOWER_LEGS = (*_SHINS, Placement.SHIN, *_ANY_FOOT)
_ONE_SENSOR = (*_TRUNK, *_LOWER_LEGS, *_THIGHS, Placement.THIGH, Placement.POCKET)
_BEST_FIRST = (_FEET, _SHINS, *((each,) for each in _ONE_SENSOR))
_SIDES = {
    placement: side
    for pair in (_SHINS, _FEET, _THIGHS)
    for placement, side in zip(pair, (Side.LEFT, Side.RIGHT), strict=True)
}
_OTHER_SIDE = {Side.LEFT: Side.RIGHT, Side.RIGHT: Side.LEFT, None: None}
_MIN_COVERAGE = 0.8
_MIN_BOUT_STEPS = 3


def find_steps(
    motions: Mapping[Placement, Motion],
    height_m: float | None = None,
    *,
    not_during: Sequence[Span] = (),
) -> tuple[Step, ...]:
    """Find the heel contacts of both feet, in order of time.

    Args:
        motions: The sensors' motions on one clock. Those that do not show steps are ignored.
        height_m: The person's height. Without it, only a shank or foot measures a step's length.
        not_during: Times at which the person is known not to walk, such as while seated.
    """
    found = [
        each
        for placements in step_sensors(motions)[:1]
        for each in _steps_of({each: motions[each] for each in placements}, height_m)
        if not touches(not_during, each.time_s, each.time_s)
    ]
    return tuple(step for bout in bouts(found) if len(bout) >= _MIN_BOUT_STEPS for step in bout)


def step_sensors(motions: Mapping[Placement, Motion]) -> list[tuple[Placement, ...]]:
    """Return the sets of sensors in `motions` that can show steps, the best first."""
    recorded_s = {
        placement: (~motion.signals.missing).sum() * motion.signals.step_s
        for placement, motion in motions.items()
        if placement in _ONE_SENSOR
        and motion.signals.accel_ms2 is not None
        and (placement in _TRUNK or has_gyro(motion))
    }
    enough_s = max(1.0, _MIN_COVERAGE * max(recorded_s.values(), default=0.0))
    return [
        placements
        for placements in _BEST_FIRST
        if all(recorded_s.get(each, 0.0) >= enough_s for each in placements)
    ]


def _steps_of(motions: Mapping[Placement, Motion], height_m: float | None) -> list[Step]:
    """Return the steps that one sensor, or a pair on both legs, shows."""
    steps = []
    for placement, motion in motions.items():
        if placement in _LOWER_LEGS:
            found = lower_leg_steps(motion, on_foot=placement in _ANY_FOOT)
            found += _steps_between(found) if len(motions) == 1 else []
        else:
            detect = trunk_steps if placement in _TRUNK else thigh_steps
            found = detect(motion, height_m or ASSUMED_HEIGHT_M)
            if height_m is None:
                found = [replace(step, length_measured=False) for step in found]
        if side := _SIDES.get(placement):
            found = [
                replace(step, side=side if step.sensor_leg else _OTHER_SIDE[side]) for step in found
            ]
        steps += found if len(motions) == 1 else [replace(s, sensor_leg=None) for s in found]
    return sorted(steps, key=lambda step: step.time_s)


def _steps_between(own: list[Step]) -> list[Step]:
    """Return the steps of the leg without a sensor, taken to fall halfway between the `own`."""
    return [
        replace(after, time_s=(before.time_s + after.time_s) / 2, sensor_leg=False)
        for before, after in pairwise(own)
        if after.time_s - before.time_s <= 2 * LONGEST_STEP_S
    ]
