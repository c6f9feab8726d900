"""Measures and scores hand turning."""

from dataclasses import asdict, replace

from kinetar.measures import butt
from kinetar.measures.repetition import measure_repetition
from kinetar.recording import Side
from kinetar.results import Notice
from kinetar.rig.skeleton import supination_sign
from kinetar.scoring.quality_gate import NO_SINGLE_AXIS, another_movement, why_no_repetition
from kinetar.scoring.separability import has_random_sizes, wanders_off_axis
from kinetar.segmentation.halts import find_halts
from kinetar.segmentation.tremor_removal import SLOWEST_TREMOR_HZ, TREMOR_BAND_HZ
from kinetar.tasks.preparation import Prepared
from kinetar.tasks.repetition import (
    NO_ROTATION,
    bout_warnings,
    involuntary_instead,
    motion_with_rate,
    score_bout,
)
from kinetar.tasks.scored import Findings
from kinetar.tasks.tremor_measurement import amplitude_warnings, tremor_during
from kinetar.tasks.turning.piro import piro_features
from kinetar.tasks.turning.sanchez import sanchez_indicators
from kinetar.tasks.turning.segmentation import Turns, find_turns
from kinetar.tasks.turning.thresholds import TurningThresholds

_MAX_STROKE_DEG = 270.0
_MAX_TREMOR_DEG = 60.0
_MAX_REST_TREMOR_DEG = 90.0
_MAX_SWAY_DEG = 10.0
_MIN_AXIS_SHARE = 0.85
# Without acceleration, rotation off the axis is the only sign of another movement.
_MIN_AXIS_SHARE_WITHOUT_ACCEL = 0.9
_NO_ACCELEROMETER = Notice(
    "no-accelerometer",
    "Without acceleration, a turn of the forearm cannot be told from a swing of the arm.",
)


def examine(prepared: Prepared, thresholds: TurningThresholds, side: Side | None) -> Findings:
    """Segment, measure and score hand turning.

    Args:
        prepared: The recording.
        thresholds: The task's thresholds.
        side: The side that the caller gave. A warning is added if the movement contradicts it.
    """
    if (motion := motion_with_rate(prepared)) is None:
        return Findings(unscored=NO_ROTATION)
    turns = find_turns(motion, phone_in_palm=prepared.phone_in_palm)
    cause = why_no_repetition(motion.signals, turns.bout if turns else None, _MAX_STROKE_DEG)
    if turns is None or cause:
        return Findings(unscored=cause)
    bout, phases = turns.bout, turns.phases
    # An arm that was raised, and that turns about one axis, does the task however unevenly.
    is_random = has_random_sizes(bout) and (wanders_off_axis(bout) or not turns.lift)
    cause = _why_not_turning(turns)
    if lost := involuntary_instead(bout, is_random=is_random, cause=cause):
        return lost
    if cause:
        return Findings(unscored=cause)

    halts = find_halts(bout)
    repetition = measure_repetition(bout, halts)
    warnings = [_NO_ACCELEROMETER] if prepared.lead.signals.accel_ms2 is None else []
    warnings += bout_warnings(bout)
    if side and turns.side and side != turns.side:
        message = f"The side is given as {side}, but the movement is that of a {turns.side} arm."
        if not turns.is_side_from_grip:
            message += " A likely cause is a start with the palm up. The given side was kept."
        warnings.append(Notice("side-mismatch", message))

    values: dict[str, float | None] = {}
    if repetition:
        if prepared.has_gyro and (piro := piro_features(bout)):
            values |= asdict(piro)
        values |= sanchez_indicators(bout, len(halts), motion)
        arm = side or turns.side
        values |= butt.stroke_parameters(
            bout, turns.distal_sign * supination_sign(arm) if arm else 0
        )
    pauses = [phase for phase in phases if phase.name in ("rest", "hold")]
    if tremor := tremor_during(prepared, pauses, thresholds.visible_cm):
        values |= tremor.measures
        warnings += amplitude_warnings(prepared)

    scored = score_bout(
        prepared, bout, repetition, thresholds, halts=halts, values=values, warnings=warnings
    )
    return replace(scored, side=turns.side, phases=phases)


def _why_not_turning(turns: Turns) -> Notice | None:
    """Return the cause if the repeated movement is something other than hand turning."""
    bout = turns.bout
    frequency_hz = 0.5 / bout.stroke_s
    is_shaking = frequency_hz >= TREMOR_BAND_HZ[0] and bout.size_deg < _MAX_TREMOR_DEG
    # Slow, wide tremor overlaps with brisk, small turning, but it happens in a resting arm.
    shakes_at_rest = (
        frequency_hz >= SLOWEST_TREMOR_HZ
        and bout.size_deg < _MAX_REST_TREMOR_DEG
        and not (turns.lift or turns.lower)
        and not bout.signals.inferred  # Without a gyroscope, neither size nor lift is known.
    )
    if is_shaking or shakes_at_rest:
        return Notice(
            "too-small",
            f"Only shaking was found, of {bout.size_deg:.0f}° at {frequency_hz:.1f} Hz: "
            "it cannot be told from tremor.",
        )
    if turns.is_swing:
        return another_movement("the arm swings from the elbow or the shoulder")
    min_share = _MIN_AXIS_SHARE_WITHOUT_ACCEL if turns.radius_m is None else _MIN_AXIS_SHARE
    if bout.axis_share < min_share:
        return NO_SINGLE_AXIS
    if turns.hangs:
        return another_movement("the arm hangs down. Hold it out in front")
    if bout.size_deg < _MAX_SWAY_DEG:
        return Notice(
            "too-small",
            f"The turns of {bout.size_deg:.0f}° cannot be told from the sway of a resting arm.",
        )
    return None
