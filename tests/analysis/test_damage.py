"""Damaged samples give a warning, no score or an error: never a symptom, and never a crash."""

import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinetar import InputError, Placement, Recording, Sensor, animate, assess, orient
from kinetar.pipeline.live import LivePose
from kinetar.simulate import MARG, Device, Turning, simulate
from tests.support.poses import posed
from tests.support.recordings import TASK, changed, on_forearm, warning_codes, without_span

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

HEALTHY = simulate(device=MARG)
SENSOR = HEALTHY.recording.sensors["forearm"]
START_S = HEALTHY.bout.start_s
ROWS = np.arange(len(SENSOR))


def spiked():
    gyro = SENSOR.gyro_rads.copy()
    gyro[round(100 * START_S) + 100] = 1e6
    return changed(SENSOR, gyro_rads=gyro)


HARMLESS = {
    "shuffled": (changed(SENSOR, np.random.default_rng(0).permutation(ROWS)), []),
    "every row twice": (changed(SENSOR, ROWS.repeat(2)), []),
    "stretches swapped": (changed(SENSOR, np.r_[ROWS[:700], ROWS[800:], ROWS[700:800]]), []),
    "a stretch twice": (changed(SENSOR, np.r_[ROWS[:800], ROWS[600:]]), []),
    "a fifth dropped": (changed(SENSOR, np.random.default_rng(0).random(len(ROWS)) > 0.2), []),
    "coarse stamps": (changed(SENSOR, time_s=ROWS // 4 * 0.04), []),
    "stamped on arrival": (changed(SENSOR, time_s=ROWS // 5 * 0.05 + ROWS % 5 * 0.001), []),
    "a stray stamp": (changed(SENSOR, time_s=np.r_[0, SENSOR.time_s[1:] + 1e9]), ["stray-times"]),
    "a spike": (spiked(), ["impossible-values"]),
    "a low rate": (changed(SENSOR, slice(None, None, 4)), ["low-rate"]),
    "no accelerometer": (
        changed(SENSOR, accel_ms2=None),
        ["no-accelerometer", "estimated-amplitude"],
    ),
    "acceleration in g": (
        changed(SENSOR, accel_ms2=SENSOR.accel_ms2 / 9.81),
        ["no-gravity", "no-accelerometer", "estimated-amplitude"],
    ),
}


@pytest.mark.parametrize(("sensor", "codes"), HARMLESS.values(), ids=HARMLESS)
def test_harmless_damage_leaves_the_result(sensor, codes):
    result = assess(on_forearm(sensor), TASK)
    assert (result.score, result.samples, warning_codes(result)) == (0, len(sensor), codes)
    assert result.measures["cycles"] == 10
    assert result.measures["amplitude_deg"] == pytest.approx(HEALTHY.amplitude_deg, abs=4)


@pytest.mark.parametrize("length_s", [0.15, 0.5, 0.9])
@pytest.mark.parametrize("after_s", [0.1, 1.0, 2.07, 3.2])
def test_a_gap_is_missing_data_and_never_a_symptom(after_s, length_s):
    start_s = START_S + after_s
    result = assess(on_forearm(without_span(SENSOR, start_s, start_s + length_s)), TASK)
    assert (result.score, result.halts) == (0, ())
    assert "gaps" in warning_codes(result)
    [gap] = result.gaps
    assert (gap.start_s, gap.duration_s) == pytest.approx((start_s, length_s), abs=0.03)


@pytest.mark.parametrize("back_s", [0.02, 0.05, 0.0501, 0.1, 0.101, 0.3, 1, 3.003, 8.002])
@pytest.mark.parametrize("after_s", [0.6, 2.07, 3.2])
def test_a_clock_that_is_put_back_is_never_a_symptom(after_s, back_s):
    time_s = SENSOR.time_s - back_s * (SENSOR.time_s > START_S + after_s)
    result = assess(on_forearm(changed(SENSOR, time_s=time_s)), TASK)
    if back_s < 0.2:
        assert (result.score, result.measures["cycles"]) == (0, 10)
    else:
        assert (result.score, f"jumped back by {back_s:.1f} s" in result.unscored) == (None, True)


def test_clipping_at_normal_speed_only_warns():
    device = Device(rate_hz=100, gyro_range_deg_s=1000)
    recording = simulate(Turning(frequency_hz=3.2), device=device).recording
    result = assess(recording, TASK)
    assert (result.score, warning_codes(result)) == (0, ["gyro-clipped"])


def test_a_steady_rate_on_one_axis_is_no_clipping_where_another_axis_goes_higher():
    gyro = SENSOR.gyro_rads.copy()
    weakest = np.abs(gyro).max(axis=0).argmin()
    limit = 0.4 * np.abs(gyro).max()
    gyro[:, weakest] = np.clip(gyro[:, weakest], -0.9 * limit, 0.9 * limit)
    gyro[20:30, weakest] = limit
    assert warning_codes(assess(on_forearm(changed(SENSOR, gyro_rads=gyro)), TASK)) == []


def swinging():
    """A forearm that rises and falls from the elbow, with the sensor 25 cm from it."""
    time_s = np.arange(0, 10, 0.01)
    angle, rate = 0.7 * np.sin(5 * time_s), 3.5 * np.cos(5 * time_s)
    along = 9.81 * np.sin(angle) - 0.25 * rate**2
    across = 9.81 * np.cos(angle) - 0.25 * 25 * angle
    return Sensor(
        time_s, accel_ms2=np.c_[along, 0 * rate, across], gyro_rads=np.outer(rate, [0, -1, 0])
    )


def stirring():
    phase = np.arange(0, 60, 0.06)
    return Sensor(phase / 6, gyro_rads=3 * np.c_[np.sin(phase), 0.7 * np.cos(phase), 0 * phase])


def forearm_of(movement, **options):
    return simulate(movement, **options).recording.sensors["forearm"]


UNSCORED = {
    "on the table": (changed(SENSOR, slice(150)), "lay still"),
    "a lift alone": (changed(SENSOR, SENSOR.time_s < START_S), "No repeated movement"),
    "one turn": (forearm_of(Turning(cycles=1)), "No repeated movement"),
    "tremor alone": (forearm_of(Turning(amplitude_deg=0.1, tremor_deg=8)), "told from tremor"),
    "a swing": (swinging(), "swings from the elbow"),
    "stirring": (stirring(), "about one axis"),
    "half lost": (without_span(SENSOR, START_S + 1, START_S + 3.5), "samples are missing"),
    "all lost": (without_span(SENSOR, START_S - 1, START_S + 6), "samples are missing"),
    "ten a second": (changed(SENSOR, slice(None, None, 10)), "too few to follow"),
    "clipped": (
        forearm_of(Turning(), device=Device(rate_hz=100, gyro_range_deg_s=250)),
        "reached its limit",
    ),
    "no gyroscope": (changed(SENSOR, gyro_rads=None), "no gyroscope"),
    "one sample": (changed(SENSOR, slice(1)), "too few samples"),
}


@pytest.mark.parametrize(("sensor", "cause"), UNSCORED.values(), ids=UNSCORED)
def test_no_score_is_given_and_the_cause_is(sensor, cause):
    result = assess(on_forearm(sensor), TASK)
    assert (result.score, result.score_continuous, result.reasons) == (None, None, ())
    assert cause in result.unscored


def test_wrong_units_are_refused():
    with pytest.raises(InputError, match="deg/s"):
        assess(on_forearm(changed(SENSOR, gyro_rads=np.degrees(SENSOR.gyro_rads))), TASK)
    with pytest.raises(InputError, match="give time in seconds"):
        assess(on_forearm(changed(SENSOR, time_s=1000 * SENSOR.time_s)), TASK)


@st.composite
def odd_sensors(draw):
    """A piece of the task, or noise, on a clock that may stall, jump or crawl."""
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    count = draw(st.sampled_from([1, 2, 3, 5, 20, 70, 400]))
    rows = slice(first := draw(st.integers(0, 700)), first + count)
    steps_s = draw(
        st.lists(st.sampled_from([0, 1e-5, 0.01, 0.01, 0.1, 0.5]), min_size=1, max_size=4)
    )

    def readings(real):
        values = draw(st.sampled_from([real, 0 * real, random.normal(0, 8, real.shape)])).copy()
        values[random.random(count) < draw(st.sampled_from([0, 0, 0.5, 0.98]))] = np.nan
        return values

    gyro = readings(SENSOR.gyro_rads[rows])
    gyro[[0, -1]] = 0.1
    return Sensor(
        np.cumsum(random.choice(steps_s, count)),
        accel_ms2=readings(SENSOR.accel_ms2[rows]),
        gyro_rads=gyro,
        mag_ut=readings(SENSOR.mag_ut[rows]),
    )


@settings(max_examples=120)
@given(odd_sensors(), odd_sensors())
def test_any_samples_give_a_finite_result_or_an_input_error(sensor, upper):
    recording = Recording({"forearm": sensor, "upperarm": upper})
    result = assess(recording, TASK)
    json.dumps(asdict(result), allow_nan=False)
    assert (result.score is None) != (result.unscored is None)

    live = LivePose(TASK, recording.sensors)
    frames = [
        posed(live, place, samples, slice(first, None) if first else slice(len(samples) // 2 + 1))
        for first in (0, -1)
        for place, samples in [(Placement.FOREARM, sensor), (Placement.UPPERARM, upper)]
    ]
    assert all(np.isfinite(part.rotations_xyzw).all() for part in frames if part)
    try:
        outputs = [animate(recording, TASK).rotations_xyzw, orient(sensor).as_quat()]
        outputs.append(orient(sensor, causal=True).as_quat())
    except InputError as error:
        outputs = []
        assert str(error) == result.unscored or "m/s²" in str(error) or " s apart" in str(error)  # noqa: PT017
    assert all(np.isfinite(values).all() for values in outputs)
