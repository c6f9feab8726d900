"""Ratings by the clinic, and by raters of their clips."""

from kinetar_server.api.call import Call
from kinetar_server.api.handlers.recordings import animation_of
from kinetar_server.models import ratings as models
from kinetar_server.models.recordings import PackedAnimation
from kinetar_server.store import clips, ratings
from kinetar_server.store.tables import RecordingRow


async def list_ratings(call: Call) -> models.RatingHistory:
    recording = await call.recording()
    return models.RatingHistory(items=await call.database.read(ratings.history, recording.id))


async def rate_recording(call: Call, body: models.NewRating) -> models.Rating:
    return await call.commit(ratings.add, (await call.recording()).id, call.user.user_id, body)


async def get_raters(call: Call) -> models.Raters:
    return await call.database.read(clips.raters_of, await call.recording())


async def assign_raters(call: Call, body: models.RaterChoice) -> None:
    recording = await call.recording()
    call.note(detail=", ".join(body.raters) or "nobody")
    await call.commit(clips.assign, recording, body.raters)


async def list_clips(call: Call) -> models.ClipList:
    return await call.database.read(clips.list_for, call.user.user_id)


async def get_clip(call: Call) -> models.ClipDetail:
    await _behind_clip(call)
    return await call.database.read(clips.detail, call.user.user_id, call.path_id)


async def get_clip_animation(call: Call) -> PackedAnimation:
    return await animation_of(call, await _behind_clip(call))


async def rate_clip(call: Call, body: models.NewRating) -> models.Rating:
    unseen = body.model_copy(update={"machine_hidden": True})
    return await call.commit(ratings.add, (await _behind_clip(call)).id, call.user.user_id, unseen)


async def _behind_clip(call: Call) -> RecordingRow:
    row = await call.database.read(clips.find_recording, call.user.user_id, call.path_id)
    call.note(patient_id=row.patient_id, recording=row.uuid)
    return row
