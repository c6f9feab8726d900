"""The sensors' clocks on simulated radios. test_drivers.py holds TypeScript to the same times."""

import pickle

import numpy as np
import pytest

from kinetar_server.gateway.clocks.burst import BurstClock
from kinetar_server.gateway.clocks.counter import CounterClock
from tests.support.clock_simulation import (
    DOT,
    PAIRS,
    SETTLED_S,
    WIT,
    misalignment_ms,
    random_timing,
    stream,
    time_samples,
)
from tests.support.virtual_sensors import Radio

BURST_S = 4 / 99.26


@pytest.mark.parametrize(("is_poor", "limit_ms"), [(False, 3), (True, 15)])
def test_sensors_are_aligned_and_their_times_rise(is_poor, limit_ms):
    runs = {
        model: [random_timing(model, seed, 30, is_poor=is_poor) for seed in (0, 1)]
        for model in (DOT, WIT)
    }
    for first, second in PAIRS:
        errors_ms = misalignment_ms(runs[first][0], runs[second][1], SETTLED_S)
        assert np.percentile(errors_ms, 95) < limit_ms
    assert all(np.diff(run.given_s).min() > 0 for run in runs[DOT] + runs[WIT])


@pytest.mark.parametrize("model", [DOT, WIT])
@pytest.mark.parametrize("stall_s", [0.24, 1, 12])
def test_a_stall_leaves_no_gap(model, stall_s):
    timing = time_samples(model, stream(model, Radio(stalls=((15, stall_s),)), 21 + 2 * stall_s))
    assert len(timing.gaps_s) == 0
    assert np.abs(timing.error_s).max() < 0.02


@pytest.mark.parametrize("bursts", [1, 2, 25])
def test_lost_bursts_leave_a_gap_of_their_length(bursts):
    sent = [each for each in stream(WIT, Radio(), 10) if each.sampled_s]
    timing = time_samples(WIT, sent[:150] + sent[150 + bursts :])
    [(at_s, length_s)] = timing.gaps_s
    assert at_s == pytest.approx(sent[150 + bursts].sampled_s[0], abs=1.1 * BURST_S)
    assert length_s == pytest.approx(bursts * BURST_S, abs=0.005)
    assert timing.held_s.max() < 0.6


@pytest.mark.parametrize(
    "options", [{"drift": -0.02, "reply_replaces_sample": True}, {"drift": 0.015}]
)
def test_a_rate_far_from_the_expected_one_is_fitted_and_not_taken_for_losses(options):
    timing = time_samples(WIT, stream(WIT, Radio(), 25, **options))
    assert not (timing.gaps_s[:, 0] > SETTLED_S).any()
    assert np.abs(timing.error_s[timing.true_s > SETTLED_S]).max() < 0.02


def test_a_counter_that_restarts_just_before_its_wrap_is_caught_up_with():
    clock, timed = CounterClock(60), []
    for index in [*range(120), *range(600, 1500)]:
        # The counter seems to pass its wrap within a second, while 8 s go by.
        counter_us = round((index - (180 if index < 120 else 600)) / 60 * 1e6) % 2**32
        timed += clock.push(index / 60, counter_us, index / 60)
    given_s, true_s = np.transpose(timed)
    assert np.diff(given_s).min() > 0
    np.testing.assert_allclose(given_s[-200:], true_s[-200:], atol=0.001)


def test_a_repeated_packet_is_dropped():
    clock = CounterClock(60)
    for sample, counter_us in (("first", 0), ("repeat", 0), ("second", 16667)):
        clock.push(sample, counter_us, 1.0)
    assert [sample for _, sample in clock.flush()] == ["first", "second"]


@pytest.mark.slow
@pytest.mark.parametrize("model", [DOT, WIT])
def test_hours_of_wear_neither_drift_nor_grow(model):
    step_s = 1 / 60 if model == DOT else BURST_S
    sensor_s = np.arange(0, 3 * 3600, step_s)
    # The sensor's rate swings by 50 ppm around an error of 100 ppm, as with its temperature.
    true_s = 1e6 + sensor_s * (1 + 100e-6) + 50e-6 * 600 * np.sin(sensor_s / 600)
    delay_s = np.random.default_rng(0).exponential(0.002, len(true_s))
    arrival_s = np.maximum.accumulate(np.ceil(true_s / 0.015) * 0.015 + delay_s)
    clock, worst_s, sizes = CounterClock(60) if model == DOT else BurstClock(99), 0.0, []
    for index, (sent_s, came_s) in enumerate(zip(true_s.tolist(), arrival_s.tolist(), strict=True)):
        if model == DOT:
            timed = clock.push(sent_s, round(index * step_s * 1e6) % 2**32, came_s)
        else:
            timed = clock.push([sent_s - step_s * before / 4 for before in (3, 2, 1, 0)], came_s)
        if index * step_s > 60:
            worst_s = max([worst_s, *(abs(given_s - at_s) for given_s, at_s in timed)])
        if index % 20_000 == 19_999:
            sizes.append(len(pickle.dumps(clock)))
    assert worst_s < 0.005
    assert max(sizes) < 1.1 * sizes[0]
