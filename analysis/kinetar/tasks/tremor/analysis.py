"""Measures and scores the tremor tasks."""

from dataclasses import replace

import numpy as np

from kinetar.arrays import Floats
from kinetar.measures import butt
from kinetar.measures.involuntary import INSEPARABLE, involuntary_deg_s, involuntary_warning
from kinetar.measures.regularity import has_steps, has_stride_harmonics, is_irregular
from kinetar.measures.tremor import Tremor, measure_tremor, moves_continuously
from kinetar.recording import Placement
from kinetar.results import Notice, Phase, Span
from kinetar.scoring.quality_gate import (
    LAY_STILL,
    MAX_MISSING_SHARE,
    another_movement,
    rate_too_low,
    too_many_missing,
)
from kinetar.segmentation.background import BAND_HZ
from kinetar.signals.filters import band_pass, low_pass
from kinetar.signals.resampling import Signals
from kinetar.tasks.preparation import Prepared
from kinetar.tasks.scored import Findings
from kinetar.tasks.tremor.evidence import AT_REST_NOT_HANDHELD
from kinetar.tasks.tremor.scoring import HANDHELD_REST_RATINGS, constancy, score_tremor
from kinetar.tasks.tremor.thresholds import Condition, TremorThresholds
from kinetar.tasks.tremor_measurement import (
    amplitude_warnings,
    is_amplitude_estimated,
    spectra_during,
)

_MIN_RATE_HZ = 24.0  # This is twice the top of the tremor band.
_MIN_JUDGED_S = 4.0
_MAX_RMS_DEG_S = 1100.0
# These lie under what nearly any wrist shows, and over a sensor's own noise.
_VERY_STILL_DEG_S, _VERY_STILL_MS2 = 0.35, 0.04
_CONSTANT = 1e-6
# Healthy wrists stay under a third of this speed, at rest and held out.
_INVOLUNTARY_DEG_S = 10.0
# A brisk reach turns about all three axes too.
_INVOLUNTARY_ON_REACH_DEG_S = 50.0
_MAX_MASKED_SHARE = 1 / 3
_MIN_REACH_DEG_S = 30.0
_TREMOR_MARGIN_HZ = 1.2
_WALKING = another_movement(
    "it has the rhythm of walking, whose jolts resemble tremor. Sit down, and do not hurry"
)
_SWINGING = another_movement(
    "the shaking repeats with each swing of the arm, as in walking or a hurried reach. "
    "Sit down, and do not hurry"
)
_VERY_STILL = Notice(
    "very-still",
    "The sensor was as still as on a table. A healthy limb can be; check that it was worn or held.",
)
_MIN_WHOLE_EPISODE_S = 2.0
_CUT_SHORT = Notice(
    "brief-tremor",
    "Tremor showed only at the very start or end, so it may be larger than measured. "
    "Record for longer.",
)
# Four or five quick presses in a row are an oscillation, which only its size tells from a tremor.
_MAX_PRESS_CM = 1.5
_MAY_BE_PRESSES = Notice(
    "another-movement",
    "The limb shook only at the very start or end, as it also does when the screen is pressed. "
    "Record for longer.",
)
_NO_REACH = Notice("no-reach", "The arm hardly moved: reach far out, and back to the nose.")
_NO_GYROSCOPE = Notice(
    "no-gyroscope",
    "There is no gyroscope, so rotation was not measured, and tilting counts as displacement.",
)


