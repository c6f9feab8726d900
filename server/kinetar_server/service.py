"""The server's parts, put together and taken apart in the right order. No HTTP here."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, closing
from dataclasses import dataclass
from functools import partial

from kinetar import Rules
from kinetar_server.accounts.revocations import Revocations
from kinetar_server.accounts.sign_in import PasswordGate
from kinetar_server.bus import Bus
from kinetar_server.concurrency import in_background
from kinetar_server.jobs.analyst import Analyst
from kinetar_server.jobs.queue import AnalysisQueue
from kinetar_server.jobs.work import assess_stored
from kinetar_server.jobs.worker import Worker
from kinetar_server.scorers.trainer import Trainer
from kinetar_server.settings import Settings
from kinetar_server.store.database import Database, open_store
from kinetar_server.store.directory import sole_server
from kinetar_server.streaming.ingest import Ingest
from kinetar_server.streaming.journal import Journal
from kinetar_server.streaming.silence import end_silent_forever
from kinetar_server.studies.videos import VideoShelf
from kinetar_server.vocabulary import Source


@dataclass(frozen=True, kw_only=True)
class Service:
    settings: Settings
    rules: Rules | None
    database: Database
    bus: Bus
    passwords: PasswordGate
    revocations: Revocations
    ingest: Ingest
    queue: AnalysisQueue
    queue_worker: Worker
    """In a cluster it never starts."""
    request_worker: Worker
    """Reads uploads and poses replays, so that neither waits behind the queue."""
    slow_worker: Worker
    """For what takes minutes, such as videos. It starts when it is first needed."""
    videos: VideoShelf


@asynccontextmanager
async def open_service(settings: Settings) -> AsyncIterator[Service]:
    rules = settings.load_rules()
    async with AsyncExitStack() as stack:
        stack.enter_context(sole_server(settings.data))
        database = stack.enter_context(closing(open_store(settings)))
        enter = stack.enter_async_context
        queue_worker = await enter(Worker(settings.analysis_timeout_s))
        request_worker = await enter(Worker(settings.analysis_timeout_s))
        slow_worker = await enter(Worker(settings.video_timeout_s))
        if settings.nats_url:
            bus, queue = await _join_cluster(stack, settings.nats_url.get_secret_value(), database)
        else:
            bus = Bus()
            analyst = Analyst(database, queue_worker, partial(assess_stored, rules=rules), bus)
            queue = AnalysisQueue(database, bus, analyst.drain)
            training_worker = await enter(Worker(settings.training_timeout_s))
            await enter(in_background(Trainer(database, training_worker, bus).run()))
        videos = VideoShelf(settings, database)
        journal, revocations = Journal(database), Revocations(database)
        ingest = Ingest(settings, database, journal, bus, queue, revocations)
        end_silent = partial(end_silent_forever, database, queue)
        await enter(
            in_background(
                journal.run(),
                queue.run(),
                revocations.run(),
                videos.sweep_forever(),
                end_silent(Source.STREAM, settings.abandon_after_s, ingest.connected),
                end_silent(Source.PUSH, settings.push_silence_s),
            )
        )
        stack.push_async_callback(journal.flush)
        yield Service(
            settings=settings,
            rules=rules,
            database=database,
            bus=bus,
            passwords=PasswordGate(database),
            revocations=revocations,
            ingest=ingest,
            queue=queue,
            queue_worker=queue_worker,
            request_worker=request_worker,
            slow_worker=slow_worker,
            videos=videos,
        )


async def _join_cluster(
    stack: AsyncExitStack, nats_url: str, database: Database
) -> tuple[Bus, AnalysisQueue]:
    from kinetar_server.cluster.jetstream import JobStream
    from kinetar_server.cluster.nats_bus import open_nats_bus

    bus = await stack.enter_async_context(open_nats_bus(nats_url))
    return bus, AnalysisQueue(database, bus, partial(JobStream(bus.client).offer_queued, database))
