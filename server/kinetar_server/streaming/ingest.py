"""A sender's conversation, from its hello to its assessment, and what happens if it breaks off."""

import asyncio
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from kinetar_server.accounts import links
from kinetar_server.accounts.access import PatientCaller
from kinetar_server.accounts.revocations import Revocations
from kinetar_server.concurrency import first_of
from kinetar_server.errors import ErrorCode, ServiceError, as_service_error
from kinetar_server.jobs.queue import AnalysisQueue
from kinetar_server.settings import Settings
from kinetar_server.store import intake, results
from kinetar_server.store.database import Database
from kinetar_server.streaming.fanout import Fanout
from kinetar_server.streaming.journal import Journal, Lane
from kinetar_server.streaming.messages import Assessed, End, Hello, Kept, Ready
from kinetar_server.streaming.peer import Peer
from kinetar_server.streaming.posing import Poser
from kinetar_server.streaming.protocol import Receiver, read_hello
from kinetar_server.vocabulary import DAILY_WEAR, RecordingState, Source

_LONGEST_SWEEP_INTERVAL_S = 10

log = logging.getLogger(__name__)


class Ingest:
    def __init__(
        self,
        settings: Settings,
        database: Database,
        journal: Journal,
        fanout: Fanout,
        queue: AnalysisQueue,
        revocations: Revocations,
    ) -> None:
        self._settings = settings
        self._database = database
        self._journal = journal
        self._fanout = fanout
        self._queue = queue
        self._revocations = revocations
        self._senders: dict[int, Peer] = {}
        self._posers: dict[int, Poser] = {}
        self._absent_since_s: dict[int, float] = {}

    async def converse(self, peer: Peer) -> None:
        hello = read_hello(await peer.receive(self._settings.hello_timeout_s))
        identify = partial(self._database.read, links.identify, hello.token)
        async with self._revocations.guard(identify, peer.refuse):
            await self._record(await self._admit(hello, await identify()), hello, peer)

    async def _record(self, recording_id: int, hello: Hello, peer: Peer) -> None:
        with self._as_only_sender(recording_id, peer):
            await self._journal.flush()  # An earlier socket's batches may be on their way.
            progress = await self._database.write(intake.resume_stream, recording_id)
            receiver = Receiver(len(hello.sensors), progress)
            peer.send(Ready(next_batch=progress.batches))
            end = await self._take_batches(recording_id, hello, peer, receiver)
            await self._journal.flush()
            complete = not end.interrupted
            await self._database.write(intake.close_stream, recording_id, complete=complete)
        self._queue.wake()
        if hello.task == DAILY_WEAR:
            peer.send(Kept())
            return
        await first_of(self._queue.settled(recording_id), _keep_reading(peer, receiver))
        assessment = await self._database.read(results.require_assessment, recording_id)
        peer.send(Assessed(assessment=assessment))

    async def sweep_forever(self) -> None:
        while True:
            await asyncio.sleep(min(self._settings.abandon_after_s / 4, _LONGEST_SWEEP_INTERVAL_S))
            try:
                await self._sweep()
            except Exception as error:
                log.error("Abandoned streams were not closed. %s", as_service_error(error))

    async def _admit(self, hello: Hello, patient: PatientCaller) -> int:
        new = intake.NewRecording(
            uuid=hello.recording,
            patient_id=patient.patient_id,
            task=hello.task,
            side=hello.side,
            placements=hello.sensors,
            recorded_at=hello.recorded_at,
            visit=hello.visit,
            caveats=hello.caveats,
        )
        return await self._database.write(intake.find_or_add_stream, new)

    @contextmanager
    def _as_only_sender(self, recording_id: int, peer: Peer) -> Iterator[None]:
        if earlier := self._senders.get(recording_id):
            earlier.refuse(
                ServiceError(ErrorCode.SUPERSEDED, "Another socket has taken over this recording.")
            )
        self._senders[recording_id] = peer
        self._absent_since_s.pop(recording_id, None)
        self._fanout.announce_sender(recording_id, connected=True)
        try:
            yield
        finally:
            if self._senders.get(recording_id) is peer:
                del self._senders[recording_id]
                self._fanout.announce_sender(recording_id, connected=False)

    async def _take_batches(
        self, recording_id: int, hello: Hello, peer: Peer, receiver: Receiver
    ) -> End:
        lane = Lane(recording_id, lambda count: peer.send(receiver.acknowledge(count)), peer.refuse)
        poser = self._posers.setdefault(recording_id, Poser(hello))
        while True:
            event = receiver.receive(await peer.receive(self._settings.silence_timeout_s))
            if isinstance(event, End):
                return event
            if event:
                self._journal.append(lane, event)
                if frames := poser.push(event):
                    self._fanout.publish(recording_id, frames)
            # Buffered messages come without waiting: a sender catching up would hold the loop.
            await asyncio.sleep(0)

    async def _sweep(self) -> None:
        """Absence counts from when this process noticed it: our downtime is not the sender's."""
        idle_posers = self._posers.keys() - self._senders.keys()
        states = await self._database.read(intake.unsettled, Source.STREAM)
        for recording_id in idle_posers - states.keys() - self._senders.keys():
            del self._posers[recording_id]
        now_s = time.monotonic()
        self._absent_since_s = {
            recording_id: self._absent_since_s.get(recording_id, now_s)
            for recording_id, state in states.items()
            if state is RecordingState.RECEIVING and recording_id not in self._senders
        }
        for recording_id in [key for key in self._absent_since_s if self._is_abandoned(key)]:
            await self._journal.flush()
            if self._is_abandoned(recording_id):  # The sender may have returned meanwhile.
                await self._database.write(intake.close_stream, recording_id, complete=False)
                self._queue.wake()

    def _is_abandoned(self, recording_id: int) -> bool:
        since_s = self._absent_since_s.get(recording_id)
        return since_s is not None and time.monotonic() - since_s >= self._settings.abandon_after_s


async def _keep_reading(peer: Peer, receiver: Receiver) -> None:
    """Only a socket that is read answers pings and notices that its peer has gone."""
    while True:
        receiver.receive(await peer.receive())
