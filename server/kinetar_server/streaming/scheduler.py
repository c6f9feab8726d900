"""Scheduling of live pose computation, and of the CPU time for refitting pose models."""

import asyncio
import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from time import monotonic, process_time, thread_time

from kinetar_server.core.token_bucket import TokenBucket
from kinetar_server.recordings.batches import Batch
from kinetar_server.streaming.posing import StreamPoser

_ROUND_DELAY_S = 0.005
_REFIT_S_PER_IDLE_S, _MAX_REFIT_BUDGET_S = 0.3, 0.01
_LIVE_STAGES = (StreamPoser.track, StreamPoser.pose, StreamPoser.publish)

log = logging.getLogger(__name__)


class PoseScheduler:
    """Computes the poses of all streams together in rounds, one stage at a time.

    The busier the server is, the larger a round becomes and the less a batch costs: each stage's
    code stays in the processor's caches, and a stream that has fallen behind gets one message for
    all its pending batches.
    """

    def __init__(self) -> None:
        self._waiting: list[StreamPoser] = []
        # The budget refills only while the process is idle, so that the refits of many new streams
        # delay few frames.
        self._refit_budget_s = TokenBucket(
            _REFIT_S_PER_IDLE_S, _MAX_REFIT_BUDGET_S, lambda: monotonic() - process_time()
        )

    @contextmanager
    def register(self, poser: StreamPoser) -> Iterator[Callable[[Batch], None]]:
        """Yield a callback that queues a batch of the stream `poser` for the next round."""
        try:
            yield partial(self._add, poser)
        finally:
            # Publish the stream's last frames before its disconnection is announced.
            _run_stages(_LIVE_STAGES, [poser])

    def _add(self, poser: StreamPoser, batch: Batch) -> None:
        if poser.is_broken:
            return
        if not self._waiting:
            asyncio.get_running_loop().call_later(_ROUND_DELAY_S, self._run_round)
        if not poser.batches:
            self._waiting.append(poser)
        poser.batches.append(batch)

    def _run_round(self) -> None:
        """Pose all waiting streams, and then refit one of them if the budget allows."""
        posers, self._waiting = self._waiting, []
        _run_stages(_LIVE_STAGES, posers)
        poser = next((each for each in posers if each.wants_refit and not each.is_broken), None)
        if poser and self._refit_budget_s.tokens > 0:
            started_s = thread_time()
            _run_stages([StreamPoser.refit], [poser])
            self._refit_budget_s.spend(thread_time() - started_s)


async def catch_up(poser: StreamPoser, stored: Iterable[bytes]) -> None:
    """Feed `poser` the `stored` batch payloads of a resumed stream, without publishing frames.

    The avatar then continues from where it was, even if another node received those batches.
    """
    for payload in stored:
        poser.batches.append(Batch.parse(payload))
        _run_stages((StreamPoser.track, StreamPoser.skip), [poser])
        await asyncio.sleep(0)


def _run_stages(stages: Iterable[Callable[[StreamPoser], None]], posers: list[StreamPoser]) -> None:
    """Run each stage on all `posers`. An error ends only the live view of its own stream."""
    for stage in stages:
        for poser in posers:
            try:
                if not poser.is_broken:
                    stage(poser)
            except Exception:
                poser.is_broken = True
                log.exception(
                    "A live view has stopped.", extra={"recording": poser.hello.recording}
                )
