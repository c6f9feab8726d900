"""Simulated daily wear for the patient whose doses wear off.

It is stored as an upload, and a worker analyses it like any other daily wear.
"""

from datetime import datetime, time, timedelta
from uuid import uuid4

from sqlmodel import Session, select

from kinetar.recording import Placement, Recording
from kinetar.tasks.daily_wear.simulation import DailyLife, simulate_wear
from kinetar_server.accounts import users
from kinetar_server.app.service import Service
from kinetar_server.core.clock import now
from kinetar_server.demo import personas
from kinetar_server.demo.history import CLINICIAN
from kinetar_server.patients import queries as patients
from kinetar_server.recordings import intake
from kinetar_server.recordings.kinds import held_sensors
from kinetar_server.uploads.work import PackedPart, pack_part
from kinetar_server.wear import annotations, parts
from kinetar_server.wear.enums import DAILY_WEAR
from kinetar_server.wear.schemas import DoseTimes, NewMotorTotal
from kinetar_server.wear.tables import DoseTimesRow

_CODE = "SIM-02"
_START_HOUR, _DURATION_H = 11, 6
_NAP_H = (13.7, 14.4)


async def add(service: Service) -> None:
    """Add six hours of yesterday's wear to the store of `service`, on the first start only."""
    if await service.database.read(_needs_demo_wear):
        uploads = await service.request_worker.call(_simulate_uploads)
        await service.database.write(_store, uploads)
        service.queue.wake()


def _needs_demo_wear(session: Session) -> bool:
    return bool(patients.find(session, _CODE)) and not session.exec(select(DoseTimesRow)).first()


def _motor_total(hour: float) -> int:
    """Return the simulated motor total at `hour` of the day."""
    since_dose_h = hour - max(dose for dose in personas.DOSE_HOURS if dose <= hour)
    return round(14 + 24 * personas.wearing_off(since_dose_h))


def _simulate_uploads() -> list[PackedPart]:
    life = DailyLife(
        total=lambda time_s: _motor_total(_START_HOUR + time_s / 3600),
        duration_s=_DURATION_H * 3600,
        asleep=lambda time_s: _NAP_H[0] < _START_HOUR + time_s / 3600 < _NAP_H[1],
        rate_hz=32,
    )
    wrist, ankle = simulate_wear(life)
    worn = Recording({Placement.FOREARM: wrist, Placement.SHIN: ankle})
    return list(map(pack_part, parts.split(held_sensors(worn))))


def _store(session: Session, uploads: list[PackedPart]) -> None:
    patient, clinician = patients.require(session, _CODE), users.require(session, CLINICIAN)
    day = now().astimezone().date() - timedelta(1)
    began_at = datetime.combine(day, time(_START_HOUR)).astimezone()
    for part in uploads:
        new = intake.NewRecording(
            uuid=uuid4(),
            patient_id=patient.id,
            task=DAILY_WEAR,
            side=personas.RIGHT,
            placements=list(part.caveats),
            recorded_at=began_at + timedelta(seconds=part.start_s),
        )
        intake.add_upload(session, new, part.batches)
    doses = DoseTimes(day=patient.created_at.date(), times=list(map(time, personas.DOSE_HOURS)))
    annotations.set_doses(session, patient.id, clinician.id, doses)
    for hour, state in (11.5, "off"), (13, "on"):
        at = time(int(hour), int(hour % 1 * 60))
        total = NewMotorTotal(day=day, time=at, total=_motor_total(hour), state=state)
        annotations.add_total(session, patient.id, clinician.id, total)
