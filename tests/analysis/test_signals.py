"""The quick forms of scipy's functions give what it does."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal
from scipy.integrate import cumulative_trapezoid

from kinetar.signals.filters import integral, low_pass
from kinetar.signals.spectrum import power_density

NOISE = np.random.default_rng(0).normal(3, 1, (700, 3))


@pytest.mark.parametrize(
    "values", [NOISE, NOISE[:, 0], NOISE[:20], NOISE[:1]], ids=lambda v: v.size
)
def test_filtering_and_integrating(values):
    sections, padding = signal.butter(4, 5, fs=100, output="sos"), min(40, len(values) - 1)
    expected = signal.sosfiltfilt(sections, values, axis=0, padtype="even", padlen=padding)
    assert_allclose(low_pass(values, 5, 0.01), expected)
    assert_allclose(integral(values, 0.01), cumulative_trapezoid(values, None, 0.01, 0, 0))


@pytest.mark.parametrize(("size", "padded"), [(200, 800), (241, 963), (700, 800), (1, 8)])
def test_the_spectrum(size, padded):
    expected = signal.welch(NOISE[:, 0], 100, nperseg=size, nfft=padded)
    assert_allclose(power_density(NOISE[:, 0], 0.01, size, padded), expected, atol=1e-12)
