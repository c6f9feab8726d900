"""Resumable uploads whose requests reach different nodes."""

from tests.server.uploads.chunks import begin, ended, send_chunk, start_import
from tests.server.uploads.test_resumable import START, TIMES, times, wear


async def test_any_node_takes_a_chunk_and_another_finishes_the_import(cluster, tmp_path):
    nodes = [cluster.node(uploads=tmp_path / "shared") for _ in range(2)]
    users = [await cluster.browser(node) for node in nodes]
    nodes[0].add_patient("P-1")
    [content] = wear().values()
    upload = await begin(users[0], "P-1", wear())
    for number, offset in enumerate(range(0, len(content), 2**19)):
        status, _ = await send_chunk(users[number % 2], upload, offset, content[offset:][: 2**19])
        assert status == 200
    started = await start_import(users[0], upload, recorded_at=START)
    while (await users[1].get(f"/imports/{started['id']}"))["state"] == "queued":
        pass
    nodes[0].kill()
    assert (await ended(users[1], started))["added_parts"] == 3
    assert await times(users[1], "P-1") == TIMES