def examine(prepared: Prepared, condition: Condition, thresholds: TremorThresholds) -> Findings:
    """Measure and score a tremor task.

    Args:
        prepared: The recording.
        condition: What the limb was to do.
        thresholds: The task's thresholds.
    """
    signals, moving = prepared.lead.signals, condition == "movement"
    whole = signals.span(0, len(signals) - 1)
    spectra = spectra_during(prepared, [whole])
    covered_s = float(np.diff(spectra.interval_s).sum()) if spectra else 0.0
    if (cause := _why_too_few_samples(signals, covered_s)) or spectra is None:
        return Findings(unscored=cause)

    handheld = _is_handheld(prepared)
    steps_cm = thresholds.steps_cm(handheld=handheld)
    irregular = is_irregular(signals, has_gyro=prepared.has_gyro, reaching=moving)
    involuntary = irregular and moves_continuously(spectra)
    tremor = measure_tremor(
        spectra, steps_cm[0], moving=moving, irregular=irregular, involuntary=involuntary
    )
    slow_deg_s = None
    if prepared.has_gyro:
        slow_deg_s = _involuntary_speed_deg_s(signals, tremor, moving=moving) if irregular else 0.0
    values: dict[str, float | None] = {"involuntary_deg_s": slow_deg_s}
    if cause := _why_unmeasurable(signals, tremor, moving=moving, involuntary=involuntary):
        if cause is not INSEPARABLE:
            return Findings(unscored=cause)
        return Findings(
            unscored=cause, values=values, warnings=[involuntary_warning(slow_deg_s or None)]
        )
    assert tremor is not None

    values |= {**tremor.measures, "constancy_score": constancy(tremor)}
    values |= butt.rest_parameters(signals)
    if signals.accel_ms2 is not None:
        values |= butt.acceleration_parameters(signals.accel_ms2, signals.step_s)
    warnings = amplitude_warnings(prepared) + ([] if prepared.has_gyro else [_NO_GYROSCOPE])
    activity = _activity(signals, has_gyro=prepared.has_gyro)
    is_constant = activity.max() < _CONSTANT
    is_very_still = np.median(activity) < 1 and tremor.tremor_hz is None
    # A resting hand can be as still as a table, but a raised arm cannot.
    if is_constant or (is_very_still and condition != "rest"):
        cause = LAY_STILL
    elif is_very_still:
        warnings.append(_VERY_STILL)
    elif moving and not tremor.tremor_hz and not _reaches(signals, tremor):
        cause = _NO_REACH
    elif slow_deg_s:
        warnings.append(involuntary_warning(slow_deg_s))
    elif not moving and (moved_s := max(tremor.skipped_s, tremor.voluntary_s)) > covered_s / 5:
        message = f"The limb moved for {moved_s:.0f} s, which was kept out of the score."
        # Without a gyroscope, only movement through most of the recording suggests dyskinesia.
        lacks_speed = involuntary and slow_deg_s is None and moved_s > covered_s / 2
        warnings.append(involuntary_warning(None) if lacks_speed else Notice("moved", message))
    if _is_cut_short(tremor, whole):
        if tremor.tremor_amplitude_cm < _MAX_PRESS_CM:
            return Findings(unscored=_MAY_BE_PRESSES)
        warnings.append(_CUT_SHORT)
    estimated = is_amplitude_estimated(prepared)
    is_like_rated = condition == "rest" and handheld and not estimated
    ratings = HANDHELD_REST_RATINGS if is_like_rated else None
    return Findings(
        verdict=score_tremor(tremor, steps_cm, estimated=estimated, ratings=ratings),
        unscored=cause,
        values=values,
        warnings=warnings,
        phases=(Phase(whole.start_s, whole.end_s, condition),),
        tremors=tremor.spans,
        spectrum=tremor.spectrum,
        evidence=AT_REST_NOT_HANDHELD if condition == "rest" and not handheld else None,
    )


def _is_handheld(prepared: Prepared) -> bool:
    """Return whether the sensor is comparable to the phone in the hand that clinicians rated.

    That phone had only an accelerometer. Such a file gets the forearm as its default placement, and
    a wrist moves no more than its hand, so the hand's thresholds do not overrate a true wrist.
    """
    placement = prepared.placement
    return placement is Placement.HAND or (placement is Placement.FOREARM and not prepared.has_gyro)


def _involuntary_speed_deg_s(
    signals: Signals, tremor: Tremor | None, *, moving: bool
) -> float | None:
    """Return the speed of slow rotation, or 0 within a limb's normal sway.

    The part of a tremor that would leak into the slow band is filtered out first. A reach lies in
    that band too, so the speed is then extrapolated from the axis that the reach uses least.
    """
    gyro_rads = signals.gyro_rads
    if tremor and tremor.tremor_hz:
        for _ in range(2):
            gyro_rads = low_pass(gyro_rads, tremor.tremor_hz - _TREMOR_MARGIN_HZ, signals.step_s)
    if moving:
        slow_rads = band_pass(gyro_rads, *BAND_HZ, signals.step_s)
        least_axis = np.linalg.eigh(np.cov(slow_rads.T))[1][:, 0]
        gyro_rads = np.sqrt(3) * np.outer(gyro_rads @ least_axis, least_axis)
    speed_deg_s = involuntary_deg_s(replace(signals, gyro_rads=gyro_rads))
    limit_deg_s = _INVOLUNTARY_ON_REACH_DEG_S if moving else _INVOLUNTARY_DEG_S
    return 0.0 if speed_deg_s and speed_deg_s < limit_deg_s else speed_deg_s


