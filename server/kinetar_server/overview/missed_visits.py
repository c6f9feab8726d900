"""Counting of the planned visits that patients have missed, each day by the plan of that day."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, select
from sqlmodel import Session, col, func

from kinetar_server.core.clock import to_local_time
from kinetar_server.core.db.tables import AnyRow
from kinetar_server.patients.queries import DEFAULT_PLAN
from kinetar_server.patients.tables import PatientRow, PlanRow
from kinetar_server.recordings.tables import VisitRow

_WINDOW_DAYS = 7


class _Schedule(NamedTuple):
    """How often a plan asks for visits, from the time `since` on."""

    since: datetime
    weekdays: Sequence[int]
    visits_per_day: int


class MissedVisits:
    """The recent plans and visits of some patients, from which their missed visits follow.

    Args:
        session: The transaction.
        patient_filter: A condition on `PatientRow` that selects the patients.
        as_of: The current time.
    """

    def __init__(
        self, session: Session, patient_filter: ColumnElement[bool], as_of: datetime
    ) -> None:
        self._as_of = as_of
        self._finished = _finished_visits(session, patient_filter, as_of)
        self._schedules = _recent_schedules(session, patient_filter, as_of)

    def count(self, patient: AnyRow) -> int:
        """Return how many planned visits a patient has missed in the seven days before today.

        No visit is due from a patient who has no link, or who has neither a plan nor a first visit.
        On the day on which a plan changes, the one that asks for less applies.

        Args:
            patient: A row with the patient's `id`, `reviewed_at`, `linked_at`, `first_visit_at`
                and `utc_offset_min`.
        """
        schedules = self._schedules[patient.id]
        if (began_at := patient.first_visit_at) and not (
            schedules and schedules[0].since <= began_at
        ):
            default = _Schedule(began_at, DEFAULT_PLAN.weekdays, DEFAULT_PLAN.visits_per_day)
            schedules = [default, *schedules]
        if not (schedules and patient.linked_at):
            return 0

        def day_of(time: datetime) -> date:
            return to_local_time(time, patient.utc_offset_min).date()

        today = day_of(self._as_of)
        starts = [day_of(schedule.since) for schedule in schedules]
        days_back = min(_WINDOW_DAYS, (today - max(starts[0], day_of(patient.linked_at))).days - 1)
        if patient.reviewed_at:
            days_back = min(days_back, (today - day_of(patient.reviewed_at)).days)
        periods = list(zip(schedules, starts, [*starts[1:], date.max], strict=True))
        missed = 0
        for day in (today - timedelta(back) for back in range(1, days_back + 1)):
            due = min(
                schedule.visits_per_day if day.isoweekday() in schedule.weekdays else 0
                for schedule, first_day, last_day in periods
                if first_day <= day <= last_day
            )
            missed += max(0, due - self._finished.get((patient.id, day), 0))
        return missed


def _recent_schedules(
    session: Session, patient_filter: ColumnElement[bool], as_of: datetime
) -> dict[int, list[_Schedule]]:
    """Return by patient id the plans that may have applied within the window, oldest first."""
    # Two more days cover the time that has passed today, and the start of the window's first day.
    earliest = as_of - timedelta(_WINDOW_DAYS + 2)
    last_before = (
        select(func.max(PlanRow.id))
        .where(col(PlanRow.created_at) <= earliest)
        .group_by(col(PlanRow.patient_id))
    )
    statement = (
        select(
            col(PlanRow.patient_id),
            col(PlanRow.created_at),
            col(PlanRow.weekdays),
            col(PlanRow.visits_per_day),
        )
        .join(PatientRow)
        .where(patient_filter)
        .where((col(PlanRow.created_at) > earliest) | col(PlanRow.id).in_(last_before))
        .order_by(col(PlanRow.id))
    )
    schedules = defaultdict(list)
    for patient_id, since, weekdays, visits_per_day in session.connection().execute(statement):
        schedules[patient_id].append(_Schedule(since, weekdays, visits_per_day))
    return schedules


def _finished_visits(
    session: Session, patient_filter: ColumnElement[bool], as_of: datetime
) -> dict[tuple[int, date], int]:
    """Count the recent finished visits that were not bad moments, by patient id and day."""
    # Go back one more day, because a patient's local date may be a day behind the UTC date.
    earliest = as_of.date() - timedelta(_WINDOW_DAYS + 1)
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
