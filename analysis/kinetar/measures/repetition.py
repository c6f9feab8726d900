"""Amplitude, speed, rhythm and decrement of repeated strokes."""

import math
from dataclasses import dataclass

import numpy as np

from kinetar.measures.decrement import fit_decrement
from kinetar.results import Span
from kinetar.segmentation.bout import Bout

_IQR_PER_SD = 1.349
_MIN_FOR_QUARTILES = 12


@dataclass(frozen=True, kw_only=True)
class Repetition:
    """The measures of a repeated movement. The fields' names are an assessment's measure keys."""

    cycles: float
    frequency_hz: float
    amplitude_deg: float
    speed_deg_s: float
    interruptions: int
    longest_halt_s: float
    decrement_pct: float | None
    decrement_onset_cycle: int | None
    speed_decrement_pct: float | None
    rhythm_cv_pct: float | None
    amplitude_cv_pct: float | None
    rhythm_spread_pct: float | None
    amplitude_scatter_pct: float = 0.0
    """The strokes' scatter around the fitted decrement. The rules use it; it is not reported."""

    @property
    def mean_speed_deg_s(self) -> float:
        """The angle that is covered per second of movement."""
        return 2 * self.amplitude_deg * self.frequency_hz


def measure_repetition(bout: Bout, halts: tuple[Span, ...]) -> Repetition | None:
    """Measure a bout. A stroke with missing samples is counted, but not measured.

    Args:
        bout: The bout.
        halts: Its halts, whose time does not count towards the frequency.

    Returns:
        The measures, or None if samples are missing in every stroke.
    """
    numbers = np.flatnonzero([bout.is_gapless(s.first, s.last) for s in bout.strokes])
    if not len(numbers):
        return None
    gapless = [bout.strokes[number] for number in numbers]
    sizes_deg = np.array([stroke.size_deg for stroke in gapless])
    peaks_deg_s = np.array([stroke.peak_deg_s for stroke in gapless])
    spans = [bout.signals.span(stroke.first, stroke.last) for stroke in gapless]
    moving_s = sum(span.duration_s - _overlap_s(span, halts) for span in spans)

    # The outer strokes lead from and to the resting pose, and are often only part of a turn.
    inner = (numbers > 0) & (numbers < len(bout.strokes) - 1)
    cycle = numbers[inner] / 2
    fading, slowing = (
        fit_decrement(cycle, sizes_deg[inner]),
        fit_decrement(cycle, peaks_deg_s[inner]),
    )
    periods = _periods(bout)
    return Repetition(
        cycles=len(bout.strokes) / 2,
        frequency_hz=len(gapless) / 2 / moving_s,
        amplitude_deg=float(np.median(sizes_deg)),
        speed_deg_s=float(peaks_deg_s.mean()),
        interruptions=len(halts),
        longest_halt_s=max((halt.duration_s for halt in halts), default=0.0),
        decrement_pct=fading.loss_pct if fading else None,
        decrement_onset_cycle=_cycle_number(fading.onset) if fading and fading.onset else None,
        speed_decrement_pct=slowing.loss_pct if slowing else None,
        rhythm_cv_pct=_cv_pct([period.duration_s for period in periods]),
        rhythm_spread_pct=_spread_pct([p.duration_s for p in periods if not _overlap_s(p, halts)]),
        amplitude_cv_pct=_cv_pct(sizes_deg[inner].tolist()),
        amplitude_scatter_pct=fading.scatter_pct if fading else 0.0,
    )


def _cycle_number(position: float) -> int:
    """Return the cycle, counted from 1, of the first stroke at or after a position in cycles."""
    return math.ceil(2 * position) // 2 + 1


def _overlap_s(span: Span, others: tuple[Span, ...]) -> float:
    return sum(max(0.0, min(span.end_s, o.end_s) - max(span.start_s, o.start_s)) for o in others)


def _periods(bout: Bout) -> list[Span]:
    """Return the intervals from the middle of each stroke to that of the next in its direction."""
    time_s = bout.signals.time_s
    middles_s = [float(time_s[s.motion_start] + time_s[s.motion_end]) / 2 for s in bout.strokes]
    return [
        Span(middles_s[number], middles_s[number + 2])
        for number, (once, again) in enumerate(zip(bout.strokes, bout.strokes[2:], strict=False))
        if bout.is_gapless(once.first, again.last)
    ]


def _spread_pct(values: list[float]) -> float | None:
    """Estimate the coefficient of variation from quartiles, which outliers do not move."""
    if len(values) < _MIN_FOR_QUARTILES:
        return None
    low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
    return float(100 * (high - low) / _IQR_PER_SD / median)


def _cv_pct(values: list[float]) -> float | None:
    return float(100 * np.std(values, ddof=1) / np.mean(values)) if len(values) > 2 else None
