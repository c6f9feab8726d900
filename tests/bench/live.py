"""`make bench-live`: what a watched stream costs, beside the plain server and the bare relay."""

import json

import uvloop

from tests.bench import stage

STREAMS = 200
PLAIN_STREAMS = 20  # It cannot hold many more.
TASK_S = 12
REFERENCE_S = 3  # Their cost does not change in the course of a task.


async def compare() -> dict[str, float]:
    plain, relay, ours, lost = await stage.compare(
        (PLAIN_STREAMS, REFERENCE_S), (STREAMS, REFERENCE_S), (STREAMS, TASK_S)
    )
    return {
        "times_plain": round(ours.streams_per_core / plain.streams_per_core, 2),
        "times_relay": round(relay.streams_per_core / ours.streams_per_core, 2),
        "latency_p99_ms": stage.percentile_ms(ours.tally.latencies_s, 99),
        "samples_lost": lost,
        "frames_skipped": ours.tally.frames_skipped,
        "streams": STREAMS,
        "plain_streams": PLAIN_STREAMS,
    }


if __name__ == "__main__":
    print(json.dumps(uvloop.run(compare())))
