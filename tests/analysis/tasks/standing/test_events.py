"""Rises, sitting and turns, on a simulated thigh and trunk that are mounted at random."""

from functools import cache

import pytest

from kinetar import assess
from tests.support.chair import Script

both_placements = pytest.mark.parametrize("placement", ["pocket", "lowerback"])


def of_kind(result, kind):
    return [event for event in result.events if event.kind == kind]


def main_kinds(result):
    return [event.kind for event in result.events if event.kind in ("rise", "turn", "sit")]


def assert_covers(events, truth):
    """Each event lies within its movement, whose gentle start and end it may leave out."""
    for event, (start_s, end_s) in zip(events, truth, strict=True):
        assert start_s - 0.3 < event.start_s < event.end_s < end_s + 0.3
        assert event.duration_s > 0.45 * (end_s - start_s)


@cache
def up_and_go():
    return Script().rise().walk(3).walk(2, 180).walk(3).walk(2, -180).sit().wait(1)


@both_placements
def test_up_and_go_gives_each_event_at_its_time_and_in_order(placement):
    result = assess(up_and_go().recording(placement), "gait")
    assert main_kinds(result) == ["rise", "turn", "turn", "sit"]
    for kind in ("rise", "turn", "sit"):
        assert_covers(of_kind(result, kind), up_and_go().truth[kind])
    assert [turn.side for turn in of_kind(result, "turn")] == ["left", "right"]
    assert result.measures["turn_peak_deg_s"] == pytest.approx(115, abs=15)
    starts_s = [event.start_s for event in result.events]
    assert starts_s == sorted(starts_s)
    [rise], [sit], [walk] = (of_kind(result, kind) for kind in ("rise", "sit", "walk"))
    assert rise.end_s <= walk.start_s < walk.end_s <= sit.start_s
    assert [phase.name for phase in result.phases] == ["rest", "movement", "rest"]


@both_placements
def test_a_slow_turn_with_a_hesitation_is_one_turn(placement):
    script = Script(seated=False).walk(4, size=0.4).walk(5, 100, 0.25).wait(1)
    result = assess(script.walk(4, 80, 0.25).walk(4, size=0.4).recording(placement), "gait")
    assert result.measures["turns"] == 1
    assert result.measures["turn_s"] == pytest.approx(10, abs=1)
    assert result.score == 2
    assert any(reason.startswith("Slow turning") for reason in result.reasons)


@both_placements
def test_a_rise_that_halts_halfway_is_one_slow_rise(placement):
    script = Script().rise(2, share=0.5).wait(1).rise(2, share=0.5).wait(2)
    result = assess(script.recording(placement), "arising-from-chair")
    assert_covers(of_kind(result, "rise"), [(2, 7)])
    assert (result.measures["rise_attempts"], result.score) == (1, 1)


@both_placements
def test_failed_attempts_are_counted_but_are_no_rises(placement):
    script = Script().fall_back(0.3).fall_back(0.7)
    assert assess(script.recording(placement), "arising-from-chair").unscored_code == "no-rise"
    result = assess(script.rise().wait(2).recording(placement), "arising-from-chair")
    assert_covers(result.events, script.truth["rise"])
    assert result.measures["rise_attempts"] == 3


def test_setting_off_and_stopping_are_no_rise_and_no_sitting():
    script = Script(seated=False).wait(2).walk(5).wait(4).walk(5).wait(4)
    result = assess(script.recording(), "gait")
    assert (main_kinds(result), len(of_kind(result, "walk"))) == ([], 2)


def test_a_phone_that_tilts_little_still_shows_the_rise_and_the_sitting():
    script = Script(tilt_share=0.2).rise().wait(2).sit().wait(1)
    assert main_kinds(assess(script.recording(), "arising-from-chair")) == ["rise", "sit"]


@pytest.mark.parametrize(
    ("script", "kinds"),
    [
        (Script().put_in().take_out(), []),
        (Script(seated=False).put_in().take_out(), []),
        (Script().put_in().rise().wait(2).take_out(), ["rise"]),
        (Script().put_in().rise().wait(2).sit().wait(1).take_out(), ["rise", "sit"]),
        (Script(seated=False).put_in().walk(3).walk(2, 180).walk(3).take_out(), ["turn"]),
    ],
)
def test_putting_the_phone_in_and_taking_it_out_are_no_events(script, kinds):
    assert main_kinds(assess(script.recording(), "gait")) == kinds
