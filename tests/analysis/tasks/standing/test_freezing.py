"""Freezing on a simulated shank, whose movement is scripted part by part."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinetar import Recording, Sensor, assess
from kinetar.errors import InputError
from kinetar.results import Span
from kinetar.simulate import Turning, simulate
from kinetar.tasks import TASKS
from kinetar.tasks.preparation import prepare
from kinetar.tasks.standing.freezing import detect_freezing
from kinetar.tasks.standing.freezing.fitting import fit, read_legs
from tests.support.recordings import changed, without_span

TASK = "turning-in-place"
# Each activity has a rate of turning in °/s, and swings as pairs of amplitude in ° and frequency.
ACTIVITIES = {
    "stand": (0, [(0.3, 0.3)]),
    "turn": (80, [(14, 1.0)]),
    "walk": (0, [(28, 0.9)]),
    "tremble": (2, [(1.5, 1.1), (1.2, 5.3)]),
    "strain": (0.6, [(1.0, 1.2), (0.3, 4.7)]),
    "shift": (0, [(3, 0.6)]),
    "tremor": (0, [(2, 5.0)]),
    "table": (0, []),
}
ONE_FREEZE = [("stand", 6), ("turn", 10), ("tremble", 8), ("turn", 12), ("stand", 8)]


def shank(script, rate_hz=100, seed=0):
    """Return a sensor that is mounted at random 0.35 m below the knee, and follows `script`."""
    random = np.random.default_rng(seed)
    time_s = np.arange(0, sum(duration_s for _, duration_s in script), 1 / rate_hz)
    turning, swing, start_s = np.zeros_like(time_s), np.zeros_like(time_s), 0
    for name, duration_s in script:
        rate_deg_s, swings = ACTIVITIES[name]
        inside_s = np.minimum(time_s - start_s, start_s + duration_s - time_s)
        envelope = np.sin(np.pi / 2 * (inside_s / 0.4).clip(0, 1)) ** 2
        turning += envelope * rate_deg_s * (1 + np.sin(2 * np.pi * time_s))
        swing += envelope * sum(size * np.sin(2 * np.pi * hz * time_s) for size, hz in swings)
        start_s += duration_s
    angles_deg = np.column_stack([turning.cumsum() / rate_hz, swing])
    segment = Rotation.from_euler("ZY", angles_deg, degrees=True)
    position_m = segment.apply([0, 0, -0.35])
    accel = np.gradient(np.gradient(position_m, time_s, axis=0), time_s, axis=0)
    sensor = segment * Rotation.random(random_state=seed)
    gyro = (sensor[:-2].inv() * sensor[2:]).as_rotvec() * rate_hz / 2
    accel = sensor.inv().apply(accel + np.array([0, 0, 9.81]))[1:-1]
    return Sensor(
        time_s[1:-1],
        accel_ms2=accel + random.normal(0, 0.02, accel.shape),
        gyro_rads=gyro + random.normal(0.003, 0.002, gyro.shape),
    )


def motions(**sensors):
    return prepare(Recording(sensors), TASKS[TASK]).motions


def find_freezes(motions):
    return detect_freezing(motions).freezes


def spans(freezes):
    return [time_s for each in freezes for time_s in (each.start_s, each.end_s)]


@pytest.mark.parametrize(("rate_hz", "seed"), [(50, 1), (60, 2), (100, 3), (200, 4)])
def test_a_freeze_is_found_at_any_rate_and_mounting(rate_hz, seed):
    found = detect_freezing(motions(shank=shank(ONE_FREEZE, rate_hz, seed)))
    assert spans(found.freezes) == pytest.approx([16, 24], abs=1)
    # The standing before and after is no part of the task.
    assert found.task_s == pytest.approx(30, abs=1)
    assert found.measures == pytest.approx(
        {"frozen_pct": 100 * 8 / 30, "freezes": 1, "longest_freeze_s": 8}, rel=0.2
    )


def test_a_freeze_in_walking_is_found_from_a_foot():
    script = [("walk", 8), ("tremble", 6), ("walk", 8)]
    assert spans(find_freezes(motions(foot=shank(script)))) == pytest.approx([8, 14], abs=1.3)


def test_a_failure_to_start_is_a_freeze():
    script = [("stand", 6), ("tremble", 6), ("turn", 12)]
    assert spans(find_freezes(motions(shank=shank(script)))) == pytest.approx([6, 12], abs=1)


@pytest.mark.parametrize(
    "script",
    [
        [("stand", 10), ("turn", 15), ("stand", 10)],
        [("turn", 10), ("stand", 4), ("turn", 10)],
        [("walk", 10), ("stand", 20), ("walk", 10)],
        [("shift", 6), ("turn", 15), ("shift", 12)],
        [("tremor", 12), ("walk", 12), ("tremor", 12)],
        [("tremble", 4), ("stand", 10), ("walk", 12)],
    ],
    ids=["standing", "pause", "rest", "shifting", "tremor", "isolated-shaking"],
)
def test_what_surrounds_the_steps_is_no_freeze(script):
    found = detect_freezing(motions(shank=shank(script)))
    assert found.measures == {"frozen_pct": 0, "freezes": 0, "longest_freeze_s": 0}


@pytest.mark.parametrize("activity", ["stand", "table", "tremor", "shift"])
def test_a_leg_that_never_tries_to_step_has_no_measures(activity):
    found = detect_freezing(motions(shank=shank([(activity, 30)])))
    assert not found.shows_task
    assert found.freezes == ()
    assert set(found.measures.values()) == {None}


@pytest.mark.parametrize("amplitude_deg", [20, 130])
def test_a_turning_hand_is_not_the_task(amplitude_deg):
    [hand] = simulate(Turning(amplitude_deg=amplitude_deg), seed=1).recording.sensors.values()
    assert not detect_freezing(motions(shank=hand)).shows_task


def test_a_person_who_is_frozen_throughout_gets_a_score():
    result = assess(Recording({"shank": shank([("strain", 40)])}), TASK)
    assert result.score >= 2
    assert spans(each for each in result.events if each.kind == "freeze") == pytest.approx(
        [0, 40], abs=1
    )


def test_a_gap_is_neither_frozen_nor_unfrozen():
    sensor = shank([("turn", 15), ("tremble", 14), ("turn", 15)])
    whole = detect_freezing(motions(shank=sensor))
    in_steps = detect_freezing(motions(shank=without_span(sensor, 4, 10)))
    in_freeze = detect_freezing(motions(shank=without_span(sensor, 20, 24)))
    brief = detect_freezing(motions(shank=without_span(sensor, 20, 20.6)))
    assert in_steps.frozen_s == pytest.approx(whole.frozen_s, abs=0.2)
    assert in_steps.task_s == pytest.approx(whole.task_s - 6, abs=0.3)
    assert in_freeze.frozen_s == pytest.approx(whole.frozen_s - 4, abs=0.3)
    assert spans(in_freeze.freezes) == pytest.approx([15, 20, 24, 29], abs=1)
    assert len(brief.freezes) == 1


@pytest.mark.parametrize("other", ["worn", "on a table", "cut short"])
def test_a_second_shank_does_not_hide_a_freeze(other):
    second = shank([("table", 44)] if other == "on a table" else ONE_FREEZE, rate_hz=60, seed=5)
    if other == "cut short":
        second = changed(second, second.time_s < 13)
    found = find_freezes(motions(leftshin=shank(ONE_FREEZE), rightshin=second))
    assert spans(found) == pytest.approx([16, 24], abs=1)


def test_time_in_a_chair_is_left_out():
    legs = motions(shank=shank([("walk", 12), ("tremble", 12)]))
    assert detect_freezing(legs).freezes
    assert detect_freezing(legs, seated=[Span(12, np.inf)]).measures["frozen_pct"] == 0


def test_freezing_needs_a_whole_sensor_on_a_lower_leg():
    sensor = shank(ONE_FREEZE)
    assert detect_freezing(motions(pocket=sensor)) is None
    assert detect_freezing(motions(shank=changed(sensor, gyro_rads=None))) is None
    assert detect_freezing(motions(shank=changed(sensor, accel_ms2=None))) is None


def test_fitting_names_what_its_data_lacks(tmp_path):
    (tmp_path / "events.csv").write_text("recording,start_s\na,1\n")
    with pytest.raises(InputError, match="lacks the column 'kind'"):
        read_legs(tmp_path)
    with pytest.raises(InputError, match="with and without freezing"):
        fit([(np.ones((5, 2)), np.zeros(5, dtype=bool))])
