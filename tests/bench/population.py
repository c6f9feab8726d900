"""Fills a store with a simulated clinic, in bulk: real results, and no samples."""

import random
from datetime import UTC, datetime, timedelta
from uuid import uuid4

from sqlalchemy import insert
from sqlmodel import Session, select

from kinetar_server.accounts import users
from kinetar_server.audit.tables import AuditRow
from kinetar_server.patients import queries as patients
from kinetar_server.ratings.tables import RatingRow
from kinetar_server.recordings.tables import ChangeRow, RecordingRow, ResultRow, VisitRow
from tests.support.history import History, days_ago
from tests.support.server import enrol


def populate(session: Session, recordings_by_code: dict[str, int]) -> None:
    """Each patient has a visit a day up to today, with both sides. Nobody has been reviewed."""
    rng, today = random.Random(0), datetime.now(UTC)
    ids = {}
    for code in recordings_by_code:
        enrol(session, code, "http://127.0.0.1")
        patient = patients.require(session, code)
        patient.created_at, ids[code] = today - timedelta(4000), patient.id
    user_id = users.find(session, "clinician").id
    visit, recording, result = _templates(session, patient.id)

    # Rows are inserted day by day, so that a patient's rows are scattered as in a real store.
    visit_id = recording_id = 1
    for age_days in reversed(range(max(recordings_by_code.values()) // 2)):
        rows = {table: [] for table in (VisitRow, RecordingRow, ResultRow, ChangeRow, RatingRow)}
        rows[AuditRow] = []
        at = today - timedelta(age_days)
        for code in (code for code, count in recordings_by_code.items() if 2 * age_days < count):
            visit_id += 1
            own = {"patient_id": ids[code], "received_at": at}
            answers = {
                "medication": rng.choice(["on", "off"]),
                "flagged_at": at if rng.random() < 0.02 else None,
            }
            key = {"id": visit_id, "uuid": uuid4(), "started_at": at, "day": at.date()}
            rows[VisitRow].append(visit | own | answers | key)
            for side in ("left", "right"):
                recording_id += 1
                key = {"id": recording_id, "uuid": uuid4(), "visit_id": visit_id}
                rows[RecordingRow].append(recording | own | key | {"side": side, "recorded_at": at})
                of, score = {"recording_id": recording_id, "created_at": at}, rng.uniform(0, 4)
                scored = {"side": side, "score": round(score), "score_continuous": score}
                rows[ResultRow].append(result | of | scored)
                if rng.random() < 0.01:
                    rows[ChangeRow].append(of | {"usual_score": 2})
                if rng.random() < 0.1:
                    rated = {"user_id": user_id, "score": 2, "note": "", "machine_hidden": False}
                    rows[RatingRow].append(of | rated)
                seen = {"channel": "session", "action": "saw-recording", "recording": key["uuid"]}
                rows[AuditRow].append(
                    seen | {"at": at, "user_id": user_id, "patient_id": ids[code]}
                )
        for table, values in rows.items():
            if values:
                session.connection().execute(insert(table), values)


def _templates(session: Session, patient_id: int) -> list[dict]:
    """Return the rows that the server writes for one recording, and delete that recording."""
    History(session, patient_id).add_recording(days_ago(1), 2.0)
    rows = [session.exec(select(table)).one() for table in (VisitRow, RecordingRow, ResultRow)]
    templates = [row.model_dump() for row in rows]
    session.delete(rows[0])
    session.flush()
    return templates