def _why_too_few_samples(signals: Signals, covered_s: float) -> Notice | None:
    if signals.sensor_rate_hz < _MIN_RATE_HZ:
        return rate_too_low(signals)
    if (missing := float(signals.missing.mean())) > MAX_MISSING_SHARE:
        return too_many_missing(missing, "recording")
    if len(signals) * signals.step_s < _MIN_JUDGED_S:
        return Notice("too-short", f"Tremor takes {_MIN_JUDGED_S:g} s to judge: record for longer.")
    if signals.missing.any() and covered_s < _MIN_JUDGED_S:
        return too_many_missing(missing, "recording")
    return None


def _why_unmeasurable(
    signals: Signals, tremor: Tremor | None, *, moving: bool, involuntary: bool
) -> Notice | None:
    """Return why other movement leaves the tremor unknown, or None if it does not."""
    is_masked = tremor is None or tremor.masked_s > _MAX_MASKED_SHARE * (
        tremor.judged_s + tremor.skipped_s
    )
    has_peak = tremor is not None and tremor.tremor_hz is not None
    # A brisk reach can resemble steps, so a recording that shows no trace of tremor keeps its 0.
    if (is_masked or has_peak or not moving) and has_steps(signals):
        return _WALKING
    if has_peak and has_stride_harmonics(signals):
        return INSEPARABLE if involuntary else _SWINGING
    is_restless = tremor is None or (not moving and _is_restless(tremor))
    if involuntary and (is_masked or is_restless):
        return INSEPARABLE
    if tremor is None or is_restless:
        return another_movement("the limb does not keep still")
    if (tremor.tremor_rms_deg_s or 0) > _MAX_RMS_DEG_S:
        return another_movement(
            "it is too violent for tremor. Check that the gyroscope is in rad/s"
        )
    return None


def _is_restless(tremor: Tremor) -> bool:
    """Return whether the limb was still for too little of the time to trust the result.

    Where most of the time is voluntary movement, an apparent tremor is probably part of it.
    """
    is_doubtful = tremor.tremor_hz is not None and tremor.skipped_s > tremor.judged_s
    return is_doubtful or tremor.judged_s < _MIN_JUDGED_S


def _reaches(signals: Signals, tremor: Tremor) -> bool:
    """Return whether the arm moves as in a reach, for at least a quarter of the time.

    The rotation is checked too, because the short windows between gaps miss slow movement.
    """
    speed_deg_s = np.degrees(np.linalg.norm(signals.gyro_rads[~signals.missing], axis=1))
    is_turning = np.quantile(speed_deg_s, 3 / 4) >= _MIN_REACH_DEG_S
    return bool(is_turning or tremor.voluntary_s >= tremor.judged_s / 4)


def _is_cut_short(tremor: Tremor, whole: Span) -> bool:
    """Return whether all tremor lies at the recording's ends, and too briefly to fill a window."""
    return bool(tremor.spans) and all(
        span.end_s < whole.start_s + _MIN_WHOLE_EPISODE_S
        or span.start_s > whole.end_s - _MIN_WHOLE_EPISODE_S
        for span in tremor.spans
    )


def _activity(signals: Signals, *, has_gyro: bool) -> Floats:
    """Return each reading's distance from the median, in units of the very-still limit."""
    if has_gyro or signals.accel_ms2 is None:
        values, limit = np.degrees(signals.gyro_rads), _VERY_STILL_DEG_S
    else:
        values, limit = signals.accel_ms2, _VERY_STILL_MS2
    return np.asarray(np.linalg.norm(values - np.median(values, axis=0), axis=1) / limit)
