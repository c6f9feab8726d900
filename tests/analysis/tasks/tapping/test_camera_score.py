"""Scores from simulated landmarks: lost tracking, frame rates, halts and a site's rules."""

from functools import cache

import numpy as np
import pytest

from kinetar import InputError, Recording, Rules, Sensor, assess
from kinetar.simulate import Device, Tapping, simulate
from kinetar.tasks.tapping.camera.fitting import RatedVideos

TAPPING, FIST = "finger-tapping", "hand-movements"
JITTERS = (0.0005, 0.002, 0.006)
BOTH_TASKS = pytest.mark.parametrize("task", [TAPPING, FIST])


@cache
def filmed(task=TAPPING, rate_hz=30, **movement):
    device = Device(rate_hz=rate_hz, jitter_s=0.001)
    return simulate(Tapping(task=task, **movement), device=device, seed=1, camera=True)


def frames(task=TAPPING, **options):
    sensor = filmed(task, **options).recording.sensors["camera"]
    return sensor.time_s.copy(), sensor.landmarks.copy()


def assessed(time_s, landmarks, task=TAPPING, **options):
    return assess(Recording({"camera": Sensor(time_s, landmarks=landmarks)}), task, **options)


def codes(result):
    return [warning.code for warning in result.warnings]


@BOTH_TASKS
@pytest.mark.parametrize("rate_hz", [15, 24, 60])
def test_measures_and_scores_hold_at_any_frame_rate(task, rate_hz):
    for movement, score in (({}, 0), ({"size": 0.5, "pace": 0.65}, 2)):
        truth = filmed(task, rate_hz, **movement)
        result = assess(truth.recording, task)
        assert (result.score, len(result.cycles), result.halts, result.gaps) == (score, 12, (), ())
        assert result.measures["amplitude_deg"] == pytest.approx(truth.amplitude_deg, rel=0.12)
        [moving] = [phase for phase in result.phases if phase.name == "movement"]
        assert moving.start_s == pytest.approx(truth.bout.start_s, abs=0.25)
        assert moving.end_s == pytest.approx(truth.bout.end_s, abs=0.25)
        assert codes(result) == ["low-rate"] * (rate_hz == 15)


@BOTH_TASKS
def test_unit_side_position_clock_and_row_order_change_nothing(task):
    time_s, landmarks = frames(task, size=0.6)
    usual = assessed(time_s, landmarks, task)
    other = assessed(time_s[::-1] + 1.7e9, (landmarks * [-720, 720, 720] + 99)[::-1], task)
    assert other.score_continuous == pytest.approx(usual.score_continuous, abs=0.03)
    for key in ("cycles", "frequency_hz", "amplitude_deg", "speed_deg_s"):
        assert other.measures[key] == pytest.approx(usual.measures[key], rel=0.02)


def test_each_task_names_its_scorer_and_its_evidence():
    taps, fist = (assessed(*frames(task), task) for task in (TAPPING, FIST))
    assert (taps.scorer, fist.scorer) == ("camera-tapping-1", "rules")
    assert "Islam et al." in taps.validation
    assert "unvalidated" in fist.validation
    assert sum(taps.score_probabilities) == pytest.approx(1)
    assert (np.argmax(taps.score_probabilities), fist.score_probabilities) == (0, None)
    for result in (taps, fist):
        assert "Tremor and involuntary movement are not measured" in result.validation
        assert result.measures["involuntary_deg_s"] is None
    assert assessed(*frames(size=0.45)).reasons[0].startswith("Small opening")


def lose(how, time_s, landmarks, lost):
    first = np.argmax(lost)
    match how:
        case "absent":
            return time_s[~lost], landmarks[~lost]
        case "empty":
            landmarks[lost] = np.nan
        case "zeros":
            landmarks[lost] = 0
        case "frozen":
            landmarks[lost] = landmarks[first - 1]
        case "other hand":
            jitter = np.random.default_rng(0).normal(0, 0.002, landmarks[lost].shape)
            landmarks[lost] = landmarks[0] + [0.45, 0.1, 0] + jitter
    return time_s, landmarks


LOSSES = pytest.mark.parametrize("how", ["absent", "empty", "zeros", "frozen", "other hand"])


@BOTH_TASKS
@LOSSES
def test_lost_tracking_is_a_gap_and_never_a_halt(task, how):
    for after_s in (0.7, 1.0, 1.3, 1.6, 2.0):
        time_s, landmarks = frames(task)
        start_s = filmed(task).bout.start_s + after_s
        lost = (time_s > start_s) & (time_s < start_s + 0.5)
        result = assessed(*lose(how, time_s, landmarks, lost), task)
        [gap] = result.gaps
        assert (gap.start_s, gap.duration_s) == pytest.approx((start_s, 0.5), abs=0.08)
        assert (result.score, result.halts, codes(result)) == (0, (), ["gaps"])


@LOSSES
def test_too_much_loss_gets_no_score(how):
    time_s, landmarks = frames()
    start_s = filmed().bout.start_s + 1
    lost = (time_s > start_s) & (time_s < start_s + 1.5)
    assert assessed(*lose(how, time_s, landmarks, lost)).unscored_code == "gaps"


def test_a_resting_hand_that_is_tracked_for_longer_is_not_the_one_measured():
    time_s, landmarks = frames()
    time_s = np.concatenate([time_s, time_s[-1] + np.arange(1, 600) / 30])
    landmarks = np.resize(landmarks, (len(time_s), 21, 3))
    result = assessed(*lose("other hand", time_s, landmarks, time_s > time_s[-600]))
    assert (result.score, len(result.cycles)) == (0, 12)


