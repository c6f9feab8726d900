"""Routes with which the clinic rates recordings and assigns raters, and raters rate their clips."""

from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.audit.enums import Action
from kinetar_server.ratings import clips, queries, schemas
from kinetar_server.recordings.routes import animate_recording, require_recording
from kinetar_server.recordings.schemas import PackedAnimation
from kinetar_server.recordings.services import RecordingServices
from kinetar_server.recordings.tables import RecordingRow

router = Router[RecordingServices]()


@router.route("GET", "/api/v1/recordings/{id}/ratings", Access.CLINIC, Action.SAW_RECORDING)
async def list_ratings(call: Call[RecordingServices]) -> schemas.RatingHistory:
    """List all ratings of a recording, newest first."""
    recording = await require_recording(call)
    return schemas.RatingHistory(items=await call.database.read(queries.history, recording.id))


@router.route("POST", "/api/v1/recordings/{id}/ratings", Access.CLINIC, Action.RATED, status=201)
async def rate_recording(call: Call[RecordingServices], body: schemas.NewRating) -> schemas.Rating:
    """Rate a recording. The caller's earlier ratings of it are kept as history."""
    return await call.commit(
        queries.add, (await require_recording(call)).id, call.user.user_id, body
    )


@router.route("GET", "/api/v1/recordings/{id}/raters", Access.READER, Action.SAW_RECORDING)
async def get_raters(call: Call[RecordingServices]) -> schemas.Raters:
    """Return the raters who are assigned to a recording, and those who could be."""
    recording = await require_recording(call)
    return await call.database.read(clips.raters_of, recording, call.service.user_hooks)


@router.route(
    "PUT", "/api/v1/recordings/{id}/raters", Access.READER, Action.ASSIGNED_RATERS, status=204
)
async def assign_raters(call: Call[RecordingServices], body: schemas.RaterChoice) -> None:
    """Replace the raters who are assigned to a recording. Existing ratings are kept."""
    recording = await require_recording(call)
    call.audit(detail=", ".join(body.raters) or "nobody")
    await call.commit(clips.assign, recording, body.raters, call.service.user_hooks)


@router.route("GET", "/api/v1/clips", Access.RATER, Action.SAW_LIST)
async def list_clips(call: Call[RecordingServices]) -> schemas.ClipList:
    """List the clips that are assigned to the calling rater."""
    return await call.database.read(clips.list_for_rater, call.user.user_id)


@router.route("GET", "/api/v1/clips/{id}", Access.RATER, Action.SAW_RECORDING)
async def get_clip(call: Call[RecordingServices]) -> schemas.ClipDetail:
    """Return one of the calling rater's clips."""
    await _require_clip_recording(call)
    return await call.database.read(clips.detail, call.user.user_id, call.path_id)


@router.route("GET", "/api/v1/clips/{id}/animation", Access.RATER, Action.SAW_RECORDING)
async def get_clip_animation(call: Call[RecordingServices]) -> PackedAnimation:
    """Return the avatar's animation for one of the calling rater's clips."""
    return await animate_recording(call, await _require_clip_recording(call))


@router.route("POST", "/api/v1/clips/{id}/ratings", Access.RATER, Action.RATED, status=201)
async def rate_clip(call: Call[RecordingServices], body: schemas.NewRating) -> schemas.Rating:
    """Rate a clip. `machine_hidden` is stored as true, as raters never see the machine's score."""
    blinded = body.model_copy(update={"machine_hidden": True})
    return await call.commit(
        queries.add, (await _require_clip_recording(call)).id, call.user.user_id, blinded
    )


async def _require_clip_recording(call: Call[RecordingServices]) -> RecordingRow:
    """Return the recording behind the clip in the path, and name it in the call's audit entry."""
    row = await call.database.read(clips.find_recording, call.user.user_id, call.path_id)
    call.audit(patient_id=row.patient_id, recording=row.uuid)
    return row
