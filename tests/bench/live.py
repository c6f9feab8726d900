"""`make bench-live`: what a watched stream costs, beside the plain server and the bare relay."""

import json

import uvloop

from tests.bench import harness

STREAMS = 200
PLAIN_STREAMS = 20  # The plain server cannot handle many more.
TASK_S = 12
REFERENCE_S = 3  # The reference servers' cost is constant, so a short run is enough.


async def compare() -> dict[str, float]:
    plain, relay, ours, lost = await harness.compare(
        (PLAIN_STREAMS, REFERENCE_S), (STREAMS, REFERENCE_S), (STREAMS, TASK_S)
    )
    return {
        "times_plain": round(ours.streams_per_core / plain.streams_per_core, 2),
        "times_relay": round(relay.streams_per_core / ours.streams_per_core, 2),
        "latency_p99_ms": harness.percentile_ms(ours.stats.latencies_s, 99),
        "samples_lost": lost,
        "frames_skipped": ours.stats.frames_skipped,
        "streams": STREAMS,
        "plain_streams": PLAIN_STREAMS,
    }


if __name__ == "__main__":
    print(json.dumps(uvloop.run(compare())))
