"""Fills an empty store with the demo's history."""

from contextlib import closing
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from uuid import uuid4

from sqlmodel import Session

from kinetar.simulate import MARG, PHONE, simulate
from kinetar_server.accounts import links, users
from kinetar_server.demo import cast
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.service import Service
from kinetar_server.serving import Server
from kinetar_server.store import intake, patients
from kinetar_server.store.database import Database
from kinetar_server.streaming import batches
from kinetar_server.vocabulary import Role

_USER = "demo"
_VISITOR = "YOU"


def refuse_real_store(directory: Path) -> None:
    """The demo would add made-up patients to it, and hand out an admin's link."""
    with closing(Database(directory)) as database:
        if database.write_blocking(_is_real):
            raise ServiceError(
                ErrorCode.CONFLICT,
                f"{directory} holds real users or patients: give the demo a directory of its own.",
            )


async def populate(service: Service) -> None:
    """Returns once the history is analysed. A store that has it already is left as it is."""
    recording_ids = await service.database.write(_add_cast)
    service.queue.wake()
    for recording_id in recording_ids:
        await service.queue.settled(recording_id)


async def sign_in_link(server: Server) -> str:
    return await server.service.database.write(_issue_link, server.url)


async def visitor_link(server: Server) -> str:
    """For whoever tries the patient's page. The links of earlier starts keep working."""
    return await server.service.database.write(_issue_visitor_link, server.url)


def _issue_visitor_link(session: Session, base_url: str) -> str:
    visitor = patients.find(session, _VISITOR)
    if visitor is None:
        visitor = patients.add(session, _VISITOR)
        plan = patients.DEFAULT_PLAN.model_copy(update={"show_scores": True})
        patients.set_plan(session, visitor.id, plan)
    return links.issue(session, visitor, base_url).link


def _is_real(session: Session) -> bool:
    in_use = users.any_exist(session) or patients.any_exist(session, simulated=False)
    return in_use and not patients.any_exist(session, simulated=True)


def _issue_link(session: Session, base_url: str) -> str:
    user = users.find(session, _USER) or users.add(session, _USER, Role.ADMIN, None)
    return users.issue_link(session, user, base_url)


def _add_cast(session: Session) -> list[int]:
    if patients.any_exist(session, simulated=True):
        return []
    recording_ids, seeds = [], count()
    for code, takes in cast.HISTORIES.items():
        patient = patients.add(session, code, simulated=True)
        recording_ids += [_add_take(session, patient.id, take, next(seeds)) for take in takes]
    patients.add(session, cast.LIVE_PATIENT, simulated=True)
    return recording_ids


def _add_take(session: Session, patient_id: int, take: cast.Take, seed: int) -> int:
    device = MARG if take.upper_arm else PHONE
    recording = simulate(
        take.movement, device=device, seed=seed, upper_arm=take.upper_arm
    ).recording
    new = intake.NewRecording(
        uuid=uuid4(),
        patient_id=patient_id,
        task=cast.TASK,
        side=take.movement.side,
        placements=list(recording.sensors),
        recorded_at=datetime.now().astimezone() - timedelta(hours=take.hours_ago),
    )
    return intake.add_upload(session, new, batches.split(recording.sensors.values()))
