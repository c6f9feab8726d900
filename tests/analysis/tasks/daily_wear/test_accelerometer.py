"""Daily wear without a gyroscope, on simulated acceleration."""

import json

import numpy as np
import pytest
from scipy.constants import g

from kinetar import InputError, Recording, Sensor, Side
from kinetar.exports import plain_csv
from kinetar.recording import part_of
from tests.support.recordings import warning_codes
from tests.support.server import kinetar
from tests.support.wear import accelerometer, replay_of, shaking, stepping, wear_of, worn


def measured(wrist, ankle=None):
    return wear_of(Recording({"forearm": wrist} | ({"shin": ankle} if ankle else {})))


def spans(items):
    return np.array([(each.start_s, each.end_s) for each in items])


@pytest.mark.parametrize(
    ("rate_hz", "step_g"), [(25, 0.004), (30, 0.003), (32, 1 / 64), (85.7, 0.004), (100, 0.004)]
)
@pytest.mark.parametrize("tremor_hz", [3.8, 5, 7.5])
def test_tremor_and_movement_are_measured_at_any_rate_and_resolution(rate_hz, step_g, tremor_hz):
    def motion(time_s):
        reaching = 2 * np.sin(2 * np.pi * 1.2 * time_s) * (time_s > 135)
        return shaking(time_s, tremor_hz, 0.5) * (time_s < 60) + reaching

    wear = measured(accelerometer(motion, 180, rate_hz, step_g))
    [own] = wear.rounds
    assert (own.tremor_time_pct, own.moving_time_pct) == pytest.approx((33, 25), abs=2)
    assert own.tremor_hz == pytest.approx(tremor_hz, abs=0.05)
    assert own.tremor_amplitude_cm == pytest.approx(0.5, rel=0.05)
    assert own.movement_rms_ms2 == pytest.approx(2 / np.sqrt(2), rel=0.03)
    assert (own.instrument, own.tremor_rms_deg_s, own.speed_deg_s) == ("accelerometer", None, None)
    assert warning_codes(wear) == ["no-gyroscope"]


@pytest.mark.parametrize("step_hz", [1.3, 1.6, 1.9, 2.2, 2.6, 3.0, 3.3])
def test_steps_are_not_tremor_even_if_a_harmonic_is_as_strong_as_they_are(step_hz):
    [own] = measured(accelerometer(lambda t: stepping(t, step_hz, [3, 3, 1]), 60)).rounds
    assert (own.tremor_time_pct, own.moving_time_pct) == (0, 100)


@pytest.mark.parametrize(("tremor_hz", "size_cm"), [(4.5, 0.5), (5.4, 0.8)])
def test_tremor_is_seen_while_walking_even_on_a_harmonic(tremor_hz, size_cm):
    def motion(time_s):
        return stepping(time_s, 1.8, [2, 0.6, 0.3]) + shaking(time_s, tremor_hz, size_cm)

    [own] = measured(accelerometer(motion, 60)).rounds
    assert (own.tremor_time_pct, own.moving_time_pct) == (100, 100)
    assert own.tremor_amplitude_cm == pytest.approx(size_cm, rel=0.15)


@pytest.mark.parametrize("rate_hz", [25, 100])
def test_pedalling_on_a_rough_road_is_not_tremor(rate_hz):
    def motion(time_s):
        road = np.random.default_rng(1).normal(0, 3, len(time_s))
        return road + stepping(time_s, 2.6, [0.5, 0.2])

    rounds = measured(accelerometer(motion, 540, rate_hz)).rounds
    assert np.mean([each.tremor_time_pct for each in rounds]) < 1


def tremor_except(*rests):
    def motion(time_s):
        at_rest = np.any([(start <= time_s) & (time_s < end) for start, end in rests], axis=0)
        return shaking(time_s, 5, 0.5) * ~at_rest

    return motion


@pytest.mark.parametrize("step_g", [0.004, 1 / 64])
def test_idle_sleep_gives_the_same_result_as_a_gap_as_when_filled_in_or_sampled(step_g):
    sampled = accelerometer(tremor_except((60, 400), (720, 1500)), 1680, step_g=step_g)
    time_s = sampled.time_s
    is_idle = ((time_s > 70) & (time_s < 400)) | ((time_s > 730) & (time_s < 1500))
    last_awake = np.maximum.accumulate(np.where(is_idle, 0, np.arange(len(time_s))))
    filled = Sensor(time_s, accel_ms2=sampled.accel_ms2[last_awake])
    for wear in map(measured, (sampled, filled, part_of(sampled, ~is_idle))):
        assert spans(wear.not_worn) == pytest.approx(np.array([[720, 1500]]), abs=2)
        shares = [each.tremor_time_pct for each in wear.rounds]
        assert shares == pytest.approx([33, 0, 78, 100, 100], abs=2)
        assert warning_codes(wear) == ["no-gyroscope"]


@pytest.mark.parametrize("fault", ["lost", "zeros", "held"])
def test_samples_that_fail_during_movement_are_not_rest(fault):
    wrist = accelerometer(lambda time_s: shaking(time_s, 5, 1), 1000)
    failed = (wrist.time_s >= 180.05) & (wrist.time_s < 800)
    value = {"lost": np.nan, "zeros": 0, "held": wrist.accel_ms2[failed][0]}[fault]
    wear = measured(
        Sensor(wrist.time_s, accel_ms2=np.where(failed[:, None], value, wrist.accel_ms2))
    )
    assert [(round(each.start_s), each.tremor_time_pct) for each in wear.rounds] == [
        (0, 100),
        (800, 100),
    ]
    assert wear.not_worn == []


def test_small_slow_changes_of_posture_show_that_the_sensor_is_worn():
    wear = measured(accelerometer(lambda time_s: np.radians(2) * g * (time_s // 200 % 2), 900))
    assert (wear.not_worn, [each.still_time_pct > 95 for each in wear.rounds]) == ([], [True] * 5)


def test_each_limb_uses_the_instrument_that_it_has():
    wrist, ankle = worn(50, 60)
    bare_wrist, bare_ankle = (Sensor(s.time_s, accel_ms2=s.accel_ms2) for s in (wrist, ankle))
    wear = measured(wrist, bare_ankle)
    [own], [alone] = wear.rounds, measured(wrist).rounds
    assert vars(own) | {"ankle": None} == vars(alone)
    assert (own.ankle.instrument, wear.features[0].shape[1]) == ("accelerometer", 66)
    assert warning_codes(wear) == ["no-ankle-gyroscope"]
    replay = replay_of(Recording({"forearm": wrist, "shin": bare_ankle}), Side.LEFT, 0)
    assert list(replay.measured) == ["forearm"]

    assert measured(bare_wrist, ankle).rounds[0].ankle.instrument == "gyroscope"
    with pytest.raises(InputError, match="replay needs a gyroscope"):
        replay_of(Recording({"forearm": bare_wrist, "shin": ankle}), Side.LEFT, 0)


def test_the_command_says_what_is_lacking(tmp_path):
    path = tmp_path / "wrist.csv"
    path.write_bytes(b"".join(plain_csv(accelerometer(tremor_except((0, 30)), 60))))
    found = json.loads(kinetar("fluctuation", "--wrist", path, "--json").stdout)
    assert found["rounds"][0]["tremor_time_pct"] == pytest.approx(50, abs=5)
    assert "needs a gyroscope" in found["unscored"]
    printed = kinetar("fluctuation", "--wrist", path).stdout
    assert "m/s²" in printed
    assert "°/s" not in printed
