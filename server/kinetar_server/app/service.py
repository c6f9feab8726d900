"""The running service: the features' long-lived objects, started and stopped in order."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, closing
from dataclasses import dataclass
from functools import partial

from kinetar import Rules
from kinetar_server.accounts.revocations import Revocations
from kinetar_server.accounts.sign_in import PasswordAuthenticator
from kinetar_server.app.erasures import ErasureFile
from kinetar_server.app.hooks import PATIENT_HOOKS, RECORDING_HOOKS, USER_HOOKS
from kinetar_server.app.kinds import RECORDING_KINDS
from kinetar_server.app.model_kinds import MODEL_KINDS
from kinetar_server.app.store import open_store
from kinetar_server.app.workers import new_worker
from kinetar_server.audit.enums import Action
from kinetar_server.core.bus import Bus
from kinetar_server.core.concurrency import in_background
from kinetar_server.core.data_directory import lock_data_directory
from kinetar_server.core.db.database import Database
from kinetar_server.core.db.purging import Purger
from kinetar_server.core.settings import Settings
from kinetar_server.core.workers.worker import Worker
from kinetar_server.device_checks import queries as device_checks
from kinetar_server.exports.services import ExportServices
from kinetar_server.patients.services import PatientServices
from kinetar_server.recordings.enums import Source
from kinetar_server.recordings.job_runner import JobRunner
from kinetar_server.recordings.queue import AnalysisQueue
from kinetar_server.recordings.reanalysis_requests import Reanalyser
from kinetar_server.recordings.timeouts import close_silent_recordings
from kinetar_server.scorers.services import ScorerServices
from kinetar_server.scorers.trainer import Trainer
from kinetar_server.streaming.ingest import Ingest
from kinetar_server.streaming.journal import Journal
from kinetar_server.streaming.services import StreamingServices
from kinetar_server.streaming.sockets import Sockets
from kinetar_server.studies.services import StudyServices
from kinetar_server.studies.videos import VideoStore
from kinetar_server.uploads.files import UploadFolder
from kinetar_server.uploads.importer import READING_TIMEOUT_S, Importer
from kinetar_server.uploads.services import UploadServices
from kinetar_server.wear import patient_export as wear_export


@dataclass(frozen=True, kw_only=True)
class Service(
    ExportServices,
    ScorerServices,
    StudyServices,
    StreamingServices,
    UploadServices,
    PatientServices,
):
    """The services of all features.

    Attributes:
        rules: The site's scoring thresholds, or None for the built-in ones.
        analysis_worker: The process that analyses queued recordings. In a cluster it never starts.
    """

    rules: Rules | None
    analysis_worker: Worker


@asynccontextmanager
async def open_service(settings: Settings) -> AsyncIterator[Service]:
    """Open the store and start the background tasks of `settings`, for the duration of the block.

    A single server analyses recordings, recomputes results and trains scorers itself. A node of a
    cluster leaves that to the cluster's workers.

    Yields:
        The running service.

    Raises:
        ServiceError: If another server uses the data directory, or the store or NATS cannot be
            reached.
        InputError: If the file of erasures is damaged.
    """
    rules = settings.load_rules()
    async with AsyncExitStack() as stack:
        stack.enter_context(lock_data_directory(settings.data))
        database = stack.enter_context(closing(open_store(settings)))
        erasure_file = ErasureFile(settings, database)
        await erasure_file.catch_up()
        enter = stack.enter_async_context
        analysis_worker = await enter(new_worker(settings.analysis_timeout_s))
        request_worker = await enter(new_worker(settings.analysis_timeout_s))
        slow_worker = await enter(new_worker(settings.video_timeout_s))
        if settings.nats_url:
            bus, queue = await _join_cluster(stack, settings.nats_url.get_secret_value(), database)
        else:
            bus = Bus()
            runner = JobRunner(
                database, analysis_worker, bus, RECORDING_KINDS, RECORDING_HOOKS, rules
            )
            queue = AnalysisQueue(database, bus, runner.run)
            training_worker = await enter(new_worker(settings.training_timeout_s))
            trainer = Trainer(database, training_worker, bus, MODEL_KINDS)
            reanalysis_worker = await enter(new_worker(settings.analysis_timeout_s))
            reanalyser = Reanalyser(
                database, reanalysis_worker, bus, RECORDING_KINDS, RECORDING_HOOKS, rules
            )
            await enter(in_background(trainer.run(), reanalyser.run()))
        videos = VideoStore(settings, database)
        upload_folder = UploadFolder(settings, database)
        import_worker = await enter(new_worker(READING_TIMEOUT_S))
        importer = Importer(
            database, upload_folder, import_worker, RECORDING_KINDS, queue, settings.data
        )
        purger = Purger(database)
        journal, revocations = Journal(database), Revocations(database)
        ingest = Ingest(
            settings, database, journal, bus, queue, revocations, RECORDING_KINDS, RECORDING_HOOKS
        )
        close_silent = partial(close_silent_recordings, database, queue)
        await enter(
            in_background(
                journal.run(),
                queue.run(),
                revocations.run(),
                videos.sweep_forever(),
                upload_folder.sweep_forever(),
                importer.run(),
                purger.run(),
                erasure_file.save_forever(),
                close_silent(Source.STREAM, settings.abandon_after_s, ingest.connected),
                close_silent(Source.PUSH, settings.push_silence_s),
            )
        )
        stack.push_async_callback(journal.flush)
        yield Service(
            settings=settings,
            rules=rules,
            database=database,
            bus=bus,
            passwords=PasswordAuthenticator(database),
            revocations=revocations,
            ingest=ingest,
            queue=queue,
            analysis_worker=analysis_worker,
            request_worker=request_worker,
            slow_worker=slow_worker,
            videos=videos,
            upload_folder=upload_folder,
            importer=importer,
            sockets=Sockets(settings.max_sockets),
            kinds=RECORDING_KINDS,
            model_kinds=MODEL_KINDS,
            user_hooks=USER_HOOKS,
            patient_hooks=PATIENT_HOOKS,
            recording_hooks=RECORDING_HOOKS,
            after_commit=(
                revocations.after_commit,
                erasure_file.after_commit,
                videos.after_commit,
                upload_folder.after_commit,
                partial(_purge_after, purger),
            ),
            patient_export_sections=(wear_export.export_section, device_checks.export_section),
        )


async def _purge_after(purger: Purger, action: Action) -> None:
    if action.may_delete_data:
        await purger.purge()


async def _join_cluster(
    stack: AsyncExitStack, nats_url: str, database: Database
) -> tuple[Bus, AnalysisQueue]:
    """Connect to NATS, and return the cluster's bus and a queue that hands jobs to its workers."""
    from kinetar_server.core.nats_bus import open_nats_bus
    from kinetar_server.recordings.job_stream import JobStream

    bus = await stack.enter_async_context(open_nats_bus(nats_url))
    stream = JobStream(bus, RECORDING_KINDS)
    return bus, AnalysisQueue(database, bus, partial(stream.dispatch_queued, database))
