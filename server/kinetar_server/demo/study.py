"""The demo's study: three simulated raters have finished it, and the visitor is the fourth."""

import logging
from collections.abc import Callable
from pathlib import Path
from random import Random
from uuid import UUID

import numpy as np
from sqlmodel import Session, col, select

from kinetar import Span, animate
from kinetar.results import FRAME_RATE_HZ
from kinetar_server.accounts import users
from kinetar_server.app.service import Service
from kinetar_server.core.errors import ServiceError
from kinetar_server.demo import history
from kinetar_server.demo import links as demo_links
from kinetar_server.recordings import results
from kinetar_server.recordings.samples import load_recording
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.recordings.work import StoredRecording
from kinetar_server.studies import design, entries, raters, rating_sessions, starting
from kinetar_server.studies.enums import StudyState
from kinetar_server.studies.schemas import Answers, NewDraw, NewStudy
from kinetar_server.studies.tables import EntryRow, RaterRow, StudyRow

_NEW = NewStudy(title="Avatar against video (simulated)", task="pronation-supination")
_DRAWS = (
    NewDraw(count=2, seed=1, per_patient=2, group="hardly affected", patients=["SIM-01"]),
    NewDraw(count=6, seed=1, per_patient=2, group="affected"),
)
_CRITERIA = """\
Judge the speed, the size and any halts, from 0 for unimpaired to 4 for barely possible.

A site puts its licensed criteria here. This demo has no real videos: films of the avatar \
stand in for them."""
_VISITOR = "You"
_FILM_SIDE_PX, _FILM_STEP = 400, 2

log = logging.getLogger(__name__)


async def visitor_link(service: Service, base_url: str) -> str | None:
    """Makes the study at the first start. None where a visitor has closed it, or is in its way."""
    try:
        study = await service.database.write(_find_or_draft)
        if study.state is StudyState.DRAFT:
            for entry_id, row in await service.database.read(_unfilmed, study.id):
                await _attach_film(service, entry_id, row)
            start = await starting.prepare(service, study, Random(1))
            await service.database.write(_start_and_rate, study, start)
        return await service.database.write(_link, study, base_url)
    except ServiceError as error:
        log.warning("The demo's study could not be made. %s", error)
        return None


def film_stand_in(stored: StoredRecording, span: Span, target: Path) -> None:
    """Runs in a worker."""
    from kinetar.video.encoding import write_mp4
    from kinetar.video.rendering import render_frames

    animation = animate(stored.decode()[0], stored.task, side=stored.side)
    first, last = (round(time_s * FRAME_RATE_HZ) for time_s in (span.start_s, span.end_s))
    frames = np.arange(len(animation))[first:last:_FILM_STEP]
    write_mp4(target, render_frames(animation, frames, _FILM_SIDE_PX))


def _find_or_draft(session: Session) -> StudyRow:
    seeded = select(StudyRow).join(RaterRow).where(col(RaterRow.simulated))
    if study := session.exec(seeded).first():
        return study
    study = design.create(session, _NEW, _CRITERIA, users.require(session, demo_links.USER).id)
    design.set_team(session, study.id, [demo_links.USER, history.RESEARCHER])
    for draw in _DRAWS:
        entries.add_drawn(session, study.id, draw)
    for number in (1, 2, 3):
        raters.add(session, study.id, f"Simulated rater {number}").simulated = True
    raters.add(session, study.id, _VISITOR)
    return study


def _unfilmed(session: Session, study_id: int) -> list[tuple[int, RecordingRow]]:
    rows = select(EntryRow.id, RecordingRow).join(RecordingRow)
    return list(
        session.exec(rows.where(EntryRow.study_id == study_id, col(EntryRow.video).is_(None)))
    )


async def _attach_film(service: Service, entry_id: int, row: RecordingRow) -> None:
    async def name_it(name: UUID) -> None:
        await service.database.write(entries.change, entry_id, video=name)

    found = await service.database.read(results.require_assessment, row.id)
    whole = Span(0, found.duration_s)
    movement = next((phase for phase in found.phases if phase.name == "movement"), whole)
    stored = await service.database.read(load_recording, row)
    async with service.videos.scratch_folder() as desk:
        await service.slow_worker.call(film_stand_in, stored, movement, desk / "film.mp4")
        await service.videos.add(desk / "film.mp4", name_it)


def _start_and_rate(session: Session, study: StudyRow, start: Callable[[Session], None]) -> None:
    """A simulated rating is the machine's score, with a leaning for each rater and noise."""
    start(session)
    chance = Random(1)
    for rater in (each for each in design.raters_of(session, study.id) if each.simulated):
        leaning = chance.gauss(0, 0.25)
        while showing := rating_sessions.describe(session, rater.user_id).current:
            machine = (
                rating_sessions.find_showing(session, rater.user_id, showing.position).entry.score
                or 0
            )
            score = min(4, max(0, round(chance.gauss(machine + leaning, 0.5))))
            rating_sessions.rate(session, rater.user_id, showing.position, score)
        answers = Answers(answers=[chance.randint(2, 5) for _ in study.questions])
        rating_sessions.finish(session, rater.user_id, answers)


def _link(session: Session, study: StudyRow, base_url: str) -> str | None:
    is_open = session.get_one(StudyRow, study.id).state is StudyState.RATING
    for rater in design.raters_of(session, study.id):
        if is_open and rater.name == _VISITOR:
            return raters.link_for(session, rater, base_url).link
    return None
