"""Adds earlier visits to a patient, with chosen scores on copies of one simulated recording."""

from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from functools import cache
from uuid import uuid4

from kinetar import Placement, Side, assess
from kinetar.simulate import Turning, simulate
from kinetar_server.patients import queries as patients
from kinetar_server.recordings import batches, intake, jobs, visits
from kinetar_server.recordings.kinds import SCORED_TASK
from kinetar_server.recordings.schemas import VisitReport
from kinetar_server.recordings.tables import RecordingRow

TASK = "pronation-supination"
OLDER_METHOD = {"method_version": "1"}
PROBABLY_1 = {"score_probabilities": (0.1, 0.6, 0.25, 0.045, 0.005)}
PATIENT_ZONE = timezone(timedelta(hours=-5))


def days_ago(days: int, hour: int = 9) -> datetime:
    """Return the given hour of an earlier day, in the patient's time zone."""
    return datetime.now(PATIENT_ZONE).replace(
        hour=hour, minute=0, second=0, microsecond=0
    ) - timedelta(days)


@cache
def _analysed_recording():
    recording = simulate(Turning(halts=1)).recording
    return batches.split_into_batches(recording.sensors.values()), assess(recording, TASK)


@contextmanager
def history_of(server, code: str):
    with server.open_database() as database, database.transaction() as session:
        yield History(session, patients.require(session, code).id)


class History:
    def __init__(self, session, patient_id: int) -> None:
        self.session, self.patient_id = session, patient_id

    def add_visit(self, at: datetime, **answers):
        visit = uuid4()
        usual = {"bad_moment": False, "medication": "on", "last_dose": "1-2h", "finished": True}
        report = VisitReport(started_at=at, **usual | {"not_done": []} | answers)
        visits.merge_report(self.session, visit, self.patient_id, report)
        return visit

    def add_recording(
        self,
        at: datetime,
        score: float | None,
        side="right",
        scorer="rules",
        result=None,
        **answers,
    ) -> str:
        """Add a visit with one analysed recording, and return the recording's id.

        `result` holds further fields to replace in the assessment.
        """
        packed, assessment = _analysed_recording()
        new = intake.NewRecording(
            uuid=uuid4(),
            patient_id=self.patient_id,
            task=TASK,
            side=side and Side(side),
            placements=[Placement.FOREARM],
            recorded_at=at,
            visit=self.add_visit(at, **answers),
        )
        row = self.session.get(RecordingRow, intake.add_upload(self.session, new, packed))
        rounded = None if score is None else int(score + 0.5)
        scored = replace(
            assessment, side=new.side, score=rounded, score_continuous=score, scorer=scorer
        )
        jobs.complete(self.session, row, SCORED_TASK, replace(scored, **result or {}))
        return str(new.uuid)
