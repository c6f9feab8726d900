"""When streams are posed, and how much time their refits get."""

import asyncio
import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from time import monotonic, process_time, thread_time

from kinetar_server.core.token_bucket import TokenBucket
from kinetar_server.recordings.batches import Batch
from kinetar_server.streaming.posing import StreamPoser

_GATHERING_S = 0.005
_FITTING_PER_IDLE_S, _LONGEST_FITTING_S = 0.3, 0.01
_LIVE_STAGES = (StreamPoser.track, StreamPoser.pose, StreamPoser.publish)

log = logging.getLogger(__name__)


class PoseScheduler:
    """Poses the batches of all streams together, stage by stage.

    The busier the server, the larger a round and the cheaper a batch: each stage's code stays in
    the processor's caches, and a stream that has fallen behind gets one message for its batches.
    """

    def __init__(self) -> None:
        self._waiting: list[StreamPoser] = []
        # It grows only while the process is idle, so that many beginners delay few frames.
        self._fitting_s = TokenBucket(
            _FITTING_PER_IDLE_S, _LONGEST_FITTING_S, lambda: monotonic() - process_time()
        )

    @contextmanager
    def posing(self, poser: StreamPoser) -> Iterator[Callable[[Batch], None]]:
        """Gives what takes the socket's batches."""
        try:
            yield partial(self._add, poser)
        finally:
            _run(_LIVE_STAGES, [poser])  # Its last frames come before its goodbye.

    def _add(self, poser: StreamPoser, batch: Batch) -> None:
        if poser.is_broken:
            return
        if not self._waiting:
            asyncio.get_running_loop().call_later(_GATHERING_S, self._run_round)
        if not poser.batches:
            self._waiting.append(poser)
        poser.batches.append(batch)

    def _run_round(self) -> None:
        posers, self._waiting = self._waiting, []
        _run(_LIVE_STAGES, posers)
        poser = next((each for each in posers if each.wants_refit and not each.is_broken), None)
        if poser and self._fitting_s.tokens > 0:
            started_s = thread_time()
            _run([StreamPoser.refit], [poser])
            self._fitting_s.spend(thread_time() - started_s)


async def catch_up(poser: StreamPoser, stored: Iterable[bytes]) -> None:
    """The avatar goes on from the stored samples, whichever node took them."""
    for payload in stored:
        poser.batches.append(Batch.parse(payload))
        _run((StreamPoser.track, StreamPoser.skip), [poser])
        await asyncio.sleep(0)


def _run(stages: Iterable[Callable[[StreamPoser], None]], posers: list[StreamPoser]) -> None:
    """A fault ends one live view and nothing else."""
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
