"""Routes for a study's team, for its videos and for its raters."""

import asyncio
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from uuid import UUID

from aiohttp import hdrs, web

from kinetar.video.edits import Edits
from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.accounts.services import AccountServices
from kinetar_server.audit.enums import Action
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.studies import (
    design,
    entries,
    raters,
    rating_sessions,
    schemas,
    starting,
    views,
    work,
)
from kinetar_server.studies.enums import Medium
from kinetar_server.studies.schemas import Answers, Replay, Sitting, Verdict, VideoEdits
from kinetar_server.studies.services import StudyServices
from kinetar_server.studies.tables import EntryRow, StudyRow
from kinetar_server.studies.video_files import chunks

router = Router[StudyServices]()


@router.route("GET", "/api/v1/studies", Access.RESEARCH, Action.SAW_LIST)
async def list_studies(call: Call[StudyServices]) -> schemas.StudyList:
    """List the studies that the caller may see, newest first."""
    return await call.database.read(views.list_visible, call.user)


@router.route("POST", "/api/v1/studies", Access.RESEARCH, Action.CHANGED_STUDY, status=201)
async def create_study(call: Call[StudyServices], body: schemas.NewStudy) -> schemas.StudySummary:
    """Create a draft study, with the caller as its team."""
    criteria = design.site_criteria(call.service.settings.criteria, body.task)
    call.audit(detail="a new study")
    return views.summary(await call.commit(design.create, body, criteria, call.user.user_id))


@router.route("GET", "/api/v1/studies/{id}", Access.RESEARCH, Action.SAW_STUDY)
async def get_study(call: Call[StudyServices]) -> schemas.Study:
    """Return a study's design, recordings, raters and team."""
    return await call.database.read(views.detail, (await require_study(call)).id)


@router.route(
    "PUT", "/api/v1/studies/{id}/design", Access.RESEARCH, Action.CHANGED_STUDY, status=204
)
async def change_design(call: Call[StudyServices], body: schemas.Design) -> None:
    """Replace the design of a draft study."""
    await call.commit(design.change, (await require_study(call, "design")).id, body)


@router.route("PUT", "/api/v1/studies/{id}/team", Access.RESEARCH, Action.CHANGED_STUDY, status=204)
async def set_study_team(call: Call[StudyServices], body: schemas.StudyTeam) -> None:
    """Replace the members of a study's team."""
    study = await require_study(call, f"team {', '.join(body.members)}")
    await call.commit(design.set_team, study.id, body.members)


@router.route("DELETE", "/api/v1/studies/{id}", Access.RESEARCH, Action.DELETED_STUDY, status=204)
async def delete_study(call: Call[StudyServices]) -> None:
    """Delete a study with its ratings and videos, and disable its raters' accounts."""
    await call.commit(design.remove, (await require_study(call)).id)


@router.route(
    "POST", "/api/v1/studies/{id}/entries", Access.RESEARCH, Action.CHANGED_STUDY, status=204
)
async def add_entries(call: Call[StudyServices], body: schemas.Picks) -> None:
    """Add chosen recordings to a draft study."""
    study = await require_study(call, "added recordings")
    await call.commit(entries.add, study.id, body.recordings, body.group)


@router.route(
    "POST", "/api/v1/studies/{id}/draws", Access.RESEARCH, Action.CHANGED_STUDY, status=204
)
async def draw_entries(call: Call[StudyServices], body: schemas.NewDraw) -> None:
    """Add a stratified random sample of recordings to a draft study."""
    await call.commit(entries.add_drawn, (await require_study(call, "drew recordings")).id, body)


@router.route(
    "PUT",
    "/api/v1/studies/{id}/entries/{recording}",
    Access.RESEARCH,
    Action.CHANGED_STUDY,
    status=204,
)
async def change_entry(call: Call[StudyServices], body: schemas.EntryChange) -> None:
    """Change the group of a recording in a draft study."""
    entry = await _require_entry(call, await require_study(call, "group"))
    await call.commit(entries.change, entry.id, group_name=body.group)


@router.route(
    "DELETE",
    "/api/v1/studies/{id}/entries/{recording}",
    Access.RESEARCH,
    Action.CHANGED_STUDY,
    status=204,
)
async def remove_entry(call: Call[StudyServices]) -> None:
    """Remove a recording from a draft study."""
    entry = await _require_entry(call, await require_study(call, "removed a recording"))
    await call.commit(entries.remove, entry.id)


