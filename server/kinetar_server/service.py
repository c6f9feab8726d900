"""The server's parts, put together and taken apart in the right order. No HTTP here."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, closing
from dataclasses import dataclass
from functools import partial

from kinetar import Rules
from kinetar_server.accounts.revocations import Revocations
from kinetar_server.accounts.sign_in import PasswordGate
from kinetar_server.concurrency import in_background
from kinetar_server.jobs.queue import AnalysisQueue
from kinetar_server.jobs.work import assess_stored
from kinetar_server.jobs.worker import Worker
from kinetar_server.push.receiver import PushReceiver
from kinetar_server.scorers.trainer import Trainer
from kinetar_server.settings import Settings
from kinetar_server.store.database import Database
from kinetar_server.store.directory import sole_server
from kinetar_server.streaming.fanout import Fanout
from kinetar_server.streaming.ingest import Ingest
from kinetar_server.streaming.journal import Journal
from kinetar_server.studies.videos import VideoShelf


@dataclass(frozen=True, kw_only=True)
class Service:
    settings: Settings
    rules: Rules | None
    database: Database
    passwords: PasswordGate
    revocations: Revocations
    ingest: Ingest
    pushes: PushReceiver
    fanout: Fanout
    queue: AnalysisQueue
    queue_worker: Worker
    request_worker: Worker
    """Reads uploads and poses replays, so that neither waits behind the queue."""
    slow_worker: Worker
    """For what takes minutes, such as videos. It starts when it is first needed."""
    videos: VideoShelf
    trainer: Trainer


@asynccontextmanager
async def open_service(settings: Settings) -> AsyncIterator[Service]:
    rules = Rules.load(settings.rules) if settings.rules else None
    async with AsyncExitStack() as stack:
        stack.enter_context(sole_server(settings.data))
        database = stack.enter_context(closing(Database(settings.data)))
        queue_worker, request_worker = (Worker(settings.analysis_timeout_s) for _ in range(2))
        slow_worker = Worker(settings.video_timeout_s)
        training_worker = Worker(settings.training_timeout_s)
        trainer = Trainer(database, training_worker)
        for worker in (queue_worker, request_worker, slow_worker, training_worker):
            stack.push_async_callback(worker.stop)
        videos = VideoShelf(settings.data, database)
        await videos.open()
        queue = AnalysisQueue(database, queue_worker, partial(assess_stored, rules=rules))
        journal, fanout, revocations = Journal(database), Fanout(), Revocations()
        ingest = Ingest(settings, database, journal, fanout, queue, revocations)
        pushes = PushReceiver(database, queue, settings.push_silence_s)
        await stack.enter_async_context(
            in_background(
                journal.run(),
                queue.run(),
                trainer.run(),
                ingest.sweep_forever(),
                pushes.sweep_forever(),
            )
        )
        stack.push_async_callback(journal.flush)
        yield Service(
            settings=settings,
            rules=rules,
            database=database,
            passwords=PasswordGate(database),
            revocations=revocations,
            ingest=ingest,
            pushes=pushes,
            fanout=fanout,
            queue=queue,
            queue_worker=queue_worker,
            request_worker=request_worker,
            slow_worker=slow_worker,
            videos=videos,
            trainer=trainer,
        )
