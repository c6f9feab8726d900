"""The registry of learned scorers: queuing their training, storing, activating and removing them.

Every function takes the `Session` of the caller's transaction first.
"""

from collections.abc import Collection
from uuid import UUID

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, func, select, update

from kinetar.errors import InputError
from kinetar.learning.core.settings import METHOD_ADVICE, Method
from kinetar.learning.methods import is_installed, require_installed
from kinetar.learning.scorer import Scorer, require_learnable
from kinetar.recording import Placement
from kinetar.tasks import find_task
from kinetar_server.accounts.tables import UserRow
from kinetar_server.core.clock import now
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients.pseudonyms import Pseudonyms
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import consents_to_research
from kinetar_server.ratings.tables import RatingRow
from kinetar_server.recordings.enums import Modality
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
_MAX_QUEUED = 10


def summaries(session: Session, *conditions: ColumnElement[bool]) -> list[ScorerSummary]:
    """Return the scorers that meet `conditions`, newest first."""
    rows = session.exec(
        select(ScorerRow).where(*conditions).order_by(col(ScorerRow.id).desc())
    ).all()
    active_ids = {row.id for row in active_scorers(session)}
    return [_summary(row, active=row.id in active_ids) for row in rows]


def list_all(session: Session) -> ScorerList:
    """Return all scorers, with the methods and the raters that a new one can be trained for."""
    raters = select(UserRow.name).where(col(UserRow.id).in_(select(RatingRow.user_id)))
    return ScorerList(
        items=summaries(session),
        methods=list(filter(is_installed, Method)),
        method_advice=METHOD_ADVICE,
        raters=sorted(session.exec(raters)),
    )


def find(session: Session, uuid: UUID) -> ScorerRow:
    """Return the scorer `uuid`.

    Raises:
        ServiceError: If there is no such scorer.
    """
    if row := session.exec(select(ScorerRow).where(ScorerRow.uuid == uuid)).first():
        return row
    raise ServiceError(ErrorCode.NOT_FOUND, "There is no such scorer: check the address.")


def model_file(session: Session, uuid: UUID) -> bytes:
    """Return the model file of the scorer `uuid`.

    Raises:
        ServiceError: If there is no such scorer, or it is not trained.
    """
    if file := session.get(ScorerFileRow, find(session, uuid).id):
        return file.content
    raise ServiceError(ErrorCode.CONFLICT, "This scorer is not trained: take one that is ready.")


def active_scorers(session: Session, *conditions: ColumnElement[bool]) -> list[ScorerRow]:
    """Return the scorers in use that meet `conditions`.

    For each task, modality and rater, this is the one that was activated last.
    """
    rows = select(ScorerRow).where(col(ScorerRow.activated_at).is_not(None), *conditions)
    by_activation = session.exec(rows.order_by(col(ScorerRow.activated_at)))
    return list(
        {(row.task, _scored_modality(row), row.rater): row for row in by_activation}.values()
    )


def _scored_modality(row: ScorerRow) -> Modality:
    """Return what the scorer `row` scores. An order that names no modality is for sensors."""
    return Modality(row.order.get("modality", Modality.SENSOR))


def active_model(session: Session, task: str, modality: Modality = Modality.SENSOR) -> bytes | None:
    """Return the model file of the clinic's active model for `task` and `modality`.

    Returns:
        The file, or None if no model is active. A catalogue task is then scored by the rules.
    """
    rows = active_scorers(session, col(ScorerRow.task) == task, col(ScorerRow.rater).is_(None))
    rows = [row for row in rows if _scored_modality(row) is modality]
    return model_file(session, rows[0].uuid) if rows else None


def queue_training(session: Session, order: TrainingOrder, kinds: ModelKinds) -> ScorerSummary:
    """Queue a scorer for training, and return it.

    Args:
        session: The transaction.
        order: What to train.
        kinds: The kinds of model that can be ordered besides the scorers of catalogue tasks.

    Raises:
        InputError: If the task is unknown, is a standing one or lacks the modality, or the method
            is not installed.
        ServiceError: If the queue is full.
    """
    require_installed(order.method)
    waiting = select(func.count()).where(ScorerRow.state == TrainingState.QUEUED)
    if session.exec(waiting).one() >= _MAX_QUEUED:
        raise ServiceError(ErrorCode.CONFLICT, f"{_MAX_QUEUED} are waiting already: try later.")
    if order.task in kinds:
        order = TrainingOrder(task=order.task)  # The other options do not apply to such a model.
    else:
        require_learnable(find_task(order.task).name)
        placements = find_task(order.task).placements
        if order.modality is Modality.CAMERA and Placement.CAMERA not in placements:
            raise InputError(f"A camera does not record {order.task}: train on sensors.")
    return _summary(_add(session, order), active=False)


def take_next(session: Session) -> ScorerRow | None:
    """Mark the oldest queued scorer as training and return it, or None if the queue is empty."""
    queued = select(ScorerRow).where(ScorerRow.state == TrainingState.QUEUED)
    if row := session.exec(queued.order_by(col(ScorerRow.id))).first():
        row.state = TrainingState.TRAINING
    return row


def update_training(
    session: Session, /, *conditions: ColumnElement[bool], **columns: object
) -> bool:
    """Set `columns` on the scorers that are being trained and meet `conditions`.

    Returns:
        Whether there was such a scorer. There is none once it has been deleted.
    """
    statement = update(ScorerRow).where(col(ScorerRow.state) == TrainingState.TRAINING, *conditions)
    return session.exec(statement.values(**columns)).rowcount > 0


