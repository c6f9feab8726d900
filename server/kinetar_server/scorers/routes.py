"""Learned scorers."""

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
    return await call.database.read(registry.list_all)


@router.route("POST", "/api/v1/scorers", Access.RESEARCH, Action.TRAINED_SCORER, status=202)
async def train_scorer(
    call: Call[ScorerServices], body: schemas.TrainingOrder
) -> schemas.ScorerSummary:
    call.audit(detail=f"{body.method} for {body.task}")
    ordered = await call.commit(registry.queue_training, body, call.service.model_kinds)
    call.service.bus.publish(TRAINING_ORDERED)
    return ordered


@router.route(
    "POST",
    "/api/v1/scorer-files",
    Access.RESEARCH,
    Action.CHANGED_SCORER,
    status=201,
    reads=MODEL_FILE,
)
async def import_scorer(call: Call[ScorerServices]) -> schemas.ScorerSummary:
    content = await call.read_body(MAX_MODEL_BYTES)
    made = await call.service.request_worker.call(
        work.import_model, content, call.service.model_kinds
    )
    call.audit(detail=f"imported {made.card.name}")
    return await call.commit(registry.add_trained, made)


@router.route(
    "GET",
    "/api/v1/scorers/{id}/file",
    Access.RESEARCH,
    Action.EXPORTED_RESEARCH_DATA,
    writes=MODEL_FILE,
)
async def get_scorer_file(call: Call[ScorerServices]) -> web.Response:
    call.audit(detail=f"scorer {call.path_id}")
    content = await call.database.read(registry.model_file, call.path_id)
    disposition = {hdrs.CONTENT_DISPOSITION: f'attachment; filename="{call.path_id}.model"'}
    return web.Response(body=content, content_type=MODEL_FILE, headers=disposition)


@router.route(
    "PUT", "/api/v1/scorers/{id}/activation", Access.RESEARCH, Action.CHANGED_SCORER, status=204
)
async def activate_scorer(call: Call[ScorerServices]) -> None:
    call.audit(detail=f"activated {call.path_id}")
    await call.commit(registry.activate, call.path_id)


@router.route(
    "DELETE", "/api/v1/scorers/{id}/activation", Access.RESEARCH, Action.CHANGED_SCORER, status=204
)
async def roll_back_scorer(call: Call[ScorerServices]) -> None:
    call.audit(detail=f"rolled back {call.path_id}")
    await call.commit(registry.roll_back, call.path_id)


@router.route("DELETE", "/api/v1/scorers/{id}", Access.RESEARCH, Action.CHANGED_SCORER, status=204)
async def delete_scorer(call: Call[ScorerServices]) -> None:
    call.audit(detail=f"deleted {call.path_id}")
    await call.commit(registry.remove, call.path_id)


@router.route("GET", "/api/v1/recordings/{id}/opinions", Access.READER, Action.SAW_RECORDING)
async def get_opinions(call: Call[ScorerServices]) -> schemas.Opinions:
    row, worker = await require_recording(call), call.service.request_worker
    found = await call.database.read(results.find_assessment, row.id)
    if found is None or found.score is None:
        return schemas.Opinions(personal=[], neighbours=[])
    advisers = await call.database.read(secondary_scores.find_secondary_scorers, call.caller, row)
    personal, nearest = [], []
    if advisers.personal:
        stored = await call.database.read(load_recording, row)
        personal = await worker.call(work.personal_scores, stored, advisers.personal)
    if advisers.latent:
        nearest = await worker.call(
            work.nearest, advisers.latent, found.measures, advisers.candidates
        )
    neighbours = await call.database.read(recording_list.in_order, call.caller, nearest)
    return schemas.Opinions(personal=personal, neighbours=neighbours)
