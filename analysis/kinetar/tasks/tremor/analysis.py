"""Measures and scores the tremor tasks."""

import numpy as np

from kinetar.arrays import Floats
from kinetar.measures import butt
from kinetar.measures.tremor import Tremor
from kinetar.results import Notice, Phase
from kinetar.scoring.quality_gate import (
    LAY_STILL,
    MAX_MISSING_SHARE,
    another_movement,
    rate_too_low,
    too_many_missing,
)
from kinetar.signals.resampling import Signals
from kinetar.tasks.preparation import Prepared
from kinetar.tasks.scored import Findings
from kinetar.tasks.tremor.scoring import constancy, score_tremor
from kinetar.tasks.tremor.thresholds import Condition, TremorThresholds
from kinetar.tasks.tremor_measurement import amplitude_warnings, tremor_during

_MIN_RATE_HZ = 24.0  # This is twice the top of the tremor band.
_MIN_JUDGED_S = 4.0
_MAX_RMS_DEG_S = 1100.0
# These lie under what nearly any wrist shows, and over a sensor's own noise.
_VERY_STILL_DEG_S, _VERY_STILL_MS2 = 0.35, 0.04
_CONSTANT = 1e-6
_VERY_STILL = Notice(
    "very-still",
    "The sensor was as still as on a table. A healthy limb can be; check that it was worn or held.",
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
    tremor = tremor_during(prepared, [whole], thresholds.visible_cm, moving=moving)
    if (cause := _why_unmeasurable(signals, tremor, moving=moving)) or tremor is None:
        return Findings(unscored=cause)

    values = {**tremor.measures, "constancy_score": constancy(tremor)}
    values |= butt.rest_parameters(signals)
    if signals.accel_ms2 is not None:
        values |= butt.acceleration_parameters(signals.accel_ms2, signals.step_s)
    warnings = amplitude_warnings(prepared) + ([] if prepared.has_gyro else [_NO_GYROSCOPE])
    activity = _activity(signals, has_gyro=prepared.has_gyro)
    is_constant, is_very_still = activity.max() < _CONSTANT, np.median(activity) < 1
    # A resting hand can be as still as a table, but a raised arm cannot.
    if is_constant or (is_very_still and condition != "rest"):
        cause = LAY_STILL
    elif is_very_still:
        warnings.append(_VERY_STILL)
    elif moving and tremor.voluntary_s < tremor.judged_s / 4 and not tremor.tremor_hz:
        cause = _NO_REACH
    elif not moving and tremor.voluntary_s > tremor.judged_s / 4:
        message = f"The limb moved for {tremor.voluntary_s:.0f} s, which were passed over."
        warnings.append(Notice("moved", message))
    return Findings(
        verdict=score_tremor(tremor, thresholds, estimated=signals.accel_ms2 is None),
        unscored=cause,
        values=values,
        warnings=warnings,
        phases=(Phase(whole.start_s, whole.end_s, condition),),
        tremors=tremor.spans,
        spectrum=tremor.spectrum,
    )


def _why_unmeasurable(signals: Signals, tremor: Tremor | None, *, moving: bool) -> Notice | None:
    if signals.sensor_rate_hz < _MIN_RATE_HZ:
        return rate_too_low(signals)
    if (missing := float(signals.missing.mean())) > MAX_MISSING_SHARE:
        return too_many_missing(missing, "recording")
    if len(signals) * signals.step_s < _MIN_JUDGED_S:
        return Notice("too-short", f"Tremor takes {_MIN_JUDGED_S:g} s to judge: record for longer.")
    if tremor is None or (not moving and _is_restless(tremor)):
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
    is_doubtful = tremor.tremor_hz is not None and tremor.voluntary_s > tremor.judged_s
    return is_doubtful or tremor.judged_s < _MIN_JUDGED_S


def _activity(signals: Signals, *, has_gyro: bool) -> Floats:
    """Return each reading's distance from the median, in units of the very-still limit."""
    if has_gyro or signals.accel_ms2 is None:
        values, limit = np.degrees(signals.gyro_rads), _VERY_STILL_DEG_S
    else:
        values, limit = signals.accel_ms2, _VERY_STILL_MS2
    return np.asarray(np.linalg.norm(values - np.median(values, axis=0), axis=1) / limit)
