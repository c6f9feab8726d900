"""Tells a repeated movement from slow, irregular background movement, such as dyskinesia.

The task rotates about one axis, and starts and stops. Background movement rotates about several
axes, and goes on before and after the task. Its size is therefore measured where the task is not:
about the other two axes during the bout, and about all three axes outside it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from kinetar.arrays import Floats, Mask, runs
from kinetar.signals.filters import high_pass, integral, low_pass
from kinetar.signals.resampling import Signals

BAND_HZ = (0.4, 3.0)
"""The frequencies of dyskinesia."""

# Random movement seldom peaks above the first multiple of its RMS speed, and hardly ever above the
# second. The gate rises towards the second as far as the task's own speed leaves room.
_GATE_FACTORS, _GATE_SHARE_OF_TASK = (3.5, 5.5), 0.25
_WINDOW_S = 0.5
# The level is read from the quietest windows, so that raising the arm or pressing the screen does
# not count. In steady random movement, their RMS speed is this share of the overall one.
_QUIET_QUANTILE, _QUIET_SHARE = 0.25, 0.75
_FASTEST_STROKES = 8
_CORE_SPEED_SHARE, _MIN_CORE_POWER_RATIO = 0.4, 3.0
_CORE_MARGIN_S = 0.3
_MIN_MARGIN_S, _LONG_MARGIN_S = 0.5, 2.5
# A rate that is integrated from acceleration rings for about this long after the last stroke.
_RINGING_S = 1.0
_MIN_SLOW_SHARE = 0.6
# A limb sways less while it waits than it does with the effort of the task.
_WAITING_SWAY_SHARE = 0.4
_MAX_ONE_AXIS_SHARE = 0.12
_TAIL_SHARE = 0.5
# At about 1 Hz, the RMS angle is 0.16 s times the RMS speed, and two instants seldom differ by more
# than five times that.
_EXCURSION_S = 0.8


@dataclass(frozen=True, kw_only=True)
class Background:
    """The RMS speed of the rotation that is not part of the task.

    Attributes:
        on_axis_deg_s: About the task's axis, where it adds to the strokes.
        off_axis_deg_s: About each of the other two axes.
        gate_deg_s: The speed that a stroke must exceed to count. It is 0 for normal sway.
    """

    on_axis_deg_s: float
    off_axis_deg_s: float
    gate_deg_s: float = 0.0

    @property
    def exceeds_sway(self) -> bool:
        """Whether it is more than a limb's normal sway, and so counts as involuntary."""
        return self.gate_deg_s > 0

    @property
    def excursion_deg(self) -> float:
        """How far involuntary movement may plausibly turn the limb away from the task's axis."""
        return _EXCURSION_S * self.off_axis_deg_s if self.exceeds_sway else 0.0

    @property
    def speed_deg_s(self) -> float:
        """The RMS speed about all three axes together."""
        return float(np.sqrt(self.on_axis_deg_s**2 + 2 * self.off_axis_deg_s**2))


NO_BACKGROUND = Background(on_axis_deg_s=0.0, off_axis_deg_s=0.0)


def measure_background(
    signals: Signals, axis: Floats, rate_deg_s: Floats, max_sway_deg_s: float
) -> Background:
    """Measure the movement around a bout and on top of it.

    Args:
        signals: The sensor's signals.
        axis: The task's axis.
        rate_deg_s: The rate about that axis, without tremor.
        max_sway_deg_s: The RMS speed about each other axis that is still normal during the task.
    """
    step_s, present = signals.step_s, ~signals.missing
    gyro_deg_s = np.degrees(signals.gyro_rads)
    off_axis = _in_band(gyro_deg_s - np.outer(gyro_deg_s @ axis, axis), step_s)
    core, fast_deg_s = _fastest_part(rate_deg_s, off_axis, signals)
    off_axis = _without_coupling(off_axis, rate_deg_s, core & present, step_s)
    on_top_deg_s = _steady_rms(off_axis[core & present], signals) / np.sqrt(2)

    shortest = signals.count(_RINGING_S if signals.inferred else _MIN_MARGIN_S)
    margins = [
        _measure_margin(rate_deg_s[start:stop], off_axis[start:stop], signals)
        for start, stop in runs(~core)
        if stop - start >= shortest and present[start:stop].mean() > 0.5
    ]
    restless = _restless_margins(margins, fast_deg_s, max_sway_deg_s)
    if not restless and on_top_deg_s <= max_sway_deg_s:
        return Background(on_axis_deg_s=on_top_deg_s, off_axis_deg_s=on_top_deg_s)
    slow = restless or [margin for margin in margins if margin.is_slow]
    weights = [margin.duration_s for margin in slow]
    mean_square = np.average([m.on_axis_deg_s**2 for m in slow], weights=weights) if slow else 0.0
    on_axis_deg_s = max(on_top_deg_s, float(np.sqrt(mean_square)))
    lowest_deg_s, highest_deg_s = (factor * on_axis_deg_s for factor in _GATE_FACTORS)
    return Background(
        on_axis_deg_s=on_axis_deg_s,
        off_axis_deg_s=max([on_top_deg_s, *(margin.steady_off_axis_deg_s for margin in slow)]),
        gate_deg_s=min(max(lowest_deg_s, _GATE_SHARE_OF_TASK * fast_deg_s), highest_deg_s),
    )


