"""Extraction of a scorer's input from a recording: its measures and its signal windows."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from kinetar.arrays import Floats, Floats32
from kinetar.learning.core.examples import WINDOW_CHANNELS, WINDOW_QUANTITIES, Example
from kinetar.recording import Recording
from kinetar.results import Assessment, Span
from kinetar.signals.filters import low_pass
from kinetar.signals.resampling import Signals
from kinetar.tasks import find_task

_WINDOW_RATE_HZ = 80
_WINDOW_SAMPLES = 5 * _WINDOW_RATE_HZ
_MAX_WINDOWS = 24


def extract_example(
    item: Example, recording: Recording, by_rules: Assessment, *, with_windows: bool
) -> Example:
    """Fill in an example from a recording.

    Args:
        item: The example, with its name, subject and label if they are known.
        recording: The samples.
        by_rules: The recording's assessment by the built-in rules, which supplies the measures.
        with_windows: Whether to also cut the signal windows that the deep network needs.

    Returns:
        A copy of `item` with its measures, rule scores, windows, task and placement.
    """
    task, score, continuous = find_task(by_rules.task), by_rules.score, by_rules.score_continuous
    recording = task.on_side(recording, by_rules.side)
    return replace(
        item,
        measures=by_rules.measures,
        rules=None if score is None or continuous is None else (score, continuous),
        windows=_windows(task.lead_signals(recording), by_rules) if with_windows else {},
        task=task.name,
        placement=task.lead_placement(recording.sensors),
    )


def _windows(signals: Signals | None, assessment: Assessment) -> dict[str, Floats32]:
    """Return the input of Singh et al.'s network for the movement phase, by quantity."""
    if signals is None:
        return {}
    # Without a gyroscope, the rate is zero throughout.
    vectors_by_quantity = (
        signals.accel_ms2,
        signals.gyro_rads if signals.gyro_rads.any() else None,
    )
    whole = Span(signals.start_s, float(signals.time_s[-1]))
    movement = next((phase for phase in assessment.phases if phase.name == "movement"), whole)
    return {
        name: _cut_windows(signals, np.linalg.norm(vectors, axis=1), movement)
        for name, vectors in zip(WINDOW_QUANTITIES, vectors_by_quantity, strict=True)
        if vectors is not None
    }


def _cut_windows(signals: Signals, magnitude: Floats, span: Span) -> Floats32:
    """Cut 5 s windows, of shape (windows, channels, samples), out of `span`.

    The channels are the magnitude, its derivative, and the derivative's RMS over 1 s. Only the
    windows with the fewest missing samples are kept.
    """
    time_s = np.arange(span.start_s, max(span.end_s, span.start_s + 0.1), 1 / _WINDOW_RATE_HZ)
    resampled = np.interp(
        time_s, signals.time_s, low_pass(magnitude, 0.45 * _WINDOW_RATE_HZ, signals.step_s)
    )
    missing = np.interp(time_s, signals.time_s, signals.missing) > 0
    jerk = np.gradient(resampled)
    rms = np.sqrt(uniform_filter1d(jerk**2, _WINDOW_RATE_HZ).clip(0))
    padding = max(0, _WINDOW_SAMPLES - len(time_s))
    channels = np.pad([resampled, jerk, rms, missing], ((0, 0), (0, padding)), mode="reflect")
    all_windows = sliding_window_view(channels, _WINDOW_SAMPLES, axis=1).swapaxes(0, 1)
    count = min(_MAX_WINDOWS, 1 + int(np.ceil((len(all_windows) - 1) / (_WINDOW_SAMPLES / 2))))
    windows = all_windows[np.linspace(0, len(all_windows) - 1, count).astype(int)]
    missing_counts = windows[:, -1].sum(axis=1)
    kept = windows[missing_counts == missing_counts.min(), :WINDOW_CHANNELS]
    return np.asarray(kept, dtype=np.float32)
