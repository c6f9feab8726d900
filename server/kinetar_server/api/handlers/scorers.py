"""Learned scorers."""

from aiohttp import hdrs, web

from kinetar.learning.files import MAX_MODEL_BYTES
from kinetar_server.api.call import Call
from kinetar_server.jobs import learning
from kinetar_server.jobs.analyst import load_recording
from kinetar_server.models import scorers as models
from kinetar_server.scorers import opinions, shelf
from kinetar_server.scorers.trainer import TRAINING_ORDERED
from kinetar_server.store import recordings, results

MODEL_FILE = "application/zip"


async def list_scorers(call: Call) -> models.ScorerList:
    return await call.database.read(shelf.listed)


async def train_scorer(call: Call, body: models.TrainingOrder) -> models.ScorerSummary:
    call.note(detail=f"{body.method} for {body.task}")
    ordered = await call.commit(shelf.order, body)
    call.service.bus.publish(TRAINING_ORDERED)
    return ordered


async def import_scorer(call: Call) -> models.ScorerSummary:
    content = await call.read_body(MAX_MODEL_BYTES)
    made = await call.service.request_worker.call(learning.check, content)
    call.note(detail=f"imported {made.card.name}")
    return await call.commit(shelf.add_trained, made)


async def get_scorer_file(call: Call) -> web.Response:
    call.note(detail=f"scorer {call.path_id}")
    content = await call.database.read(shelf.content_of, call.path_id)
    disposition = {hdrs.CONTENT_DISPOSITION: f'attachment; filename="{call.path_id}.model"'}
    return web.Response(body=content, content_type=MODEL_FILE, headers=disposition)


async def activate_scorer(call: Call) -> None:
    call.note(detail=f"activated {call.path_id}")
    await call.commit(shelf.activate, call.path_id)


async def roll_back_scorer(call: Call) -> None:
    call.note(detail=f"rolled back {call.path_id}")
    await call.commit(shelf.roll_back, call.path_id)


async def delete_scorer(call: Call) -> None:
    call.note(detail=f"deleted {call.path_id}")
    await call.commit(shelf.remove, call.path_id)


async def get_opinions(call: Call) -> models.Opinions:
    row, worker = await call.recording(), call.service.request_worker
    found = await call.database.read(results.find_assessment, row.id)
    if found is None or found.score is None:
        return models.Opinions(personal=[], neighbours=[])
    advisers = await call.database.read(opinions.advisers_for, call.caller, row)
    personal, nearest = [], []
    if advisers.personal:
        stored = await call.database.read(load_recording, row)
        personal = await worker.call(learning.personal_scores, stored, advisers.personal)
    if advisers.latent:
        nearest = await worker.call(
            learning.nearest, advisers.latent, found.measures, advisers.candidates
        )
    neighbours = await call.database.read(recordings.in_order, call.caller, nearest)
    return models.Opinions(personal=personal, neighbours=neighbours)
