"""Stored scorers: ordered, trained, activated, rolled back."""

from collections.abc import Collection
from dataclasses import dataclass
from uuid import UUID

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, func, select, update

from kinetar.errors import InputError
from kinetar.fluctuation.model import WearCard, WearModel
from kinetar.learning.card import Card
from kinetar.learning.methods import is_installed, require_installed
from kinetar.learning.scorer import Scorer
from kinetar.learning.settings import Method
from kinetar.tasks import find_task
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.exports.pseudonyms import Pseudonyms
from kinetar_server.models.scorers import ScorerList, ScorerSummary, TrainingOrder
from kinetar_server.store.columns import now
from kinetar_server.store.tables import (
    LearntFromRow,
    PatientRow,
    RatingRow,
    ScorerFileRow,
    ScorerRow,
    UserRow,
)
from kinetar_server.store.visibility import consents_to_research
from kinetar_server.vocabulary import DAILY_WEAR, TrainingState

_CARD: TypeAdapter[Card | WearCard] = TypeAdapter(Card | WearCard)
_MAX_WAITING = 10


@dataclass(frozen=True)
class Packed:
    """A scorer as it crosses between processes."""

    card: Card | WearCard
    content: bytes

    @classmethod
    def of(cls, scorer: Scorer | WearModel) -> "Packed":
        return cls(scorer.card, scorer.pack())


def summaries(session: Session, *which: ColumnElement[bool]) -> list[ScorerSummary]:
    """Newest first."""
    rows = session.exec(select(ScorerRow).where(*which).order_by(col(ScorerRow.id).desc())).all()
    used = {row.id for row in in_use(session)}
    return [_summary(row, active=row.id in used) for row in rows]


def listed(session: Session) -> ScorerList:
    raters = select(UserRow.name).where(col(UserRow.id).in_(select(RatingRow.user_id)))
    return ScorerList(
        items=summaries(session),
        methods=list(filter(is_installed, Method)),
        raters=sorted(session.exec(raters)),
    )


def find(session: Session, uuid: UUID) -> ScorerRow:
    if row := session.exec(select(ScorerRow).where(ScorerRow.uuid == uuid)).first():
        return row
    raise ServiceError(ErrorCode.NOT_FOUND, "There is no such scorer: check the address.")


def content_of(session: Session, uuid: UUID) -> bytes:
    if file := session.get(ScorerFileRow, find(session, uuid).id):
        return file.content
    raise ServiceError(ErrorCode.CONFLICT, "This scorer is not trained: take one that is ready.")


def in_use(session: Session, *which: ColumnElement[bool]) -> list[ScorerRow]:
    """One for each task and rater."""
    rows = select(ScorerRow).where(col(ScorerRow.activated_at).is_not(None), *which)
    by_age = session.exec(rows.order_by(col(ScorerRow.activated_at)))
    return list({(row.task, row.rater): row for row in by_age}.values())


def of_the_clinic(session: Session, task: str) -> bytes | None:
    """None where the rules score this task."""
    rows = in_use(session, col(ScorerRow.task) == task, col(ScorerRow.rater).is_(None))
    return content_of(session, rows[0].uuid) if rows else None


def order(session: Session, wanted: TrainingOrder) -> ScorerSummary:
    require_installed(wanted.method)
    waiting = select(func.count()).where(ScorerRow.state == TrainingState.QUEUED)
    if session.exec(waiting).one() >= _MAX_WAITING:
        raise ServiceError(ErrorCode.CONFLICT, f"{_MAX_WAITING} are waiting already: try later.")
    return _summary(_add(session, wanted), active=False)


def take_next(session: Session) -> ScorerRow | None:
    queued = select(ScorerRow).where(ScorerRow.state == TrainingState.QUEUED)
    if row := session.exec(queued.order_by(col(ScorerRow.id))).first():
        row.state = TrainingState.TRAINING
    return row


def note(session: Session, /, *which: ColumnElement[bool], **columns: object) -> bool:
    """Of those in training. False if there is none, as after it was deleted."""
    own = update(ScorerRow).where(col(ScorerRow.state) == TrainingState.TRAINING, *which)
    return session.exec(own.values(**columns)).rowcount > 0


