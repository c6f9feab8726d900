"""Places the feet on the floor, from the found steps and the measured heading."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from kinetar.arrays import Floats, Mask
from kinetar.recording import Side
from kinetar.results import FRAME_RATE_HZ
from kinetar.rig.legs import leg_shape
from kinetar.rig.skeleton import supination_sign
from kinetar.tasks.standing.gait.step import LONGEST_STEP_S
from kinetar.tasks.standing.pose.course import Course, frames_in, smoothed

LONGEST_STEP_M = 0.85

_HALF_WIDTH_M = 0.09
# A swing takes this share of a step's time, as in a brisk walk.
_SWING_SHARE, _LONGEST_SWING_S, _SHORTEST_SWING_S = 0.87, 0.5, 0.1
_MAX_AHEAD_RAD = np.radians(45)
# Beyond this turn of the body over planted feet, the legs would cross.
_MAX_TWIST_RAD = np.radians(75)
_SHIFT_S = 0.25
_BRISK_TURN_RADS = np.radians(45)
_OTHER = {Side.LEFT: Side.RIGHT, Side.RIGHT: Side.LEFT}


@dataclass(frozen=True, kw_only=True)
class Move:
    """A foot's way to a new place. Each foot's first move ends in frame 0, and takes no time."""

    side: Side
    lift: int
    land: int
    """With `lift`, the frames in which the foot leaves the floor and touches it again."""
    length_m: float = 0.0
    is_found: bool = True
    """False for a shift that a turn needs, but in which no step was found."""
    ball_m: complex = 0j
    """Where the ball of the foot lands, as x + iy."""
    heading_rad: float = 0.0


def plan_moves(
    course: Course,
    heading_rad: Floats,
    seated: Floats,
    sensor_side: Side,
    legs_heading_rad: Mapping[Side, Floats],
) -> list[Move]:
    """Return the moves of both feet in order of time.

    Args:
        course: The frames and the steps.
        heading_rad: The body's heading in each frame.
        seated: How far the person is seated in each frame, from 0 to 1.
        sensor_side: The leg that carries the sensor, where the steps do not say.
        legs_heading_rad: The heading of each lower leg that has a sensor.
    """
    start = [Move(side=side, lift=0, land=0) for side in Side]
    moves = [*start, *_found(course, seated, sensor_side)]
    moves = _with_measured_shifts(moves, legs_heading_rad, course.upright & ~course.frozen)
    moves = _with_shifts(moves, heading_rad)
    shape, end = leg_shape(), len(course) - 1
    ankles_m = {side: complex(shape.seated_ankle_m[0], across_m(side)) for side in Side}
    placed = [replace(move, ball_m=ankles_m[move.side] + shape.ball_m[0]) for move in start]
    for index, move in enumerate(moves[2:], 3):
        later = (moves[each] for each in range(index, len(moves)))
        own_lift = next((each.lift for each in later if each.side == move.side), end)
        next_lift = moves[index].lift if index < len(moves) else end
        # A foot that lands in a turn anticipates it, so that the legs do not cross.
        line_rad, toes_rad = (
            _ahead_rad(heading_rad[move.land : stop + 1]) for stop in (next_lift, own_lift)
        )
        step_m = complex(move.length_m, 2 * across_m(move.side)) * np.exp(1j * line_rad)
        ankles_m[move.side] = ankles_m[_OTHER[move.side]] + step_m
        ball_m = ankles_m[move.side] + shape.ball_m[0] * np.exp(1j * toes_rad)
        placed.append(replace(move, ball_m=complex(ball_m), heading_rad=toes_rad))
    return placed


def across_m(side: Side) -> float:
    """Return how far the ankle on `side` is to the left of the line of the walk."""
    return -supination_sign(side) * _HALF_WIDTH_M


def _ahead_rad(headings_rad: Floats) -> float:
    """Return the mean of `headings_rad`, or the nearest heading that the first one allows."""
    now_rad = headings_rad[0]
    return float(now_rad + np.clip(headings_rad.mean() - now_rad, -_MAX_AHEAD_RAD, _MAX_AHEAD_RAD))


def _found(course: Course, seated: Floats, sensor_side: Side) -> list[Move]:
    """Return a move for each step. The last one before a halt brings the feet side by side."""
    moves: list[Move] = []
    side, pause = Side.LEFT, frames_in(LONGEST_STEP_S)
    lands = [course.frame(step.time_s) for step in course.steps]
    for step, (land, following) in zip(course.steps, pairwise([*lands, len(course)]), strict=True):
        since = land - moves[-1].land if moves else land
        swing = min(round(_SWING_SHARE * since), frames_in(_LONGEST_SWING_S))
        if swing < frames_in(_SHORTEST_SWING_S):
            continue
        by_sensor = sensor_side if step.sensor_leg else _OTHER[sensor_side]
        side = step.side or (_OTHER[side] if step.sensor_leg is None else by_sensor)
        halts = following - land > pause or seated[land:following].max(initial=0) > 0.5
        length_m = (
            0.0 if halts or course.on_the_spot else float(np.clip(step.length_m, 0, LONGEST_STEP_M))
        )
        moves.append(Move(side=side, lift=land - swing, land=land, length_m=length_m))
    return moves


def _with_measured_shifts(
    moves: list[Move], legs_heading_rad: Mapping[Side, Floats], may_shift: Mask
) -> list[Move]:
    """Add a shift wherever a lower leg turns briskly between the found steps.

    If only one leg has a sensor, the other foot follows it.
    """
    is_free, shift = may_shift.copy(), frames_in(_SHIFT_S)
    for move in moves:
        is_free[move.lift : move.land + 1] = False
    bursts = []
    for side, heading_rad in legs_heading_rad.items():
        turns_rad = np.diff(smoothed(heading_rad, _SHIFT_S / 3), prepend=heading_rad[0])
        peaks, _ = find_peaks(np.abs(turns_rad) * FRAME_RATE_HZ, prominence=_BRISK_TURN_RADS)
        bursts += [(int(peak) - shift // 2, side) for peak in peaks]
    shifts = []
    for lift, side in sorted(bursts):
        follower = [(lift + shift + 1, _OTHER[side])] if len(legs_heading_rad) == 1 else []
        for start, foot in [(lift, side), *follower]:
            if not (0 < start < len(is_free) - shift and is_free[start : start + shift + 1].all()):
                break
            is_free[start : start + shift + 1] = False
            shifts.append(Move(side=foot, lift=start, land=start + shift, is_found=False))
    return sorted([*moves, *shifts], key=lambda move: move.land)


def _with_shifts(moves: list[Move], heading_rad: Floats) -> list[Move]:
    """Add a shift of both feet wherever the body turns further than planted feet allow."""
    result, shift = [], frames_in(_SHIFT_S)
    end = Move(side=Side.LEFT, lift=len(heading_rad), land=len(heading_rad))
    for move, following in pairwise([*moves, end]):
        result.append(move)
        while True:
            free = result[-1].land
            twist_rad = heading_rad[free : following.lift] - heading_rad[free]
            too_far = np.flatnonzero(np.abs(twist_rad) > _MAX_TWIST_RAD)
            if not len(too_far):
                break
            lift = free + max(1, int(too_far[0]) - 2 * shift)
            if lift + 2 * shift >= following.lift:
                break
            inner = Side.LEFT if twist_rad[too_far[0]] > 0 else Side.RIGHT
            for side, start in ((inner, lift), (_OTHER[inner], lift + shift)):
                result.append(Move(side=side, lift=start, land=start + shift, is_found=False))
    return result
