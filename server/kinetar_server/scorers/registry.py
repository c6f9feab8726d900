"""Stored scorers: ordered, trained, activated, rolled back."""

from collections.abc import Collection
from uuid import UUID

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, func, select, update

from kinetar.errors import InputError
from kinetar.learning.core.settings import Method
from kinetar.learning.methods import is_installed, require_installed
from kinetar.learning.scorer import Scorer
from kinetar.tasks import find_task
from kinetar_server.accounts.tables import UserRow
from kinetar_server.core.clock import now
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients.pseudonyms import Pseudonyms
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import consents_to_research
from kinetar_server.ratings.tables import RatingRow
from kinetar_server.scorers.enums import TrainingState
from kinetar_server.scorers.model_kinds import ModelKinds, PackedModel
from kinetar_server.scorers.schemas import (
    AnyCard,
    ScorerList,
    ScorerSummary,
    TrainingOrder,
    card_fields,
)
from kinetar_server.scorers.tables import ScorerFileRow, ScorerRow, TrainingPatientRow

_CARD: TypeAdapter[AnyCard] = TypeAdapter(AnyCard)
_MAX_WAITING = 10


def summaries(session: Session, *which: ColumnElement[bool]) -> list[ScorerSummary]:
    """Newest first."""
    rows = session.exec(select(ScorerRow).where(*which).order_by(col(ScorerRow.id).desc())).all()
    used = {row.id for row in active_scorers(session)}
    return [_summary(row, active=row.id in used) for row in rows]


def list_all(session: Session) -> ScorerList:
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


def model_file(session: Session, uuid: UUID) -> bytes:
    if file := session.get(ScorerFileRow, find(session, uuid).id):
        return file.content
    raise ServiceError(ErrorCode.CONFLICT, "This scorer is not trained: take one that is ready.")


def active_scorers(session: Session, *which: ColumnElement[bool]) -> list[ScorerRow]:
    """One for each task and rater."""
    rows = select(ScorerRow).where(col(ScorerRow.activated_at).is_not(None), *which)
    by_age = session.exec(rows.order_by(col(ScorerRow.activated_at)))
    return list({(row.task, row.rater): row for row in by_age}.values())


def active_model(session: Session, task: str) -> bytes | None:
    """None where the rules score this task."""
    rows = active_scorers(session, col(ScorerRow.task) == task, col(ScorerRow.rater).is_(None))
    return model_file(session, rows[0].uuid) if rows else None


def queue_training(session: Session, wanted: TrainingOrder, kinds: ModelKinds) -> ScorerSummary:
    require_installed(wanted.method)
    waiting = select(func.count()).where(ScorerRow.state == TrainingState.QUEUED)
    if session.exec(waiting).one() >= _MAX_WAITING:
        raise ServiceError(ErrorCode.CONFLICT, f"{_MAX_WAITING} are waiting already: try later.")
    if wanted.task in kinds:
        wanted = TrainingOrder(task=wanted.task)  # The other options do not apply to such a model.
    else:
        find_task(wanted.task)
    return _summary(_add(session, wanted), active=False)


def take_next(session: Session) -> ScorerRow | None:
    queued = select(ScorerRow).where(ScorerRow.state == TrainingState.QUEUED)
    if row := session.exec(queued.order_by(col(ScorerRow.id))).first():
        row.state = TrainingState.TRAINING
    return row


def update_training(session: Session, /, *which: ColumnElement[bool], **columns: object) -> bool:
    """Of those in training. False if there is none, as after it was deleted."""
    own = update(ScorerRow).where(col(ScorerRow.state) == TrainingState.TRAINING, *which)
    return session.exec(own.values(**columns)).rowcount > 0


def finish(session: Session, scorer_id: int, made: PackedModel, patients: Collection[int]) -> None:
    consenting = session.exec(select(PatientRow.id).where(consents_to_research()))
    if set(patients) - set(consenting):
        raise ServiceError(ErrorCode.CONFLICT, "A patient withdrew meanwhile: train it again.")
    row = session.get_one(ScorerRow, scorer_id)
    row.state, row.progress, row.stage = TrainingState.READY, 1, ""
    _keep(session, row, made)
    session.add_all(TrainingPatientRow(scorer_id=row.id, patient_id=key) for key in set(patients))
    if base := row.order.get("relabel"):  # Its encoder is the old one's.
        old = find(session, UUID(base))
        row.needs_retraining = old.needs_retraining
        earlier = select(TrainingPatientRow.patient_id).where(
            TrainingPatientRow.scorer_id == old.id
        )
        others = set(session.exec(earlier)) - set(patients)
        session.add_all(TrainingPatientRow(scorer_id=row.id, patient_id=key) for key in others)


def add_trained(
    session: Session, made: PackedModel, patients: Collection[int] = ()
) -> ScorerSummary:
    """For one that was trained elsewhere."""
    row = _add(session, TrainingOrder(task=made.task, method=made.method))
    row.rater = made.rater
    finish(session, row.id, made, patients)
    return _summary(row, active=False)


def activate(session: Session, uuid: UUID) -> None:
    model_file(session, uuid)
    row = find(session, uuid)
    if row.needs_retraining:
        raise ServiceError(
            ErrorCode.CONFLICT, "A patient that it learnt from has left: train anew."
        )
    row.activated_at = now()


def roll_back(session: Session, uuid: UUID) -> None:
    find(session, uuid).activated_at = None


def remove(session: Session, uuid: UUID) -> None:
    if (row := find(session, uuid)) in active_scorers(session):
        raise ServiceError(ErrorCode.CONFLICT, "This scorer is in use: roll it back first.")
    session.delete(row)


def forget_patient(session: Session, patient_id: int) -> None:
    """Takes a patient out of stored neighbours, and marks what else was learnt from them."""
    subject = Pseudonyms(session.get_one(PatientRow, patient_id).uuid).subject
    own = col(TrainingPatientRow.patient_id) == patient_id
    for row in session.exec(select(ScorerRow).join(TrainingPatientRow).where(own)).all():
        row.needs_retraining = True
        if (card := _summary(row, active=False).card) and card.method is Method.LATENT_KNN:
            try:
                kept = Scorer.unpack(model_file(session, row.uuid)).without_subject(subject)
                _keep(session, row, PackedModel.of(kept))
            except InputError:  # Nothing may stand in the way of a withdrawal.
                session.exec(delete(ScorerRow).where(col(ScorerRow.id) == row.id))
    session.exec(delete(TrainingPatientRow).where(own))


def _add(session: Session, wanted: TrainingOrder) -> ScorerRow:
    row = ScorerRow(
        task=wanted.task,
        rater=wanted.rater,
        order=wanted.model_dump(mode="json"),
        state=TrainingState.QUEUED,
    )
    session.add(row)
    session.flush()
    return row


def _keep(session: Session, row: ScorerRow, made: PackedModel) -> None:
    row.card = _CARD.dump_json(made.card).decode()
    session.merge(ScorerFileRow(scorer_id=row.id, content=made.content))


def _summary(row: ScorerRow, *, active: bool) -> ScorerSummary:
    card = _CARD.validate_json(row.card) if row.card else None
    known = {"id": row.uuid, "method": row.order["method"], "active": active}

    return ScorerSummary.model_validate(row.model_dump() | known | card_fields(card))
