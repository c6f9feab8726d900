"""Starts a study. Its replays are made first, outside the transaction that freezes it."""

from collections.abc import Callable
from functools import partial
from random import Random, SystemRandom

from sqlmodel import Session

from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients.tables import PatientRow
from kinetar_server.recordings import results
from kinetar_server.recordings.samples import load_recording
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.recordings.work import animate_stored
from kinetar_server.studies import design
from kinetar_server.studies.enums import Medium
from kinetar_server.studies.schemas import Replay
from kinetar_server.studies.services import StudyServices
from kinetar_server.studies.tables import StudyRow


async def prepare(
    service: StudyServices, study: StudyRow, chance: Random | None = None
) -> Callable[[Session], None]:
    """Gives the change to commit."""
    recordings = await service.database.read(design.to_freeze, study.id)
    shown = recordings if Medium.AVATAR in study.media else {}
    return partial(
        design.start,
        study_id=study.id,
        revisions={key: row.revision for key, row in recordings.items()},
        replays={key: await _replay(service, row) for key, row in shown.items()},
        chance=chance or SystemRandom(),
    )


async def _replay(service: StudyServices, row: RecordingRow) -> Replay:
    try:
        found = await service.database.read(results.require_assessment, row.id)
        stored = await service.database.read(load_recording, row)
        animation = await service.request_worker.call(animate_stored, stored)
    except ServiceError as error:
        if error.code not in (ErrorCode.UNUSABLE_INPUT, ErrorCode.ANALYSIS_FAILED):
            raise
        patient = await service.database.read(Session.get_one, PatientRow, row.patient_id)
        raise ServiceError(
            ErrorCode.CONFLICT,
            f"The recording of {patient.code} from {row.recorded_at:%Y-%m-%d %H:%M} UTC has no "
            f"avatar: take it out of the study. {error.message}",
        ) from None
    return Replay(animation=animation, phases=found.phases, gaps=found.gaps)
