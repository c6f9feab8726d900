"""Ranking of patients by what has happened since they were last reviewed.

All of a caller's patients are ranked on every request, so this module runs few statements, relies
on indexes, and fetches plain rows instead of ORM objects.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, ScalarSelect, select
from sqlmodel import Session, col, func

from kinetar_server.core.clock import now
from kinetar_server.core.db.tables import AnyRow, AnySelect
from kinetar_server.overview.missed_visits import MissedVisits
from kinetar_server.overview.schemas import Attention, Change
from kinetar_server.patients.links import LINKED_SINCE
from kinetar_server.patients.tables import PatientRow, PatientTokenRow, RevokedPushTokenRow
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.recordings.limbs import Limb
from kinetar_server.recordings.queries import is_scored
from kinetar_server.recordings.tables import ChangeRow, RecordingRow, ResultRow, VisitRow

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
            self.attention.refused_push_at,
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
    missed = MissedVisits(session, patient_filter, now())
    changes = _changes(session, patient_filter)
    patients = [
        RankedPatient(
            row.id,
            row.code,
            Attention(
                new_recordings=row.new_recordings,
                bad_moments=row.bad_moments,
                unable_visits=row.unable_visits,
                missed_visits=missed.count(row),
                refused_push_at=row.refused_push_at,
                changes=list(changes[row.id].values()),
            ),
        )
        for row in _patient_rows(session, patient_filter, kinds)
    ]
    return sorted(patients, key=lambda patient: patient.rank)


def _patient_rows(
    session: Session, patient_filter: ColumnElement[bool], kinds: RecordingKinds
) -> list[AnyRow]:
    """Return a row for each patient, with their new events and what `MissedVisits` needs."""

    def per_patient(table: Any, value: Any, *where: ColumnElement[bool]) -> ScalarSelect[Any]:
        rows = select(value).where(table.patient_id == _PATIENT_ID, *where)
        return rows.correlate(PatientRow).scalar_subquery()

    offsets = select(col(VisitRow.utc_offset_min)).where(col(VisitRow.patient_id) == _PATIENT_ID)
    newest_offset = offsets.order_by(col(VisitRow.started_at).desc()).limit(1).scalar_subquery()
    is_new = (col(RecordingRow.received_at) > _REVIEWED_AT) & is_scored(kinds)
    is_flagged = col(VisitRow.flagged_at) > _REVIEWED_AT
    is_unable = col(VisitRow.unable_at) > _REVIEWED_AT
    refused_at = col(RevokedPushTokenRow.refused_at)
    statement: AnySelect = select(
        _PATIENT_ID,
        col(PatientRow.code),
        col(PatientRow.reviewed_at),
        per_patient(RecordingRow, func.count(), is_new).label("new_recordings"),
        per_patient(VisitRow, func.count(), is_flagged).label("bad_moments"),
        per_patient(VisitRow, func.count(), is_unable).label("unable_visits"),
        per_patient(VisitRow, func.min(VisitRow.started_at)).label("first_visit_at"),
        per_patient(PatientTokenRow, LINKED_SINCE).label("linked_at"),
        per_patient(RevokedPushTokenRow, func.max(refused_at), refused_at > _REVIEWED_AT).label(
            "refused_push_at"
        ),
        newest_offset.label("utc_offset_min"),
    )
    return list(session.connection().execute(statement.where(patient_filter)).all())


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
