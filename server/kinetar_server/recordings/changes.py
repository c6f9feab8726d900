"""Detection of scores that lie outside a patient's usual variation. See docs/methods.md."""

from collections.abc import Collection, Sequence
from datetime import datetime
from itertools import islice
from statistics import fmean, stdev
from typing import NamedTuple

from sqlmodel import Session, case, col, delete, select

from kinetar_server.core.clock import now
from kinetar_server.recordings.enums import Medication, Modality
from kinetar_server.recordings.limbs import Limb
from kinetar_server.recordings.modality import modality_of
from kinetar_server.recordings.tables import ChangeRow, RecordingRow, ResultRow, VisitRow


class _Rule(NamedTuple):
    """A control-chart rule: consecutive scores that all lie above, or all below, the baseline.

    Attributes:
        run: The number of consecutive scores.
        deviations: The least distance of each from the baseline's mean, in standard deviations.
        points: The least distance in score points. A score has to reach both distances.
    """

    run: int
    deviations: float
    points: float


_RULES = (_Rule(run=1, deviations=4, points=1.5), _Rule(run=3, deviations=2, points=0.5))
_MIN_BASELINE_SCORES, _MAX_BASELINE_SCORES = 6, 20
_HISTORY_LENGTH = _MAX_BASELINE_SCORES + max(rule.run for rule in _RULES)

_MEDICATION_STATE = case(
    (col(VisitRow.medication).in_([Medication.ON, Medication.DYSKINESIA]), "working"),
    (col(VisitRow.medication) == Medication.OFF, "not working"),
    else_="unknown",
)


def baseline_if_changed(newest_first: Sequence[float]) -> float | None:
    """Return the patient's usual score if the newest score departs from it, or else None.

    Args:
        newest_first: Comparable continuous scores of one patient, from the newest to the oldest.
    """
    for run_length, deviations, points in _RULES:
        latest, baseline = (
            newest_first[:run_length],
            newest_first[run_length : run_length + _MAX_BASELINE_SCORES],
        )
        if len(baseline) >= _MIN_BASELINE_SCORES:
            usual, margin = fmean(baseline), max(deviations * stdev(baseline), points)
            if min(latest) >= usual + margin or max(latest) <= usual - margin:
                return usual
    return None


def flag_if_changed(session: Session, row: RecordingRow) -> None:
    """Record whether the score of the recording `row` departs from the patient's usual one.

    The baseline holds only earlier scores with the same task, side, limb, modality, medication
    state, scorer and method version. Otherwise every wearing-off of a dose, and every new scorer,
    would be flagged as a change. A flag that keeps its direction keeps its time, so that a change
    that a clinician has reviewed is not shown as new.

    A standing task has no side. Its score depends on what could be measured, such as freezing or
    speed, so its baseline needs the same placements, and a height if and only if `row` has one.
    """
    result = session.get(ResultRow, row.id)
    is_standing = Limb.of(row.task, row.placements) is Limb.BODY
    if result is None or result.score_continuous is None or not (result.side or is_standing):
        return
    medication_state = select(_MEDICATION_STATE).select_from(RecordingRow).outerjoin(VisitRow)
    comparable = (
        select(ResultRow.score_continuous, RecordingRow.placements)
        .join_from(ResultRow, RecordingRow)
        .outerjoin(VisitRow)
        .where(
            RecordingRow.patient_id == row.patient_id,
            RecordingRow.task == row.task,
            RecordingRow.recorded_at <= row.recorded_at,
            RecordingRow.id != row.id,
            col(RecordingRow.height_m).is_(None) == (row.height_m is None),
            ResultRow.side == result.side,
            ResultRow.scorer == result.scorer,
            ResultRow.method_version == result.method_version,
            col(ResultRow.score_continuous).is_not(None),
            session.exec(medication_state.where(RecordingRow.id == row.id)).one()
            == _MEDICATION_STATE,
        )
        .order_by(col(RecordingRow.recorded_at).desc(), col(RecordingRow.id).desc())
    )

    def series_of(placements: Collection[str]) -> tuple[Limb, Modality] | set[str]:
        if is_standing:
            return set(placements)
        return Limb.of(row.task, placements), modality_of(row.task, placements)

    # The series follows from the placements in Python, so rows are fetched until enough match.
    series = series_of(row.placements)
    with session.exec(comparable.execution_options(yield_per=2 * _HISTORY_LENGTH)) as rows:
        earlier = (
            score
            for score, placements in rows
            if score is not None and series_of(placements) == series
        )
        usual = baseline_if_changed([result.score_continuous, *islice(earlier, _HISTORY_LENGTH)])
    change = session.get(ChangeRow, row.id)
    if usual is None:
        session.exec(delete(ChangeRow).where(col(ChangeRow.recording_id) == row.id))
    elif change is None:
        session.add(ChangeRow(recording_id=row.id, usual_score=usual))
    else:
        if (result.score_continuous > usual) != (result.score_continuous > change.usual_score):
            change.created_at = now()
        change.usual_score = usual


def find_flag_time(session: Session, row: RecordingRow) -> datetime:
    """Return when the recording `row` was flagged, or else when it was received."""
    flag_time = select(ChangeRow.created_at).where(ChangeRow.recording_id == row.id)
    return session.exec(flag_time).first() or row.received_at


def backdate_flag(session: Session, row: RecordingRow, flagged_at: datetime) -> None:
    """Set the time of the flag on `row`, if it has one, to `flagged_at`.

    A recomputed flag keeps its earlier time, so that a score that a clinician has reviewed is not
    shown as new.
    """
    if change := session.get(ChangeRow, row.id):
        change.created_at = flagged_at


def refresh_flag(session: Session, recording_id: int) -> None:
    """Compare the score of the recording `recording_id` again, because its baseline has changed."""
    if row := session.get(RecordingRow, recording_id):
        flagged_at = find_flag_time(session, row)
        flag_if_changed(session, row)
        backdate_flag(session, row, flagged_at)
