"""PostgreSQL's write lock, which sample writes must not wait for."""

import asyncio
from contextlib import closing
from uuid import uuid4

from kinetar_server.core.db.database import Database
from kinetar_server.recordings import samples
from kinetar_server.recordings.batches import Batch
from tests.server.clients import raw_batch
from tests.server.stores import add_stream, sql


async def test_samples_are_stored_while_a_write_waits_for_another_node(postgres):
    url = postgres.database(uuid4().hex)
    with closing(Database(url)) as node, closing(Database(url)) as other_node:
        recording_id = await node.write(add_stream)
        with other_node.transaction() as session:
            sql(session, "SELECT 1")  # The transaction's first statement takes the lock.
            waiting = asyncio.create_task(node.write(add_stream))
            await asyncio.sleep(0)
            await node.append(samples.append, {recording_id: [Batch.parse(raw_batch())]})
            assert not waiting.done()
        await waiting
        assert await node.read(samples.count, recording_id) == (1, 1)
