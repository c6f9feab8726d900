"""The scores of the standing tasks, and the causes for none. All movement is simulated."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from kinetar import InputError, Recording, Rules, Side, assess
from kinetar.tasks import TASKS
from kinetar_server.cli.output import print_assessment
from tests.support.chair import Script
from tests.support.recordings import changed, warning_codes, without_span

RISE, GAIT, TURNING = "arising-from-chair", "gait", "turning-in-place"


@cache
def rise(attempts=1):
    script = Script()
    for _ in range(attempts - 1):
        script.fall_back()
    return script.rise().wait(2).recording()


@cache
def walk():
    script = Script().rise().walk(4).walk(2, 180).walk(4).wait(1)
    return script.recording("lowerback", height_m=1.75)


@pytest.mark.parametrize(
    ("attempts", "support", "score"),
    [
        (1, "none", 0),
        (2, "none", 1),
        (1, "hands", 2),
        (1, "aid", 2),
        (2, "hands", 3),
        (1, "helper", 4),
    ],
)
def test_a_rise_scores_above_1_only_by_the_reported_support(attempts, support, score):
    result = assess(replace(rise(attempts), support=support), RISE)
    assert (result.score, result.warnings) == (score, ())
    assert ("The patient reports" in result.reasons[0]) == (score > 1)


@pytest.mark.parametrize(("support", "score"), [("hands", 0), ("aid", 3), ("helper", 4)])
def test_a_walk_scores_above_2_only_by_the_reported_support(support, score):
    assert assess(replace(walk(), support=support), GAIT).score == score


def test_a_result_says_what_it_assumed_and_what_it_did_not_measure():
    result = assess(replace(walk(), height_m=None), GAIT)
    assert warning_codes(result) == [
        "freezing-not-measured",
        "speed-not-measured",
        "support-assumed",
    ]
    assert (result.score, result.side, result.measures["frozen_pct"]) == (0, None, None)
    assert "No rated data" in result.validation


def test_freezing_gets_no_score_from_the_trunk_but_the_turns_are_given():
    result = assess(walk(), TURNING)
    assert result.unscored_code == "no-leg-sensor"
    assert (result.measures["turns"], result.measures["frozen_pct"]) == (1, None)


def test_a_site_can_change_the_thresholds(tmp_path):
    path = tmp_path / "rules.toml"
    path.write_text("[gait]\nslow_turn_s = [1.0, 5.0]\n")
    assert assess(walk(), GAIT, rules=Rules.load(path)).score == 1
    path.write_text("[gait]\nslow_turn_s = [1.0, 2.0, 3.0]\n")
    with pytest.raises(InputError, match="two rising numbers"):
        Rules.load(path)


@pytest.mark.parametrize("seated", ["pronation-supination", "leg-agility", "rest-tremor"])
def test_a_seated_task_gets_no_score_and_no_rise(seated):
    [sensor, *_] = TASKS[seated].simulate(Side.LEFT, 0.5).sensors.values()
    for task, placement in ((RISE, "pocket"), (GAIT, "lowerback"), (TURNING, "shank")):
        result = assess(Recording({placement: sensor}), task)
        assert result.score is None
        assert not {"rise", "walk", "turn"} & {event.kind for event in result.events}


@pytest.mark.parametrize(
    ("task", "change", "code"),
    [
        (RISE, lambda sensor: changed(sensor, sensor.time_s < 1), "too-short"),
        (RISE, lambda _: Script().wait(4).sensor(), "still"),
        (RISE, lambda sensor: changed(sensor, gyro_rads=None), "no-gyroscope"),
        (RISE, lambda sensor: without_span(sensor, 2.2, 3.0), "gaps"),
        (GAIT, lambda sensor: changed(sensor, gyro_rads=None), "no-gyroscope"),
        (GAIT, lambda sensor: changed(sensor, accel_ms2=None), "no-gravity"),
        (GAIT, lambda sensor: changed(sensor, sensor.time_s < 5), "too-few-steps"),
        (GAIT, lambda sensor: changed(sensor, slice(None, None, 6)), "low-rate"),
        (GAIT, lambda sensor: without_span(sensor, 6, 11), "gaps"),
    ],
)
def test_an_unusable_recording_gets_its_cause(task, change, code):
    result = assess(Recording({"lowerback": change(walk().sensors["lowerback"])}), task)
    assert (result.score, result.unscored_code) == (None, code)


def test_times_that_repeat_change_nothing():
    sensor = walk().sensors["lowerback"]
    time_s = sensor.time_s.copy()
    time_s[12::12] = time_s[11:-1:12]
    result = assess(Recording({"lowerback": changed(sensor, time_s=time_s)}, height_m=1.75), GAIT)
    even = assess(walk(), GAIT)
    assert (result.score, result.warnings) == (even.score, even.warnings)
    starts_s = ([event.start_s for event in each.events] for each in (result, even))
    assert np.allclose(*starts_s, atol=0.11)


def test_the_report_lists_the_events_and_names_no_side(capsys):
    print_assessment("walk.csv", assess(walk(), GAIT), as_json=False)
    report = " ".join(capsys.readouterr().out.split())
    assert "Events rise 2." in report
    assert "turn left 7." in report
    assert "unknown" not in report
