"""Measures a tremor's size, frequency and duration from the peaks of a spectrogram.

Slow movement of the limb can mimic a peak or cover one, so this module also decides which windows
can be judged.
"""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats, Indices, Mask
from kinetar.measures.tremor_spectra import (
    FREQUENCY_HZ,
    STEP_HZ,
    Peaks,
    Spectrogram,
    find_peaks,
    power_above_flanks,
)
from kinetar.recording import Placement
from kinetar.results import Span, Spectrum
from kinetar.segmentation.tremor_removal import TREMOR_BAND_HZ

LEVER_ARM_M = {Placement.FOREARM: 0.15, Placement.HAND: 0.12, Placement.THIGH: 0.20}
"""Converts a rotation to the displacement of the limb's end, where there is no accelerometer."""

_VOLUNTARY_BELOW_HZ = 2.8
_VOLUNTARY_M_S = 0.08
_RHYTHM_FROM_HZ, _MIN_RHYTHM_RMS_M_S, _MIN_RHYTHM_TO_PEAK_RATIO = 1.4, 0.03, 3.0
# Continuous movement exceeds this speed, below the slowest tremor, in three windows out of four.
_CONTINUOUS_BELOW_HZ, _CONTINUOUS_M_S = 2.2, 0.02
_MIN_MASKING_M_S = 0.015
# A peak is clear of slow movement if it has this prominence and explains the spectrum's height.
_CLEAR_PROMINENCE, _MAX_BOUND_TO_SIZE_RATIO = 5.0, 1.2
# Dyskinesia itself can peak just under the tremor band, so a peak there must be far sharper.
_CLEAR_SLOW_PROMINENCE = 20.0
# A tremor's size is taken from this many of the largest windows, but from at most this share.
_SUSTAINED_WINDOWS, _MAX_TOP_SHARE = 12, 0.18
# Between these prominences, a peak counts more and more as an episode of tremor by itself.
_EPISODE_PROMINENCE = (5.0, 12.0)
# Presses on the screen are clipped less during a reach, so an episode must then be clearer.
_EPISODE_PROMINENCE_ON_REACH = (10.0, 24.0)


@dataclass(frozen=True, kw_only=True)
class Tremor:
    """The tremor in a recording. The fields named `tremor_…` are an assessment's measures."""

    tremor_hz: float | None
    tremor_amplitude_cm: float
    tremor_rms_deg_s: float | None
    tremor_time_pct: float
    judged_s: float
    """The time in which tremor was looked for."""
    voluntary_s: float
    """The time with a movement that is large or rhythmic enough to be voluntary."""
    masked_s: float
    """The time in which slow movement reaches far enough into the band to mimic or hide tremor."""
    skipped_s: float
    """The time that has samples, and was not judged because of movement."""
    spans: tuple[Span, ...]
    spectrum: Spectrum

    @property
    def measures(self) -> dict[str, float | None]:
        """The measures by their keys."""
        return {key: value for key, value in vars(self).items() if key.startswith("tremor_")}


def moves_continuously(spectrogram: Spectrogram) -> bool:
    """Return whether `spectrogram` shows slow movement nearly all the time."""
    slow_power = spectrogram.band_power(0, _CONTINUOUS_BELOW_HZ)
    return bool(np.quantile(slow_power, 0.25) > _CONTINUOUS_M_S**2)


def measure_tremor(
    spectrogram: Spectrogram,
    visible_cm: float,
    *,
    moving: bool,
    irregular: bool = False,
    involuntary: bool = False,
) -> Tremor | None:
    """Measure the tremor's size, frequency and duration.

    Args:
        spectrogram: The spectra of the recording.
        visible_cm: The smallest peak-to-peak size that counts as tremor.
        moving: Whether the task is to move. If not, windows with slow movement are skipped.
        irregular: Whether the slow movement, if there is any, fails to repeat itself.
        involuntary: Whether the slow movement is taken to be involuntary. It is then skipped only
            where it could mimic or hide a tremor.

    Returns:
        The measures, or None if every window was skipped.
    """
    peaks = find_peaks(spectrogram.density)
    is_voluntary = _is_voluntary(spectrogram, peaks)
    is_masked = _is_masked(spectrogram, peaks, visible_cm)
    skipped = is_masked if involuntary else is_masked | is_voluntary
    if irregular:  # Only a rhythm has harmonics, so a sharp peak beside other movement is tremor.
        is_sharp = peaks.prominence >= _EPISODE_PROMINENCE[1]
        skipped &= is_masked | ~is_sharp
    judged = np.ones_like(skipped) if moving else ~skipped
    if not judged.any():
        return None
    durations_s = np.diff(spectrogram.interval_s)[:, 0]
    weight = durations_s[judged]
    usual_cm = (_typical_cm if moving else _sustained_cm)(peaks.size_cm[judged])
    may_be_episode = judged & ~is_masked
    if moving:
        may_be_episode &= ~_is_harmonic(spectrogram, peaks)
    prominences = _EPISODE_PROMINENCE_ON_REACH if moving else _EPISODE_PROMINENCE
    amplitude_cm = max(usual_cm, _episode_cm(peaks, may_be_episode, prominences))
    present = judged & (peaks.size_cm >= max(visible_cm, amplitude_cm / 5))
    present &= amplitude_cm >= visible_cm
    rates = spectrogram.rate_density
    reported = spectrogram.density * 100**2 if rates is None else rates
    return Tremor(
        tremor_hz=_frequency_hz(
            reported[present], peaks.frequency_hz[present], peaks.power[present]
        ),
        tremor_amplitude_cm=amplitude_cm,
        tremor_rms_deg_s=None if rates is None else _rms(rates[judged], peaks.bins[judged], weight),
        tremor_time_pct=float(100 * np.average(present[judged], weights=weight)),
        judged_s=float(weight.sum()),
        voluntary_s=float(durations_s[is_voluntary].sum()),
        masked_s=float(durations_s[is_masked].sum()),
        skipped_s=float(durations_s[~judged].sum()),
        spans=_spans(spectrogram.interval_s[present]),
        spectrum=Spectrum(
            STEP_HZ,
            "cm/s per √Hz" if rates is None else "°/s per √Hz",
            tuple(float(f"{value:.3g}") for value in np.sqrt(reported[judged].mean(axis=0))),
        ),
    )


