"""Stores pushed messages."""

import asyncio

from kinetar_server.push.messages import PushQuery, PushReceipt, read_message
from kinetar_server.store import pushes
from kinetar_server.store.database import Database


async def receive(
    database: Database, patient_id: int, query: PushQuery, body: bytes
) -> PushReceipt:
    app_session, readings = await asyncio.to_thread(read_message, body)
    if len(readings):
        await database.write(pushes.add, patient_id, query, app_session, readings)
    return PushReceipt(readings=len(readings))
