import asyncio
import os
import subprocess
import sys
import time

import pytest

from kinetar import Side, assess
from kinetar_server.app.hooks import RECORDING_HOOKS
from kinetar_server.app.kinds import RECORDING_KINDS
from kinetar_server.core.bus import Bus
from kinetar_server.core.concurrency import run_periodically
from kinetar_server.core.errors import ServiceError
from kinetar_server.core.workers.worker import Worker, WorkerLostError
from kinetar_server.recordings import jobs, results
from kinetar_server.recordings.job_runner import MAX_ATTEMPTS
from kinetar_server.recordings.kinds import SCORED_TASK
from kinetar_server.streaming import queries as streams
from tests.server import faults
from tests.server.clients import TASK, sample_recording
from tests.server.stores import add_queued, add_stream, sql


@pytest.fixture(autouse=True)
def faults_importable_in_workers(monkeypatch, pytestconfig):
    monkeypatch.setenv("PYTHONPATH", str(pytestconfig.rootpath), prepend=os.pathsep)


@pytest.fixture
async def worker():
    made = Worker(timeout_s=60)
    yield made
    await made.stop()


@pytest.mark.parametrize(
    ("analyse", "cause", "attempts"),
    [(faults.crash, "crashed", MAX_ATTEMPTS), (faults.raise_error, "ZeroDivisionError", 1)],
)
async def test_a_recording_that_breaks_the_analysis_is_parked_and_blocks_nothing(
    database, worker, analyse, cause, attempts
):
    bad = await database.write(add_queued, side=Side.LEFT)
    good = await database.write(add_queued)
    await faults.job_runner(database, worker, Bus(), analyse).run()
    assert await database.read(results.require_assessment, good) == assess(sample_recording(), TASK)
    with pytest.raises(ServiceError, match=cause):
        await database.read(results.require_assessment, bad)
    made = await database.read(sql, "SELECT attempts FROM recordings ORDER BY id")
    assert made == [(attempts,), (1,)]


async def test_a_recording_that_keeps_taking_the_server_down_is_parked(database, worker):
    recording_id = await database.write(add_queued)
    await database.write(sql, f"UPDATE recordings SET attempts = {MAX_ATTEMPTS}")
    await faults.job_runner(database, worker, Bus(), faults.crash).run()
    with pytest.raises(ServiceError, match="cut short 3 times"):
        await database.read(results.require_assessment, recording_id)


def test_the_result_for_a_part_is_discarded_once_the_rest_has_come(database):
    write = database.write_blocking
    recording_id = write(add_stream)
    write(streams.close_stream, recording_id, RECORDING_HOOKS, complete=False)
    job_for_the_part = write(jobs.next_queued, RECORDING_KINDS)
    write(streams.resume_stream, recording_id, RECORDING_HOOKS)
    write(streams.close_stream, recording_id, RECORDING_HOOKS, complete=True)
    assert not write(jobs.complete, job_for_the_part, SCORED_TASK, assess(sample_recording(), TASK))
    assert write(jobs.next_queued, RECORDING_KINDS).id == recording_id


async def test_a_call_that_hangs_is_stopped_and_the_next_gets_a_new_process(exit_stack):
    worker = Worker(timeout_s=1.5)
    exit_stack.push_async_callback(worker.stop)
    first = await worker.call(os.getpid)
    with pytest.raises(WorkerLostError, match=r"within 1\.5 s"):
        await worker.call(time.sleep, 600)
    with pytest.raises(ProcessLookupError):
        os.kill(first, 0)
    assert await worker.call(os.getpid) not in (first, os.getpid())


async def test_a_worker_that_cannot_start_is_not_blamed_on_the_call(worker, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with pytest.raises(ServiceError, match="did not start") as caught:
        await worker.call(os.getpid)
    assert not isinstance(caught.value, WorkerLostError)


def test_a_busy_worker_does_not_outlive_a_killed_parent():
    program = (
        "import asyncio; from kinetar_server.core.workers.worker import Worker;"
        "from tests.server.faults import announce_and_hang;"
        "asyncio.run(Worker(600).call(announce_and_hang))"
    )
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE) as parent:
        first_line = parent.stderr.readline()
        parent.kill()
        assert first_line == b"hanging\n"
        parent.communicate(timeout=60)  # The worker shares this pipe, so it ends only with both.


@pytest.mark.parametrize("turns", range(1, 8))
async def test_a_stop_that_meets_a_wake_up_still_ends_a_loop(turns):
    async def work():
        asyncio.get_running_loop().call_soon(wake_up.set)
        idle.set()

    wake_up, idle = asyncio.Event(), asyncio.Event()
    running = asyncio.create_task(run_periodically(work, 60, on_failure="", wake_up=wake_up))
    await idle.wait()
    for _ in range(turns - 1):
        await asyncio.sleep(0)
    running.cancel()
    await asyncio.wait([running], timeout=5)
    assert running.cancelled()
