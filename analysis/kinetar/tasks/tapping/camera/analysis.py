"""Segments, measures and scores a camera's landmarks.

The landmarks are reduced to one opening angle. Its strokes, bout and halts are then found exactly
as a sensor's are.
"""

import math
from dataclasses import asdict, dataclass, replace

import numpy as np

from kinetar.measures import butt
from kinetar.measures.repetition import Repetition, measure_repetition
from kinetar.recording import Placement, Recording, part_of
from kinetar.results import Notice
from kinetar.scale import RATED_CYCLES
from kinetar.scoring.evidence import unlike_training
from kinetar.scoring.quality_gate import MAX_MISSING_SHARE, why_incomplete
from kinetar.scoring.repetition import score_repetition
from kinetar.scoring.thresholds import RepetitionThresholds
from kinetar.segmentation.bout import MIN_STROKES, Bout, BoutOptions, find_bout
from kinetar.segmentation.halts import find_halts
from kinetar.signals import clock
from kinetar.signals.quality import MIN_FRAME_RATE_HZ, caveat_notices, outlier_times_notice
from kinetar.signals.resampling import Signals
from kinetar.tasks.preparation import checked_duration_s
from kinetar.tasks.repetition import bout_warnings, with_scope
from kinetar.tasks.scored import Examination, Findings
from kinetar.tasks.tapping.analysis import tapping_phases, why_not_tapping
from kinetar.tasks.tapping.camera import evidence
from kinetar.tasks.tapping.camera.features import tapping_features
from kinetar.tasks.tapping.camera.model import TappingModel, model_file
from kinetar.tasks.tapping.camera.opening import (
    MIN_FRAMES,
    OPENING_ANGLES,
    Opening,
    measure_opening,
    pinch_deg,
    pinch_in_space_deg,
)
from kinetar.tasks.tapping.camera.scoring import score_taps, uses_site_limits
from kinetar.tasks.tapping.camera.tracking import HandTrack
from kinetar.tasks.tapping.tap import Tap

_MIN_DURATION_S = 0.5
_LOW_RATE_HZ = 22.0
_MIN_FRAMES_PER_CYCLE = 3.5
_MIN_STROKE_NOISE_SDS = 5.0
_MAX_JITTER_PALMS = 0.1
_OPEN_QUANTILE, _MIN_VISIBLE_SHARE = 0.9, 0.6

_TOO_SHORT = Notice("too-short", "There are too few frames: record for longer.")
_NOT_SEEN = Notice(
    "gaps", "The hand was hardly seen, or the picture was frozen. Record again, in good light."
)
_UNSTEADY = Notice(
    "gaps", "The landmarks jitter too much to follow the hand. Record again, in good light."
)
_NO_MOVEMENT = Notice(
    "too-few-cycles", "The hand did not open and close: a score needs two cycles at least."
)
_TOO_FEW_TAPS = Notice(
    "too-few-cycles", "Too few taps were seen whole: a score by camera needs four at least."
)


@dataclass(frozen=True, kw_only=True)
class CameraTask:
    """What the analysis needs to know of a task."""

    tap: Tap
    thresholds: RepetitionThresholds
    built_in_thresholds: RepetitionThresholds
    """They differ from `thresholds` if a site has its own."""


def examine_landmarks(recording: Recording, task: CameraTask) -> Examination:
    """Measure and score the camera's samples in `recording`, or say why `task` gets no score.

    Raises:
        InputError: The samples span too long.
    """
    sensor = recording.sensors[Placement.CAMERA]
    warnings = caveat_notices(sensor)
    if (is_stray := clock.outlier_times(sensor.time_s)).any():
        warnings.append(outlier_times_notice(int(is_stray.sum())))
        sensor = part_of(sensor, ~is_stray)
    duration_s = checked_duration_s(sensor)
    warnings += [
        Notice("sensor-unused", f"The {other} sensor: It was not used: the camera is enough.")
        for other in recording.sensors
        if other is not Placement.CAMERA
    ]
    if opening := measure_opening(sensor, OPENING_ANGLES[task.tap.posture]):
        found, gaps = _examine_opening(opening, task), opening.signals.gaps
        warnings += _tracking_warnings(opening.signals)
    else:
        is_short = len(sensor) < MIN_FRAMES or duration_s < _MIN_DURATION_S
        found, gaps = Findings(unscored=_TOO_SHORT if is_short else _NOT_SEEN), ()
    return Examination(
        findings=_with_scorer(found, task), duration_s=duration_s, warnings=warnings, gaps=gaps
    )


def _with_scorer(found: Findings, task: CameraTask) -> Findings:
    """Name the scorer and its evidence: the model for finger tapping, and else the rules."""
    if task.tap.posture != "pinch":
        is_changed = task.thresholds != task.built_in_thresholds
        return replace(found, validation=evidence.rules_validation(has_site_thresholds=is_changed))
    is_changed = uses_site_limits(task.thresholds, task.built_in_thresholds)
    if is_changed and found.verdict:
        found = replace(found, verdict=replace(found.verdict, probabilities=None))
    validation = evidence.model_validation(has_site_limits=is_changed)
    return replace(found, scorer=evidence.MODEL_NAME, validation=validation)


