"""Rises and sitting from the lower back or the pelvis.

The trunk ends as upright as it began, so the change of height decides, and a lean confirms it.
"""

from collections.abc import Iterator

import numpy as np

from kinetar.arrays import Mask, runs
from kinetar.results import Span
from kinetar.tasks.standing.body_signals import BodySignals, angle_deg, count, derivative, smoothed
from kinetar.tasks.standing.transitions.stand import (
    MAX_LIFT_M,
    MAX_PAUSE_S,
    MIN_ATTEMPT_M,
    MIN_STAND_S,
    Stand,
    leading_up_to,
)

_MIN_TRUNK_LIFT_M = 0.18
_MIN_LEAN_DEG = 8.0
_MIN_LIFT_M_S = 0.02


def trunk_stands(body: BodySignals, is_walking: Mask) -> list[Stand]:
    """Return the times on the feet, from a sensor on the lower back or the pelvis.

    Args:
        body: The sensor's signals.
        is_walking: The samples in which the person is known to be on their feet.
    """
    whole = body.span(0, len(body.time_s) - 1)
    stands: list[Stand] = []
    current: Stand | None = Stand(whole)
    attempts: list[Span] = []
    lifted: Span | None = None
    for span, lift_m in sorted(height_changes(body, is_walking), key=lambda c: c[0].start_s):
        is_full = _MIN_TRUNK_LIFT_M <= abs(lift_m) <= MAX_LIFT_M
        if lift_m > 0 and not is_full:
            lifted = span
        elif lift_m > 0:
            if current and is_walking[body.within(Span(current.span.start_s, span.start_s))].any():
                # The sitting was missed, or the person bent down and straightened up again.
                continue
            rest = Span(span.start_s, whole.end_s)
            current, lifted = Stand(rest, span, None, leading_up_to(span, attempts)), None
        elif current and current.rise and is_full and _falls_back(current.rise, span):
            attempts.append(Span(current.rise.start_s, span.end_s))
            current = None
        elif lifted and _falls_back(lifted, span):
            attempts.append(Span(lifted.start_s, span.end_s))
            lifted = None
        elif current and is_full:
            until_seated = Span(current.span.start_s, span.end_s)
            stands.append(Stand(until_seated, current.rise, span, current.failed_attempts))
            current, attempts = None, []
    stands += [current] if current else []
    return [each for each in stands if each.rise or is_walking[body.within(each.span)].any()]


def _falls_back(up: Span, down: Span) -> bool:
    return down.start_s - up.end_s < MIN_STAND_S


def height_changes(body: BodySignals, is_walking: Mask) -> Iterator[tuple[Span, float]]:
    """Yield each move up or down during which the trunk leant, with its gain of height."""
    velocity_m_s = derivative(body.height_m)
    up = smoothed(body.up, 0.1)
    for sign in (1, -1):
        moves: list[tuple[int, int]] = []
        for start, stop in runs(sign * velocity_m_s > _MIN_LIFT_M_S):
            if abs(body.height_m[stop - 1] - body.height_m[start]) < MIN_ATTEMPT_M:
                continue
            if moves and start - moves[-1][1] < count(MAX_PAUSE_S):
                pause = slice(moves[-1][1], start)
                if np.ptp(body.height_m[pause]) < MIN_ATTEMPT_M and not is_walking[pause].any():
                    start = moves.pop()[0]
            moves.append((start, stop - 1))
        for start, last in moves:
            lift_m = float(body.height_m[last] - body.height_m[start])
            share = (body.height_m[start : last + 1] - body.height_m[start]) / lift_m
            first, last = (start + int((share >= limit).argmax()) for limit in (0.05, 0.92))
            around = up[max(0, first - count(1)) : last + count(0.5)]
            lean_deg = max(angle_deg(around, end).max() for end in around[[0, -1]])
            has_gap = body.near_gap[max(0, start - count(1)) : last + count(1)].any()
            if lean_deg >= _MIN_LEAN_DEG and not has_gap:
                yield body.span(first, last), lift_m
