"""The route to which Sensor Logger posts its messages."""

import asyncio

from kinetar.errors import InputError
from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.core.errors import describe_invalid_field
from kinetar_server.core.http.inputs import bad_request
from kinetar_server.push import queries
from kinetar_server.push.schemas import (
    MAX_MESSAGE_BYTES,
    PushMessage,
    PushQuery,
    PushReceipt,
    read_message,
)
from kinetar_server.recordings.services import RecordingServices

router = Router[RecordingServices]()


@router.route("POST", "/api/v1/push/{token}", Access.PUSHER, reads=PushMessage)
async def receive_push(call: Call[RecordingServices], query: PushQuery) -> PushReceipt:
    """Add the readings of one message to the recording that they belong to."""
    kinds, hooks = call.service.kinds, call.service.recording_hooks
    try:
        kinds.check_task(query.task)
    except InputError as error:
        raise bad_request(describe_invalid_field("task", str(error))) from None
    body = await call.read_body(MAX_MESSAGE_BYTES)
    app_session, readings = await asyncio.to_thread(read_message, body)
    if len(readings):
        await call.database.write(
            queries.add,
            call.own_patient_id,
            query,
            app_session,
            readings,
            kinds.of(query.task),
            hooks,
        )
    return PushReceipt(readings=len(readings))
