"""Studies' videos, in and out."""

import asyncio
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from uuid import UUID

from aiohttp import hdrs, web

from kinetar.video.edits import Edits
from kinetar_server.api import downloads
from kinetar_server.api.call import Call
from kinetar_server.api.handlers.studies import entry_of, study_of
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.jobs import media
from kinetar_server.models.studies import VideoEdits
from kinetar_server.store.video_files import chunks
from kinetar_server.studies import design, entries

MP4 = "video/mp4"
_MAX_UPLOAD_BYTES = 2**30
_CHUNK_BYTES = 2**20


async def attach_video(call: Call, query: VideoEdits) -> None:
    study = await study_of(call, "video")
    entry = await entry_of(call, study)
    await call.database.read(design.draft, study.id)
    edits = Edits(pixelate=tuple(query.pixelate), start_s=query.start_s, end_s=query.end_s)
    async with call.service.videos.desk() as desk:
        await call.service.videos.keep(
            await _converted(call, desk, edits),
            lambda name: call.commit(entries.change, entry.id, video=name),
        )


async def preview_video(call: Call) -> web.Response:
    """Sends the video back, small and playable. Nothing is stored."""
    async with call.service.videos.desk() as desk:
        content = await asyncio.to_thread((await _converted(call, desk, None)).read_bytes)
    return web.Response(body=content, content_type=MP4)


async def get_video(call: Call) -> web.StreamResponse:
    """Not even for an admin, unless they are on the team."""
    study = await call.database.read(
        design.find, call.path_id, design.has_member(call.user.user_id)
    )
    return await send_video(call, (await entry_of(call, study)).video)


async def send_video(call: Call, name: UUID | None) -> web.StreamResponse:
    """Without the file's date, which would tell the order of uploading."""
    files = call.service.videos.files
    if name is None or not (size := await files.size_bytes(name)):
        cause = "Its file is missing: restore the backup." if name else "Attach one."
        raise ServiceError(ErrorCode.NOT_FOUND, f"There is no video. {cause}")
    response = web.StreamResponse(headers={hdrs.CONTENT_TYPE: MP4, hdrs.ACCEPT_RANGES: "bytes"})
    wanted = range(size)
    with suppress(ValueError):  # A range that cannot be read is ignored.
        if (part := call.request.http_range).start is not None:
            if not (wanted := wanted[part]):
                beyond = {hdrs.CONTENT_RANGE: f"bytes */{size}"}
                return web.Response(
                    status=HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE, headers=beyond
                )
            response.set_status(HTTPStatus.PARTIAL_CONTENT)
            response.headers[hdrs.CONTENT_RANGE] = f"bytes {wanted[0]}-{wanted[-1]}/{size}"
    response.content_length = len(wanted)
    return await downloads.fill(call, response, chunks(files, name, wanted.start, wanted.stop))


async def _converted(call: Call, desk: Path, edits: Edits | None) -> Path:
    source, target = desk / "source", desk / "result.mp4"
    _check_size(call.request.content_length or 0)
    with await asyncio.to_thread(source.open, "wb") as file:
        async for chunk in call.request.content.iter_chunked(_CHUNK_BYTES):
            _check_size(file.tell() + len(chunk))
            await asyncio.to_thread(file.write, chunk)
    await call.service.slow_worker.call(media.anonymise, source, target, edits)
    return target


def _check_size(size_bytes: int) -> None:
    if size_bytes > _MAX_UPLOAD_BYTES:
        raise ServiceError(ErrorCode.TOO_LARGE, "The video is over 1 GiB: trim it on the phone.")
