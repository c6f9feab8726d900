"""The four tapping tasks against the simulator's truth."""

from dataclasses import replace

import numpy as np
import pytest

import kinetar
from kinetar import Recording, Sensor, assess
from kinetar.simulate import MARG, Tapping, Trembling, Turning, simulate
from tests.support.recordings import changed, warning_codes, without_span

TASKS = ["finger-tapping", "hand-movements", "toe-tapping", "leg-agility"]
_FAULTS = {
    "Slow": {"pace": 0.4},
    "Small": {"size": 0.3},
    "fast but Small": {"size": 0.3, "pace": 1.5},
    "Irregular": {"irregularity": 0.45, "cycles": 30},
    "interruptions": {"halts": 4},
    "fades": {"decrement": 0.6},
}


def assessed(movement, *, seed=0, **arrays):
    [(placement, sensor)] = simulate(movement, seed=seed).recording.sensors.items()
    return assess(Recording({placement: changed(sensor, **arrays)}), movement.task)


@pytest.mark.parametrize("task", TASKS)
def test_health_scores_0_and_each_fault_raises_the_score_by_name(task):
    healthy = assessed(Tapping(task=task))
    assert (healthy.score, healthy.measures["cycles"], healthy.warnings) == (0, 12, ())
    for name, fault in _FAULTS.items():
        result = assessed(Tapping(task=task, **fault))
        assert result.score > 0, name
        assert name.split()[-1] in " ".join(result.reasons)
    assert assessed(Tapping(task=task, size=0.1, pace=0.4)).score == 4


@pytest.mark.parametrize("task", TASKS)
def test_either_sensor_alone_gives_what_it_can(task):
    movement = Tapping(task=task, halts=3, pace=0.8)
    both, gyro = assessed(movement), assessed(movement, accel_ms2=None)
    assert gyro.measures["amplitude_deg"] == pytest.approx(both.measures["amplitude_deg"], rel=0.02)
    assert (gyro.score, gyro.measures["butt_iav_m_s"]) == (both.score, None)

    accel = assessed(Tapping(task=task, pace=0.3), gyro_rads=None)
    assert (accel.measures["amplitude_deg"], accel.measures["speed_deg_s"]) == (None, None)
    assert accel.measures["cycles"] == pytest.approx(12, abs=1)
    assert (accel.score > 0, "no-gyroscope" in warning_codes(accel)) == (True, True)


