"""The routes through which senders stream and viewers watch. See docs/protocol.md."""

from aiohttp import web

from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.audit.enums import Action
from kinetar_server.core.concurrency import first_completed
from kinetar_server.recordings import queries as recordings
from kinetar_server.recordings.routes import require_recording
from kinetar_server.streaming import http_fallback
from kinetar_server.streaming.limits import MAX_UNACKNOWLEDGED_BYTES
from kinetar_server.streaming.peer import Peer
from kinetar_server.streaming.schemas import STREAM_PATH, Assessed, Finished, Kept
from kinetar_server.streaming.services import StreamingServices
from kinetar_server.streaming.viewer import Viewer

router = Router[StreamingServices]()


@router.route("GET", STREAM_PATH, Access.SENDER, status=101)
async def receive_stream(call: Call[StreamingServices]) -> web.StreamResponse:
    """Open a WebSocket on which to stream a recording and receive its assessment."""
    return await call.service.sockets.serve(call.request, call.service.ingest.serve_sender)


@router.route("POST", STREAM_PATH, Access.SENDER, reads="application/octet-stream", writes=Assessed)
async def receive_posted_stream(call: Call[StreamingServices]) -> Assessed | Kept:
    """Accept all messages of a stream in one request, from a client without WebSockets."""
    body = await call.read_body(MAX_UNACKNOWLEDGED_BYTES)
    return await http_fallback.run_conversation(body, call.service.ingest.serve_sender)


@router.route("GET", "/api/v1/recordings/{id}/live", Access.CLINIC, Action.WATCHED_LIVE, status=101)
async def watch_recording(call: Call[StreamingServices]) -> web.StreamResponse:
    """Open a WebSocket that carries a recording's live poses until the recording is finished."""
    row = await require_recording(call)
    await call.flush_audit()

    async def recheck_access() -> None:
        caller = await call.reauthorise()
        assert caller
        await call.database.read(recordings.require, caller, row.uuid)

    async def serve_viewer(peer: Peer) -> None:
        async with call.service.revocations.guard(recheck_access, peer.refuse):
            await first_completed(
                Viewer(call.service.bus, row.id, peer).watch(),
                call.service.queue.wait_until_finished(row.id),
            )
        peer.send(Finished())

    return await call.service.sockets.serve(call.request, serve_viewer)
