"""A recording as Singh et al.'s network sees it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from kinetar.arrays import Floats, Floats32
from kinetar.pipeline.preparation import Prepared
from kinetar.results import Assessment, Span
from kinetar.signals.filters import low_pass
from kinetar.signals.grid import Signals

RATE_HZ = 80
LENGTH = 5 * RATE_HZ
CHANNELS = 3
QUANTITIES = ("acceleration", "rotation")
"""The paper has the first. The second stands in where there is a gyroscope alone."""
_MOST_WINDOWS = 24


def windows_of(prepared: Prepared, assessment: Assessment) -> dict[str, Floats32]:
    """By quantity, as (windows, channels, samples): magnitude, its slope, and that one's RMS."""
    if prepared.lead is None:
        return {}
    signals = prepared.lead.signals
    sensed = (signals.accel_ms2, signals.gyro_rads if prepared.has_gyro else None)
    whole = Span(signals.start_s, float(signals.time_s[-1]))
    movement = next((phase for phase in assessment.phases if phase.name == "movement"), whole)
    return {
        name: _cut(signals, np.linalg.norm(vectors, axis=1), movement)
        for name, vectors in zip(QUANTITIES, sensed, strict=True)
        if vectors is not None
    }


def _cut(signals: Signals, magnitude: Floats, span: Span) -> Floats32:
    time_s = np.arange(span.start_s, max(span.end_s, span.start_s + 0.1), 1 / RATE_HZ)
    even = np.interp(time_s, signals.time_s, low_pass(magnitude, 0.45 * RATE_HZ, signals.step_s))
    missing = np.interp(time_s, signals.time_s, signals.missing) > 0
    jerk = np.gradient(even)
    rms = np.sqrt(uniform_filter1d(jerk**2, RATE_HZ).clip(0))
    lacking = max(0, LENGTH - len(time_s))
    channels = np.pad([even, jerk, rms, missing], ((0, 0), (0, lacking)), mode="reflect")
    every = sliding_window_view(channels, LENGTH, axis=1).swapaxes(0, 1)
    count = min(_MOST_WINDOWS, 1 + int(np.ceil((len(every) - 1) / (LENGTH / 2))))
    spread = every[np.linspace(0, len(every) - 1, count).astype(int)]
    gaps = spread[:, -1].sum(axis=1)
    kept = spread[gaps == gaps.min(), :CHANNELS]
    centred = kept - kept.mean(axis=2, keepdims=True)
    return np.asarray(centred / (centred.std(axis=2, keepdims=True) + 1e-12), dtype=np.float32)
