"""When the page ends a standing task. All movement is simulated."""

import numpy as np

from kinetar.simulate import Standing, simulate
from tests.support.posture_rule import rows_of, stops, with_rest

SLOW = {"rise_s": 5, "attempts": 3, "step_length_m": 0.25, "turn_s": 6, "distance_m": 3}


def in_pocket(**parameters):
    simulation = simulate(Standing(**parameters))
    return rows_of(simulation.recording.sensors["pocket"]), simulation.events


def test_a_slow_walk_ends_soon_after_sitting_and_not_in_a_freeze_or_a_pause():
    rows, events = in_pocket(**SLOW, freezes=2, freeze_s=15)
    turn = next(event for event in events if event.kind == "turn")
    paused = with_rest(rows, turn.end_s, 35, window_s=1)
    sat_s = max(event.end_s for event in events)
    ends = stops("gait", [rows, paused], tremor_deg=8)
    for (reason, at_s), expected_s in zip(ends, (sat_s, sat_s + 35), strict=True):
        assert reason == "complete"
        assert expected_s < at_s < expected_s + 6


def test_rising_ends_after_standing_still_and_not_after_a_failed_attempt_or_a_halt():
    rows, events = in_pocket(task="arising-from-chair", rise_s=4, attempts=3)
    rise = next(event for event in events if event.kind == "rise")
    halted = with_rest(rows, (rise.start_s + rise.end_s) / 2, 8)
    ends = stops("arising-from-chair", [rows, halted])
    for (reason, at_s), risen_s in zip(ends, (rise.end_s, rise.end_s + 8), strict=True):
        assert reason == "complete"
        assert risen_s + 2 < at_s < risen_s + 13


def test_staying_seated_ends_as_still_even_with_a_tremor():
    seated = np.array([[0, 0, 3, 9.3, 0, 0, 0]])
    for task in ("gait", "arising-from-chair"):
        [(reason, at_s)] = stops(task, [seated], tremor_deg=8)
        assert (reason, round(at_s)) == ("still", 45)
