"""The timeout that ends a recording whose sender has gone silent on all nodes."""

import time
from collections.abc import Collection

from kinetar_server.core.concurrency import run_periodically
from kinetar_server.core.db.database import Database
from kinetar_server.recordings import intake
from kinetar_server.recordings.enums import Source
from kinetar_server.recordings.queue import AnalysisQueue


async def close_silent_recordings(
    database: Database,
    queue: AnalysisQueue,
    source: Source,
    timeout_s: float,
    connected: Collection[int] = (),
) -> None:
    """Keep queueing the recordings whose heartbeat has stopped, until cancelled.

    Args:
        database: The store.
        queue: The queue to wake when a recording has been added to it.
        source: The source of the recordings to watch.
        timeout_s: The seconds of silence after which a recording is ended.
        connected: A live view of the ids of the recordings that have a socket on this node. Each
            sweep records a heartbeat for them.
    """
    first_seen_s: dict[tuple[int, int], float] = {}

    async def sweep() -> None:
        # Silence is timed from when this node first saw a heartbeat value. If the store fails, the
        # timing starts again, because the sender is not to blame for that silence.
        nonlocal first_seen_s
        previous_s, first_seen_s = first_seen_s, {}
        if connected:
            await database.write(intake.record_heartbeats, list(connected))
        heartbeats, now_s = await database.read(intake.read_heartbeats, source), time.monotonic()
        first_seen_s = {heartbeat: previous_s.get(heartbeat, now_s) for heartbeat in heartbeats}
        for heartbeat, since_s in first_seen_s.items():
            if now_s - since_s >= timeout_s:
                await database.write(intake.close_if_still_silent, *heartbeat)
                queue.wake()

    interval_s = min(timeout_s / 4, max(1, timeout_s / 30))
    await run_periodically(sweep, interval_s, on_failure="Silent recordings were not ended.")
