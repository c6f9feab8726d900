"""Ends the recordings of senders that no node has heard for too long."""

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
    limit_s: float,
    connected: Collection[int] = (),
) -> None:
    """`connected` holds, from moment to moment, the recordings with a socket on this node."""
    noticed_s: dict[tuple[int, int], float] = {}

    async def sweep() -> None:
        # Silence counts from when we noticed it, and anew after a fault: that is not the sender's.
        nonlocal noticed_s
        before_s, noticed_s = noticed_s, {}
        if connected:
            await database.write(intake.record_heartbeats, list(connected))
        pulses, now_s = await database.read(intake.heartbeats, source), time.monotonic()
        noticed_s = {pulse: before_s.get(pulse, now_s) for pulse in pulses}
        for pulse, since_s in noticed_s.items():
            if now_s - since_s >= limit_s:
                await database.write(intake.close_if_still_silent, *pulse)
                queue.wake()

    every_s = min(limit_s / 4, max(1, limit_s / 30))
    await run_periodically(sweep, every_s, on_failure="Silent recordings were not ended.")
