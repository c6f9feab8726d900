"""How long a simulated task batches_per_stream to analyse, and its score to reach the phone."""

import asyncio
from statistics import median
from time import perf_counter
from timeit import repeat

import pytest

from kinetar import Side, assess
from kinetar.simulate import MARG, Tapping, Trembling, Turning, simulate
from kinetar.tasks import TASKS
from tests.bench import harness
from tests.bench.load import BATCH_S, KinetarStream, Statistics, simulated_batches

TASK_S = 30
TARGET_ANALYSIS_MS, TARGET_SCORE_MS = 100, 1000


def lasting(task: str, duration_s: float):
    usual = TASKS[task].demonstration(Side.RIGHT)

    def made(cycles):
        if isinstance(usual, Trembling):
            movement = Trembling(task=task, amplitude_cm=2, duration_s=duration_s)
        elif isinstance(usual, Tapping):
            movement = Tapping(task=task, cycles=cycles)
        else:
            movement = Turning(cycles=cycles)
        recording = simulate(movement, device=MARG).recording
        return recording, next(iter(recording.sensors.values())).time_s[-1]

    short_s, long_s = made(10)[1], made(60)[1]
    return made(round(10 + 50 * (duration_s - short_s) / max(long_s - short_s, 1)))[0]


@pytest.mark.parametrize("task", TASKS)
def test_a_task_and_one_ten_times_as_long(task):
    def median_ms(recording, runs):
        assert assess(recording, task).score is not None
        return 1e3 * median(repeat(lambda: assess(recording, task), number=1, repeat=runs))

    short_ms, long_ms = median_ms(lasting(task, TASK_S), 15), median_ms(lasting(task, 300), 5)
    print(f"\n{task}: {short_ms:.0f} ms for 30 s, {long_ms:.0f} ms for 300 s", end="")
    assert short_ms < TARGET_ANALYSIS_MS
    assert long_ms < 11 * short_ms


async def test_from_the_last_sample_to_the_score():
    async def wait_ms(token, number):
        await asyncio.sleep(1.5 * number)
        stream = KinetarStream(simulated_batches(TASK_S, 0), Statistics(), token)
        await stream.open(http)
        await stream.play(perf_counter() + BATCH_S)
        await stream.end()
        assert (await stream.sender.receive_json())["assessment"]["score"] is not None
        return 1e3 * (perf_counter() - stream.sent_s[-1])

    async with harness.kinetar_server(20) as (_, http, tokens):
        waits_ms = await asyncio.gather(*map(wait_ms, tokens, range(20)))
    print(f"\nScore at the phone: {median(waits_ms):.0f} ms, at most {max(waits_ms):.0f} ms of 20")
    assert max(waits_ms) < TARGET_SCORE_MS
