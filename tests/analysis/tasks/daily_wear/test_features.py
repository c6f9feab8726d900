"""Each feature against its definition, computed for one window and axis at a time."""

import math
import statistics
from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from kinetar import Sensor
from kinetar.results import Span
from kinetar.tasks.daily_wear.entropy import sample_entropy
from kinetar.tasks.daily_wear.features import compute_features, feature_table
from kinetar.tasks.daily_wear.wear_detection import readings_of
from kinetar.tasks.daily_wear.windows import Windows, cut_windows
from tests.support.wear import worn


def windows_in(sensor):
    return cut_windows(readings_of(sensor, "wrist"), Span(0, 60))


def plain_sample_entropy(x):
    def matches(length):
        templates = np.array([x[i : i + length] for i in range(len(x) - 2)])
        near = [(np.abs(templates - one).max(axis=1) <= 0.2 * np.std(x)).sum() for one in templates]
        return max(1, (sum(near) - len(templates)) / 2)

    return -math.log(matches(3) / matches(2))


def peaks(values):
    return [i for i in range(1, len(values) - 1) if values[i - 1] < values[i] > values[i + 1]]


def plain_features(x):
    n, mean, sd = len(x), statistics.fmean(x), statistics.pstdev(x)
    hann = np.sin(np.pi * np.arange(n) / n) ** 2
    waves = [np.exp(-2j * np.pi * k * np.arange(n) / n) for k in range(77)]  # 0.2 Hz apart.
    power = [2 * abs(np.sum(x * hann * wave)) ** 2 / (n * np.sum(hann**2)) for wave in waves]
    total = sum(power[3:76])
    first, second = sorted((k for k in peaks(power) if k >= 3), key=power.__getitem__)[:-3:-1]
    lagged = [np.dot(x[: n - k] - mean, x[k:] - mean) / (n * sd**2) for k in range(n)]
    echoes = [k for k in peaks(lagged) if lagged[k] > 0]
    bins = Counter(min(199, max(0, math.floor((value + 400) / 4))) for value in x)
    slopes = [64 * (b - a) for a, b in pairwise(x)]
    return {
        "power": total,
        "power_1_4_hz": sum(power[5:21]),
        "power_4_6_hz": sum(power[20:31]),
        "over_4_hz_pct": 100 * sum(power[21:76]) / total,
        "spectral_entropy": stats.entropy(power[3:76], base=2),
        "first_peak_hz": first / 5,
        "first_peak_power": power[first],
        "second_peak_hz": second / 5,
        "second_peak_power": power[second],
        "autocorrelation_peak": lagged[echoes[0]],
        "autocorrelation_lag_s": echoes[0] / 64,
        "autocorrelation_sum": sum(lagged[k] for k in echoes),
        "jerk": statistics.fmean(64 * abs(b - a) for a, b in pairwise(slopes)),
        "peak_to_peak": max(x) - min(x),
        "mean_amplitude": statistics.fmean(map(abs, x)),
        "sd": sd,
        "skewness": stats.skew(x),
        "kurtosis": stats.kurtosis(x, fisher=False),
        "sample_entropy": plain_sample_entropy(x),
        "shannon_entropy": stats.entropy(list(bins.values()), base=2),
        "gini_index": 1 - sum((count / n) ** 2 for count in bins.values()),
    }


@pytest.mark.parametrize("limb", [0, 1])
def test_all_66_features_are_what_their_definitions_give(limb):
    windows = windows_in(worn(45, 60)[limb])
    found = compute_features(windows)
    assert feature_table(windows).shape == (56, 66)
    for row in range(0, 56, 9):
        axes = windows.rate_deg_s[row]
        plain = list(map(plain_features, axes))
        expected = {name: [each[name] for each in plain] for name in plain[0]}
        expected["cross_correlation"] = [stats.pearsonr(*two)[0] for two in combinations(axes, 2)]
        assert found.keys() == expected.keys()
        for name, values in expected.items():
            assert found[name][row] == pytest.approx(values, rel=1e-6), name


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([64, 100, 129, 320]), st.sampled_from([0, 1, 6]))
def test_sample_entropy_counts_every_pair_whatever_the_length_and_ties(seed, length, decimals):
    rows = np.random.default_rng(seed).normal(size=(2, length)).cumsum(axis=1).round(decimals)
    assert sample_entropy(rows) == pytest.approx(list(map(plain_sample_entropy, rows)))


def test_a_dead_sensor_has_finite_features():
    assert np.isfinite(feature_table(Windows(np.zeros((2, 3, 320)), np.ones(2, bool)))).all()


@pytest.mark.parametrize(("frequency_hz", "gain"), [(0.1, 0), (1, 1), (5, 1), (12, 1), (20, 0)])
def test_the_band_pass_keeps_half_a_hertz_to_fifteen(frequency_hz, gain):
    time_s = np.arange(0, 60, 0.01)
    rate_rads = np.outer(np.radians(10) * np.sin(2 * np.pi * frequency_hz * time_s), [1, 0, 0])
    windows = windows_in(Sensor(time_s, gyro_rads=rate_rads + 0.05))
    assert windows.rate_deg_s[25, 0].std() == pytest.approx(gain * 10 / math.sqrt(2), abs=0.4)


def test_how_the_sensor_sits_changes_no_feature():
    wrist = worn(45, 60)[0]
    turned = Sensor(wrist.time_s, gyro_rads=wrist.gyro_rads[:, [2, 0, 1]] * [1, -1, 1])
    one, other = (feature_table(windows_in(each)) for each in (wrist, turned))
    assert one == pytest.approx(other, abs=1e-3)
