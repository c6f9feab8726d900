"""A study, for its raters."""

from aiohttp import web

from kinetar_server.api.call import Call
from kinetar_server.api.handlers.videos import send_video
from kinetar_server.models.sittings import Answers, Sitting, Verdict
from kinetar_server.studies import sittings
from kinetar_server.vocabulary import Medium


async def get_sitting(call: Call) -> Sitting:
    return await call.database.read(sittings.of, call.user.user_id)


async def get_shown_replay(call: Call) -> web.Response:
    entry = (await _reach(call, Medium.AVATAR)).entry
    return web.json_response(text=await call.database.read(sittings.replay_of, entry.id))


async def get_shown_video(call: Call) -> web.StreamResponse:
    return await send_video(call, (await _reach(call, Medium.VIDEO)).entry.video)


async def rate_showing(call: Call, body: Verdict) -> Sitting:
    position = (await _reach(call)).showing.position
    return await call.commit(sittings.rate, call.user.user_id, position, body.score)


async def answer_questionnaire(call: Call, body: Answers) -> Sitting:
    return await call.commit(sittings.finish, call.user.user_id, body)


async def _reach(call: Call, medium: Medium | None = None) -> sittings.Reached:
    text = call.request.match_info["position"]
    position = int(text) if text.isdecimal() and len(text) < 9 else 0
    reached = await call.database.read(sittings.reach, call.user.user_id, position, medium)
    call.note(patient_id=reached.recording.patient_id, recording=reached.recording.uuid)
    return reached