@router.route(
    "POST", "/api/v1/studies/{id}/raters", Access.RESEARCH, Action.CHANGED_STUDY, status=201
)
async def invite_rater(call: Call[StudyServices], body: schemas.NewRater) -> schemas.RaterLink:
    """Add a rater to a draft study, and return their sign-in link."""
    study = await require_study(call, "invited a rater")
    return await call.commit(raters.invite, study.id, body.name, call.base_url)


@router.route(
    "POST",
    "/api/v1/studies/{id}/raters/{name}/link",
    Access.RESEARCH,
    Action.CHANGED_STUDY,
    status=201,
)
async def replace_rater_link(call: Call[StudyServices]) -> schemas.RaterLink:
    """Revoke a rater's links, and return a new one."""
    study, account = await require_study(call, "a rater's link"), call.request.match_info["name"]
    return await call.commit(raters.replace_link, study.id, account, call.base_url)


@router.route(
    "DELETE",
    "/api/v1/studies/{id}/raters/{name}",
    Access.RESEARCH,
    Action.CHANGED_STUDY,
    status=204,
)
async def remove_rater(call: Call[StudyServices]) -> None:
    """Remove a rater from a draft study, and disable their account."""
    study = await require_study(call, "removed a rater")
    await call.commit(raters.remove, study.id, call.request.match_info["name"])


@router.route(
    "POST", "/api/v1/studies/{id}/start", Access.RESEARCH, Action.CHANGED_STUDY, status=204
)
async def start_study(call: Call[StudyServices]) -> None:
    """Freeze a study's design, and let its raters begin."""
    await call.commit(await starting.prepare(call.service, await require_study(call, "started")))


@router.route(
    "POST", "/api/v1/studies/{id}/close", Access.RESEARCH, Action.CHANGED_STUDY, status=204
)
async def close_study(call: Call[StudyServices]) -> None:
    """End rating in a study, and disable its raters' accounts."""
    await call.commit(design.close, (await require_study(call, "closed")).id)


async def require_study(call: Call[AccountServices], change: str = "") -> StudyRow:
    """Return the study in the path's `{id}` segment, and name it in the audit entry.

    Args:
        call: The request.
        change: A few words for the audit entry on what the request changes.

    Raises:
        ServiceError: With `not-found`, if there is no such study or the caller may not see it.
    """
    study = await call.database.read(design.find, call.path_id, design.visible_to(call.user))
    call.audit(detail=f"study {study.uuid} {change}".strip())
    return study


async def _require_entry(call: Call[StudyServices], study: StudyRow) -> EntryRow:
    entry, row = await call.database.read(entries.find, study.id, call.id_in_path("recording"))
    call.audit(patient_id=row.patient_id, recording=row.uuid)
    return entry


MP4 = "video/mp4"
_MAX_UPLOAD_BYTES = 2**30
_CHUNK_BYTES = 2**20


@router.route(
    "PUT",
    "/api/v1/studies/{id}/entries/{recording}/video",
    Access.RESEARCH,
    Action.CHANGED_STUDY,
    status=204,
    reads="video/*",
)
async def attach_video(call: Call[StudyServices], query: VideoEdits) -> None:
    """Anonymise the video in the request's body, and attach it to a recording of a draft study."""
    study = await require_study(call, "video")
    entry = await _require_entry(call, study)
    await call.database.read(design.require_draft, study.id)
    edits = Edits(pixelate=tuple(query.pixelate), start_s=query.start_s, end_s=query.end_s)
    async with call.service.videos.scratch_folder() as scratch:
        await call.service.videos.add(
            await _receive_and_convert(call, scratch, edits),
            lambda name: call.commit(entries.change, entry.id, video=name),
        )


@router.route("POST", "/api/v1/video-previews", Access.RESEARCH, reads="video/*", writes=MP4)
async def preview_video(call: Call[StudyServices]) -> web.Response:
    """Return a small copy of the posted video that a browser can play. Nothing is stored."""
    async with call.service.videos.scratch_folder() as scratch:
        content = await asyncio.to_thread(
            (await _receive_and_convert(call, scratch, None)).read_bytes
        )
    return web.Response(body=content, content_type=MP4)


@router.route(
    "GET",
    "/api/v1/studies/{id}/entries/{recording}/video",
    Access.RESEARCH,
    Action.WATCHED_VIDEO,
    writes=MP4,
)
async def get_video(call: Call[StudyServices]) -> web.StreamResponse:
    """Return a recording's video. Only the study's team may see it; an admin is no exception."""
    study = await call.database.read(
        design.find, call.path_id, design.has_member(call.user.user_id)
    )
    return await _send_video(call, (await _require_entry(call, study)).video)


