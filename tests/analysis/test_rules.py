from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinetar import InputError, Recording, Rules, assess
from kinetar.measures.repetition import Repetition
from kinetar.scoring.repetition import score_repetition
from kinetar.simulate import Tapping, simulate
from kinetar.tasks import TASKS
from tests.support.recordings import TASK, changed

NORMAL = Repetition(
    cycles=10,
    frequency_hz=2,
    amplitude_deg=160,
    speed_deg_s=1000,
    interruptions=0,
    longest_halt_s=0,
    decrement_pct=0,
    decrement_onset_cycle=None,
    speed_decrement_pct=0,
    rhythm_cv_pct=3,
    amplitude_cv_pct=3,
    rhythm_spread_pct=3,
)


def verdict(**changes):
    return score_repetition(replace(NORMAL, **changes), TASKS[TASK].thresholds)


def test_each_criterion_steps_where_the_thresholds_say():
    assert [verdict(interruptions=n).score for n in range(8)] == [0, 1, 1, 2, 2, 2, 3, 3]
    speeds = (741, 739, 521, 519, 301, 299, 1)
    assert [verdict(speed_deg_s=speed).score for speed in speeds] == [0, 1, 1, 2, 2, 3, 3]
    fading = [verdict(decrement_pct=30, decrement_onset_cycle=n).score for n in range(1, 11)]
    assert fading == [3, 3, 3, 2, 2, 2, 2, 1, 1, 1]
    assert verdict(decrement_pct=19, decrement_onset_cycle=1).score == 0
    assert [verdict(longest_halt_s=s, interruptions=1).score for s in (2.9, 3, 60)] == [1, 3, 3]
    assert [verdict(amplitude_deg=a, speed_deg_s=90).score for a in (36, 34)] == [3, 4]


def test_interruptions_in_a_short_bout_are_not_scaled_up():
    assert verdict(interruptions=2, cycles=4).score == 1


def test_uneven_strokes_need_a_deeper_fade():
    def fade(loss_pct, scatter_pct):
        return verdict(
            decrement_pct=loss_pct, decrement_onset_cycle=2, amplitude_scatter_pct=scatter_pct
        )

    assert [fade(25, 3).score, fade(25, 9).score, fade(40, 9).score] == [3, 0, 3]
    assert "too little to tell from its scatter" in " ".join(fade(25, 9).reasons)


def tapped(task="finger-tapping", *, seed=0, rules=None, **movement):
    truth = simulate(Tapping(task=task, cycles=10, **movement), seed=seed)
    return assess(truth.recording, task, rules=rules)


@pytest.mark.parametrize("task", ["finger-tapping", "hand-movements", "toe-tapping", "leg-agility"])
def test_tapping_meets_the_anchors_of_the_scale(task):
    halting = [tapped(task, halts=count, halt_s=1).score for count in (0, 1, 2, 3, 5, 6)]
    assert halting == [0, 1, 1, 2, 2, 3]
    assert tapped(task, halts=1, halt_s=4).score == 3
    for depth in (0.5, 0.8):
        fading = [
            tapped(task, decrement=depth, decrement_onset=onset, irregularity=0.02).score
            for onset in (0.7, 0.4, 0)
        ]
        assert fading == [1, 2, 3], depth


def test_a_healthy_person_s_unevenness_is_no_symptom():
    assert {tapped(irregularity=0.08, seed=seed).score for seed in range(12)} == {0}


def test_only_finger_tapping_with_a_gyroscope_and_built_in_rules_has_probabilities(tmp_path):
    for result in (tapped(), tapped(halts=1), tapped(halts=4), tapped(pace=0.3)):
        chances = result.score_probabilities
        assert (sum(chances), chances.index(max(chances))) == (pytest.approx(1), result.score)
    assert tapped("toe-tapping").score_probabilities is None

    sensor = simulate(Tapping(pace=0.3)).recording.sensors["index"]
    slow = assess(Recording({"index": changed(sensor, gyro_rads=None)}), "finger-tapping")
    assert (slow.score > 0, slow.score_probabilities) == (True, None)

    (tmp_path / "rules.toml").write_text("[finger-tapping]\nlong_freeze_s = 2")
    assert tapped(rules=Rules.load(tmp_path / "rules.toml")).score_probabilities is None


def test_released_keys_that_no_rule_uses_still_load(tmp_path):
    path = tmp_path / "rules.toml"
    path.write_text(
        f"[{TASK}]\ndecrement_long_pct = 25\n"
        "[toe-tapping]\ndecrement_long_pct = 50\njudged_cycles = 12\nlong_freeze_s = 0.5"
    )
    assert tapped("toe-tapping", halts=1, halt_s=1, rules=Rules.load(path)).score == 3


def test_a_normal_result_gives_its_reasons_too():
    assert set(verdict().reasons) == {
        "Normal speed: 1000°/s at the peak of a stroke",
        "No interruptions",
        "The amplitude holds up",
    }


@given(st.floats(0, 2000), st.floats(0, 500), st.integers(0, 20), st.floats(5, 200))
def test_doing_worse_never_scores_better(speed, slower_by, interruptions, amplitude):
    better = verdict(speed_deg_s=speed + slower_by, interruptions=interruptions)
    worse = verdict(speed_deg_s=speed, interruptions=interruptions + 1, amplitude_deg=amplitude)
    assert 0 <= better.continuous <= worse.continuous <= 4


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_site_overrides_single_thresholds(tmp_path, encoding):
    path = tmp_path / "rules.toml"
    path.write_text(f"[{TASK}]\r\nslow_deg_s = [1500, 1200, 300]\r\n", encoding=encoding)
    result = assess(simulate().recording, TASK, rules=Rules.load(path))
    assert result.score == 2
    assert "this site's thresholds" in result.validation


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[", "not valid TOML"),
        ("long_freeze_s = 2", "not a task's table"),
        (f"[{TASK}]\nfreeze = 2", "Unknown threshold 'freeze'"),
        (f"[{TASK}]\ndecrement_long_pct = -1", "a number above 0"),
        (f"[{TASK}]\nlong_freeze_s = nan", "a number above 0"),
        (f"[{TASK}]\nslow_deg_s = [300, 520, 740]", "three falling numbers"),
        (f"[{TASK}]\ninterruptions = 3", "three rising numbers"),
    ],
)
def test_bad_thresholds_are_refused(tmp_path, text, cause):
    (tmp_path / "rules.toml").write_text(text)
    with pytest.raises(InputError, match=f"rules.toml: .*{cause}"):
        Rules.load(tmp_path / "rules.toml")
