"""The length of a step from how far the hips rise in it (Zijlstra and Hof, 2003)."""

import numpy as np

from kinetar.arrays import Floats
from kinetar.signals.filters import integral
from kinetar.tasks.standing.gait.step import LEG_PER_HEIGHT

# The pendulum leaves out the advance while both feet are down. Zijlstra and Hof correct by 1.25.
# This rounded value was chosen on the healthy walks of Voisard et al. (2023).
_LENGTH_FACTOR = 1.2
_MAX_RISE_PER_LEG = 0.12


def rise_m(accel_ms2: Floats, step_s: float) -> float:
    """Return the range of height in one cycle of the vertical acceleration `accel_ms2`."""
    velocity = integral(accel_ms2 - accel_ms2.mean(), step_s)
    return float(np.ptp(integral(velocity - velocity.mean(), step_s)))


def step_length_m(rise_m: float, height_m: float) -> float:
    """Return the length of a step that lifts the hips of a person `height_m` tall by `rise_m`."""
    leg_m = LEG_PER_HEIGHT * height_m
    rise_m = min(rise_m, _MAX_RISE_PER_LEG * leg_m)
    return _LENGTH_FACTOR * 2 * float(np.sqrt(2 * leg_m * rise_m - rise_m**2))


def rise_in_stride_m(accel_ms2: Floats, step_s: float) -> float:
    """Return the range of height that repeats twice in one stride's vertical `accel_ms2`.

    A thigh also rises once per stride by its own swing, which this leaves out.
    """
    amplitude_ms2 = 2 * abs(np.fft.rfft(accel_ms2)[2]) / len(accel_ms2)
    return float(2 * amplitude_ms2 * (len(accel_ms2) * step_s / (4 * np.pi)) ** 2)
