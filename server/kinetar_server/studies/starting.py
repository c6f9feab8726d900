"""Preparation of a study's start.

The replays are computed first, outside the transaction that freezes the study.
"""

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
    service: StudyServices, study: StudyRow, rng: Random | None = None
) -> Callable[[Session], None]:
    """Compute a study's replays, and return the query that starts the study.

    Args:
        service: Provides the store and the worker process.
        study: The draft study.
        rng: The source of randomness for the raters' orders, or None for the operating system's.

    Raises:
        ServiceError: With `conflict`, if the study cannot start or a recording has no animation.
    """
    recordings = await service.database.read(design.recordings_to_freeze, study.id)
    to_animate = recordings if Medium.AVATAR in study.media else {}
    return partial(
        design.start,
        study_id=study.id,
        revisions={entry_id: row.revision for entry_id, row in recordings.items()},
        replays={entry_id: await _replay(service, row) for entry_id, row in to_animate.items()},
        rng=rng or SystemRandom(),
    )


async def _replay(service: StudyServices, row: RecordingRow) -> Replay:
    try:
        assessment = await service.database.read(results.require_assessment, row.id)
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
    return Replay(animation=animation, phases=assessment.phases, gaps=assessment.gaps)
