from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinetar import InputError, Rules, assess
from kinetar.measures.repetition import Repetition
from kinetar.scoring.repetition import score_repetition
from kinetar.simulate import simulate
from kinetar.tasks import TASKS
from tests.support.recordings import TASK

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


def test_interruptions_are_scaled_down_to_ten_cycles_but_never_up():
    assert verdict(interruptions=6, cycles=30).score == 1
    assert verdict(interruptions=2, cycles=4).score == 1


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
        (f"[{TASK}]\nlong_freeze_s = nan", "a number above 0"),
        (f"[{TASK}]\nslow_deg_s = [300, 520, 740]", "three falling numbers"),
        (f"[{TASK}]\ninterruptions = 3", "three rising numbers"),
    ],
)
def test_bad_thresholds_are_refused(tmp_path, text, cause):
    (tmp_path / "rules.toml").write_text(text)
    with pytest.raises(InputError, match=f"rules.toml: .*{cause}"):
        Rules.load(tmp_path / "rules.toml")
