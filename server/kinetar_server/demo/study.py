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

_STUDY = NewStudy(title="Avatar against video (simulated)", task="pronation-supination")
_DRAWS = (
    NewDraw(count=2, seed=1, per_patient=2, group="hardly affected", patients=["SIM-01"]),
    NewDraw(count=6, seed=1, per_patient=2, group="affected"),
)
_CRITERIA = """\
Judge the speed, the size and any halts, from 0 for unimpaired to 4 for barely possible.

A site puts its licensed criteria here. This demo has no real videos: films of the avatar \
stand in for them."""
_VISITOR = "You"
_VIDEO_SIZE_PX, _VIDEO_FRAME_STEP = 400, 2

log = logging.getLogger(__name__)


async def visitor_link(service: Service, base_url: str) -> str | None:
    """Return the link with which the visitor rates in the study, creating the study if need be.

    Args:
        service: The demo's service.
        base_url: The server's URL.

    Returns:
        The link, or None if a visitor has closed the study or changed something that it needs.
    """
    try:
        study = await service.database.write(_find_or_create)
        if study.state is StudyState.DRAFT:
            for entry_id, row in await service.database.read(_entries_without_video, study.id):
                await _attach_video(service, entry_id, row)
            start = await starting.prepare(service, study, Random(1))
            await service.database.write(_start_and_rate, study, start)
        return await service.database.write(_open_rating_link, study, base_url)
    except ServiceError as error:
        log.warning("The demo's study could not be made. %s", error)
        return None


def _render_placeholder_video(stored: StoredRecording, span: Span, target: Path) -> None:
    """Render the avatar during `span` of `stored` as the MP4 `target`, in place of a real video.

    This runs in a worker process.
    """
    from kinetar.video.encoding import write_mp4
    from kinetar.video.rendering import render_frames

    animation = animate(stored.decode()[0], stored.task, side=stored.side)
    first, last = (round(time_s * FRAME_RATE_HZ) for time_s in (span.start_s, span.end_s))
    frames = np.arange(len(animation))[first:last:_VIDEO_FRAME_STEP]
    write_mp4(target, render_frames(animation, frames, _VIDEO_SIZE_PX))


def _find_or_create(session: Session) -> StudyRow:
    seeded = select(StudyRow).join(RaterRow).where(col(RaterRow.simulated))
    if study := session.exec(seeded).first():
        return study
    study = design.create(session, _STUDY, _CRITERIA, users.require(session, demo_links.USER).id)
    design.set_team(session, study.id, [demo_links.USER, history.RESEARCHER])
    for draw in _DRAWS:
        entries.add_drawn(session, study.id, draw)
    for number in (1, 2, 3):
        raters.add(session, study.id, f"Simulated rater {number}").simulated = True
    raters.add(session, study.id, _VISITOR)
    return study


def _entries_without_video(session: Session, study_id: int) -> list[tuple[int, RecordingRow]]:
    rows = select(EntryRow.id, RecordingRow).join(RecordingRow)
    return list(
        session.exec(rows.where(EntryRow.study_id == study_id, col(EntryRow.video).is_(None)))
    )


async def _attach_video(service: Service, entry_id: int, row: RecordingRow) -> None:
    async def set_entry_video(name: UUID) -> None:
        await service.database.write(entries.change, entry_id, video=name)

    assessment = await service.database.read(results.require_assessment, row.id)
    whole = Span(0, assessment.duration_s)
    movement = next((phase for phase in assessment.phases if phase.name == "movement"), whole)
    stored = await service.database.read(load_recording, row)
    async with service.videos.scratch_folder() as folder:
        await service.slow_worker.call(
            _render_placeholder_video, stored, movement, folder / "film.mp4"
        )
        await service.videos.add(folder / "film.mp4", set_entry_video)


def _start_and_rate(session: Session, study: StudyRow, start: Callable[[Session], None]) -> None:
    """Start the study, and let its simulated raters finish it.

    A simulated rating is the machine's score plus the rater's own bias and random noise.
    """
    start(session)
    rng = Random(1)
    for rater in (each for each in design.raters_of(session, study.id) if each.simulated):
        bias = rng.gauss(0, 0.25)
        while showing := rating_sessions.describe(session, rater.user_id).current:
            machine_score = (
                rating_sessions.find_showing(session, rater.user_id, showing.position).entry.score
                or 0
            )
            score = min(4, max(0, round(rng.gauss(machine_score + bias, 0.5))))
            rating_sessions.rate(session, rater.user_id, showing.position, score)
        answers = Answers(answers=[rng.randint(2, 5) for _ in study.questions])
        rating_sessions.finish(session, rater.user_id, answers)


def _open_rating_link(session: Session, study: StudyRow, base_url: str) -> str | None:
    is_open = session.get_one(StudyRow, study.id).state is StudyState.RATING
    for rater in design.raters_of(session, study.id):
        if is_open and rater.name == _VISITOR:
            return raters.issue_link(session, rater, base_url).link
    return None
