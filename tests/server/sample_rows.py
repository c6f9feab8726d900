"""Fills a store so that no table is empty."""

from datetime import date
from uuid import uuid4

from kinetar_server.accounts import user_tokens, users
from kinetar_server.accounts.enums import Role
from kinetar_server.app.hooks import PATIENT_HOOKS
from kinetar_server.audit import queries as audit
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.core.clock import now
from kinetar_server.device_checks.schemas import DeviceFindings
from kinetar_server.device_checks.tables import DeviceCheckRow
from kinetar_server.patients import consents
from kinetar_server.patients import queries as patients
from kinetar_server.patients.tables import (
    CameraAgreementRow,
    ErasureKind,
    ErasureRow,
    MedicationChangeRow,
    PlanRow,
    RevokedPushTokenRow,
)
from kinetar_server.ratings.tables import ClipRow, RatingRow
from kinetar_server.recordings.tables import PushRow, ReanalysisRow, RecordingRow
from kinetar_server.scorers.enums import TrainingState
from kinetar_server.scorers.tables import ScorerFileRow, ScorerRow, TrainingPatientRow
from kinetar_server.wear.tables import DoseTimesRow, MotorTotalRow, WearRow
from tests.server.stores import add_analysed, add_queued
from tests.support.history import History, days_ago
from tests.support.server import enrol

TEXT = "Größe \U0001f590 'x' \\N\n%s"
PASSED_CHECK = dict.fromkeys(DeviceFindings.model_fields, "passed")


def fill_initial_tables(session) -> None:
    """Fill the tables of the first migration. The last patient added is then erased."""
    recording = add_analysed(session)
    enrol(session, "P-1", "")
    patient, rater = patients.require(session, "P-1").id, users.add(session, "r", Role.RATER, "h")
    history = History(session, patient)
    for day in range(7):
        history.add_recording(days_ago(9 - day), 1 + 2 * (day == 6))
    user_tokens.issue_link(session, rater, "")
    consents.record(session, patient, Channel.PATIENT_LINK, None, PATIENT_HOOKS, research=True)
    audit.add(session, audit.NewEntry(Action.RATED, user_id=rater.id, patient_id=patient))
    by_rater = {"recording_id": recording, "user_id": rater.id}
    rows = [
        PlanRow(patient_id=patient, steps=[], weekdays=[0, 6], visits_per_day=2, show_scores=True),
        MedicationChangeRow(
            patient_id=patient, user_id=rater.id, day=date(2026, 3, 2), description=TEXT
        ),
        PushRow(recording_id=recording, key=b"\0", first_ns=2**62, last_ns=2**62 + 1),
        RatingRow(**by_rater, score=None, note=TEXT, machine_hidden=True),
        ClipRow(**by_rater),
    ]
    session.add_all(rows)
    erased = session.get_one(RecordingRow, add_queued(session)).patient_id
    patients.delete_with_data(session, erased, PATIENT_HOOKS)


def fill_wear_and_scorers(session) -> None:
    """Fill the tables that later migrations added. Call `fill_initial_tables` first."""
    scorer = ScorerRow(task="t", rater=None, order={"a": None}, state=TrainingState.FAILED)
    session.add(scorer)
    session.flush()
    noted = {"patient_id": 1, "user_id": 1}
    rows = [
        ErasureRow(kind=ErasureKind.PATIENT, digest="0" * 64),
        ReanalysisRow(patient_id=1, running=False, total=2, failed=1, last_error=TEXT),
        RevokedPushTokenRow(digest=b"\0", patient_id=1, refused_at=now()),
        CameraAgreementRow(patient_id=1, agreed=True),
        DeviceCheckRow(patient_id=1, uuid=uuid4(), findings=PASSED_CHECK),
        ScorerFileRow(scorer_id=scorer.id, content=bytes(range(256))),
        TrainingPatientRow(scorer_id=scorer.id, patient_id=1),
        WearRow(recording_id=1, method_version="1", format=1, document=TEXT, features=b""),
        DoseTimesRow(**noted, day=date(2026, 3, 2), only_that_day=False, times=["08:00"]),
        MotorTotalRow(**noted, at=now(), utc_offset_min=60, total=30, state=None),
    ]
    session.add_all(rows)