def _is_voluntary(spectrogram: Spectrogram, peaks: Peaks) -> Mask:
    """Mark windows with much slow movement, or with a slow rhythm whose harmonic is the peak."""
    slow_power = spectrogram.band_power(0, _VOLUNTARY_BELOW_HZ)
    is_large = slow_power > np.maximum(_VOLUNTARY_M_S**2, peaks.power)
    return np.asarray(is_large | _is_harmonic(spectrogram, peaks))


def _is_harmonic(spectrogram: Spectrogram, peaks: Peaks) -> Mask:
    """Mark windows whose peak is far weaker than the movement of which it may be a harmonic."""
    rhythm_power = spectrogram.band_power(_RHYTHM_FROM_HZ, _VOLUNTARY_BELOW_HZ)
    limit = np.maximum(_MIN_RHYTHM_RMS_M_S**2, _MIN_RHYTHM_TO_PEAK_RATIO * peaks.power)
    return np.asarray(rhythm_power > limit)


def _is_masked(spectrogram: Spectrogram, peaks: Peaks, visible_cm: float) -> Mask:
    """Mark windows in which slow movement leaves open whether there is tremor, or how much."""
    is_slow = peaks.frequency_hz < TREMOR_BAND_HZ[0]
    is_clear = peaks.prominence >= np.where(is_slow, _CLEAR_SLOW_PROMINENCE, _CLEAR_PROMINENCE)
    is_clear &= peaks.upper_bound_cm <= _MAX_BOUND_TO_SIZE_RATIO * peaks.size_cm
    could_score = np.maximum(peaks.upper_bound_cm, peaks.size_cm) >= visible_cm
    rhythm_power = spectrogram.band_power(_RHYTHM_FROM_HZ, _VOLUNTARY_BELOW_HZ)
    has_movement = rhythm_power > np.maximum(_MIN_MASKING_M_S**2, peaks.power / 4)
    return np.asarray(could_score & has_movement & ~is_clear)


def _sustained_cm(sizes_cm: Floats) -> float:
    """Return the largest sustained size. Quantiles are averaged, so that no one window decides."""
    top_share = min(_MAX_TOP_SHARE, _SUSTAINED_WINDOWS / len(sizes_cm))
    return float(np.quantile(sizes_cm, np.linspace(1 - top_share, 1 - top_share / 9, 9)).mean())


def _typical_cm(sizes_cm: Floats) -> float:
    """Return the middle size, since the passing harmonics of a reach would pass for the largest."""
    return float(np.quantile(sizes_cm, np.linspace(0.3, 0.7, 9)).mean())


def _episode_cm(peaks: Peaks, usable: Mask, prominences: tuple[float, float]) -> float:
    """Return the sustained size within the largest episode of unmistakable tremor, or 0.

    The calm windows around a short tremor are left out, because they would dilute its size.
    """
    # The weight levels off at both ends, so that noise in the prominence hardly changes the size.
    weights = np.sin(np.interp(peaks.prominence, prominences, [0, np.pi / 2])) ** 2
    sizes_cm = usable * peaks.size_cm * weights
    return _sustained_cm(sizes_cm[sizes_cm >= sizes_cm.max() / 2])


def _rms(density: Floats, bins: Indices, weights: Floats) -> float:
    """Return the RMS within the peak at each row's bin, averaged over the rows."""
    power = power_above_flanks(density)[np.arange(len(bins)), bins]
    return float(np.sqrt(np.average(power, weights=weights)))


def _frequency_hz(density: Floats, peaks_hz: Floats, power: Floats) -> float | None:
    if not len(density):
        return None
    usual_hz = np.quantile(peaks_hz, 0.5, weights=power, method="inverted_cdf")
    near = np.abs(FREQUENCY_HZ - usual_hz) <= 1
    return float(FREQUENCY_HZ[near][density.mean(axis=0)[near].argmax()])


def _spans(intervals_s: Floats) -> tuple[Span, ...]:
    spans: list[Span] = []
    for start_s, end_s in intervals_s.round(3).tolist():
        spans.append(
            Span(spans.pop().start_s if spans and spans[-1].end_s == start_s else start_s, end_s)
        )
    return tuple(spans)
