"""The engine of the tremor tasks."""

from collections.abc import Sequence

import numpy as np

from kinetar.arrays import Floats
from kinetar.measures import butt
from kinetar.measures.tremor import LEVER_ARM_M, Tremor, measure_tremor, windows_of
from kinetar.orientation.motion import Motion
from kinetar.pipeline.findings import Findings
from kinetar.pipeline.preparation import Prepared
from kinetar.results import Notice, Phase, Span
from kinetar.scoring.fitness import LAY_STILL, why_no_tremor_score
from kinetar.scoring.thresholds import Thresholds
from kinetar.scoring.tremor import constancy, score_tremor
from kinetar.signals.grid import Signals
from kinetar.tasks import Tremulous

# Under what nearly any wrist shows, and over a sensor's own noise.
_VERY_STILL_DEG_S, _VERY_STILL_MS2 = 0.35, 0.04
_FLAT = 1e-6
_VERY_STILL = Notice(
    "very-still",
    "The sensor was as still as on a table. A healthy limb can be; check that it was worn or held.",
)
_NO_REACH = Notice("no-reach", "The arm hardly moved: reach far out, and back to the nose.")
_NO_GYROSCOPE = Notice(
    "no-gyroscope",
    "There is no gyroscope, so rotation was not measured, and tilting counts as displacement.",
)


def examine_tremor(
    prepared: Prepared, lead: Motion, kind: Tremulous, limits: Thresholds
) -> Findings:
    signals = lead.signals
    whole = signals.span(0, len(signals) - 1)
    tremor = tremor_in(prepared, lead, [whole], limits, moving=kind.moving)
    if (cause := why_no_tremor_score(signals, tremor, moving=kind.moving)) or tremor is None:
        return Findings(unscored=cause)

    values = {**tremor.measures, "constancy_score": constancy(tremor), **butt.of_rest(signals)}
    if signals.accel_ms2 is not None:
        values |= butt.of_acceleration(signals.accel_ms2, signals.step_s)
    warnings = basis_of(prepared, lead) + ([] if prepared.has_gyro else [_NO_GYROSCOPE])
    stir = _stir(signals, has_gyro=prepared.has_gyro)
    is_flat, is_very_still = stir.max() < _FLAT, np.median(stir) < 1
    if is_flat or (is_very_still and kind.phase != "rest"):  # No raised arm is as still.
        cause = LAY_STILL
    elif is_very_still:
        warnings.append(_VERY_STILL)
    elif kind.moving and tremor.voluntary_s < tremor.judged_s / 4 and not tremor.tremor_hz:
        cause = _NO_REACH
    elif not kind.moving and tremor.voluntary_s > tremor.judged_s / 4:
        message = f"The limb moved for {tremor.voluntary_s:.0f} s, which were passed over."
        warnings.append(Notice("moved", message))
    return Findings(
        verdict=score_tremor(tremor, limits, estimated=signals.accel_ms2 is None),
        unscored=cause,
        values=values,
        warnings=warnings,
        phases=(Phase(whole.start_s, whole.end_s, kind.phase),),
        tremors=tremor.spans,
        spectrum=tremor.spectrum,
    )


def tremor_in(
    prepared: Prepared, lead: Motion, parts: Sequence[Span], limits: Thresholds, *, moving: bool
) -> Tremor | None:
    windows = windows_of(lead, prepared.placement, parts, has_gyro=prepared.has_gyro)
    return measure_tremor(windows, limits.visible_cm, moving=moving) if windows else None


def basis_of(prepared: Prepared, lead: Motion) -> list[Notice]:
    if lead.signals.accel_ms2 is not None:
        return []
    message = (
        "With a gyroscope alone, the tremor's centimetres are an estimate from a lever arm of "
        f"{100 * LEVER_ARM_M[prepared.placement]:.0f} cm."
    )
    return [Notice("estimated-amplitude", message)]


def _stir(signals: Signals, *, has_gyro: bool) -> Floats:
    """How far each reading is from the usual one. Under 1 is as still as on a table."""
    if has_gyro or signals.accel_ms2 is None:
        values, limit = np.degrees(signals.gyro_rads), _VERY_STILL_DEG_S
    else:
        values, limit = signals.accel_ms2, _VERY_STILL_MS2
    return np.asarray(np.linalg.norm(values - np.median(values, axis=0), axis=1) / limit)
