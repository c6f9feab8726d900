"""The calls from lower features to higher ones, which the layers forbid as imports.

A lower feature declares what it needs in its own `hooks.py`, and takes that as an argument. The
server, the cluster's workers, the commands and the demo all pass the values defined here.
"""

from sqlmodel import Session, select

from kinetar_server.accounts.hooks import UserHooks
from kinetar_server.app.kinds import RECORDING_KINDS
from kinetar_server.patients import care
from kinetar_server.patients.hooks import PatientHooks
from kinetar_server.ratings import clips
from kinetar_server.ratings import queries as ratings
from kinetar_server.ratings.tables import ClipRow, RatingRow
from kinetar_server.recordings import queries as recordings
from kinetar_server.recordings.hooks import RecordingHooks
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.scorers import registry
from kinetar_server.studies import entries, raters
from kinetar_server.studies.tables import EntryRow


def _withdraw_assignments(session: Session, user_id: int) -> None:
    care.unassign_user(session, user_id)
    clips.unassign_user(session, user_id)


def _leave_research(session: Session, patient_id: int) -> None:
    clips.remove_patient(session, patient_id)
    entries.remove_patient(session, patient_id)
    registry.forget_patient(session, patient_id)


def _invalidate_results(session: Session, row: RecordingRow) -> None:
    RECORDING_KINDS.of(row.task).discard_result(session, row.id)
    ratings.mark_outdated(session, row.id)


def _is_in_use(session: Session, recording_id: int) -> bool:
    return any(
        session.exec(select(table.recording_id).filter_by(recording_id=recording_id)).first()
        for table in (RatingRow, ClipRow, EntryRow)
    )


USER_HOOKS = UserHooks(
    study_user_ids=raters.user_ids,
    count_patients=care.count_patients,
    on_role_change=_withdraw_assignments,
)
PATIENT_HOOKS = PatientHooks(
    leave_research=_leave_research,
    count_recordings=recordings.count_of_patient,
)
RECORDING_HOOKS = RecordingHooks(
    on_reopen=_invalidate_results,
    is_in_use=_is_in_use,
    active_model=registry.active_model,
)
