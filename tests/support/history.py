"""Gives a patient a past: visits and results with chosen scores, on one simulated take."""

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
CLOCK = timezone(timedelta(hours=-5))


def days_ago(days: int, hour: int = 9) -> datetime:
    """On the patient's clock."""
    return datetime.now(CLOCK).replace(hour=hour, minute=0, second=0, microsecond=0) - timedelta(
        days
    )


@cache
def one_take():
    recording = simulate(Turning(halts=1)).recording
    return batches.split(recording.sensors.values()), assess(recording, TASK)


@contextmanager
def past_of(server, code: str):
    with server.open_database() as database, database.transaction() as session:
        yield Past(session, patients.require(session, code).id)


class Past:
    def __init__(self, session, patient_id: int) -> None:
        self.session, self.patient_id = session, patient_id

    def visit(self, at: datetime, **said):
        visit = uuid4()
        usual = {"bad_moment": False, "medication": "on", "last_dose": "1-2h", "finished": True}
        report = VisitReport(started_at=at, **usual | {"not_done": []} | said)
        visits.report(self.session, visit, self.patient_id, report)
        return visit

    def take(self, at: datetime, score: float | None, side="right", scorer="rules", **said) -> str:
        """A visit with one recording. Gives the recording's id."""
        packed, assessment = one_take()
        new = intake.NewRecording(
            uuid=uuid4(),
            patient_id=self.patient_id,
            task=TASK,
            side=side and Side(side),
            placements=[Placement.FOREARM],
            recorded_at=at,
            visit=self.visit(at, **said),
        )
        row = self.session.get(RecordingRow, intake.add_upload(self.session, new, packed))
        rounded = None if score is None else int(score + 0.5)
        result = replace(
            assessment, side=new.side, score=rounded, score_continuous=score, scorer=scorer
        )
        jobs.complete(self.session, row, SCORED_TASK, result)
        return str(new.uuid)
