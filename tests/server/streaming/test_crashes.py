"""A real server is killed or stopped, and started again."""

import asyncio
import os
import signal

import pytest

from kinetar import assess
from kinetar_server.relay.client import Relay
from kinetar_server.relay.link import Link
from tests.server.clients import TASK, Phone, assessed, payloads, sample_recording
from tests.server.stores import ASSESSED, stored
from tests.support.server import ServerProcess
from tests.support.waiting import wait_until


async def test_a_kill_loses_no_acknowledged_batch_and_no_analysis(tmp_path, new_browser):
    with ServerProcess(tmp_path / "data") as server:
        browser, link = new_browser(server.url), server.add_patient("P-1").link
        streaming, analysing, done = phones = [Phone(browser, link) for _ in range(3)]
        for phone in phones:
            await phone.connect()
        await done.finish()

        server.freeze_analysis()
        await analysing.store(len(payloads()))
        await analysing.socket.send_json({"type": "end", "batches": len(payloads())})
        wait_until(lambda: stored(server, "SELECT attempts FROM recordings WHERE id = 2") == [1])
        await streaming.store(60)
        await streaming.send(payloads()[60:90])
        os.killpg(server.process.pid, signal.SIGKILL)
        server.process.wait()

        survivors = stored(server)
        assert len(survivors) >= 60
        assert survivors == payloads()[: len(survivors)]
        assert stored(server, ASSESSED) == [3]
        server.start()
        wait_until(lambda: stored(server, ASSESSED) == [2, 3])
        assert (await streaming.connect())["next_batch"] == len(survivors)
        assert (await streaming.finish(start=len(survivors)))["assessment"] == assessed(
            sample_recording()
        )


@pytest.mark.slow
async def test_the_relay_outlasts_a_kill_and_scores_as_the_file_does(tmp_path):
    breaks = []
    with ServerProcess(tmp_path / "data") as server:

        def interrupt():
            wait_until(lambda: stored(server))
            server.kill()
            assert len(stored(server)) < len(payloads())
            server.start()

        link = Link.parse(server.add_patient("P-1").link)
        relay = Relay(link, sample_recording(), TASK, speed=2, on_disconnect=breaks.append)
        assessment, _ = await asyncio.gather(relay.run(), asyncio.to_thread(interrupt))
        assert stored(server) == payloads()
    assert breaks == ["the connection was lost"]
    assert assessment == assess(sample_recording(), TASK)


async def test_a_stop_tells_senders_to_come_back_and_keeps_their_batches(tmp_path, new_browser):
    with ServerProcess(tmp_path / "data") as server:
        phone = Phone(new_browser(server.url), server.add_patient("P-1").link)
        await phone.connect()
        await phone.store(20)
        refusal, status = await asyncio.gather(phone.last_message(), asyncio.to_thread(server.stop))
    assert (refusal["code"], refusal["retry"], status) == ("unavailable", True, 0)
    assert stored(server) == payloads()[:20]
    assert "Traceback" not in server.output
