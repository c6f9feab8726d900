"""Routes that train, import, activate and apply learned scorers."""

from aiohttp import hdrs, web

from kinetar.modelling.files import MAX_MODEL_BYTES
from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.audit.enums import Action
from kinetar_server.overview import recording_list
from kinetar_server.recordings import results
from kinetar_server.recordings.routes import require_recording
from kinetar_server.recordings.samples import load_recording
from kinetar_server.scorers import registry, schemas, secondary_scores, work
from kinetar_server.scorers.services import ScorerServices
from kinetar_server.scorers.trainer import TRAINING_ORDERED

MODEL_FILE = "application/zip"


router = Router[ScorerServices]()


@router.route("GET", "/api/v1/scorers", Access.READER, Action.SAW_LIST)
async def list_scorers(call: Call[ScorerServices]) -> schemas.ScorerList:
    """List the learned scorers, newest first, and the methods and raters available for training."""
    return await call.database.read(registry.list_all)


@router.route("POST", "/api/v1/scorers", Access.RESEARCH, Action.TRAINED_SCORER, status=202)
async def train_scorer(
    call: Call[ScorerServices], body: schemas.TrainingOrder
) -> schemas.ScorerSummary:
    """Queue the training of a scorer. Follow its progress in the list of scorers."""
    call.audit(detail=f"{body.method} for {body.task}")
    queued = await call.commit(registry.queue_training, body, call.service.model_kinds)
    call.service.bus.publish(TRAINING_ORDERED)
    return queued


@router.route(
    "POST",
    "/api/v1/scorer-files",
    Access.RESEARCH,
    Action.CHANGED_SCORER,
    status=201,
    reads=MODEL_FILE,
)
async def import_scorer(call: Call[ScorerServices]) -> schemas.ScorerSummary:
    """Import a model file, such as one from `kinetar train`. The scorer is not activated."""
    content = await call.read_body(MAX_MODEL_BYTES)
    model = await call.service.request_worker.call(
        work.import_model, content, call.service.model_kinds
    )
    call.audit(detail=f"imported {model.card.name}")
    return await call.commit(registry.add_trained, model)


@router.route(
    "GET",
    "/api/v1/scorers/{id}/file",
    Access.RESEARCH,
    Action.EXPORTED_RESEARCH_DATA,
    writes=MODEL_FILE,
)
async def get_scorer_file(call: Call[ScorerServices]) -> web.Response:
    """Download the model file of a trained scorer."""
    call.audit(detail=f"scorer {call.path_id}")
    content = await call.database.read(registry.model_file, call.path_id)
    disposition = {hdrs.CONTENT_DISPOSITION: f'attachment; filename="{call.path_id}.model"'}
    return web.Response(body=content, content_type=MODEL_FILE, headers=disposition)


@router.route(
    "PUT", "/api/v1/scorers/{id}/activation", Access.RESEARCH, Action.CHANGED_SCORER, status=204
)
async def activate_scorer(call: Call[ScorerServices]) -> None:
    """Put a trained scorer in use for its task, in place of the current one."""
    call.audit(detail=f"activated {call.path_id}")
    await call.commit(registry.activate, call.path_id)


@router.route(
    "DELETE", "/api/v1/scorers/{id}/activation", Access.RESEARCH, Action.CHANGED_SCORER, status=204
)
async def roll_back_scorer(call: Call[ScorerServices]) -> None:
    """Deactivate a scorer. The one activated before it, or else the rules, takes over."""
    call.audit(detail=f"rolled back {call.path_id}")
    await call.commit(registry.roll_back, call.path_id)


@router.route("DELETE", "/api/v1/scorers/{id}", Access.RESEARCH, Action.CHANGED_SCORER, status=204)
async def delete_scorer(call: Call[ScorerServices]) -> None:
    """Delete a scorer that is not in use. If it is being trained, the training is cancelled."""
    call.audit(detail=f"deleted {call.path_id}")
    await call.commit(registry.remove, call.path_id)


@router.route("GET", "/api/v1/recordings/{id}/opinions", Access.READER, Action.SAW_RECORDING)
async def get_opinions(call: Call[ScorerServices]) -> schemas.Opinions:
    """Get a recording's scores from personal scorers, and the most similar rated recordings."""
    row, worker = await require_recording(call), call.service.request_worker
    assessment = await call.database.read(results.find_assessment, row.id)
    if assessment is None or assessment.score is None:
        return schemas.Opinions(personal=[], neighbours=[])
    scorers = await call.database.read(secondary_scores.find_secondary_scorers, call.caller, row)
    personal, nearest_ids = [], []
    if scorers.personal:
        stored = await call.database.read(load_recording, row)
        personal = await worker.call(work.personal_scores, stored, scorers.personal)
    if scorers.latent:
        nearest_ids = await worker.call(
            work.nearest_recordings, scorers.latent, assessment.measures, scorers.candidates
        )
    neighbours = await call.database.read(recording_list.summaries_by_id, call.caller, nearest_ids)
    return schemas.Opinions(personal=personal, neighbours=neighbours)
