"""Queries that take a study through its states: draft, rating and closed."""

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

_DEFAULT_QUESTIONS = (
    "I could judge the speed of the movement on the avatar.",
    "I could judge its size, and any decrement, on the avatar.",
    "I could see hesitations and halts on the avatar.",
    "I was as sure of my ratings of the avatar as of those of video.",
    "I would use the avatar to follow a patient at home.",
)

_FROZEN_COLUMNS = ("score", "score_continuous", "score_probabilities", "scorer", "method_version")


def site_criteria(folder: Path | None, task: str) -> str:
    """Return the site's rating criteria for `task` from `folder`, or "" if it has none."""
    path = folder and folder / f"{find_task(task).name}.txt"
    return read_small_text(path) if path and path.exists() else ""


def create(session: Session, new: NewStudy, criteria: str, user_id: int) -> StudyRow:
    """Create a draft study with the default design.

    Args:
        session: The transaction.
        new: The study's title and task.
        criteria: The rating criteria to show to the raters.
        user_id: The user who creates it, and who becomes the first member of its team.

    Raises:
        InputError: If the task is unknown.
        ServiceError: With `conflict`, if the criteria are too long.
    """
    if len(criteria) > 8000:
        raise ServiceError(ErrorCode.CONFLICT, "The site's criteria are over 8,000 characters.")
    design = Design(
        title=new.title,
        media=list(Medium),
        repeats=0,
        criteria=criteria,
        questions=[*_DEFAULT_QUESTIONS],
    )
    study = StudyRow(task=find_task(new.task).name, state=StudyState.DRAFT, **dict(design))
    session.add(study)
    session.flush()
    session.add(StudyMemberRow(study_id=study.id, user_id=user_id))
    return study


def has_member(user_id: int) -> ColumnElement[bool]:
    """Return the condition on `StudyRow` that the user `user_id` is on its team."""
    study_ids = select(StudyMemberRow.study_id).where(StudyMemberRow.user_id == user_id)
    return col(StudyRow.id).in_(study_ids)


def visible_to(user: UserCaller | None) -> ColumnElement[bool]:
    """Return the condition on `StudyRow` that `user` may see it.

    An admin sees every study, so that no study is left without someone to manage it. So does the
    command line, for which `user` is None.
    """
    return true() if user is None or user.role is Role.ADMIN else has_member(user.user_id)


def find(session: Session, uuid: UUID, *conditions: ColumnElement[bool]) -> StudyRow:
    """Return the study `uuid`.

    Raises:
        ServiceError: With `not-found`, if there is none that meets all `conditions`.
    """
    if study := session.exec(select(StudyRow).where(StudyRow.uuid == uuid, *conditions)).first():
        return study
    raise ServiceError(ErrorCode.NOT_FOUND, "You are on the team of no such study: ask its team.")


def require_draft(session: Session, study_id: int) -> StudyRow:
    """Return the study `study_id`, which has to be a draft.

    Every change to a study's design calls this first, in the transaction that makes the change.

    Raises:
        ServiceError: With `conflict`, if rating has started.
    """
    study = session.get_one(StudyRow, study_id)
    if study.state is not StudyState.DRAFT:
        raise ServiceError(
            ErrorCode.CONFLICT, "Rating has started, so the design is frozen: make a new study."
        )
    return study


def change(session: Session, study_id: int, design: Design) -> None:
    """Replace the design of the draft study `study_id` with `design`."""
    require_draft(session, study_id).sqlmodel_update(dict(design))


def set_team(session: Session, study_id: int, names: Collection[str]) -> None:
    """Make the users with these `names` the whole team of the study `study_id`.

    Raises:
        ServiceError: If a user does not exist, or has a role that may not do research.
    """
    members = {user.id: user for user in (users.require(session, name) for name in names)}
    if ineligible := next(
        (u for u in members.values() if u.role not in Access.RESEARCH.roles), None
    ):
        raise ServiceError(
            ErrorCode.CONFLICT, f"{ineligible.name} is no researcher: choose one who is."
        )
    session.exec(delete(StudyMemberRow).where(col(StudyMemberRow.study_id) == study_id))
    session.add_all(StudyMemberRow(study_id=study_id, user_id=user_id) for user_id in members)


def entries_of(session: Session, study_id: int) -> list[EntryRow]:
    """Return the entries of the study `study_id`, in the order in which they were added."""
    statement = select(EntryRow).where(EntryRow.study_id == study_id)
    return list(session.exec(statement.order_by(col(EntryRow.id))))


