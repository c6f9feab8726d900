"""Ranking of patients by what has happened since they were last reviewed.

All of a caller's patients are ranked on every request, so this module runs few statements, relies
on indexes, and fetches plain rows instead of ORM objects.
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

_MISSED_WINDOW_DAYS = 7
_PATIENT_ID = col(PatientRow.id)
_REVIEWED_AT = func.coalesce(PatientRow.reviewed_at, PatientRow.created_at)


@dataclass(frozen=True)
class RankedPatient:
    """A patient, with the reasons why they need attention."""

    patient_id: int
    code: str
    attention: Attention

    @property
    def rank(self) -> tuple[object, ...]:
        """The sort key, which is lowest for the patient who most needs attention.

        It depends on which reasons apply and not on their counts, so that the list does not keep
        reordering itself.
        """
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


def rank_patients(
    session: Session, patient_filter: ColumnElement[bool], kinds: RecordingKinds
) -> list[RankedPatient]:
    """Return patients in the order in which they need attention.

    Args:
        session: The transaction.
        patient_filter: A condition on `PatientRow` that selects the patients.
        kinds: The recording kinds. Only recordings of scored tasks count as new.
    """
    as_of = now()
    visits, changes = (
        _finished_visits(session, patient_filter, as_of),
        _changes(session, patient_filter),
    )
    patients = [
        RankedPatient(
            row.id,
            row.code,
            Attention(
                new_recordings=row.new_recordings,
                bad_moments=row.bad_moments,
                unable_visits=row.unable_visits,
                missed_visits=_missed_visits(row, visits, as_of),
                changes=list(changes[row.id].values()),
            ),
        )
        for row in _patient_rows(session, patient_filter, kinds)
    ]
    return sorted(patients, key=lambda patient: patient.rank)


def _patient_rows(
    session: Session, patient_filter: ColumnElement[bool], kinds: RecordingKinds
) -> list[AnyRow]:
    """Return a row for each patient, with their current plan and their counts of new events."""

    def per_patient(table: Any, value: Any, *where: ColumnElement[bool]) -> ScalarSelect[Any]:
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
        per_patient(RecordingRow, func.count(), is_new).label("new_recordings"),
        per_patient(VisitRow, func.count(), is_flagged).label("bad_moments"),
        per_patient(VisitRow, func.count(), is_unable).label("unable_visits"),
        per_patient(VisitRow, func.min(VisitRow.started_at)).label("first_visit_at"),
        per_patient(PatientTokenRow, func.min(PatientTokenRow.created_at)).label("linked_at"),
        newest_offset.label("utc_offset_min"),
    ).outerjoin_from(
        PatientRow, PlanRow, col(PlanRow.id) == per_patient(PlanRow, func.max(PlanRow.id))
    )
    return list(session.connection().execute(statement.where(patient_filter)).all())


def _finished_visits(
    session: Session, patient_filter: ColumnElement[bool], as_of: datetime
) -> dict[tuple[int, date], int]:
    """Count the recent finished visits that were not bad moments, by patient id and day."""
    # Go back one more day, because a patient's local date may be a day behind the UTC date.
    earliest = as_of.date() - timedelta(_MISSED_WINDOW_DAYS + 1)
    statement = (
        select(col(VisitRow.patient_id), col(VisitRow.day), func.count())
        .join(PatientRow)
        .where(patient_filter, col(VisitRow.day).between(earliest, as_of.date()))
        .where(col(VisitRow.finished), col(VisitRow.flagged_at).is_(None))
        .group_by(col(VisitRow.day), col(VisitRow.patient_id))
    )
    return {
        (patient_id, day): count
        for patient_id, day, count in session.connection().execute(statement).all()
    }


def _missed_visits(patient: AnyRow, finished: dict[tuple[int, date], int], as_of: datetime) -> int:
    """Return how many planned visits `patient` has missed in the days before `as_of`.

    No visit is due from a patient who has no link, or who has neither a plan nor a first visit.
    """
    began_at = patient.planned_at or patient.first_visit_at
    if not (began_at and patient.linked_at):
        return 0

    def day_of(time: datetime) -> date:
        return to_local_time(time, patient.utc_offset_min).date()

    today = day_of(as_of)
    days_back = min(
        _MISSED_WINDOW_DAYS, (today - day_of(max(began_at, patient.linked_at))).days - 1
    )
    if patient.reviewed_at:
        days_back = min(days_back, (today - day_of(patient.reviewed_at)).days)
    plan = patient if patient.planned_at else DEFAULT_PLAN
    patient_id, weekdays, due = patient.id, plan.weekdays, plan.visits_per_day
    days = (today - timedelta(back) for back in range(1, days_back + 1))
    return sum(
        max(0, due - finished.get((patient_id, day), 0))
        for day in days
        if day.isoweekday() in weekdays
    )


def _changes(
    session: Session, patient_filter: ColumnElement[bool]
) -> dict[int, dict[object, Change]]:
    """Return each patient's newest unreviewed change for each task, side, limb and direction."""
    # This condition makes the query start from the few changes instead of the many recordings.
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
        .where(changed, patient_filter, col(ChangeRow.created_at) > _REVIEWED_AT)
        .order_by(col(RecordingRow.recorded_at))
    )
    by_patient: dict[int, dict[object, Change]] = defaultdict(dict)
    for patient_id, uuid, task, placements, side, score, usual in (
        session.connection().execute(statement).all()
    ):
        limb = Limb.of(task, placements)
        by_patient[patient_id][task, side, limb, score > usual] = Change(
            recording=uuid, task=task, side=side, limb=limb, score=score, usual_score=usual
        )
    return by_patient
