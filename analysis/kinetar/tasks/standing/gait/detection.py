"""Chooses the sensors that show the steps best, and joins their findings."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from kinetar.orientation.motion import Motion
from kinetar.recording import Placement, Side
from kinetar.tasks.standing.gait.kinematics import has_gyro
from kinetar.tasks.standing.gait.locomotion import is_locomotion
from kinetar.tasks.standing.gait.lower_leg import lower_leg_steps
from kinetar.tasks.standing.gait.step import LONGEST_STEP_S, Step, bouts
from kinetar.tasks.standing.gait.thigh import thigh_steps
from kinetar.tasks.standing.gait.trunk import trunk_steps
from kinetar.tasks.standing.placements import FEET, LOWER_LEGS, THIGHS, TRUNK

ASSUMED_HEIGHT_M = 1.7

_ONE_SENSOR = (*TRUNK, *LOWER_LEGS, *THIGHS, Placement.POCKET)
_BEST_FIRST = (
    (Placement.LEFT_FOOT, Placement.RIGHT_FOOT),
    (Placement.LEFT_SHIN, Placement.RIGHT_SHIN),
    *((each,) for each in _ONE_SENSOR),
)
_SIDES = {each: side for side in Side for each in _ONE_SENSOR if each.startswith(side)}
_OTHER_SIDE = {Side.LEFT: Side.RIGHT, Side.RIGHT: Side.LEFT, None: None}
_MIN_COVERAGE = 0.8
_MIN_BOUT_STEPS = 3


def find_steps(
    motions: Mapping[Placement, Motion], height_m: float | None = None
) -> tuple[Step, ...]:
    """Find the heel contacts of both feet, in order of time.

    Args:
        motions: The sensors' motions on one clock. Those that do not show steps are ignored.
        height_m: The person's height. Without it, only a shank or foot measures a step's length.
    """
    sensors = step_sensors(motions)
    found = _steps_of(sensors, height_m)
    return tuple(
        step
        for bout in bouts(found)
        if len(bout) >= _MIN_BOUT_STEPS
        and any(is_locomotion(bout, motion, placement) for placement, motion in sensors.items())
        for step in bout
    )


def step_sensors(motions: Mapping[Placement, Motion]) -> dict[Placement, Motion]:
    """Return the sensor of `motions`, or the pair, that shows steps best and did not drop out."""
    recorded_s = {
        placement: (~motion.signals.missing).sum() * motion.signals.step_s
        for placement, motion in motions.items()
        if placement in _ONE_SENSOR
        and motion.signals.accel_ms2 is not None
        and (placement in TRUNK or has_gyro(motion))
    }
    enough_s = max(1.0, _MIN_COVERAGE * max(recorded_s.values(), default=0.0))
    usable = (
        group for group in _BEST_FIRST if all(recorded_s.get(p, 0) >= enough_s for p in group)
    )
    return {placement: motions[placement] for placement in next(usable, ())}


def _steps_of(motions: Mapping[Placement, Motion], height_m: float | None) -> list[Step]:
    """Return the steps that one sensor, or a pair on both legs, shows."""
    steps = []
    for placement, motion in motions.items():
        if placement in LOWER_LEGS:
            found = lower_leg_steps(motion, on_foot=placement in FEET)
            found += _steps_between(found) if len(motions) == 1 else []
        else:
            detect = trunk_steps if placement in TRUNK else thigh_steps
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