def raters_of(session: Session, study_id: int) -> list[RaterRow]:
    """Return the raters of the study `study_id`, in the order in which they were invited."""
    statement = select(RaterRow).where(RaterRow.study_id == study_id)
    return list(session.exec(statement.order_by(col(RaterRow.id))))


def obstacles(session: Session, study: StudyRow) -> Iterator[str]:
    """Yield an instruction for each problem that keeps `study` from starting."""
    entries = entries_of(session, study.id)
    if len(entries) < 2:
        yield "Add two recordings or more."
    elif study.repeats > len(entries):
        yield f"Repeat no more than the {len(entries)} recordings that there are."
    if Medium.VIDEO in study.media and (missing := sum(not each.video for each in entries)):
        yield f"Attach a video to every recording ({missing} to go), or rate the avatar alone."
    if not raters_of(session, study.id):
        yield "Invite a rater."


def recordings_to_freeze(session: Session, study_id: int) -> dict[int, RecordingRow]:
    """Return the recordings of the study `study_id`, keyed by entry id.

    Raises:
        ServiceError: With `conflict`, if the study is not a draft that is ready to start.
    """
    if problems := list(obstacles(session, require_draft(session, study_id))):
        raise ServiceError(ErrorCode.CONFLICT, f"The study cannot start yet. {' '.join(problems)}")
    rows = select(EntryRow.id, RecordingRow).join(RecordingRow)
    return dict(session.exec(rows.where(EntryRow.study_id == study_id)).all())


def start(
    session: Session,
    study_id: int,
    revisions: Mapping[int, int],
    replays: Mapping[int, Replay],
    rng: Random,
) -> None:
    """Freeze a study's design, replays and machine scores, and randomise each rater's order.

    Args:
        session: The transaction.
        study_id: The study.
        revisions: For each entry id, the revision of its recording when the replays were made.
        replays: The replay of each entry id. It is empty if the study does not show the avatar.
        rng: The source of randomness for the repeats and the orders.

    Raises:
        ServiceError: With `conflict`, if the study cannot start, or has changed since the replays
            were made.
    """
    study, recordings = require_draft(session, study_id), recordings_to_freeze(session, study_id)
    results = {entry_id: session.get(ResultRow, row.id) for entry_id, row in recordings.items()}
    is_unchanged = {entry_id: row.revision for entry_id, row in recordings.items()} == revisions
    if (
        not is_unchanged
        or None in results.values()
        or (Medium.AVATAR in study.media) != bool(replays)
    ):
        raise ServiceError(ErrorCode.CONFLICT, "The study has just changed: start it again.")
    for entry in entries_of(session, study_id):
        entry.sqlmodel_update({name: getattr(results[entry.id], name) for name in _FROZEN_COLUMNS})
        if Medium.VIDEO not in study.media:
            entry.video = None
    session.add_all(
        ReplayRow(entry_id=entry_id, format=REPLAY_FORMAT, document=replay.model_dump_json())
        for entry_id, replay in replays.items()
    )
    entries, media = sorted(recordings), [Medium(name) for name in study.media]
    repeats = order.choose_repeats(entries, media, study.repeats, rng)
    for rater in raters_of(session, study_id):
        session.add_all(
            ShowingRow(
                rater_id=rater.id,
                position=position,
                entry_id=slot.entry,
                medium=slot.medium,
                repeat=slot.repeat,
            )
            for position, slot in enumerate(
                order.randomise_order(entries, media, repeats, rng), start=1
            )
        )
    study.state, study.started_at, study.entries_at_start = StudyState.RATING, now(), len(entries)


def close(session: Session, study_id: int) -> None:
    """End rating in the study `study_id`, and disable its raters' accounts.

    Raises:
        ServiceError: With `conflict`, if the study is still a draft.
    """
    study = session.get_one(StudyRow, study_id)
    if study.state is StudyState.DRAFT:
        raise ServiceError(ErrorCode.CONFLICT, "Rating has not started: delete the draft instead.")
    study.state = StudyState.CLOSED
    for rater in raters_of(session, study_id):
        users.disable(session, rater.user_id)


def remove(session: Session, study_id: int) -> None:
    """Delete the study `study_id`, and disable its raters' accounts."""
    for rater in raters_of(session, study_id):
        users.disable(session, rater.user_id)
    session.exec(delete(StudyRow).where(col(StudyRow.id) == study_id))