def noise_gate(rate_deg_s: Floats, background: Background) -> Floats:
    """Set `rate_deg_s` to zero wherever `background` alone could explain it.

    A stroke that rises above the gate is kept with its slower beginning and end.
    """
    kept = np.zeros(len(rate_deg_s), dtype=bool)
    for signed_deg_s in (rate_deg_s, -rate_deg_s):
        for start, stop in runs(signed_deg_s > 0):
            fast = np.flatnonzero(signed_deg_s[start:stop] > background.gate_deg_s)
            if len(fast):
                tail = round(_TAIL_SHARE * len(fast))
                kept[start:stop][max(0, fast[0] - tail) : fast[-1] + 1 + tail] = True
    return rate_deg_s * kept


@dataclass(frozen=True, kw_only=True)
class _Margin:
    """The movement before a bout or after it, as RMS speeds in the band of dyskinesia."""

    duration_s: float
    on_axis_deg_s: float
    steady_on_axis_deg_s: float
    steady_off_axis_deg_s: float
    is_slow: bool
    """Whether that band holds most of the movement, which is not so for weak, quick taps."""


def _measure_margin(rate_deg_s: Floats, off_axis_deg_s: Floats, signals: Signals) -> _Margin:
    # The margin is filtered alone, because a filter would spread the bout into it.
    on_axis_deg_s = _in_band(rate_deg_s, signals.step_s)
    return _Margin(
        duration_s=len(rate_deg_s) * signals.step_s,
        on_axis_deg_s=float(on_axis_deg_s.std()),
        steady_on_axis_deg_s=_steady_rms(on_axis_deg_s[:, None], signals),
        steady_off_axis_deg_s=_steady_rms(off_axis_deg_s, signals) / np.sqrt(2),
        is_slow=bool(on_axis_deg_s.std() > _MIN_SLOW_SHARE * rate_deg_s.std()),
    )


def _restless_margins(
    margins: list[_Margin], fast_deg_s: float, max_sway_deg_s: float
) -> list[_Margin]:
    """Return the margins in which the limb never comes to rest, if they show involuntary movement.

    Args:
        margins: The margins of a bout.
        fast_deg_s: The peak speed of the bout's fastest strokes.
        max_sway_deg_s: The speed about the other axes that is normal during the bout.
    """
    limit_deg_s = _WAITING_SWAY_SHARE * max_sway_deg_s
    slow = [margin for margin in margins if margin.is_slow]
    # Movement about the task's axis alone may be the task's own weak strokes, unless it is far
    # slower than the bout and lies on both sides of it.
    rolling = [
        margin
        for margin in slow
        if limit_deg_s < margin.steady_on_axis_deg_s < _MAX_ONE_AXIS_SHARE * fast_deg_s
    ]
    if len(rolling) == 2:
        return rolling
    # One short margin may hold nothing but the raising or the lowering of the limb.
    wandering = [margin for margin in slow if margin.steady_off_axis_deg_s > limit_deg_s]
    if len(wandering) == 2 or any(margin.duration_s >= _LONG_MARGIN_S for margin in wandering):
        return wandering
    return []


def _fastest_part(
    rate_deg_s: Floats, off_axis_deg_s: Floats, signals: Signals
) -> tuple[Mask, float]:
    """Return the samples from the first fast stroke to the last, and the fastest strokes' speed.

    A fast stroke does not count while the limb rotates as much about the other axes, because it
    may then be background movement.
    """
    speed_deg_s = np.abs(rate_deg_s)
    reversals = np.flatnonzero(np.diff(rate_deg_s > 0, prepend=rate_deg_s[0] <= 0))
    peaks_deg_s = np.sort(np.maximum.reduceat(speed_deg_s, reversals))
    fast_deg_s = float(np.median(peaks_deg_s[-_FASTEST_STROKES:]))
    is_fast = speed_deg_s >= _CORE_SPEED_SHARE * fast_deg_s
    excess = rate_deg_s**2 - _MIN_CORE_POWER_RATIO * (off_axis_deg_s**2).sum(axis=1)
    is_aligned = uniform_filter1d(excess, signals.count(2 * _WINDOW_S)) > 0
    fast = np.flatnonzero(is_fast & is_aligned if (is_fast & is_aligned).any() else is_fast)
    margin = signals.count(_CORE_MARGIN_S)
    core = np.zeros(len(rate_deg_s), dtype=bool)
    core[max(0, fast[0] - margin) : fast[-1] + margin] = True
    return core, fast_deg_s


def _in_band(values: Floats, step_s: float) -> Floats:
    return low_pass(high_pass(values, BAND_HZ[0], step_s), BAND_HZ[1], step_s)


def _without_coupling(off_axis: Floats, rate_deg_s: Floats, fitted: Mask, step_s: float) -> Floats:
    """Regress out of `off_axis` what follows the task's rate, since no joint is a perfect hinge."""
    angle_deg = high_pass(integral(rate_deg_s, step_s), BAND_HZ[0], step_s)
    terms = _in_band(np.column_stack([rate_deg_s, angle_deg, rate_deg_s * angle_deg]), step_s)
    return off_axis - terms @ np.linalg.lstsq(terms[fitted], off_axis[fitted], rcond=None)[0]


def _steady_rms(vectors: Floats, signals: Signals) -> float:
    """Estimate the RMS length of the rows of `vectors` from what goes on nearly all the time."""
    if not len(vectors):
        return 0.0
    power = uniform_filter1d((vectors**2).sum(axis=1), signals.count(_WINDOW_S))
    return float(np.sqrt(max(0, np.quantile(power, _QUIET_QUANTILE))) / _QUIET_SHARE)
