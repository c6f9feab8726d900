"""A study's life: draft, rating, closed."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from random import Random
from uuid import UUID

from sqlalchemy import ColumnElement, true
from sqlmodel import Session, col, delete, select

from kinetar.readers.tables.text import read_small_text
from kinetar.tasks import find_task
from kinetar_server.accounts import users
from kinetar_server.accounts.access import Access, UserCaller
from kinetar_server.accounts.enums import Role
from kinetar_server.core.clock import now
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.recordings.tables import RecordingRow, ResultRow
from kinetar_server.studies import order
from kinetar_server.studies.enums import Medium, StudyState
from kinetar_server.studies.schemas import Design, NewStudy, Replay
from kinetar_server.studies.tables import (
    REPLAY_FORMAT,
    EntryRow,
    RaterRow,
    ReplayRow,
    ShowingRow,
    StudyMemberRow,
    StudyRow,
)

_QUESTIONS = (
    "I could judge the speed of the movement on the avatar.",
    "I could judge its size, and any decrement, on the avatar.",
    "I could see hesitations and halts on the avatar.",
    "I was as sure of my ratings of the avatar as of those of video.",
    "I would use the avatar to follow a patient at home.",
)


def site_criteria(folder: Path | None, task: str) -> str:
    path = folder and folder / f"{find_task(task).name}.txt"
    return read_small_text(path) if path and path.exists() else ""


def create(session: Session, new: NewStudy, criteria: str, user_id: int) -> StudyRow:
    if len(criteria) > 8000:
        raise ServiceError(ErrorCode.CONFLICT, "The site's criteria are over 8,000 characters.")
    design = Design(
        title=new.title, media=list(Medium), repeats=0, criteria=criteria, questions=[*_QUESTIONS]
    )
    study = StudyRow(task=find_task(new.task).name, state=StudyState.DRAFT, **dict(design))
    session.add(study)
    session.flush()
    session.add(StudyMemberRow(study_id=study.id, user_id=user_id))
    return study


def has_member(user_id: int) -> ColumnElement[bool]:
    own = select(StudyMemberRow.study_id).where(StudyMemberRow.user_id == user_id)
    return col(StudyRow.id).in_(own)


def visible_to(user: UserCaller | None) -> ColumnElement[bool]:
    """An admin finds every study, so that none is orphaned. So does the command line."""
    return true() if user is None or user.role is Role.ADMIN else has_member(user.user_id)


def find(session: Session, uuid: UUID, *which: ColumnElement[bool]) -> StudyRow:
    if study := session.exec(select(StudyRow).where(StudyRow.uuid == uuid, *which)).first():
        return study
    raise ServiceError(ErrorCode.NOT_FOUND, "You are on the team of no such study: ask its team.")


def draft(session: Session, study_id: int) -> StudyRow:
    """Every change of the design begins here, within its own transaction."""
    study = session.get_one(StudyRow, study_id)
    if study.state is not StudyState.DRAFT:
        raise ServiceError(
            ErrorCode.CONFLICT, "Rating has started, so the design is frozen: make a new study."
        )
    return study


def change(session: Session, study_id: int, design: Design) -> None:
    draft(session, study_id).sqlmodel_update(dict(design))


def set_team(session: Session, study_id: int, names: Collection[str]) -> None:
    named = {user.id: user for user in (users.require(session, name) for name in names)}
    if other := next((u for u in named.values() if u.role not in Access.RESEARCH.roles), None):
        raise ServiceError(ErrorCode.CONFLICT, f"{other.name} is no researcher: choose one who is.")
    session.exec(delete(StudyMemberRow).where(col(StudyMemberRow.study_id) == study_id))
    session.add_all(StudyMemberRow(study_id=study_id, user_id=key) for key in named)


def entries_of(session: Session, study_id: int) -> list[EntryRow]:
    own = select(EntryRow).where(EntryRow.study_id == study_id)
    return list(session.exec(own.order_by(col(EntryRow.id))))


def raters_of(session: Session, study_id: int) -> list[RaterRow]:
    own = select(RaterRow).where(RaterRow.study_id == study_id)
    return list(session.exec(own.order_by(col(RaterRow.id))))


def obstacles(session: Session, study: StudyRow) -> Iterator[str]:
    entries = entries_of(session, study.id)
    if len(entries) < 2:
        yield "Add two recordings or more."
    elif study.repeats > len(entries):
        yield f"Repeat no more than the {len(entries)} recordings that there are."
    if Medium.VIDEO in study.media and (lacking := sum(not each.video for each in entries)):
        yield f"Attach a video to every recording ({lacking} to go), or rate the avatar alone."
    if not raters_of(session, study.id):
        yield "Invite a rater."


def to_freeze(session: Session, study_id: int) -> dict[int, RecordingRow]:
    """By entry. Refuses a study that cannot start."""
    if found := list(obstacles(session, draft(session, study_id))):
        raise ServiceError(ErrorCode.CONFLICT, f"The study cannot start yet. {' '.join(found)}")
    rows = select(EntryRow.id, RecordingRow).join(RecordingRow)
    return dict(session.exec(rows.where(EntryRow.study_id == study_id)).all())


def start(
    session: Session,
    study_id: int,
    revisions: Mapping[int, int],
    replays: Mapping[int, Replay],
    chance: Random,
) -> None:
    """Freezes the design, the replays and the machine's scores, and deals each rater's order.

    `revisions` are those of the recordings from which the replays were made, by entry.
    """
    study, recordings = draft(session, study_id), to_freeze(session, study_id)
    results = {key: session.get(ResultRow, row.id) for key, row in recordings.items()}
    is_same = {key: row.revision for key, row in recordings.items()} == revisions
    if not is_same or None in results.values() or (Medium.AVATAR in study.media) != bool(replays):
        raise ServiceError(ErrorCode.CONFLICT, "The study has just changed: start it again.")
    for entry in entries_of(session, study_id):
        frozen = ("score", "score_continuous", "scorer", "method_version")
        entry.sqlmodel_update({name: getattr(results[entry.id], name) for name in frozen})
        if Medium.VIDEO not in study.media:
            entry.video = None
    session.add_all(
        ReplayRow(entry_id=key, format=REPLAY_FORMAT, document=replay.model_dump_json())
        for key, replay in replays.items()
    )
    entries, media = sorted(recordings), [Medium(name) for name in study.media]
    repeats = order.choose_repeats(entries, media, study.repeats, chance)
    for rater in raters_of(session, study_id):
        session.add_all(
            ShowingRow(
                rater_id=rater.id,
                position=position,
                entry_id=slot.entry,
                medium=slot.medium,
                repeat=slot.repeat,
            )
            for position, slot in enumerate(order.order(entries, media, repeats, chance), start=1)
        )
    study.state, study.started_at, study.entries_at_start = StudyState.RATING, now(), len(entries)


def close(session: Session, study_id: int) -> None:
    study = session.get_one(StudyRow, study_id)
    if study.state is StudyState.DRAFT:
        raise ServiceError(ErrorCode.CONFLICT, "Rating has not started: delete the draft instead.")
    study.state = StudyState.CLOSED
    for rater in raters_of(session, study_id):
        users.disable(session, rater.user_id)


def remove(session: Session, study_id: int) -> None:
    for rater in raters_of(session, study_id):
        users.disable(session, rater.user_id)
    session.exec(delete(StudyRow).where(col(StudyRow.id) == study_id))