def test_an_accelerometer_cannot_call_a_movement_normal():
    result = assessed(Turning(), gyro_rads=None)
    assert (result.score, result.unscored_code) == (None, "no-gyroscope")
    assert result.measures["frequency_hz"] == pytest.approx(2.1, rel=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_an_accelerometer_invents_no_fault(seed):
    brisk = assessed(Tapping(), seed=seed, gyro_rads=None)
    assert (brisk.score, brisk.unscored_code) == (None, "no-gyroscope")
    halting = assessed(Turning(halts=2, halt_s=1.0), seed=seed, gyro_rads=None)
    assert (halting.score, halting.measures["cycles"]) == (1, 10)


def test_a_thumb_adds_its_measures_and_leaves_the_score():
    truth = simulate(Tapping(size=0.5), thumb=True, device=MARG)
    alone = assess(Recording({"finger": truth.recording.sensors["index"]}), "finger-tapping")
    both = assess(truth.recording, "finger-tapping")
    assert (alone.measures["aperture_deg"], both.score_continuous) == (None, alone.score_continuous)
    assert both.measures["aperture_deg"] == pytest.approx(1.35 * truth.amplitude_deg, rel=0.06)


@pytest.mark.parametrize("task", TASKS)
def test_a_table_and_a_hole_give_no_symptom(task):
    [(placement, sensor)] = simulate(Tapping(task=task, cycles=20)).recording.sensors.items()
    assert assess(Recording({placement: changed(sensor, slice(55))}), task).unscored_code == "still"
    holed = assess(Recording({placement: without_span(sensor, 3, 3.6)}), task)
    assert (holed.score, holed.halts, len(holed.gaps)) == (0, (), 1)


@pytest.mark.parametrize("task", ["finger-tapping", "toe-tapping", "leg-agility"])
def test_a_far_larger_movement_is_another(task):
    sensor = simulate(Turning(amplitude_deg=170)).recording.sensors["forearm"]
    placement = next(iter(simulate(Tapping(task=task)).recording.sensors))
    assert assess(Recording({placement: sensor}), task).unscored_code == "another-movement"


def test_a_rebound_is_no_tap_and_a_stuck_sensor_is_a_gap():
    time_s = np.arange(0, 6, 0.005)
    angle_deg = np.interp(time_s % 0.4, [0, 0.12, 0.2, 0.25, 0.4], [0, 60, 0, 18, 0])
    gyro = np.outer(np.radians(np.gradient(angle_deg, time_s)), [0, 1, 0])
    gyro[600:640] = np.radians(2777)
    result = assess(Recording({"index": Sensor(time_s, gyro_rads=gyro)}), "finger-tapping")
    assert result.measures["frequency_hz"] == pytest.approx(2.5, rel=0.1)
    assert (len(result.gaps), result.halts) == (1, ())


def test_butt_s_23_parameters_and_their_values():
    movements = [Turning(), Trembling(), *(Tapping(task=task) for task in TASKS)]
    found = {
        movement.task: {k: v for k, v in assessed(movement).measures.items() if "butt" in k}
        for movement in movements
    }
    assert sum(value is not None for each in found.values() for value in each.values()) == 23
    turning, toe, leg = (found[task] for task in (Turning.task, "toe-tapping", "leg-agility"))
    assert (turning["butt_cycles"], turning["butt_amplitude_deg"]) == pytest.approx(
        (21, 160), rel=0.04
    )
    assert toe["butt_cycles"] == pytest.approx(28, rel=0.06)
    assert leg["butt_fundamental_hz"] == pytest.approx(2.6, abs=0.15)
    assert found["rest-tremor"]["butt_iav_m_s"] == pytest.approx(98.1, abs=0.5)
    slow = assessed(Tapping(pace=0.3)).measures  # It closes in two thirds of the time it opens in.
    assert slow["butt_inward_deg_s"] > 1.1 * slow["butt_outward_deg_s"]


def test_the_indicators_of_sanchez_fernandez_place_a_decrement_and_see_wobble():
    fading = Turning(cycles=15, decrement=0.5, decrement_onset=0.66)
    found = assessed(fading).measures
    losses_deg = [found[f"amplitude_loss_{stage}_deg"] for stage in ("first", "second", "last")]
    assert losses_deg == pytest.approx([0, 0, 68], abs=10)
    assert found["velocity_loss_last_pct"] == pytest.approx(43, abs=8)
    assert found["velocity_slope_last_deg_s2"] < -100

    sensor = simulate(replace(fading, decrement=0), device=MARG).recording.sensors["forearm"]
    steady = assess(Recording({"forearm": sensor}), Turning.task).measures["wobble_cm"]
    heave_ms2 = 0.03 * 9**2 * np.sin(9 * sensor.time_s)  # 3 cm up and down, so 2.1 cm RMS.
    upwards = kinetar.orient(sensor).inv().apply([0, 0, 1])
    heaving = changed(sensor, accel_ms2=sensor.accel_ms2 + heave_ms2[:, None] * upwards)
    wobbly = assess(Recording({"forearm": heaving}), Turning.task).measures
    assert steady < 1
    for key in ("wobble_cm", "wobble_across_cm"):
        assert wobbly[key] == pytest.approx(np.hypot(2.1, steady), abs=0.4)


def test_a_smooth_shake_given_as_stomping_is_doubted():
    sensor = simulate(Trembling(amplitude_cm=3)).recording.sensors["forearm"]
    assert "may-be-tremor" in warning_codes(assess(Recording({"leg": sensor}), "leg-agility"))


def test_a_dead_thumb_or_one_of_another_take_is_not_measured():
    index = simulate(Tapping(cycles=30)).recording.sensors["index"]
    other = simulate(Tapping(cycles=30, pace=0.7), thumb=True, seed=1).recording.sensors["thumb"]
    for thumb in (other, changed(other, gyro_rads=0 * other.gyro_rads)):
        result = assess(Recording({"index": index, "thumb": thumb}), "finger-tapping")
        assert (result.score, result.measures["aperture_deg"]) == (0, None)
        assert "sensor-unused" in warning_codes(result)


def test_one_halt_in_a_short_take_is_not_also_an_irregular_rhythm():
    result = assessed(Tapping(task="hand-movements", cycles=5, halts=1))
    assert (result.score, result.measures["rhythm_spread_pct"]) == (1, None)


def test_a_drift_of_many_seconds_is_no_tap():
    result = assessed(Tapping(task="hand-movements", cycles=3, pace=0.04))
    assert result.unscored_code == "another-movement"