def _examine_opening(opening: Opening, task: CameraTask) -> Findings:
    signals, angle = opening.signals, OPENING_ANGLES[task.tap.posture]
    if signals.sensor_rate_hz < MIN_FRAME_RATE_HZ:
        return Findings(unscored=_rate_too_low(signals))
    if (jitter_palms := opening.hand.jitter_palms) > _MAX_JITTER_PALMS:
        return Findings(unscored=_UNSTEADY)
    noise_deg = angle.noise_deg_per_palm * jitter_palms
    options = BoutOptions(
        min_stroke_deg=max(angle.min_stroke_deg, _MIN_STROKE_NOISE_SDS * noise_deg),
        max_sway_deg_s=math.inf,  # Moving the whole hand does not change the opening angle.
        is_asymmetric=True,
        remove_rebounds=True,
    )
    bout = find_bout(signals, options)
    if bout is None or len(bout.strokes) < MIN_STROKES:
        is_lost = signals.missing.mean() > MAX_MISSING_SHARE
        return Findings(unscored=_NOT_SEEN if is_lost else _NO_MOVEMENT)
    if cause := why_not_tapping(bout):
        return Findings(unscored=cause)

    halts = find_halts(bout)
    values: dict[str, float | None] = {}
    if repetition := measure_repetition(bout, halts):
        values |= asdict(repetition) | butt.stroke_parameters(bout, int(np.sign(bout.axis[0])))
    found = Findings(
        values=values,
        warnings=bout_warnings(bout),
        phases=tapping_phases(bout),
        cycles=bout.cycles,
        halts=halts,
    )
    rated = bout.first_cycles(RATED_CYCLES)
    first_ten = measure_repetition(rated, find_halts(rated))
    if first_ten and signals.sensor_rate_hz < _MIN_FRAMES_PER_CYCLE * first_ten.frequency_hz:
        return replace(found, unscored=_rate_too_low(signals))
    cause = why_incomplete(rated, first_ten, task.thresholds)
    is_by_model = task.tap.posture == "pinch"
    if cause and first_ten and repetition and is_by_model:
        # The model reads the whole bout. Only a fade in the first ten cycles cannot be judged.
        first_ten, repetition = (replace(m, decrement_pct=None) for m in (first_ten, repetition))
        cause = why_incomplete(bout, repetition, task.thresholds)
    if cause or first_ten is None:
        return replace(found, unscored=cause)
    if is_by_model:
        return _scored_by_model(found, opening, bout, first_ten, task.thresholds)
    verdict = score_repetition(first_ten, task.thresholds)
    return replace(found, verdict=with_scope(verdict, bout, rated))


def _scored_by_model(
    found: Findings,
    opening: Opening,
    bout: Bout,
    first_ten: Repetition,
    thresholds: RepetitionThresholds,
) -> Findings:
    if (features := tapping_features(bout, opening.angle_deg)) is None:
        return replace(found, unscored=_TOO_FEW_TAPS)
    model = TappingModel.from_toml(model_file())
    anomalies = model.anomalies(features)
    if _opens_towards_camera(opening.hand):
        anomalies.insert(0, "the fingers open towards the camera, so the taps look too small")
    warnings = list(found.warnings)
    if anomalies:
        warnings.append(unlike_training(anomalies))
    verdict = score_taps(model, features, first_ten, thresholds)
    return replace(found, verdict=verdict, warnings=warnings)


def _opens_towards_camera(hand: HandTrack) -> bool:
    in_picture_deg, in_space_deg = (
        np.quantile(angle(hand.landmarks), _OPEN_QUANTILE)
        for angle in (pinch_deg, pinch_in_space_deg)
    )
    return bool(in_picture_deg < _MIN_VISIBLE_SHARE * in_space_deg)


def _rate_too_low(signals: Signals) -> Notice:
    return Notice(
        "low-rate",
        f"{signals.sensor_rate_hz:.3g} frames a second are too few to follow the movement. "
        "Record at 25 or more.",
    )


def _tracking_warnings(signals: Signals) -> list[Notice]:
    warnings = []
    if gaps := signals.gaps:
        places = "one place" if len(gaps) == 1 else f"{len(gaps)} places"
        lost_s = sum(gap.duration_s for gap in gaps)
        message = f"The hand was not tracked in {places}, for {lost_s:.1f} s in all."
        warnings.append(Notice("gaps", message))
    if signals.sensor_rate_hz < _LOW_RATE_HZ:
        message = (
            f"There are only {signals.sensor_rate_hz:.3g} frames a second, so quick movement may "
            "read too small and too irregular. Record at 25 or more."
        )
        warnings.append(Notice("low-rate", message))
    return warnings
