"""The steps of analysis that hand turning and tapping share."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial

import numpy as np
from scipy.constants import g

from kinetar.measures import butt
from kinetar.measures.involuntary import INSEPARABLE, involuntary_warning
from kinetar.measures.repetition import Repetition, measure_repetition
from kinetar.orientation.motion import Motion
from kinetar.results import Notice, Span
from kinetar.scale import RATED_CYCLES
from kinetar.scoring.quality_gate import NO_SINGLE_AXIS, why_too_damaged
from kinetar.scoring.repetition import score_repetition
from kinetar.scoring.separability import is_buried, is_score_stable
from kinetar.scoring.thresholds import RepetitionThresholds
from kinetar.scoring.verdict import Verdict
from kinetar.segmentation.bout import Bout
from kinetar.segmentation.halts import find_halts
from kinetar.signals.tilt import with_inferred_rate
from kinetar.tasks.labels import INVOLUNTARY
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
        used = "The first complete one" if cycles >= RATED_CYCLES else "The largest"
        message = f"The recording holds more than one bout. {used} was used."
        warnings.append(Notice("several-bouts", message))
    if bout.background.exceeds_sway:
        warnings.append(involuntary_warning(_measured(bout, bout.background.speed_deg_s)))
    return warnings


def involuntary_instead(bout: Bout, *, is_random: bool, cause: Notice | None) -> Findings | None:
    """Return the findings without a score if the task is lost in involuntary movement.

    Args:
        bout: The strokes that were found.
        is_random: Whether the strokes themselves look like involuntary movement.
        cause: Why the strokes seem to be another movement, if they do.
    """
    background = bout.background
    explains_cause = background.exceeds_sway and cause is NO_SINGLE_AXIS
    if not (is_random or explains_cause or is_buried(bout)):
        return None
    if not background.exceeds_sway:  # The strokes are all the involuntary movement that there is.
        background = replace(background, on_axis_deg_s=bout.trace.rate_deg_s[bout.part].std())
    speed_deg_s = _measured(bout, background.speed_deg_s)
    return Findings(
        unscored=INSEPARABLE,
        values={INVOLUNTARY.key: speed_deg_s},
        warnings=[involuntary_warning(speed_deg_s)],
    )


def _measured(bout: Bout, speed_deg_s: float) -> float | None:
    """Return `speed_deg_s`, unless the rate of `bout` was only inferred from acceleration."""
    return None if bout.signals.inferred else speed_deg_s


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
    background = bout.background
    values = {**values, INVOLUNTARY.key: background.speed_deg_s if background.exceeds_sway else 0}
    if repetition:
        values |= asdict(repetition)
        if signals.accel_ms2 is not None:
            values |= butt.acceleration_parameters(signals.accel_ms2[bout.part], signals.step_s)
    verdict, cause = _score_first_cycles(prepared, bout, thresholds)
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


def _score_first_cycles(
    prepared: Prepared, bout: Bout, thresholds: RepetitionThresholds
) -> tuple[Verdict | None, Notice | None]:
    """Return the verdict on the cycles that the scale rates, and any cause to withhold it."""
    rated = bout.first_cycles(RATED_CYCLES)
    halts = find_halts(rated)

    def score_of(strokes: Bout) -> int | None:
        measures = measure_repetition(strokes, halts)
        return judge(measures).score if measures else None

    judge = partial(score_repetition, thresholds=thresholds, has_gyro=prepared.has_gyro)
    measures = measure_repetition(rated, halts)
    cause = why_too_damaged(rated, measures, thresholds, prepared.clipped_s)
    if measures is None or cause:
        return None, cause
    if bout.background.exceeds_sway and not is_score_stable(rated, score_of):
        return None, INSEPARABLE
    return with_scope(judge(measures), bout, rated), None


def with_scope(verdict: Verdict, bout: Bout, rated: Bout) -> Verdict:
    """Add to the reasons of `verdict` that only the part `rated` of `bout` was scored, if so."""
    if len(bout.strokes) <= len(rated.strokes) + 1:
        return verdict
    scope = f"The first ten of {len(bout.strokes) / 2:g} cycles were scored"
    return replace(verdict, reasons=(*verdict.reasons, scope))


def _needs_gyro(key: str) -> bool:
    return "_deg" in key or key.startswith(("speed", "velocity"))
