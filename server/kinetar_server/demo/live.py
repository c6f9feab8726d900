"""A simulated patient who records continuously, over a real WebSocket."""

import asyncio
import logging
from itertools import cycle

from sqlmodel import Session, col, delete, select

from kinetar.simulate import simulate
from kinetar_server.api.server import Server
from kinetar_server.core.errors import ServiceError
from kinetar_server.demo import personas
from kinetar_server.patients import links
from kinetar_server.patients import queries as patients
from kinetar_server.recordings.enums import Source
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.relay.client import Relay
from kinetar_server.relay.link import Link

KEPT_RECORDINGS = 3
"""How many of the live patient's finished recordings are kept."""
_PAUSE_AFTER_FAULT_S = 5

log = logging.getLogger(__name__)


async def stream_forever(server: Server) -> None:
    """Stream one simulated recording after another to `server`, until cancelled."""
    for seed, movement in enumerate(cycle(personas.LIVE_MOVEMENTS)):
        camera = movement is personas.LIVE_CAMERA_MOVEMENT
        simulation = await asyncio.to_thread(simulate, movement, seed=seed, camera=camera)
        try:
            link = await server.service.database.write(prepare_recording, server.local_url)
            cert = server.service.settings.cert
            await Relay(
                link, simulation.recording, movement.task, side=movement.side, cert=cert
            ).run()
        except ServiceError as error:
            log.warning("The demo's live stream broke off. %s", error)
            await asyncio.sleep(_PAUSE_AFTER_FAULT_S)


def prepare_recording(session: Session, base_url: str) -> Link:
    """Return a new link under `base_url` for the live patient's next recording.

    Their older and unfinished streams are deleted first, so that the store stays small.
    """
    code = personas.LIVE_PATIENT
    patient = patients.find(session, code) or patients.add(session, code, simulated=True)
    streams = (
        col(RecordingRow.patient_id) == patient.id,
        col(RecordingRow.source) == Source.STREAM,
    )
    finished = select(RecordingRow.id).where(*streams, col(RecordingRow.complete))
    kept = finished.order_by(col(RecordingRow.id).desc()).limit(KEPT_RECORDINGS)
    session.exec(delete(RecordingRow).where(*streams, col(RecordingRow.id).not_in(kept)))
    return Link.parse(links.replace(session, patient, base_url).link)
