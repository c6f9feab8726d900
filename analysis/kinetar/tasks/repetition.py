"""The steps of analysis that hand turning and tapping share."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace

import numpy as np
from scipy.constants import g

from kinetar.measures import butt
from kinetar.measures.repetition import Repetition, measure_repetition
from kinetar.orientation.motion import Motion
from kinetar.results import Notice, Span
from kinetar.scoring.quality_gate import why_too_damaged
from kinetar.scoring.repetition import score_repetition
from kinetar.scoring.thresholds import RepetitionThresholds
from kinetar.segmentation.bout import Bout
from kinetar.signals.tilt import with_inferred_rate
from kinetar.tasks.preparation import Prepared
from kinetar.tasks.scored import Findings

NO_ROTATION = Notice(
    "no-gyroscope", "There is no gyroscope, and no gravity in the acceleration: record either."
)

_FEW_CYCLES = 8
_NO_GYROSCOPE = Notice(
    "no-gyroscope",
    "There is no gyroscope, so size and speed were not measured and the score may be too low. "
    "Fading is that of the acceleration, which slowing adds to, and another movement may pass.",
)
_NORMAL_BUT_UNMEASURED = Notice(
    "no-gyroscope",
    "Rate and rhythm are normal, but with no gyroscope the size and speed are unknown.",
)


def motion_with_rate(prepared: Prepared, *, from_height: bool = False) -> Motion | None:
    """Return the lead sensor's motion, with a rate inferred from acceleration if it has none.

    Args:
        prepared: The recording.
        from_height: Whether to infer the rate from the sensor's height instead of its tilt.

    Returns:
        The motion, or None if there is neither a gyroscope nor gravity to infer a rate from.
    """
    lead, accel = prepared.lead, prepared.lead.signals.accel_ms2
    if prepared.has_gyro:
        return lead
    if accel is None or np.median(np.linalg.norm(accel, axis=1)) < g / 2:
        return None
    return replace(lead, signals=with_inferred_rate(lead.signals, from_height=from_height))


def bout_warnings(bout: Bout) -> list[Notice]:
    """Return the warnings that `bout` is short, or is not the only one in the recording."""
    warnings = []
    if (cycles := len(bout.strokes) / 2) < _FEW_CYCLES:
        message = (
            f"There are only {cycles:g} cycles of the ten asked for, so the score is less sure."
        )
        warnings.append(Notice("few-cycles", message))
    if bout.other_bouts:
        message = "The recording holds more than one bout. The one with the most movement was used."
        warnings.append(Notice("several-bouts", message))
    return warnings


def score_bout(
    prepared: Prepared,
    bout: Bout,
    repetition: Repetition | None,
    thresholds: RepetitionThresholds,
    *,
    halts: tuple[Span, ...],
    values: Mapping[str, float | None],
    warnings: Sequence[Notice],
) -> Findings:
    """Score a bout that is known to be the task. The caller adds the phases and the side.

    Args:
        prepared: The recording.
        bout: The bout.
        repetition: Its measures, or None if samples are missing in every stroke.
        thresholds: The task's thresholds.
        halts: The bout's halts.
        values: Further measures of this kind of task, by key.
        warnings: The warnings of this kind of task.
    """
    signals, has_gyro = prepared.lead.signals, prepared.has_gyro
    values, verdict = dict(values), None
    if repetition:
        values |= asdict(repetition)
        if signals.accel_ms2 is not None:
            values |= butt.acceleration_parameters(signals.accel_ms2[bout.part], signals.step_s)
        judged = bout.first_cycles(10)
        early_halts = tuple(halt for halt in halts if halt.end_s <= judged.cycles[-1].end_s)
        if first_ten := measure_repetition(judged, early_halts):
            verdict = score_repetition(first_ten, thresholds, has_gyro=has_gyro)
    cause = why_too_damaged(bout, repetition, thresholds, prepared.clipped_s)
    if not has_gyro:
        values = {key: value for key, value in values.items() if not _needs_gyro(key)}
        warnings = [_NO_GYROSCOPE, *warnings]
        if not cause and verdict and not verdict.score:
            cause = _NORMAL_BUT_UNMEASURED
    return Findings(
        verdict=verdict,
        unscored=cause,
        values=values,
        warnings=warnings,
        cycles=bout.cycles,
        halts=halts,
    )


def _needs_gyro(key: str) -> bool:
    return "_deg" in key or key.startswith(("speed", "velocity"))
