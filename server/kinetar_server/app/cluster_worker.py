"""The `kinetar worker` process, which runs analysis and training for a cluster's nodes."""

import asyncio
import logging
from contextlib import AsyncExitStack, closing
from typing import Any

from kinetar_server.app.hooks import RECORDING_HOOKS
from kinetar_server.app.kinds import RECORDING_KINDS
from kinetar_server.app.model_kinds import MODEL_KINDS
from kinetar_server.app.store import open_store
from kinetar_server.app.workers import new_worker
from kinetar_server.core.concurrency import in_background
from kinetar_server.core.errors import ErrorCode, ServiceError, as_service_error
from kinetar_server.core.nats_bus import open_nats_bus
from kinetar_server.core.settings import Settings
from kinetar_server.recordings.job_runner import JobRunner
from kinetar_server.recordings.job_stream import JobStream
from kinetar_server.recordings.kinds import RecordingKind
from kinetar_server.recordings.reanalysis_requests import Reanalyser
from kinetar_server.scorers.trainer import Trainer

_RETRY_DELAY_S = 1

log = logging.getLogger(__name__)


async def run_cluster_worker(settings: Settings, stop: asyncio.Event) -> None:
    """Analyse and recompute the cluster's recordings and train its scorers, until told to stop.

    Args:
        settings: The site's settings, which must name PostgreSQL and NATS.
        stop: The event that ends the work.

    Raises:
        ServiceError: If the settings name no NATS server, or the store or NATS cannot be reached.
    """
    if not settings.nats_url:
        raise ServiceError(
            ErrorCode.BAD_REQUEST,
            "A worker serves a cluster: set KINETAR_DATABASE_URL and KINETAR_NATS_URL. "
            "On one machine, `kinetar serve` does it all.",
        )
    rules = settings.load_rules()
    async with AsyncExitStack() as stack:
        database = stack.enter_context(closing(open_store(settings)))
        bus = await stack.enter_async_context(open_nats_bus(settings.nats_url.get_secret_value()))
        stream = JobStream(bus, RECORDING_KINDS)
        workers = {
            kind: await stack.enter_async_context(new_worker(settings.analysis_timeout_s))
            for kind in RECORDING_KINDS
        }
        training_worker = await stack.enter_async_context(new_worker(settings.training_timeout_s))
        trainer = Trainer(database, training_worker, bus, MODEL_KINDS)
        reanalysis_worker = await stack.enter_async_context(new_worker(settings.analysis_timeout_s))
        reanalyser = Reanalyser(
            database, reanalysis_worker, bus, RECORDING_KINDS, RECORDING_HOOKS, rules
        )
        await stack.enter_async_context(in_background(trainer.run(), reanalyser.run()))
        await workers[RECORDING_KINDS.default].start()
        log.info("The worker is ready.")

        async def process_jobs(kind: RecordingKind[Any]) -> None:
            runner = JobRunner(
                database, workers[kind], bus, RECORDING_KINDS, RECORDING_HOOKS, rules
            )
            while not stop.is_set():
                try:
                    await stream.consume(kind, runner.run, stop)
                except Exception as error:
                    if bus.is_connected:  # Otherwise the bus has logged the cause, once.
                        log.error("Analysis is held up. %s", as_service_error(error))
                    await asyncio.sleep(_RETRY_DELAY_S)

        await asyncio.gather(*map(process_jobs, RECORDING_KINDS))
