"""NATS stays up, but answers with errors for a while."""

import asyncio
import os
import signal

import pytest

from kinetar_server.core.errors import ServiceError
from kinetar_server.core.nats_bus import open_nats_bus
from tests.server.clients import Viewer, assessed, eventually, sample_recording
from tests.server.stores import stored
from tests.support.services import Nats
from tests.support.waiting import wait_until

WRONG_TOKEN = 'token: "another"'


async def test_nodes_and_workers_outlast_a_wrong_token_and_are_not_ready_meanwhile(cluster):
    first, second, worker = cluster.node(), cluster.node(), cluster.worker()
    phone, browser = await cluster.phone(first), await cluster.browser(second)
    viewer = Viewer(await browser.watch(phone.id))
    await viewer.read_until({"type": "sender", "connected": True})

    async def statuses():
        paths = ("/readyz", "/readyz?exclude=nats", "/healthz")
        return [(await browser.http.get(path)).status for path in paths]

    assert await statuses() == [200, 200, 200]
    cluster.nats.reload(WRONG_TOKEN)
    await viewer.read_until({"type": "sender", "connected": False})
    assert await statuses() == [503, 200, 200]
    for member in (first, second, worker):
        member.await_output(r"(NATS is away \(access denied\))")
    await phone.store(10)

    cluster.nats.reload()
    await eventually(statuses, lambda found: found == [200, 200, 200])
    await viewer.read_until({"type": "sender", "connected": True})
    assert (await phone.finish(10))["assessment"] == assessed(sample_recording())
    await viewer.read_until({"type": "finished"})


async def test_a_job_that_outlasts_its_connection_is_acknowledged_on_the_next(cluster, exit_stack):
    node, worker = cluster.node(), cluster.worker()
    phone = await cluster.phone(node)
    worker.freeze_analysis()
    answer = asyncio.create_task(phone.finish())
    await asyncio.to_thread(
        wait_until, lambda: stored(node, "SELECT attempts FROM recordings") == [1]
    )
    cluster.nats.reload(WRONG_TOKEN)
    worker.await_output("(NATS is away)")
    cluster.nats.reload()
    worker.await_output("(NATS is back)")
    os.killpg(worker.process.pid, signal.SIGCONT)
    assert (await answer)["assessment"] == assessed(sample_recording())
    bus = await exit_stack.enter_async_context(open_nats_bus(cluster.nats.url))
    consumers = await eventually(
        lambda: bus.client.jetstream().consumers_info("kinetar-jobs"),
        lambda found: not any(each.num_ack_pending for each in found),
    )
    assert sum(each.delivered.consumer_seq for each in consumers) == 1


async def test_a_subscription_that_was_denied_works_once_it_is_allowed(exit_stack, caplog):
    nats, received = exit_stack.enter_context(Nats()), []
    user = 'users: [{{user: u, password: p, permissions: {{subscribe: {{deny: "{}"}}}}}}]'
    nats.reload(user.format("kinetar.news"))
    url = f"nats://u:p@127.0.0.1:{nats.port}"
    sender, receiver = [await exit_stack.enter_async_context(open_nats_bus(url)) for _ in range(2)]

    async def send():
        sender.publish("news", b"hello")
        return received

    with receiver.subscribed("news", received.append):
        await eventually(send, lambda _: "NATS is away (permissions violation" in caplog.text)
        assert not received
        nats.reload(user.format("other"))
        await eventually(send, bool)


async def test_a_process_moves_on_to_the_next_listed_server(exit_stack):
    servers = [exit_stack.enter_context(Nats()) for _ in range(2)]
    bus = await exit_stack.enter_async_context(open_nats_bus(",".join(s.url for s in servers)))
    used, spare = sorted(servers, key=lambda each: each.port != bus.client.connected_url.port)
    used.kill()
    await asyncio.to_thread(
        wait_until, lambda: (url := bus.client.connected_url) and url.port == spare.port
    )


@pytest.mark.parametrize("cause", ["access denied", "connection refused"])
async def test_a_first_connection_that_fails_names_its_cause(exit_stack, monkeypatch, cause):
    monkeypatch.setattr("kinetar_server.core.nats_bus._CONNECT_TIMEOUT_S", 3)
    nats = exit_stack.enter_context(Nats())
    if cause == "access denied":
        nats.reload(WRONG_TOKEN)
    else:
        nats.kill()
    with pytest.raises(ServiceError, match=rf"Cannot reach NATS \({cause}\)"):
        await exit_stack.enter_async_context(open_nats_bus(nats.url))