def finish(session: Session, scorer_id: int, made: Packed, patients: Collection[int]) -> None:
    consenting = session.exec(select(PatientRow.id).where(consents_to_research()))
    if set(patients) - set(consenting):
        raise ServiceError(ErrorCode.CONFLICT, "A patient withdrew meanwhile: train it again.")
    row = session.get_one(ScorerRow, scorer_id)
    row.state, row.progress, row.stage = TrainingState.READY, 1, ""
    _keep(session, row, made)
    session.add_all(LearntFromRow(scorer_id=row.id, patient_id=key) for key in set(patients))
    if base := row.order.get("relabel"):  # Its encoder is the old one's.
        old = find(session, UUID(base))
        row.needs_retraining = old.needs_retraining
        earlier = select(LearntFromRow.patient_id).where(LearntFromRow.scorer_id == old.id)
        others = set(session.exec(earlier)) - set(patients)
        session.add_all(LearntFromRow(scorer_id=row.id, patient_id=key) for key in others)


def add_trained(session: Session, made: Packed, patients: Collection[int] = ()) -> ScorerSummary:
    """For one that was trained elsewhere."""
    card = made.card
    if isinstance(card, WearCard):
        row = _add(session, TrainingOrder(task=DAILY_WEAR))
    else:
        row = _add(session, TrainingOrder(task=card.task or "", method=card.settings.method))
        row.rater = card.rater
    finish(session, row.id, made, patients)
    return _summary(row, active=False)


def activate(session: Session, uuid: UUID) -> None:
    content_of(session, uuid)
    row = find(session, uuid)
    if row.needs_retraining:
        raise ServiceError(
            ErrorCode.CONFLICT, "A patient that it learnt from has left: train anew."
        )
    row.activated_at = now()


def roll_back(session: Session, uuid: UUID) -> None:
    find(session, uuid).activated_at = None


def remove(session: Session, uuid: UUID) -> None:
    if (row := find(session, uuid)) in in_use(session):
        raise ServiceError(ErrorCode.CONFLICT, "This scorer is in use: roll it back first.")
    session.delete(row)


def forget(session: Session, patient_id: int) -> None:
    """Takes a patient out of stored neighbours, and marks what else was learnt from them."""
    subject = Pseudonyms(session.get_one(PatientRow, patient_id).uuid).subject
    own = col(LearntFromRow.patient_id) == patient_id
    for row in session.exec(select(ScorerRow).join(LearntFromRow).where(own)).all():
        row.needs_retraining = True
        if (card := _summary(row, active=False).card) and card.method is Method.LATENT_KNN:
            try:
                kept = Scorer.unpack(content_of(session, row.uuid)).without(subject)
                _keep(session, row, Packed.of(kept))
            except InputError:  # Nothing may stand in the way of a withdrawal.
                session.exec(delete(ScorerRow).where(col(ScorerRow.id) == row.id))
    session.exec(delete(LearntFromRow).where(own))


def _add(session: Session, wanted: TrainingOrder) -> ScorerRow:
    if wanted.task == DAILY_WEAR:
        wanted = TrainingOrder(task=DAILY_WEAR)  # It has one method, and no raters.
    row = ScorerRow(
        task=wanted.task if wanted.task == DAILY_WEAR else find_task(wanted.task).name,
        rater=wanted.rater,
        order=wanted.model_dump(mode="json"),
        state=TrainingState.QUEUED,
    )
    session.add(row)
    session.flush()
    return row


def _keep(session: Session, row: ScorerRow, made: Packed) -> None:
    row.card = _CARD.dump_json(made.card).decode()
    session.merge(ScorerFileRow(scorer_id=row.id, content=made.content))


def _summary(row: ScorerRow, *, active: bool) -> ScorerSummary:
    card = _CARD.validate_json(row.card) if row.card else None
    known = {"id": row.uuid, "method": row.order["method"], "active": active}
    known |= {
        "card": None,
        "wear_card": None,
        "wear_card" if row.task == DAILY_WEAR else "card": card,
    }
    return ScorerSummary.model_validate(row.model_dump() | known)