def test_a_second_bout_does_not_change_the_score():
    (time_s, first), (later_s, second) = frames(), frames(size=0.5, pace=0.7)
    both = assessed(np.append(time_s, later_s + time_s[-1] + 0.03), np.vstack([first, second]))
    assert (both.score, len(both.cycles), codes(both)) == (0, 12, ["several-bouts"])


@pytest.mark.parametrize(
    ("movement", "at_least", "reason"),
    [
        ({"halts": 1}, 1, "1 interruption"),
        ({"halts": 4, "halt_s": 0.4, "cycles": 10}, 2, "4 interruptions"),
        ({"halts": 1, "halt_s": 4}, 3, "A long freeze"),
        ({"decrement": 0.5, "decrement_onset": 0.5, "cycles": 10}, 1, "The amplitude fades"),
    ],
)
def test_what_the_model_s_medians_ignore_still_raises_the_score(movement, at_least, reason):
    result = assessed(*frames(size=1.25, **movement))
    assert result.score >= at_least
    assert any(each.startswith(reason) for each in result.reasons)
    assert len(result.halts) == movement.get("halts", 0)


@BOTH_TASKS
def test_unusable_recordings_get_no_score_and_the_cause(task):
    time_s, landmarks = frames(task)
    random = np.random.default_rng(0)
    still = [landmarks[0] + random.normal(0, [sd, sd, 3 * sd], landmarks.shape) for sd in JITTERS]
    cases = [
        ("low-rate", time_s[::3], landmarks[::3]),
        ("gaps", time_s, landmarks * np.nan),
        ("gaps", time_s, landmarks * 0 + landmarks[0]),
        ("too-short", time_s[:1], landmarks[:1]),
        ("too-short", time_s * 0, landmarks),
        *(("too-few-cycles", time_s, each) for each in still),
    ]
    for code, *samples in cases:
        result = assessed(*samples, task)
        assert (result.score, result.unscored_code) == (None, code)
    assert assessed(time_s, random.random(landmarks.shape), task).score is None
    with pytest.raises(InputError, match="give time in seconds"):
        assessed(time_s * 1000, landmarks, task)


def test_taps_that_are_too_quick_for_the_frame_rate_get_no_score():
    assert assessed(*frames(rate_hz=15, pace=1.45)).unscored_code == "low-rate"
    assert assessed(*frames(pace=1.45)).score == 0


def test_input_unlike_the_training_data_is_flagged():
    [slow] = assessed(*frames(pace=0.3)).warnings
    assert (slow.code, "a tap's time is over" in slow.message) == ("unlike-training", True)
    time_s, landmarks = frames()
    messages = [each.message for each in assessed(time_s, seen_edge_on(landmarks)).warnings]
    assert any("open towards the camera" in message for message in messages)


def seen_edge_on(landmarks):
    """Turn the hand so that the plane of wrist, thumb and index finger is 20° off the view."""
    wrist, thumb, index = landmarks[np.argmax(np.ptp(landmarks[:, [4, 8], 0], axis=1)), [0, 4, 8]]
    along = (thumb + index) / 2 - wrist
    normal = np.cross(thumb - wrist, index - wrist)
    y, n = along / np.linalg.norm(along), normal / np.linalg.norm(normal)
    x = np.cos(np.radians(20)) * n + np.sin(np.radians(20)) * np.cross(y, n)
    return landmarks @ np.array([x, y, np.cross(x, y)]).T


def test_a_site_s_rules_reach_hand_opening_and_only_the_halts_of_tapping(tmp_path):
    def with_rules(text, task, **movement):
        (tmp_path / "rules.toml").write_text(f"[{task}]\n{text}")
        return assessed(*frames(task, **movement), task, rules=Rules.load(tmp_path / "rules.toml"))

    fist = with_rules("small_deg = [400, 300, 100]", FIST)
    assert (fist.score, "this site's thresholds" in fist.validation) == (2, True)
    assert with_rules("small_deg = [400, 300, 100]", TAPPING) == assessed(*frames())
    strict = with_rules("long_freeze_s = 0.5", TAPPING, halts=1)
    assert (strict.score, strict.score_probabilities) == (3, None)
    assert "its own limits" in strict.validation


def test_fitting_names_what_a_table_lacks(tmp_path):
    (tmp_path / "features.csv").write_text("subject,score\n1,2\n")
    with pytest.raises(InputError, match="lacks the column 'amplitude_median_denoised'"):
        RatedVideos.read(tmp_path / "features.csv")


def test_heavy_jitter_does_not_split_a_freeze_in_mid_stroke():
    time_s, landmarks = frames(size=0.6)
    palm = np.linalg.norm(landmarks[0, 9] - landmarks[0, 0])
    first = np.searchsorted(time_s, filmed(size=0.6).bout.start_s + 1)
    for at in range(first, first + 8):
        held = landmarks[at] + np.random.default_rng(at).normal(0, 0.03 * palm, (120, 21, 3))
        longer = np.concatenate([landmarks[:at], held, landmarks[at:]])
        result = assessed(np.arange(len(longer)) / 30, longer)
        assert (result.score, len(result.halts)) == (3, 1)


def test_a_gap_in_the_first_ten_of_many_taps_leaves_the_model_s_score():
    time_s, landmarks = frames(cycles=35)
    start_s = filmed(cycles=35).bout.start_s + 1
    landmarks[(time_s > start_s) & (time_s < start_s + 1.2)] = np.nan
    result = assessed(time_s, landmarks)
    assert (result.score, result.halts, codes(result)) == (0, (), ["gaps"])
