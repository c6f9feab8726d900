"""What has happened to patients since they were last reviewed.

All of a caller's patients are ranked on every request, so the statements here are few, run on
indexes, and give plain rows.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, ScalarSelect, select
from sqlmodel import Session, col, func

from kinetar_server.core.clock import now, to_local_time
from kinetar_server.core.db.tables import AnyRow, AnySelect
from kinetar_server.overview.schemas import Attention, Change
from kinetar_server.patients.queries import DEFAULT_PLAN
from kinetar_server.patients.tables import PatientRow, PatientTokenRow, PlanRow
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.recordings.limbs import Limb
from kinetar_server.recordings.queries import is_scored
from kinetar_server.recordings.tables import ChangeRow, RecordingRow, ResultRow, VisitRow

_MISSED_WITHIN_DAYS = 7
_PATIENT_ID = col(PatientRow.id)
_REVIEWED_AT = func.coalesce(PatientRow.reviewed_at, PatientRow.created_at)


@dataclass(frozen=True)
class RankedPatient:
    patient_id: int
    code: str
    attention: Attention

    @property
    def rank(self) -> tuple[object, ...]:
        """The lowest comes first. Counts do not rank, or the list would never hold still."""
        changes = self.attention.changes
        reasons = (
            self.attention.bad_moments,
            any(change.score > change.usual_score for change in changes),
            self.attention.unable_visits,
            self.attention.missed_visits,
            changes,
            self.attention.new_recordings,
        )
        return (*(not reason for reason in reasons), self.code.lower())


def ranked(
    session: Session, among: ColumnElement[bool], kinds: RecordingKinds
) -> list[RankedPatient]:
    """`among` is a condition on `PatientRow`."""
    moment = now()
    visits, changes = _finished_visits(session, among, moment), _changes(session, among)
    standings = [
        RankedPatient(
            row.id,
            row.code,
            Attention(
                new_recordings=row.new_recordings,
                bad_moments=row.bad_moments,
                unable_visits=row.unable_visits,
                missed_visits=_missed_visits(row, visits, moment),
                changes=list(changes[row.id].values()),
            ),
        )
        for row in _patients(session, among, kinds)
    ]
    return sorted(standings, key=lambda standing: standing.rank)


def _patients(session: Session, among: ColumnElement[bool], kinds: RecordingKinds) -> list[AnyRow]:
    def own(table: Any, value: Any, *where: ColumnElement[bool]) -> ScalarSelect[Any]:
        rows = select(value).where(table.patient_id == _PATIENT_ID, *where)
        return rows.correlate(PatientRow).scalar_subquery()

    offsets = select(col(VisitRow.utc_offset_min)).where(col(VisitRow.patient_id) == _PATIENT_ID)
    newest_offset = offsets.order_by(col(VisitRow.started_at).desc()).limit(1).scalar_subquery()
    is_new = (col(RecordingRow.received_at) > _REVIEWED_AT) & is_scored(kinds)
    is_flagged = col(VisitRow.flagged_at) > _REVIEWED_AT
    is_unable = col(VisitRow.unable_at) > _REVIEWED_AT
    statement: AnySelect = select(
        _PATIENT_ID,
        col(PatientRow.code),
        col(PatientRow.reviewed_at),
        col(PlanRow.created_at).label("planned_at"),
        col(PlanRow.weekdays),
        col(PlanRow.visits_per_day),
        own(RecordingRow, func.count(), is_new).label("new_recordings"),
        own(VisitRow, func.count(), is_flagged).label("bad_moments"),
        own(VisitRow, func.count(), is_unable).label("unable_visits"),
        own(VisitRow, func.min(VisitRow.started_at)).label("first_visit_at"),
        own(PatientTokenRow, func.min(PatientTokenRow.created_at)).label("linked_at"),
        newest_offset.label("utc_offset_min"),
    ).outerjoin_from(PatientRow, PlanRow, col(PlanRow.id) == own(PlanRow, func.max(PlanRow.id)))
    return list(session.connection().execute(statement.where(among)).all())


def _finished_visits(
    session: Session, among: ColumnElement[bool], moment: datetime
) -> dict[tuple[int, date], int]:
    earliest = moment.date() - timedelta(_MISSED_WITHIN_DAYS + 1)  # Some clocks are a day behind.
    statement = (
        select(col(VisitRow.patient_id), col(VisitRow.day), func.count())
        .join(PatientRow)
        .where(among, col(VisitRow.day).between(earliest, moment.date()))
        .where(col(VisitRow.finished), col(VisitRow.flagged_at).is_(None))
        .group_by(col(VisitRow.day), col(VisitRow.patient_id))
    )
    return {(key, day): count for key, day, count in session.connection().execute(statement).all()}


def _missed_visits(patient: AnyRow, done: dict[tuple[int, date], int], moment: datetime) -> int:
    """Nothing is due without a link, nor from someone who has no plan and has never begun."""
    began_at = patient.planned_at or patient.first_visit_at
    if not (began_at and patient.linked_at):
        return 0

    def day_of(time: datetime) -> date:
        return to_local_time(time, patient.utc_offset_min).date()

    today = day_of(moment)
    days_back = min(
        _MISSED_WITHIN_DAYS, (today - day_of(max(began_at, patient.linked_at))).days - 1
    )
    if patient.reviewed_at:
        days_back = min(days_back, (today - day_of(patient.reviewed_at)).days)
    plan = patient if patient.planned_at else DEFAULT_PLAN
    key, weekdays, due = patient.id, plan.weekdays, plan.visits_per_day
    days = (today - timedelta(back) for back in range(1, days_back + 1))
    return sum(
        max(0, due - done.get((key, day), 0)) for day in days if day.isoweekday() in weekdays
    )


def _changes(session: Session, among: ColumnElement[bool]) -> dict[int, dict[object, Change]]:
    # Begins at the few changes, not at the many recordings.
    changed = col(RecordingRow.id).in_(select(col(ChangeRow.recording_id)))
    statement: AnySelect = (
        select(
            col(RecordingRow.patient_id),
            col(RecordingRow.uuid),
            col(RecordingRow.task),
            col(RecordingRow.placements),
            col(ResultRow.side),
            col(ResultRow.score_continuous),
            col(ChangeRow.usual_score),
        )
        .join_from(ChangeRow, ResultRow)
        .join(RecordingRow)
        .join(PatientRow)
        .where(changed, among, col(ChangeRow.created_at) > _REVIEWED_AT)
        .order_by(col(RecordingRow.recorded_at))
    )
    found: dict[int, dict[object, Change]] = defaultdict(dict)
    for key, uuid, task, worn, side, score, usual in session.connection().execute(statement).all():
        limb = Limb.of(task, worn)
        found[key][task, side, limb, score > usual] = Change(
            recording=uuid, task=task, side=side, limb=limb, score=score, usual_score=usual
        )
    return found
