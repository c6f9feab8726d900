"""The cost of a live stream, and a soak test of 200 streams for ten minutes."""

import asyncio
import gc
import json
from time import perf_counter

import numpy as np
import pytest
import uvloop

from tests.bench import harness, live
from tests.bench.load import KinetarStream, Statistics, batches_per_stream

SOAK_S, RAMP_S = 600, 5
TARGET_TIMES_PLAIN, TARGET_P99_MS, FLAT_MB = 8, 100, 10


def test_a_stream_beside_the_references():
    figures = uvloop.run(live.compare())
    print(json.dumps(figures))
    assert (figures["samples_lost"], figures["frames_skipped"]) == (0, 0)
    assert figures["times_plain"] >= TARGET_TIMES_PLAIN
    assert figures["latency_p99_ms"] < TARGET_P99_MS


@pytest.mark.xfail(reason="A known miss: see docs/performance.md.", raises=AssertionError)
async def test_as_few_streams_as_the_plain_server_holds():
    plain, relay, ours, _ = await harness.compare(*[(live.PLAIN_STREAMS, 30)] * 3)
    print(
        f"Times plain: {plain.cores / ours.cores:.1f}; times relay: {ours.cores / relay.cores:.1f}"
    )
    assert plain.cores / ours.cores >= TARGET_TIMES_PLAIN


@pytest.mark.parametrize("recording_s", [SOAK_S, 120], ids=["steady", "turnover"])
def test_two_hundred_streams_for_ten_minutes(recording_s):
    stats, memory_mb, ended, stored, disk_bytes = uvloop.run(_soak(recording_s))
    print(f"\n{live.STREAMS} streams for {SOAK_S} s: {harness.latencies(stats)}")
    print(f"Samples sent {stats.samples_sent:,}, stored {stored:,}; {len(ended)} recordings ended")
    print(f"On disk: {disk_bytes / stored:.0f} bytes a sample")
    print(f"Frames seen {stats.frames_seen:,}, skipped {stats.frames_skipped}")
    print("Memory by minute, MB (server, workers):", memory_mb.round().astype(int).tolist())
    assert (stats.samples_sent - stored, stats.frames_skipped) == (0, 0)
    assert harness.percentile_ms(stats.latencies_s, 99) < TARGET_P99_MS
    filled = memory_mb[2:].sum(axis=1)  # By then, the workers have had the longest recording.
    assert filled[-1] - filled[0] < FLAT_MB


async def _soak(recording_s):
    """Each phone ends a recording at its own time, and begins the next while that is analysed."""
    stats, memory_mb, ended = Statistics(), [], []

    async def keep_recording(token, batches, share):
        await asyncio.sleep(share * RAMP_S)
        count = round(share * len(batches)) if recording_s < SOAK_S else len(batches)
        while (left := int(20 * (end_s - perf_counter()))) > 20:
            stream = KinetarStream(batches[: min(count, left)], stats, token)
            await stream.open(http)
            await stream.play(perf_counter())
            if left <= count:
                return
            await stream.end()
            await stream.close()
            ended.append(stream.hello["recording"])
            count = len(batches)

    async def sample_memory():
        for minute in range(1, SOAK_S // 60 + 1):
            await asyncio.sleep(end_s - SOAK_S + 60 * minute - 2 - perf_counter())
            own, *workers = (
                each.memory_info().rss for each in harness.process_tree(server.process.pid)
            )
            memory_mb.append((own / 1e6, sum(workers) / 1e6))

    async with harness.kinetar_server(live.STREAMS) as (server, http, tokens):
        load = batches_per_stream(recording_s, live.STREAMS)
        gc.freeze()
        end_s, shares = perf_counter() + SOAK_S, np.linspace(0.05, 1, live.STREAMS)
        await asyncio.gather(sample_memory(), *map(keep_recording, tokens, load, shares))
        stored = harness.samples_after_a_kill(server)
        disk_bytes = (server.data / "kinetar.db").stat().st_size
        return stats, np.array(memory_mb), ended, stored, disk_bytes
