"""Several nodes and workers act as one server."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

from kinetar import Side
from tests.server.clients import (
    TASK,
    Phone,
    Viewer,
    as_csv,
    assessed,
    eventually,
    payloads,
    sample_recording,
)
from tests.server.stores import ASSESSED, stored
from tests.support.cohort import add_cohort
from tests.support.history import OLDER_METHOD, days_ago, history_of
from tests.support.server import kinetar
from tests.support.services import free_port


async def test_a_phone_on_one_node_is_watched_from_another_and_scored_by_a_worker(cluster):
    with ThreadPoolExecutor() as pool:  # They all find the database empty.
        starts = [pool.submit(start) for start in (cluster.node, cluster.node, cluster.worker)]
    first, second, worker = (start.result() for start in starts)
    phone = await cluster.phone(first)
    near, far = [
        Viewer(await (await cluster.browser(node)).watch(phone.id)) for node in (first, second)
    ]
    for viewer in (near, far):
        await viewer.read_until({"type": "sender", "connected": True})
    await phone.show(far, 15)
    assert (await phone.finish(15))["assessment"] == assessed(sample_recording())
    for viewer in (near, far):
        await viewer.read_until({"type": "finished"})
    assert len(far.spans) >= 15
    assert all(earlier[1] == later[0] for earlier, later in pairwise(far.spans[:15]))
    assert [each.tolist() for each in far.rotations[:15]] == [
        each.tolist() for each in near.rotations[:15]
    ]
    assert [member.stop() for member in (worker, first, second)] == [0, 0, 0]


async def test_a_takeover_and_a_revocation_reach_sockets_on_other_nodes(cluster):
    first, second = cluster.node(), cluster.node()
    here, there = await cluster.browser(first), await cluster.browser(second)
    phone = Phone(here, first.add_patient("P-1").link)
    await phone.connect()
    await phone.store(10)
    old = phone.socket
    assert (await phone.connect(there))["next_batch"] == 10
    assert (await old.receive_json())["code"] == "superseded"
    await here.do("DELETE", "/patients/P-1/link")
    assert (await phone.last_message())["code"] == "unauthorized"


async def test_a_node_ends_abandoned_streams_but_not_those_that_another_still_hears(cluster):
    first, second = (cluster.node(abandon_after_s=3) for _ in range(2))
    cluster.worker()
    quiet, gone = await cluster.phone(first), await cluster.phone(first)
    await gone.store(100)
    await gone.socket.close()
    browser = await cluster.browser(second)
    await eventually(lambda: browser.get(f"/recordings/{gone.id}"), lambda it: it["assessment"])
    assert (await browser.get(f"/recordings/{quiet.id}"))["state"] == "receiving"


async def test_recordings_wait_for_workers_and_each_is_analysed_once(cluster):
    node = cluster.node()
    phones = [await cluster.phone(node) for _ in range(8)]
    for phone in phones:
        await phone.store(len(payloads()))
    answers = asyncio.gather(*(phone.finish(len(payloads())) for phone in phones))
    browser = await cluster.browser(node)
    await eventually(
        lambda: browser.get("/recordings", state="queued"), lambda it: len(it["items"]) == 8
    )
    await asyncio.gather(*(asyncio.to_thread(cluster.worker) for _ in range(2)))
    assert [answer["assessment"] for answer in await answers] == [assessed(sample_recording())] * 8
    assert stored(node, ASSESSED) == [*range(1, 9)]
    assert stored(node, "SELECT attempts FROM recordings") == [1] * 8


async def test_one_of_two_workers_trains_a_scorer_and_both_use_it(cluster):
    node, workers = cluster.node(), [cluster.worker(), cluster.worker()]
    add_cohort(node)
    admin = await cluster.browser(node, "admin")
    await admin.do("POST", "/scorers", task=TASK, method="logistic")
    done = await eventually(
        lambda: admin.get("/scorers"), lambda it: it["items"][0]["state"] in ("ready", "failed")
    )
    [scorer] = done["items"]
    await admin.do("PUT", f"/scorers/{scorer['id']}/activation")
    for number, worker in enumerate(workers):
        file = as_csv(sample_recording().sensors["forearm"], slice(number, None))
        _, recording = await admin.upload("C-0", {"forearm": file}, side=Side.RIGHT)
        assert recording["assessment"]["scorer"] == scorer["card"]["name"]
        worker.stop()


def test_a_wrong_address_or_password_is_named_and_not_quoted(cluster, tmp_path):
    nats, database = cluster.settings["nats_url"], cluster.settings["database_url"]
    for settings, cause in [
        ({"nats_url": nats.replace("nats-secret", "bad-secret")}, "access denied"),
        ({"nats_url": f"nats://nats-secret@127.0.0.1:{free_port()}"}, "Cannot reach NATS"),
        ({"database_url": database + "x"}, "does not exist"),
        ({"database_url": "mysql://kinetar:pg-secret@127.0.0.1/a"}, "postgresql://USER"),
        ({"database_url": ""}, "a cluster also needs KINETAR_DATABASE_URL"),
        ({"nats_url": ""}, "A worker serves a cluster"),
    ]:
        run = kinetar("worker", **cluster.settings | settings)
        assert (run.returncode, cause in run.stderr) == (1, True), run.stderr
        assert (len(run.stderr.splitlines()), "-secret" in run.stderr) == (1, False), run.stderr


async def test_a_worker_recomputes_what_one_node_was_asked_for_and_another_reports_it(cluster):
    first, second = cluster.node(), cluster.node()
    first.add_patient("P-1")
    with history_of(first, "P-1") as history:
        for day in (3, 2):
            history.add_recording(days_ago(day), 4.0, result=OLDER_METHOD)
    here, there = await cluster.browser(first), await cluster.browser(second)
    await here.do("POST", "/patients/P-1/reanalysis")
    assert (await there.get("/patients/P-1/reanalysis"))["progress"]["running"]
    cluster.worker()
    done = await eventually(
        lambda: there.get("/patients/P-1/reanalysis"),
        lambda reply: not reply["progress"]["running"],
    )
    assert (done["outdated"], done["progress"]["changed"]) == (0, 2)
