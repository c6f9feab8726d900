"""The ways in and out of docs/protocol.md."""

from aiohttp import web

from kinetar_server.accounts.access import Access
from kinetar_server.api import guards
from kinetar_server.api.call import Call
from kinetar_server.concurrency import first_of
from kinetar_server.push import receiver
from kinetar_server.push.messages import MAX_MESSAGE_BYTES, PushQuery, PushReceipt
from kinetar_server.store import recordings
from kinetar_server.streaming import posted
from kinetar_server.streaming.limits import MAX_UNACKNOWLEDGED_BYTES
from kinetar_server.streaming.messages import Assessed, Finished, Kept
from kinetar_server.streaming.peer import Peer
from kinetar_server.streaming.watching import Viewer


async def receive_stream(call: Call) -> web.StreamResponse:
    return await call.sockets.serve(call.request, call.service.ingest.converse)


async def receive_posted_stream(call: Call) -> Assessed | Kept:
    body = await call.read_body(MAX_UNACKNOWLEDGED_BYTES)
    return await posted.play(body, call.service.ingest.converse)


async def receive_push(call: Call, query: PushQuery) -> PushReceipt:
    body = await call.read_body(MAX_MESSAGE_BYTES)
    return await receiver.receive(call.database, call.own_patient_id, query, body)


async def watch_recording(call: Call) -> web.StreamResponse:
    row = await call.recording()
    await call.log()

    async def may_still_watch() -> None:
        caller = await guards.authorise(call.request, Access.CLINIC, call.database)
        assert caller
        await call.database.read(recordings.find, caller, row.uuid)

    async def converse(peer: Peer) -> None:
        async with call.service.revocations.guard(may_still_watch, peer.refuse):
            await first_of(
                Viewer(call.service.bus, row.id, peer).watch(), call.service.queue.settled(row.id)
            )
        peer.send(Finished())

    return await call.sockets.serve(call.request, converse)
