"""Measures and scores the tapping tasks."""

from dataclasses import replace

from kinetar.measures import butt
from kinetar.measures.repetition import measure_repetition
from kinetar.recording import Placement
from kinetar.results import Notice, Phase, PhaseName
from kinetar.scoring.quality_gate import NO_SINGLE_AXIS, another_movement, why_no_repetition
from kinetar.scoring.separability import has_random_sizes, wanders_off_axis
from kinetar.scoring.thresholds import RepetitionThresholds
from kinetar.segmentation.bout import Bout
from kinetar.segmentation.halts import find_halts
from kinetar.segmentation.phases import phases_from
from kinetar.tasks.preparation import Prepared
from kinetar.tasks.repetition import (
    NO_ROTATION,
    bout_warnings,
    involuntary_instead,
    motion_with_rate,
    score_bout,
)
from kinetar.tasks.scored import Findings
from kinetar.tasks.tapping.contact import find_taps, may_be_tremor, opening_sign
from kinetar.tasks.tapping.tap import Tap
from kinetar.tasks.tapping.thumb import thumb_measures

_MAX_STROKE_S = 4.0
# This limit is low because the sway of the whole hand is large beside small taps.
_MIN_AXIS_SHARE = 0.5
_MAY_BE_TREMOR = Notice(
    "may-be-tremor", "The movement is as quick and smooth as tremor, and shows no contact."
)
_THUMB_OUT_OF_STEP = Notice(
    "sensor-unused",
    "The thumb sensor does not move in step with the index finger, and was not measured.",
)


def examine(prepared: Prepared, tap: Tap, thresholds: RepetitionThresholds) -> Findings:
    """Segment, measure and score a tapping task.

    Args:
        prepared: The recording.
        tap: The physical properties of the task's tap.
        thresholds: The task's thresholds.
    """
    if (motion := motion_with_rate(prepared, from_height=tap.changes_height)) is None:
        return Findings(unscored=NO_ROTATION)
    bout = find_taps(motion.signals, tap)
    cause = why_no_repetition(motion.signals, bout, tap.max_stroke_deg)
    if bout is None or cause:
        return Findings(unscored=cause)
    is_random = has_random_sizes(bout) and wanders_off_axis(bout)
    cause = why_not_tapping(bout)
    if lost := involuntary_instead(bout, is_random=is_random, cause=cause):
        return lost
    if cause:
        return Findings(unscored=cause)

    halts = find_halts(bout)
    repetition = measure_repetition(bout, halts)
    values: dict[str, float] = {}
    warnings = bout_warnings(bout)
    if repetition:
        values |= butt.stroke_parameters(bout, opening_sign(bout, tap))
        if may_be_tremor(bout, repetition.frequency_hz):
            warnings.append(_MAY_BE_TREMOR)
        if thumb := prepared.others.get(Placement.THUMB):
            values |= (of_thumb := thumb_measures(bout, thumb.signals))
            warnings += [] if of_thumb else [_THUMB_OUT_OF_STEP]

    scored = score_bout(
        prepared, bout, repetition, thresholds, halts=halts, values=values, warnings=warnings
    )
    return replace(scored, phases=tapping_phases(bout))


def tapping_phases(bout: Bout) -> tuple[Phase, ...]:
    """Return the movement of `bout`, and the rest before and after it."""
    starts: list[tuple[PhaseName, int]] = [
        ("rest", 0),
        ("movement", bout.part.start),
        ("rest", bout.part.stop - 1),
    ]
    return phases_from(bout.signals, starts)


def why_not_tapping(bout: Bout) -> Notice | None:
    """Check that the strokes of `bout` are quick enough for taps, and turn about one axis."""
    if bout.stroke_s > _MAX_STROKE_S:
        return another_movement(f"a stroke takes {bout.stroke_s:.0f} s")
    return None if bout.axis_share >= _MIN_AXIS_SHARE else NO_SINGLE_AXIS
