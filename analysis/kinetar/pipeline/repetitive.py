"""The engine of the repetitive tasks: segment, measure, score."""

from dataclasses import asdict, replace

import numpy as np
from scipy.constants import g

from kinetar.measures import butt, sanchez
from kinetar.measures.piro import piro_features
from kinetar.measures.repetition import measure_repetition
from kinetar.measures.thumb import thumb_measures
from kinetar.orientation.motion import Motion
from kinetar.pipeline.findings import Findings
from kinetar.pipeline.preparation import Prepared
from kinetar.pipeline.tremulous import basis_of, tremor_in
from kinetar.pose.skeleton import outwards
from kinetar.recording import Placement, Side
from kinetar.results import Notice
from kinetar.scoring.fitness import why_not_the_task, why_too_damaged
from kinetar.scoring.rules import score_repetition
from kinetar.scoring.thresholds import Thresholds
from kinetar.segmentation import Segmentation, segment
from kinetar.segmentation.contact import may_be_tremor, opening_sign
from kinetar.signals.tilt import with_inferred_rate
from kinetar.tasks import Repetitive

_FEW_CYCLES = 8
_NO_GYROSCOPE = Notice(
    "no-gyroscope",
    "There is no gyroscope, so size and speed were not measured and the score may be too low. "
    "Fading is that of the acceleration, which slowing adds to, and another movement may pass.",
)
_NO_ACCELEROMETER = Notice(
    "no-accelerometer",
    "Without acceleration, a turn of the forearm cannot be told from a swing of the arm.",
)
_CANNOT_CLEAR = Notice(
    "no-gyroscope",
    "Rate and rhythm are normal, but with no gyroscope the size and speed are unknown.",
)
_MAY_BE_TREMOR = Notice(
    "may-be-tremor", "The movement is as quick and smooth as tremor, and shows no contact."
)
_THUMB_OUT_OF_STEP = Notice(
    "sensor-unused",
    "The thumb sensor does not move in step with the index finger, and was not measured.",
)
_NOTHING_TO_FOLLOW = Notice(
    "no-gyroscope", "There is no gyroscope, and no gravity in the acceleration: record either."
)


def examine_repetition(
    prepared: Prepared, lead: Motion, kind: Repetitive, limits: Thresholds, side: Side | None
) -> Findings:
    motion, accel, sized = lead, lead.signals.accel_ms2, prepared.has_gyro
    if not sized:
        if accel is None or np.median(np.linalg.norm(accel, axis=1)) < g / 2:
            return Findings(unscored=_NOTHING_TO_FOLLOW)
        motion = replace(lead, signals=with_inferred_rate(lead.signals, rises=kind.rises))
    found = segment(motion, kind)
    if (cause := why_not_the_task(motion.signals, found)) or found is None:
        return Findings(unscored=cause)

    repetition = measure_repetition(found.bout, found.halts)
    values: dict[str, float | None] = asdict(repetition) if repetition else {}
    warnings = [*_lacking(kind, has_gyro=sized, has_accel=accel is not None), *_doubts(found, side)]
    if repetition:
        values |= _further_values(prepared, motion, found, side or found.side)
        if kind.contact and may_be_tremor(found.bout, repetition.frequency_hz):
            warnings.append(_MAY_BE_TREMOR)
        if Placement.THUMB in prepared.others and "aperture_deg" not in values:
            warnings.append(_THUMB_OUT_OF_STEP)
        if accel is not None:
            values |= butt.of_acceleration(accel[found.bout.part], lead.signals.step_s)
    if kind.contact is None:
        still = [phase for phase in found.phases if phase.name in ("rest", "hold")]
        tremor = tremor_in(prepared, lead, still, limits, moving=False)
        values |= tremor.measures if tremor else {}
        warnings += basis_of(prepared, lead) if tremor else []
    if not sized:
        values = {key: value for key, value in values.items() if not _needs_gyro(key)}

    cause = why_too_damaged(found, repetition, limits, prepared.clipped_s)
    verdict = score_repetition(repetition, limits, sized=sized) if repetition else None
    if not cause and not sized and verdict and not verdict.score:
        cause = _CANNOT_CLEAR
    return Findings(
        verdict=verdict,
        unscored=cause,
        values=values,
        warnings=warnings,
        side=found.side,
        phases=found.phases,
        cycles=found.cycles,
        halts=found.halts,
    )


def _further_values(
    prepared: Prepared, motion: Motion, found: Segmentation, side: Side | None
) -> dict[str, float]:
    bout = found.bout
    if bout.kind.contact:
        thumb = prepared.others.get(Placement.THUMB)
        values = thumb_measures(bout, thumb.signals) if thumb else {}
        return values | butt.of_strokes(bout, opening_sign(bout))
    piro = piro_features(bout) if prepared.has_gyro else None
    return {
        **(asdict(piro) if piro else {}),
        **sanchez.indicators(found, motion),
        **butt.of_strokes(bout, found.to_hand * outwards(side) if side else 0),
    }


def _needs_gyro(key: str) -> bool:
    return "_deg" in key or key.startswith(("speed", "velocity"))


def _lacking(kind: Repetitive, *, has_gyro: bool, has_accel: bool) -> list[Notice]:
    if not has_gyro:
        return [_NO_GYROSCOPE]
    return [] if has_accel or kind.contact else [_NO_ACCELEROMETER]


def _doubts(found: Segmentation, given_side: Side | None) -> list[Notice]:
    doubts = []
    if (cycles := len(found.bout.strokes) / 2) < _FEW_CYCLES:
        message = (
            f"There are only {cycles:g} cycles of the ten asked for, so the score is less sure."
        )
        doubts.append(Notice("few-cycles", message))
    if found.bout.rivals:
        message = "The recording holds more than one bout. The one with the most movement was used."
        doubts.append(Notice("several-bouts", message))
    if given_side and found.side and given_side != found.side:
        message = (
            f"The side is given as {given_side}, but the movement is that of a {found.side} arm."
        )
        doubts.append(Notice("side-mismatch", message))
    return doubts
