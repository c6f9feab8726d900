"""Each part is killed in mid-stream. No acknowledged sample is lost, and no result comes twice."""

import asyncio
import os
import shutil
import signal
from functools import partial

import pytest

from kinetar import Side, assess
from kinetar_server.app.kinds import RECORDING_KINDS
from kinetar_server.core.concurrency import in_background
from kinetar_server.core.errors import ServiceError
from kinetar_server.core.nats_bus import open_nats_bus
from kinetar_server.core.workers.worker import Worker
from kinetar_server.recordings import jobs, results
from kinetar_server.recordings.job_stream import JobStream
from kinetar_server.recordings.kinds import SCORED_TASK
from kinetar_server.relay.client import Relay
from kinetar_server.relay.link import Link
from tests.server import faults
from tests.server.clients import TASK, Viewer, assessed, eventually, payloads, sample_recording
from tests.server.stores import ASSESSED, add_queued, stored
from tests.support.waiting import wait_until

HERE, GONE = ({"type": "sender", "connected": state} for state in (True, False))
ATTEMPTS = "SELECT attempts FROM recordings"


def assert_whole_and_once(node, answer):
    assert answer.get("assessment") == assessed(sample_recording()), answer
    assert (stored(node), stored(node, ASSESSED)) == (payloads(), [1])


async def test_a_phone_resumes_on_another_node_and_its_viewer_follows(cluster):
    failing, other, _ = cluster.node(), cluster.node(), cluster.worker()
    phone, browser = await cluster.phone(failing), await cluster.browser(other)
    viewer = Viewer(await browser.watch(phone.id))
    await viewer.read_until(HERE)
    await phone.store(10)
    await phone.send(payloads()[10:18])
    failing.kill()
    await viewer.read_until(GONE)

    start, seen = (await phone.connect(browser))["next_batch"], len(viewer.spans)
    assert start >= 10
    await viewer.read_until(HERE)
    for payload in payloads()[start - 3 : start + 60]:
        await asyncio.gather(phone.send([payload]), asyncio.sleep(0.05))
    assert_whole_and_once(other, await phone.finish(start))
    await viewer.read_until({"type": "finished"})
    assert len(viewer.spans) > seen > 0
    assert viewer.spans == sorted(set(viewer.spans))


@pytest.mark.parametrize(
    "signal_number", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"]
)
async def test_another_worker_takes_over_a_running_job(cluster, signal_number):
    node, failing = cluster.node(), cluster.worker()
    phone = await cluster.phone(node)
    failing.freeze_analysis()
    answer = asyncio.create_task(phone.finish())
    await asyncio.to_thread(wait_until, lambda: stored(node, ATTEMPTS) == [1])
    os.killpg(failing.process.pid, signal_number)
    await asyncio.to_thread(cluster.worker)
    await answer
    made_at = stored(node, "SELECT created_at FROM results")
    if signal_number == signal.SIGSTOP:  # It wakes, and finishes a job that is done.
        os.killpg(failing.process.pid, signal.SIGCONT)
        assert failing.stop() == 0
    assert_whole_and_once(node, answer.result())
    assert stored(node, "SELECT created_at FROM results") == made_at


@pytest.mark.parametrize("forgets", [False, True], ids=["with its files", "without"])
async def test_samples_are_stored_while_nats_is_away_and_scored_when_it_is_back(cluster, forgets):
    first, second, _ = cluster.node(), cluster.node(), cluster.worker()
    phone = await cluster.phone(first)
    viewer = Viewer(await (await cluster.browser(second)).watch(phone.id))
    await viewer.read_until(HERE)
    await phone.store(10)
    cluster.nats.kill()
    await phone.store(len(payloads()), start=10)
    await viewer.read_until(GONE)
    answer = asyncio.create_task(phone.finish(len(payloads())))
    await asyncio.to_thread(first.await_output, "(Analysis is held up)")
    if forgets:
        shutil.rmtree(cluster.nats.folder / "jetstream")
    cluster.nats.start()
    assert_whole_and_once(first, await answer)
    await viewer.read_until({"type": "finished"})

    later = await cluster.phone(first)
    await Viewer(await (await cluster.browser(second)).watch(later.id)).read_until(HERE)


async def test_nothing_is_acknowledged_while_postgresql_is_away(cluster):
    node, _ = cluster.node(), cluster.worker()
    phone, browser = await cluster.phone(node), await cluster.browser(node)
    await phone.store(60)
    cluster.postgres.kill()
    try:
        await phone.send(payloads()[60:70])
        for refusal in (await phone.socket.receive_json(), await phone.connect()):
            assert (refusal["code"], refusal["retry"]) == ("storage-failed", True)
        statuses = [(await browser.http.get(path)).status for path in ("/healthz", "/readyz")]
        assert statuses == [200, 503]
    finally:
        cluster.postgres.start()
    assert (await phone.connect())["next_batch"] == 60
    assert_whole_and_once(node, await phone.finish(60))


async def test_a_running_analysis_outlasts_postgresql(cluster):
    node, worker = cluster.node(), cluster.worker()
    phone = await cluster.phone(node)
    worker.freeze_analysis()
    await phone.store(len(payloads()))
    await phone.socket.send_json({"type": "end", "batches": len(payloads())})
    wait_until(lambda: stored(node, ATTEMPTS) == [1])
    cluster.postgres.kill()
    try:
        os.killpg(worker.process.pid, signal.SIGCONT)
        worker.await_output("(Analysis is held up)")
    finally:
        cluster.postgres.start()
    assert_whole_and_once(node, await phone.last_message())
    assert stored(node, ATTEMPTS) == [1]


async def test_the_relay_outlasts_the_loss_of_everything_at_once(cluster):
    node, worker = cluster.node(), cluster.worker()
    parts, breaks = (cluster.postgres, cluster.nats, node, worker), []

    def cut_the_power():
        wait_until(lambda: stored(node))
        for part in parts:
            part.kill()
        for part in parts:
            part.start()

    relay = Relay(
        Link.parse(node.add_patient("P-1").link),
        sample_recording(),
        TASK,
        on_disconnect=breaks.append,
    )
    assessment, _ = await asyncio.gather(relay.run(), asyncio.to_thread(cut_the_power))
    assert breaks
    assert assessment == assess(sample_recording(), TASK)
    assert (stored(node), stored(node, ASSESSED)) == (payloads(), [1])


async def test_a_recording_that_crashes_the_analysis_is_parked_and_leaves_the_stream(
    cluster, exit_stack, monkeypatch, pytestconfig
):
    monkeypatch.setenv("PYTHONPATH", str(pytestconfig.rootpath), prepend=os.pathsep)
    database = exit_stack.enter_context(cluster.node().open_database())
    bad, good = await database.write(add_queued, side=Side.LEFT), await database.write(add_queued)
    bus = await exit_stack.enter_async_context(open_nats_bus(cluster.nats.url))
    runner = faults.job_runner(
        database, await exit_stack.enter_async_context(Worker(60)), bus, faults.crash
    )
    async with in_background(
        JobStream(bus, RECORDING_KINDS).consume(SCORED_TASK, runner.run, asyncio.Event())
    ):
        await eventually(
            partial(database.read, jobs.unfinished_ids, [bad, good]), lambda it: not it
        )
        stream_info = partial(bus.client.jetstream().stream_info, "kinetar-jobs")
        await eventually(stream_info, lambda info: info.state.messages == 0)
    assert await database.read(results.require_assessment, good) == assess(sample_recording(), TASK)
    with pytest.raises(ServiceError, match="crashed"):
        await database.read(results.require_assessment, bad)
