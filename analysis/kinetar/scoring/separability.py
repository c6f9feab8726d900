"""Checks that involuntary movement did not decide a repeated movement's score."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import copysign
from statistics import median

import numpy as np

from kinetar.segmentation.background import BAND_HZ
from kinetar.segmentation.bout import Bout
from kinetar.segmentation.counting import COMPLETE_STROKES
from kinetar.signals.filters import band_pass, integral

# The slower strokes must clear the noise gate by this factor, or others may have been lost in it.
_MIN_GATE_CLEARANCE, _SLOWER_QUANTILE = 1.3, 0.1
_MIN_FINAL_CLEARANCE = 2.0
_MIN_SIGNAL_TO_NOISE = 6.0
# Consecutive strokes of random movement differ by about 0.5 on this scale, and those of most
# patients by under 0.3.
_MAX_LOG_SIZE_CHANGE = 0.33
_MIN_CHANGES = 6
_MAX_OFF_AXIS_SHARE = 0.09
_SURROGATES = 32
_MIN_AGREEING_SHARE, _MAX_CHANCE_SHARE = 0.8, 0.04


def is_buried(bout: Bout) -> bool:
    """Return whether involuntary movement may have hidden or added strokes among the rated ones."""
    if not bout.background.exceeds_sway:
        return False
    if bout.signals.inferred:
        return True  # An accelerometer feels the whole limb's movement, not just its rotation.
    gate_deg_s = bout.background.gate_deg_s
    peaks_deg_s = [stroke.peak_deg_s for stroke in bout.strokes[:COMPLETE_STROKES]]
    # A bout that ends early, on slow strokes, may have gone on fading below the gate.
    fades_into_gate = (
        len(peaks_deg_s) < COMPLETE_STROKES - 1
        and min(peaks_deg_s[-2:]) < _MIN_FINAL_CLEARANCE * gate_deg_s
    )
    slower_deg_s = float(np.quantile(peaks_deg_s, _SLOWER_QUANTILE))
    # The strokes that the gate removed are not among these, so the typical one must clear it too.
    typical_deg_s = min(median(peaks_deg_s[::2]), median(peaks_deg_s[1::2]))
    return (
        fades_into_gate
        or slower_deg_s < _MIN_GATE_CLEARANCE * gate_deg_s
        or typical_deg_s < _MIN_SIGNAL_TO_NOISE * bout.background.on_axis_deg_s
    )


def has_random_sizes(bout: Bout) -> bool:
    """Return whether the strokes of `bout` are as slow as dyskinesia and vary as much in size.

    Each stroke is compared with the next in its direction, and a steady fade is taken out.
    """
    log_sizes = np.log([max(stroke.size_deg, 1e-3) for stroke in bout.gapless_strokes])
    changes = log_sizes[2:] - log_sizes[:-2]
    if len(changes) < _MIN_CHANGES or 0.5 / bout.stroke_s > BAND_HZ[1]:
        return False
    return bool(np.abs(changes - np.median(changes)).mean() > _MAX_LOG_SIZE_CHANGE)


def wanders_off_axis(bout: Bout) -> bool:
    """Return whether `bout` has more unrelated rotation about other axes than real taps have."""
    peak_deg_s = np.median([stroke.peak_deg_s for stroke in bout.strokes])
    return bool(bout.background.off_axis_deg_s > _MAX_OFF_AXIS_SHARE * peak_deg_s)


def is_score_stable(bout: Bout, score_of: Callable[[Bout], int | None]) -> bool:
    """Return whether the score of `bout` stands in spite of its background movement.

    Movement about the task's axis cannot be subtracted from the strokes, and may look like a fade
    or like uneven strokes. Two tests add random movement of the same size. Added to the strokes,
    it must seldom change the score. Added to even strokes, it must hardly ever reach the score,
    unless even strokes have that score already because they are slow or interrupted.

    Args:
        bout: The strokes that are scored.
        score_of: Scores a bout.
    """
    score = score_of(bout)
    if np.mean([score_of(each) == score for each in _surrogates(bout)]) < _MIN_AGREEING_SHARE:
        return False
    even = _with_even_strokes(bout)
    if not score or score_of(even) == score:
        return True
    by_chance = np.mean([(score_of(each) or 0) >= score for each in _surrogates(even)])
    return bool(by_chance <= _MAX_CHANCE_SHARE)


def _with_even_strokes(bout: Bout) -> Bout:
    size_deg = bout.size_deg
    strokes = (replace(s, angle_deg=copysign(size_deg, s.angle_deg)) for s in bout.strokes)
    return replace(bout, strokes=tuple(strokes))


def _surrogates(bout: Bout) -> Iterator[Bout]:
    """Yield copies of `bout` with random movement added to its strokes' sizes and speeds."""
    step_s, start = bout.signals.step_s, bout.part.start
    # The seed is fixed, so that one recording always gets one result.
    white = np.random.default_rng(0).normal(size=(bout.part.stop - start, _SURROGATES))
    noise_deg_s = band_pass(white, *BAND_HZ, step_s)
    noise_deg_s *= bout.background.on_axis_deg_s / noise_deg_s.std()
    for rate_deg_s, angle_deg in zip(noise_deg_s.T, integral(noise_deg_s, step_s).T, strict=True):
        strokes = []
        for stroke in bout.strokes:
            # A stroke's own samples may include a halt, in which the noise gate was shut.
            middle = (stroke.motion_start + stroke.motion_end) // 2 - start
            reach = round(0.85 * (stroke.motion_end - stroke.motion_start))
            first, last = max(0, middle - reach), min(len(angle_deg) - 1, middle + reach)
            strokes.append(
                replace(
                    stroke,
                    angle_deg=stroke.angle_deg + angle_deg[last] - angle_deg[first],
                    peak_deg_s=stroke.peak_deg_s + np.sign(stroke.angle_deg) * rate_deg_s[middle],
                )
            )
        yield replace(bout, strokes=tuple(strokes))