async def _send_video(call: Call[StudyServices], name: UUID | None) -> web.StreamResponse:
    """Stream the video file `name`, or the requested range of it.

    The file's date is not sent, because it would reveal the order of the uploads to a rater.
    """
    files = call.service.videos.files
    if name is None or not (size := await files.size_bytes(name)):
        cause = "Its file is missing: restore the backup." if name else "Attach one."
        raise ServiceError(ErrorCode.NOT_FOUND, f"There is no video. {cause}")
    response = web.StreamResponse(headers={hdrs.CONTENT_TYPE: MP4, hdrs.ACCEPT_RANGES: "bytes"})
    byte_range = range(size)
    with suppress(ValueError):  # A malformed Range header is ignored.
        if (requested := call.request.http_range).start is not None:
            if not (byte_range := byte_range[requested]):
                headers = {hdrs.CONTENT_RANGE: f"bytes */{size}"}
                return web.Response(
                    status=HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE, headers=headers
                )
            response.set_status(HTTPStatus.PARTIAL_CONTENT)
            response.headers[hdrs.CONTENT_RANGE] = f"bytes {byte_range[0]}-{byte_range[-1]}/{size}"
    response.content_length = len(byte_range)
    return await call.send_stream(response, chunks(files, name, byte_range.start, byte_range.stop))


async def _receive_and_convert(
    call: Call[StudyServices], scratch: Path, edits: Edits | None
) -> Path:
    """Save the request's video in `scratch`, convert it, and return the converted file."""
    source, target = scratch / "source", scratch / "result.mp4"
    _check_size(call.request.content_length or 0)
    with await asyncio.to_thread(source.open, "wb") as file:
        async for chunk in call.request.content.iter_chunked(_CHUNK_BYTES):
            _check_size(file.tell() + len(chunk))
            await asyncio.to_thread(file.write, chunk)
    await call.service.slow_worker.call(work.anonymise, source, target, edits)
    return target


def _check_size(size_bytes: int) -> None:
    if size_bytes > _MAX_UPLOAD_BYTES:
        raise ServiceError(ErrorCode.TOO_LARGE, "The video is over 1 GiB: trim it on the phone.")


@router.route("GET", "/api/v1/sitting", Access.RATER, Action.SAW_STUDY)
async def get_sitting(call: Call[StudyServices]) -> Sitting:
    """Return the calling rater's progress through their study."""
    return await call.database.read(rating_sessions.describe, call.user.user_id)


@router.route(
    "GET",
    "/api/v1/sitting/showings/{position}/replay",
    Access.RATER,
    Action.SAW_RECORDING,
    writes=Replay,
)
async def get_shown_replay(call: Call[StudyServices]) -> web.Response:
    """Return the avatar's movement for the rater's current or previous showing."""
    entry = (await _require_showing(call, Medium.AVATAR)).entry
    return web.json_response(text=await call.database.read(rating_sessions.replay_json, entry.id))


@router.route(
    "GET",
    "/api/v1/sitting/showings/{position}/video",
    Access.RATER,
    Action.WATCHED_VIDEO,
    writes=MP4,
)
async def get_shown_video(call: Call[StudyServices]) -> web.StreamResponse:
    """Return the video for the rater's current or previous showing."""
    return await _send_video(call, (await _require_showing(call, Medium.VIDEO)).entry.video)


@router.route("PUT", "/api/v1/sitting/showings/{position}", Access.RATER, Action.RATED)
async def rate_showing(call: Call[StudyServices], body: Verdict) -> Sitting:
    """Rate the current showing, or correct the rating of the previous one."""
    position = (await _require_showing(call)).showing.position
    return await call.commit(rating_sessions.rate, call.user.user_id, position, body.score)


@router.route("PUT", "/api/v1/sitting/questionnaire", Access.RATER, Action.ANSWERED_QUESTIONNAIRE)
async def answer_questionnaire(call: Call[StudyServices], body: Answers) -> Sitting:
    """Submit the closing questionnaire, after all showings have been rated."""
    return await call.commit(rating_sessions.finish, call.user.user_id, body)


async def _require_showing(
    call: Call[StudyServices], medium: Medium | None = None
) -> rating_sessions.ShowingRows:
    text = call.request.match_info["position"]
    position = int(text) if text.isdecimal() and len(text) < 9 else 0
    rows = await call.database.read(
        rating_sessions.find_showing, call.user.user_id, position, medium
    )
    call.audit(patient_id=rows.recording.patient_id, recording=rows.recording.uuid)
    return rows
