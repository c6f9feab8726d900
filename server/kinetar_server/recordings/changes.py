"""Marks a score that lies beyond its patient's own usual variation. See docs/methods.md."""

from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from sqlmodel import Session, case, col, delete, select

from kinetar_server.recordings.enums import Medication
from kinetar_server.recordings.limbs import Limb
from kinetar_server.recordings.tables import ChangeRow, RecordingRow, ResultRow, VisitRow


class _Rule(NamedTuple):
    """So many scores in a row, each this far from the usual by both measures, on one side."""

    run: int
    deviations: float
    points: float


_RULES = (_Rule(run=1, deviations=4, points=1.5), _Rule(run=3, deviations=2, points=0.5))
_FEWEST_USUAL, _MOST_USUAL = 6, 20
_HISTORY = _MOST_USUAL + max(rule.run for rule in _RULES)

_MEDICATION_STATE = case(
    (col(VisitRow.medication).in_([Medication.ON, Medication.DYSKINESIA]), "working"),
    (col(VisitRow.medication) == Medication.OFF, "not working"),
    else_="unknown",
)


def usual_if_departed(newest_first: Sequence[float]) -> float | None:
    """The usual score, where the newest has left it."""
    for run, deviations, points in _RULES:
        latest, earlier = newest_first[:run], newest_first[run : run + _MOST_USUAL]
        if len(earlier) >= _FEWEST_USUAL:
            usual, margin = fmean(earlier), max(deviations * stdev(earlier), points)
            if min(latest) >= usual + margin or max(latest) <= usual - margin:
                return usual
    return None


def flag_if_changed(session: Session, row: RecordingRow) -> None:
    """Compares like with like, or each wearing-off and each new scorer would be a change."""
    result = session.get(ResultRow, row.id)
    if result is None or result.score_continuous is None or result.side is None:
        return
    state = select(_MEDICATION_STATE).select_from(RecordingRow).outerjoin(VisitRow)
    alike = (
        select(ResultRow.score_continuous, RecordingRow.placements)
        .join_from(ResultRow, RecordingRow)
        .outerjoin(VisitRow)
        .where(
            RecordingRow.patient_id == row.patient_id,
            RecordingRow.task == row.task,
            RecordingRow.recorded_at <= row.recorded_at,
            RecordingRow.id != row.id,
            ResultRow.side == result.side,
            ResultRow.scorer == result.scorer,
            ResultRow.method_version == result.method_version,
            col(ResultRow.score_continuous).is_not(None),
            session.exec(state.where(RecordingRow.id == row.id)).one() == _MEDICATION_STATE,
        )
        .order_by(col(RecordingRow.recorded_at).desc(), col(RecordingRow.id).desc())
    )
    limb = Limb.of(row.task, row.placements)
    earlier = [
        score
        for score, placements in session.exec(alike.limit(len(Limb) * _HISTORY))
        if score is not None and Limb.of(row.task, placements) is limb
    ]
    session.exec(delete(ChangeRow).where(col(ChangeRow.recording_id) == row.id))
    if (usual := usual_if_departed([result.score_continuous, *earlier])) is not None:
        session.add(ChangeRow(recording_id=row.id, usual_score=usual))
