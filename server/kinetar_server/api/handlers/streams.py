"""The ways in and out of docs/protocol.md."""

from aiohttp import web

from kinetar_server.api.call import Call
from kinetar_server.concurrency import first_of
from kinetar_server.push.messages import MAX_MESSAGE_BYTES, PushQuery, PushReceipt
from kinetar_server.store import recordings
from kinetar_server.streaming import posted
from kinetar_server.streaming.limits import MAX_UNACKNOWLEDGED_BYTES
from kinetar_server.streaming.messages import Assessed, Finished
from kinetar_server.streaming.peer import Peer


async def receive_stream(call: Call) -> web.StreamResponse:
    return await call.sockets.serve(call.request, call.service.ingest.converse)


async def receive_posted_stream(call: Call) -> Assessed:
    body = await call.read_body(MAX_UNACKNOWLEDGED_BYTES)
    return await posted.play(body, call.service.ingest.converse)


async def receive_push(call: Call, query: PushQuery) -> PushReceipt:
    body = await call.read_body(MAX_MESSAGE_BYTES)
    return await call.service.pushes.receive(call.own_patient_id, query, body)


async def watch_recording(call: Call) -> web.StreamResponse:
    row = await call.database.read(recordings.find, call.caller, call.path_id)

    async def converse(peer: Peer) -> None:
        with call.service.fanout.watching(row.id, peer) as viewer:
            await first_of(call.service.queue.settled(row.id), viewer.listen())
        peer.send(Finished())

    return await call.sockets.serve(call.request, converse)
