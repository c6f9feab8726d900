import numpy as np
import pytest

from kinetar import Sensor, assess
from kinetar.measures.decrement import fit_decrement
from kinetar.signals.extrema import turning_points
from kinetar.simulate import Turning, simulate
from kinetar.tasks.turning.sines import sine_fit_r2
from tests.support.recordings import TASK, on_forearm

X = np.linspace(-np.pi, np.pi, 48)


def test_turning_points_pass_over_small_reversals():
    angle_deg = np.array([0, 1, -1, 50, 47, 60, 10, 12, 0, 30, 29.0])
    assert turning_points(angle_deg, 5) == [2, 5, 8, 9]
    assert turning_points(angle_deg, 100) == []


def test_a_sum_of_sines_is_fitted_by_as_many_terms():
    one = 3 * np.sin(1.13 * X + 0.4)
    three = one + 1.5 * np.sin(3.4 * X + 1) + np.sin(5.7 * X)
    r2 = sine_fit_r2(np.array([one, three]), terms=3)
    assert r2[0] == pytest.approx([1, 9 / (9 + 2.25 + 1)], abs=0.04)
    assert r2[2] == pytest.approx([1, 1], abs=1e-6)


def test_a_further_term_never_fits_worse():
    r2 = sine_fit_r2(np.random.default_rng(0).normal(size=(30, 48)), terms=3)
    assert (np.diff(r2, axis=0) > 0).all()
    assert r2.max() < 0.8


def test_decrement_finds_the_depth_and_where_a_fifth_of_it_is_lost():
    positions = np.arange(20.0)
    fit = fit_decrement(positions, np.interp(positions, [6, 16], [100, 50]))
    assert (fit.loss_pct, fit.onset) == pytest.approx((50, 8))


@pytest.mark.parametrize(("final", "onset"), [(80, 8), (60, 8), (20, 7.25)])
def test_a_fade_begins_a_fifth_of_the_way_down_or_once_a_tenth_is_lost(final, onset):
    positions = np.arange(20.0)
    fit = fit_decrement(positions, np.interp(positions, [6, 16], [100, final]))
    assert (fit.onset, fit.scatter_pct) == pytest.approx((onset, 0))


def test_halts_are_left_out_of_the_rhythm_s_spread():
    measures = assess(simulate(Turning(halts=3, cycles=12)).recording, TASK).measures
    assert measures["rhythm_cv_pct"] > 30 > 8 > measures["rhythm_spread_pct"]


def test_growing_steady_and_few_strokes_have_no_onset():
    positions = np.arange(20.0)
    assert fit_decrement(positions, 100 + positions).loss_pct < 0
    assert fit_decrement(positions, np.full(20, 100.0)).onset is None
    assert fit_decrement(positions[:5], 100 - 10 * positions[:5]) is None


def test_piros_features_of_a_pure_sine():
    time_s = np.arange(0, 5.001, 0.005)
    rate_deg_s = 60 * 4 * np.pi * np.sin(4 * np.pi * time_s)  # Strokes of 120° at 2 Hz.
    sensor = Sensor(time_s, gyro_rads=np.outer(np.radians(rate_deg_s), [0, 1, 0]))
    measures = assess(on_forearm(sensor), TASK).measures
    expected = {
        "mean_ang_rate_deg_s": 240 * np.pi,
        "median_rot_angle_deg": 120,
        "up_quart_rot_angle_deg": 60 * (1 + np.sqrt(0.5)),
        "ratio_q13_ang_rate": 1,
        "ratio_q13_rot_angle": 1,
        "std_rsquare_1n": 0,
        "mean_rsquare_3n": 1,
        "std_rsquare_3n": 0,
    }
    assert {key: measures[key] for key in expected} == pytest.approx(expected, rel=0.02, abs=0.01)


def test_halts_show_in_rhythm_and_sine_fits():
    smooth, halting = (assess(simulate(Turning(halts=n)).recording, TASK).measures for n in (0, 4))
    assert halting["rhythm_cv_pct"] > 30 > 5 > smooth["rhythm_cv_pct"]
    assert halting["std_rsquare_1n"] > 0.1 > 0.01 > smooth["std_rsquare_1n"]
    assert halting["mean_rsquare_3n"] < smooth["mean_rsquare_3n"]
