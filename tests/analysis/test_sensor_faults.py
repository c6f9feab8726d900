"""A sensor's fault is missing data or a stated cause, and a healthy sensor raises no alarm."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from kinetar import InputError, Placement, ReadOptions, Recording, Sensor, animate, assess, orient
from kinetar.orientation.causal import CausalTracker, samples_of
from kinetar.readers.reading import read_export
from kinetar.readers.summary import summarise
from kinetar.signals.faults import diagnose
from kinetar.simulate import (
    MARG,
    Device,
    Stall,
    Tapping,
    Trembling,
    Turning,
    WrongGyroUnit,
    simulate,
)
from kinetar.tasks.daily_wear.rounds import Limbs, measure_wear
from kinetar.tasks.daily_wear.simulation import DailyLife, simulate_wear
from tests.support.poses import frame_times_s, streamed
from tests.support.recordings import TASK, changed, on_forearm, plain_text, warning_codes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RANDOM = np.random.default_rng(0)
KINDS = [
    {"readings": readings, "part": part}
    for readings in ("held", "zeros")
    for part in ("both", "gyroscope", "accelerometer")
]
MOVEMENTS = {
    "turning": Turning(),
    "finger tapping": Tapping(),
    "leg agility": Tapping(task="leg-agility"),
    "rest tremor": Trembling(amplitude_cm=2),
    "postural tremor": Trembling(task="postural-tremor", amplitude_cm=0.5),
}
MISTAKES = {"degrees-as-radians": "--gyro-unit deg/s", "radians-as-degrees": "--gyro-unit rad/s"}
HEALTHY = simulate(device=MARG)
SENSOR = HEALTHY.recording.sensors["forearm"]
MID_BOUT_S = HEALTHY.bout.start_s + 2.0
QUIET = Device(rate_hz=60, gyro_bias_deg_s=0, gyro_noise_deg_s=0.01, accel_noise_ms2=0.02)
NOISELESS = Device(rate_hz=60, gyro_noise_deg_s=0, accel_noise_ms2=0)


def lead_of(movement, **options):
    return next(iter(simulate(movement, **options).recording.sensors.values()))


def message_of(warnings, code):
    [message] = [warning.message for warning in warnings if warning.code == code]
    return message


def rounded(sensor):
    """Round the readings as a browser does."""
    gyro_rads = np.radians(np.degrees(sensor.gyro_rads).round(1))
    return changed(sensor, gyro_rads=gyro_rads, accel_ms2=sensor.accel_ms2.round(1))


def polled(sensor, times):
    """Repeat each row, as an app does that polls faster than its sensor."""
    time_s = np.linspace(0, sensor.time_s[-1], times * len(sensor))
    return changed(changed(sensor, np.arange(len(sensor)).repeat(times)), time_s=time_s)


def on_table(duration_s=12):
    time_s, noise = np.arange(0, duration_s, 1 / 60), np.random.default_rng(0).normal
    accel_ms2 = noise([0.04, 0.1, 9.8], 0.02, (len(time_s), 3))
    return rounded(Sensor(time_s, accel_ms2=accel_ms2, gyro_rads=noise(0, 1e-4, accel_ms2.shape)))


def stalls_live(sensor):
    tracker = CausalTracker(0.0, on_limb=True)
    return len(tracker.push(samples_of(sensor, slice(None)))) > 1 or tracker.stalled_until_s


@pytest.mark.parametrize("name", MOVEMENTS)
def test_a_stall_leaves_the_score_or_is_the_cause_of_none(name):
    movement, random = MOVEMENTS[name], np.random.default_rng(len(name))
    for seed, kind in enumerate(KINDS):
        options = {"device": Device(rate_hz=random.choice([50, 100, 400])), "seed": seed}
        clean = simulate(movement, **options)
        [(placement, sensor)] = clean.recording.sensors.items()
        start_s = random.uniform(clean.bout.start_s + 0.5, clean.bout.end_s - 1)
        stall = Stall(start_s=start_s, duration_s=random.choice([0.3, 0.7, 1.5, 3]), **kind)
        result = assess(Recording({placement: stall.corrupt(sensor, random)}), movement.task)
        assert "stalled once" in message_of(result.warnings, "gaps"), stall
        assert result.halts == (), stall
        if result.score is None:
            assert "samples are missing" in result.unscored, stall
        else:
            assert result.score == assess(clean.recording, movement.task).score, stall


@pytest.mark.parametrize("has_accel", [True, False])
@pytest.mark.parametrize("readings", ["held", "zeros"])
def test_a_stall_neither_hides_a_fade_nor_moves_its_onset(readings, has_accel):
    clean, random = simulate(Turning(frequency_hz=1.2, decrement=0.4)), np.random.default_rng(1)
    sensor = clean.recording.sensors["forearm"]
    sensor = sensor if has_accel else changed(sensor, accel_ms2=None)
    assert assess(on_forearm(sensor), TASK).score == 2
    for share in (0.22, 0.5, 0.78):
        for duration_s in (0.3, 2, np.inf):
            start_s = clean.bout.start_s + share * clean.bout.duration_s
            stall = Stall(start_s=start_s, duration_s=duration_s, readings=readings)
            result = assess(on_forearm(stall.corrupt(sensor, random)), TASK)
            expected = (2, None) if duration_s < 1 else (None, "gaps")
            assert (result.score, result.unscored_code) == expected, stall


def test_an_accelerometer_that_is_held_for_whole_periods_of_a_tremor_has_stalled():
    sensor = changed(lead_of(Trembling(amplitude_cm=2), device=Device(rate_hz=50)), gyro_rads=None)
    for start_s in np.arange(4, 4.2, 0.02):
        stalled = Stall(start_s=start_s, duration_s=2).corrupt(sensor, RANDOM)
        assert "stalled once" in message_of(diagnose(stalled).notices, "gaps"), start_s


@pytest.mark.parametrize("duration_s", [0.12, 0.7])
@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_a_stall_is_a_gap_of_its_own_length(kind, duration_s):
    stall = Stall(start_s=MID_BOUT_S, duration_s=duration_s, **kind)
    result = assess(simulate(device=MARG, disturbances=[stall]).recording, TASK)
    [gap] = result.gaps
    assert (result.score, result.halts) == (0, ())
    assert (gap.start_s, gap.duration_s) == pytest.approx((MID_BOUT_S, duration_s), abs=0.04)


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_the_pose_is_held_through_a_stall_live_and_in_the_replay(kind):
    stall = Stall(start_s=MID_BOUT_S, duration_s=0.7, **kind)
    recording = on_forearm(
        changed(stall.corrupt(SENSOR, RANDOM), slice(int(100 * MID_BOUT_S) + 120))
    )
    for parts in (streamed(recording), [animate(recording, TASK)]):
        since_s = np.concatenate([frame_times_s(part) for part in parts]) - MID_BOUT_S
        is_missing = np.isnan(np.concatenate([part.angle_deg for part in parts]))
        assert is_missing[(since_s > 0.12) & (since_s < 0.68)].all()
        assert not is_missing[(since_s < -0.04) | (since_s > 0.74)].any()
        held = np.concatenate([part.rotations_xyzw for part in parts])[is_missing]
        assert np.ptp(held[len(held) // 2 :], axis=0).max() < 0.05


def test_a_stall_that_never_ends_is_shown_live_while_it_lasts():
    parts = streamed(on_forearm(Stall(start_s=MID_BOUT_S).corrupt(SENSOR, RANDOM)))
    assert frame_times_s(parts[-1])[-1] > SENSOR.time_s[-1] - 0.2
    assert np.isnan(parts[-1].angle_deg).all()


def test_batch_sizes_do_not_matter_to_a_stall():
    sensor = Stall(start_s=MID_BOUT_S, duration_s=0.4).corrupt(polled(SENSOR, 2), RANDOM)

    def tracked(size):
        tracker = CausalTracker(0.0)
        batches = (samples_of(sensor, slice(n, n + size)) for n in range(0, len(sensor), size))
        return np.vstack([part.as_rows() for batch in batches for part in tracker.push(batch)])

    assert np.diff(tracked(7)[:, 0]).max() == pytest.approx(0.4 * 240, abs=6)
    assert_allclose(tracked(7), tracked(len(sensor)), atol=1e-9)


def test_a_fault_of_an_optional_sensor_is_named_and_leaves_the_score():
    sensors = simulate(device=MARG, upper_arm=True).recording.sensors
    faults = {
        "gaps": Stall(start_s=MID_BOUT_S, duration_s=1),
        "sensor-unused": Stall(part="gyroscope", readings="zeros"),
    }
    for code, fault in faults.items():
        upper_arm = fault.corrupt(sensors[Placement.UPPERARM], RANDOM)
        result = assess(Recording({**sensors, Placement.UPPERARM: upper_arm}), TASK)
        assert (result.score, result.gaps) == (0, ())
        assert message_of(result.warnings, code).startswith("The upperarm sensor")


@pytest.mark.parametrize(("readings", "words"), [("zeros", "only zeros"), ("held", "one reading")])
@pytest.mark.parametrize(
    ("part", "code", "field"),
    [("gyroscope", "gyro-dead", "gyro_rads"), ("accelerometer", "accel-dead", "accel_ms2")],
)
def test_a_dead_instrument_is_named_and_the_other_is_used(part, code, field, readings, words):
    sensor = lead_of(Trembling(amplitude_cm=2))
    dead = Stall(part=part, readings=readings).corrupt(sensor, RANDOM)
    result = assess(on_forearm(dead), "rest-tremor")
    assert words in message_of(result.warnings, code)
    without = assess(on_forearm(changed(sensor, **{field: None})), "rest-tremor")
    assert (result.score, result.measures) == (without.score, without.measures)
    assert result.score >= 2


def test_a_sensor_that_gives_nothing_but_zeros_has_that_as_its_cause():
    result = assess(on_forearm(Stall(readings="zeros").corrupt(SENSOR, RANDOM)), TASK)
    assert (result.score, "reads only zeros" in result.unscored) == (None, True)


NO_FAULT = {
    "a rounded freeze": lambda: rounded(lead_of(Turning(halts=1, halt_s=4), device=QUIET)),
    "rounded taps": lambda: rounded(lead_of(Tapping(halts=3), device=QUIET)),
    "a rounded still hand": lambda: rounded(lead_of(Trembling(), device=QUIET)),
    "a table": on_table,
    "noiseless halts": lambda: lead_of(Turning(halts=3), device=NOISELESS),
    "noiseless taps": lambda: lead_of(Tapping(halts=3), device=NOISELESS),
    "polled twice": lambda: polled(lead_of(Turning()), 2),
    "polled four times": lambda: polled(lead_of(Turning(), device=Device(rate_hz=15)), 4),
    "saturated": lambda: lead_of(Turning(), device=Device(rate_hz=100, gyro_range_deg_s=125)),
    "one axis": lambda: changed(SENSOR, accel_ms2=None, gyro_rads=SENSOR.gyro_rads * [1, 0, 0]),
    "a slow accelerometer": lambda: changed(
        SENSOR, accel_ms2=SENSOR.accel_ms2[np.arange(len(SENSOR)) // 12 * 12]
    ),
    "a spike at rest": lambda: changed(
        table := on_table(), gyro_rads=table.gyro_rads + 30 * (table.time_s == 6)[:, None]
    ),
}


@pytest.mark.parametrize("name", NO_FAULT)
def test_a_working_sensor_raises_no_alarm(name):
    sensor = NO_FAULT[name]()
    assert diagnose(sensor).notices == []
    assert not stalls_live(sensor)


def test_stillness_and_a_freeze_keep_their_meaning_when_readings_are_rounded():
    assert "lay still" in assess(on_forearm(on_table()), TASK).unscored
    quiet = rounded(
        changed(hand := lead_of(Trembling(), device=QUIET), gyro_rads=hand.gyro_rads / 5)
    )
    result = assess(on_forearm(quiet), "rest-tremor")
    assert (result.score, warning_codes(result)) == (0, ["very-still"])
    [halt] = assess(on_forearm(NO_FAULT["a rounded freeze"]()), TASK).halts
    assert halt.duration_s == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("causal", [False, True])
def test_a_turntable_is_no_stall_for_orientation(causal):
    time_s = np.arange(0, 2, 0.01)
    constant = np.ones((len(time_s), 1)) * [0, 0, 1]
    turned = orient(Sensor(time_s, accel_ms2=9.81 * constant, gyro_rads=constant), causal=causal)
    assert (turned[-1] * turned[0].inv()).magnitude() == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("mistake", MISTAKES)
@pytest.mark.parametrize(
    "movement",
    [*MOVEMENTS.values(), Trembling(), Trembling(task="kinetic-tremor")],
    ids=[*MOVEMENTS, "resting hand", "reaching"],
)
def test_a_wrong_gyroscope_unit_is_named_and_gives_no_score(movement, mistake):
    for seed in range(2):
        recording = simulate(
            movement, seed=seed, disturbances=[WrongGyroUnit(mistake=mistake)]
        ).recording
        try:
            result = assess(recording, movement.task)
        except InputError as error:  # Impossibly high rates are refused outright.
            cause = str(error)
        else:
            assert (result.score, "gyro-unit" in warning_codes(result)) == (None, True)
            cause = result.unscored
        assert MISTAKES[mistake] in cause


@pytest.mark.parametrize(
    ("fault", "code", "words"),
    [
        (Stall(start_s=3, duration_s=0.7), "gaps", "stalled once, for 0.7 s"),
        (Stall(part="gyroscope", readings="zeros"), "gyro-dead", "reads only zeros"),
        (WrongGyroUnit(), "gyro-unit", "degrees are given as radians"),
    ],
)
def test_inspecting_a_file_warns_of_its_fault(fault, code, words):
    text = plain_text(lead_of(Trembling(amplitude_cm=0.5), disturbances=[fault]))
    export = read_export(text.encode(), None, ReadOptions(gyro_unit="rad/s"), 10**8)
    assert words in message_of(summarise(export).warnings, code)


@pytest.fixture(scope="module")
def wear():
    return simulate_wear(DailyLife(total=lambda _: 20, duration_s=1000), 0)


def measured(wrist, ankle=None):
    return measure_wear(Limbs.from_sensors(wrist, ankle), with_features=False)


@pytest.mark.parametrize(
    "kind", [kind for kind in KINDS if kind["part"] != "accelerometer"], ids=str
)
def test_a_stall_in_daily_wear_is_neither_non_wear_nor_stillness(wear, kind):
    wrist = wear[0]
    result = measured(Stall(start_s=200, duration_s=600, **kind).corrupt(wrist, RANDOM))
    holed = measured(changed(wrist, (wrist.time_s < 200) | (wrist.time_s >= 800)))
    assert "wrist's sensor stalled once" in message_of(result.warnings, "gaps")
    assert result.not_worn == []
    assert_array_equal([each.start_s for each in result.rounds], [0, 800])
    assert_allclose(*([each.still_time_pct for each in w.rounds] for w in (result, holed)), atol=1)


def test_a_rounded_sensor_on_a_table_is_still_not_worn():
    result = measured(on_table(600))
    assert (len(result.not_worn), warning_codes(result)) == (1, ["not-worn"])


@pytest.mark.parametrize(
    ("fault", "code"),
    [
        (Stall(part="gyroscope", readings="zeros"), "gyro-dead"),
        *((WrongGyroUnit(mistake=mistake), "gyro-unit") for mistake in MISTAKES),
    ],
)
def test_daily_wear_measures_nothing_with_a_wrong_gyroscope(wear, fault, code):
    wrist, ankle = (changed(each, each.time_s < 200) for each in wear)
    result = measured(fault.corrupt(wrist, RANDOM), ankle)
    assert (result.rounds, result.not_worn, warning_codes(result)) == ([], [], [code])
    result = measured(wrist, fault.corrupt(ankle, RANDOM))
    assert [each.ankle for each in result.rounds] == [None]
    assert "The ankle was not measured" in message_of(result.warnings, code)