def finish(session: Session, scorer_id: int, model: PackedModel, patients: Collection[int]) -> None:
    """Store a trained model, and mark its scorer as ready.

    Args:
        session: The transaction.
        scorer_id: The scorer's row id.
        model: The trained model.
        patients: The ids of the patients that it learnt from.

    Raises:
        ServiceError: If one of these patients no longer consents to research.
    """
    consenting = session.exec(select(PatientRow.id).where(consents_to_research()))
    if set(patients) - set(consenting):
        raise ServiceError(ErrorCode.CONFLICT, "A patient withdrew meanwhile: train it again.")
    row = session.get_one(ScorerRow, scorer_id)
    row.state, row.progress, row.stage = TrainingState.READY, 1, ""
    _store_model(session, row, model)
    session.add_all(
        TrainingPatientRow(scorer_id=row.id, patient_id=patient_id) for patient_id in set(patients)
    )
    # A relabelled scorer reuses its base's encoder, so it has also learnt from the base's patients.
    if base_uuid := row.order.get("relabel"):
        base_scorer = find(session, UUID(base_uuid))
        row.needs_retraining = base_scorer.needs_retraining
        base_patients = select(TrainingPatientRow.patient_id).where(
            TrainingPatientRow.scorer_id == base_scorer.id
        )
        others = set(session.exec(base_patients)) - set(patients)
        session.add_all(
            TrainingPatientRow(scorer_id=row.id, patient_id=patient_id) for patient_id in others
        )


def add_trained(
    session: Session, model: PackedModel, patients: Collection[int] = ()
) -> ScorerSummary:
    """Add a model that was trained elsewhere, and return its scorer, which is not yet active.

    Args:
        session: The transaction.
        model: The trained model.
        patients: The ids of this store's patients that it learnt from, if known.

    Raises:
        ServiceError: If one of these patients no longer consents to research.
    """
    row = _add(
        session, TrainingOrder(task=model.task, method=model.method, modality=model.modality)
    )
    row.rater = model.rater
    finish(session, row.id, model, patients)
    return _summary(row, active=False)


def activate(session: Session, uuid: UUID) -> None:
    """Put the scorer `uuid` in use for its task and rater.

    Raises:
        ServiceError: If it does not exist, is not trained, or needs retraining.
    """
    model_file(session, uuid)
    row = find(session, uuid)
    if row.needs_retraining:
        raise ServiceError(
            ErrorCode.CONFLICT, "A patient that it learnt from has left: train anew."
        )
    row.activated_at = now()


def roll_back(session: Session, uuid: UUID) -> None:
    """Deactivate the scorer `uuid`, so that the one activated before it, if any, is in use again.

    Scorers that need retraining are passed over, because they may not be activated.

    Raises:
        ServiceError: If there is no such scorer.
    """
    row, in_use = find(session, uuid), [each.id for each in active_scorers(session)]
    row.activated_at = None
    barred = update(ScorerRow).where(
        col(ScorerRow.needs_retraining), col(ScorerRow.id).not_in(in_use)
    )
    session.exec(barred.values(activated_at=None))


def remove(session: Session, uuid: UUID) -> None:
    """Delete the scorer `uuid`. This also cancels its training.

    Raises:
        ServiceError: If it does not exist, or is in use.
    """
    if (row := find(session, uuid)) in active_scorers(session):
        raise ServiceError(ErrorCode.CONFLICT, "This scorer is in use: roll it back first.")
    session.delete(row)


def forget_patient(session: Session, patient_id: int) -> None:
    """Mark every scorer that learnt from the patient `patient_id` as needing retraining.

    A latent-knn scorer stores its training examples as neighbours, so the patient's are also
    removed from its file. If that fails, the scorer is deleted.
    """
    subject = Pseudonyms(session.get_one(PatientRow, patient_id).uuid).subject
    of_patient = col(TrainingPatientRow.patient_id) == patient_id
    for row in session.exec(select(ScorerRow).join(TrainingPatientRow).where(of_patient)).all():
        row.needs_retraining = True
        if (card := _summary(row, active=False).card) and card.method.stores_examples:
            try:
                reduced = Scorer.unpack(model_file(session, row.uuid)).without_subject(subject)
                _store_model(session, row, PackedModel.of(reduced))
            except InputError:  # A withdrawal of consent must never fail.
                session.exec(delete(ScorerRow).where(col(ScorerRow.id) == row.id))
    session.exec(delete(TrainingPatientRow).where(of_patient))


def _add(session: Session, order: TrainingOrder) -> ScorerRow:
    row = ScorerRow(
        task=order.task,
        rater=order.rater,
        order=order.model_dump(mode="json"),
        state=TrainingState.QUEUED,
    )
    session.add(row)
    session.flush()
    return row


def _store_model(session: Session, row: ScorerRow, model: PackedModel) -> None:
    row.card = _CARD.dump_json(model.card).decode()
    session.merge(ScorerFileRow(scorer_id=row.id, content=model.content))


def _summary(row: ScorerRow, *, active: bool) -> ScorerSummary:
    card = _CARD.validate_json(row.card) if row.card else None
    overrides = {"id": row.uuid, "method": row.order["method"], "active": active}
    overrides["modality"] = _scored_modality(row)
    return ScorerSummary.model_validate(row.model_dump() | overrides | card_fields(card))
