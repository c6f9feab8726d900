"""The server's side of a sender's connection, from the hello to the assessment."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial

from kinetar_server.accounts.revocations import Revocations
from kinetar_server.core.bus import Bus
from kinetar_server.core.concurrency import first_completed
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.settings import Settings
from kinetar_server.core.token_bucket import TokenBucket
from kinetar_server.patients import links
from kinetar_server.recordings import intake, results, samples
from kinetar_server.recordings.batches import Batch
from kinetar_server.recordings.hooks import RecordingHooks
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.recordings.queue import AnalysisQueue
from kinetar_server.streaming import limits, queries
from kinetar_server.streaming.journal import Journal, StreamWriter
from kinetar_server.streaming.peer import Peer
from kinetar_server.streaming.posing import StreamPoser
from kinetar_server.streaming.protocol import Receiver, StreamProgress, read_hello
from kinetar_server.streaming.publisher import Publisher
from kinetar_server.streaming.scheduler import PoseScheduler, catch_up
from kinetar_server.streaming.schemas import Assessed, End, Hello, Kept, Ready

_BatchCallback = Callable[[Batch], None]


class Ingest:
    """Receives the streams of all senders on this node, stores them and publishes live poses.

    Args:
        settings: The server's settings, which give the timeouts.
        database: The store.
        journal: Writes the batches to the store.
        bus: Carries live poses to viewers.
        queue: The queue in which an ended recording waits for its analysis.
        revocations: Disconnects a sender whose link is revoked.
        kinds: The recording kinds.
        hooks: Invalidates the results of a recording that is resumed.
    """

    def __init__(
        self,
        settings: Settings,
        database: Database,
        journal: Journal,
        bus: Bus,
        queue: AnalysisQueue,
        revocations: Revocations,
        kinds: RecordingKinds,
        hooks: RecordingHooks,
    ) -> None:
        self._settings = settings
        self._database = database
        self._journal = journal
        self._bus = bus
        self._queue = queue
        self._revocations = revocations
        self._kinds = kinds
        self._hooks = hooks
        self._scheduler = PoseScheduler()
        self._senders_by_recording: Counter[int] = Counter()
        self._senders_by_patient: Counter[int] = Counter()
        self._hello_buckets: dict[int, TokenBucket] = defaultdict(
            partial(TokenBucket, limits.HELLOS_PER_S, limits.HELLO_BURST)
        )

    @property
    def connected(self) -> Collection[int]:
        """A live view of the ids of the recordings that have a sender on this node."""
        return self._senders_by_recording.keys()

    async def serve_sender(self, peer: Peer) -> None:
        """Run the protocol with the sender `peer`, until its result has been sent.

        Raises:
            ServiceError: If the sender is not authorised, breaks the protocol or exceeds a limit,
                or if its recording cannot be stored or analysed.
            ConnectionError: If the sender disconnects.
        """
        hello = read_hello(await peer.receive(self._settings.hello_timeout_s), self._kinds)
        identify = partial(self._database.read, links.identify, hello.token)
        async with self._revocations.guard(identify, peer.refuse):
            patient_id = (await identify()).patient_id
            self._check_patient_limits(patient_id)
            with _counted(self._senders_by_patient, patient_id):
                await self._receive_recording(patient_id, hello, peer)

    def _check_patient_limits(self, patient_id: int) -> None:
        if self._senders_by_patient[patient_id] >= limits.MAX_SENDERS_PER_PATIENT:
            raise ServiceError(ErrorCode.BUSY, "This link has too many open streams: end some.")
        if not self._hello_buckets[patient_id].take():
            raise ServiceError(ErrorCode.RATE_LIMITED, "This link connects too often: wait a bit.")

    async def _receive_recording(self, patient_id: int, hello: Hello, peer: Peer) -> None:
        await self._journal.flush()  # Batches from an earlier socket may not be committed yet.
        new = _new_recording(patient_id, hello)
        recording_id, progress = await self._database.write(queries.open_stream, new, self._hooks)
        receiver = Receiver(hello.sensors, progress)
        publisher = Publisher(self._bus, recording_id, progress.epoch, peer)
        with publisher.announce_presence(), _counted(self._senders_by_recording, recording_id):
            peer.send(Ready(next_batch=progress.batches))
            with await self._start_posing(recording_id, hello, progress, publisher) as pose:
                end = await self._receive_batches(recording_id, peer, receiver, pose)
            await self._journal.flush()
            await self._database.write(
                queries.close_stream,
                recording_id,
                self._hooks,
                complete=not end.interrupted,
                support=end.support,
            )
        self._queue.wake()
        if not self._kinds.of(hello.task).is_scored:
            peer.send(Kept())
            return
        await first_completed(
            self._queue.wait_until_finished(recording_id), _keep_reading(peer, receiver)
        )
        assessment = await self._database.read(results.require_assessment, recording_id)
        peer.send(Assessed(assessment=assessment))

    async def _start_posing(
        self, recording_id: int, hello: Hello, progress: StreamProgress, publisher: Publisher
    ) -> AbstractContextManager[_BatchCallback]:
        """Return a context that yields the callback which turns a batch into live poses."""
        if not self._kinds.of(hello.task).is_scored or progress.ended:
            return nullcontext(lambda _: None)
        poser = StreamPoser(hello, publisher)
        if progress.batches:
            await catch_up(poser, await self._database.read(samples.load, recording_id))
        return self._scheduler.register(poser)

    async def _receive_batches(
        self, recording_id: int, peer: Peer, receiver: Receiver, pose: _BatchCallback
    ) -> End:
        """Store and pose each new batch from `peer`, and return the message that ends them."""
        writer = StreamWriter(
            recording_id, lambda count: peer.send(receiver.acknowledge(count)), peer.refuse
        )
        timeout_s = self._settings.silence_timeout_s
        while True:
            event = receiver.receive(await peer.receive(timeout_s))
            if isinstance(event, Batch):
                self._journal.append(writer, event)
                pose(event)
            elif event:
                return event


def _new_recording(patient_id: int, hello: Hello) -> intake.NewRecording:
    return intake.NewRecording(
        uuid=hello.recording,
        patient_id=patient_id,
        task=hello.task,
        side=hello.side,
        placements=hello.sensors,
        recorded_at=hello.recorded_at,
        visit=hello.visit,
        caveats=hello.caveats,
        height_m=hello.height_m,
    )


@contextmanager
def _counted(counts: Counter[int], key: int) -> Iterator[None]:
    """Increment `counts[key]` for the duration of the context."""
    counts[key] += 1
    try:
        yield
    finally:
        counts[key] -= 1
        if not counts[key]:
            del counts[key]


async def _keep_reading(peer: Peer, receiver: Receiver) -> None:
    """Read until cancelled: a socket only answers pings and detects a close while it is read."""
    while True:
        receiver.receive(await peer.receive())
