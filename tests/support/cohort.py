"""Twelve consenting patients in a store, each with one simulated recording and three ratings."""

from uuid import UUID, uuid4

from kinetar import Side
from kinetar_server.accounts import users
from kinetar_server.accounts.enums import Role
from kinetar_server.app.hooks import PATIENT_HOOKS
from kinetar_server.audit.enums import Channel
from kinetar_server.patients import consents
from kinetar_server.patients import queries as patients
from kinetar_server.ratings import queries as ratings
from kinetar_server.ratings.schemas import NewRating
from kinetar_server.recordings import batches, intake, jobs
from kinetar_server.recordings.kinds import SCORED_TASK
from kinetar_server.recordings.tables import RecordingRow
from tests.support.examples import filmed_recording, simulated_recording


def add_cohort(server, *, camera: bool = False) -> list[str]:
    """Add the patients, and return the ids of their recordings.

    The rater `lenient` scores one point lower than the other two. The first six patients are
    assigned to `clinician`. They turn a hand, or with `camera` they tap in front of one.
    """
    with server.open_database() as database, database.transaction() as session:
        raters = {
            (users.find(session, name) or users.add(session, name, Role.CLINICIAN, None)).id: more
            for name, more in (("clinician", 2), ("colleague", 2), ("lenient", 1))
        }
        return [_add(session, number, raters, camera) for number in range(12)]


def _add(session, number: int, raters: dict[int, int], camera: bool) -> str:
    patients.enrol(session, f"C-{number}", "", ["clinician"] * (number < 6))
    patient = patients.require(session, f"C-{number}")
    patient.uuid = UUID(int=number)  # The UUID determines the pseudonym, and so the fold.
    consents.record(session, patient.id, Channel.PATIENT_LINK, None, PATIENT_HOOKS, research=True)
    simulated = filmed_recording if camera else simulated_recording
    recording, assessment = simulated(level := number % 3, number)
    new = intake.NewRecording(
        uuid=uuid4(),
        patient_id=patient.id,
        task=assessment.task,
        side=Side.RIGHT,
        placements=list(recording.sensors),
        recorded_at=None,
    )
    key = intake.add_upload(session, new, batches.split_into_batches(recording.sensors.values()))
    jobs.complete(session, session.get(RecordingRow, key), SCORED_TASK, assessment)
    for user_id, more in raters.items():
        ratings.add(session, key, user_id, NewRating(score=level + more))
    return str(new.uuid)
