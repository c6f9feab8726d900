"""`kinetar worker`: analysis and training for a cluster's nodes."""

import asyncio
import logging
from contextlib import AsyncExitStack, closing
from functools import partial

from kinetar_server.cluster.jetstream import JobStream, Kind
from kinetar_server.cluster.nats_bus import open_nats_bus
from kinetar_server.concurrency import in_background
from kinetar_server.errors import ErrorCode, ServiceError, as_service_error
from kinetar_server.jobs.analyst import Analyst
from kinetar_server.jobs.work import assess_stored
from kinetar_server.jobs.worker import Worker
from kinetar_server.scorers.trainer import Trainer
from kinetar_server.settings import Settings
from kinetar_server.store.database import open_store

_RETRY_S = 1

log = logging.getLogger(__name__)


async def work(settings: Settings, stop: asyncio.Event) -> None:
    if not settings.nats_url:
        raise ServiceError(
            ErrorCode.BAD_REQUEST,
            "A worker serves a cluster: set KINETAR_DATABASE_URL and KINETAR_NATS_URL. "
            "On one machine, `kinetar serve` does it all.",
        )
    analyse = partial(assess_stored, rules=settings.load_rules())
    async with AsyncExitStack() as stack:
        database = stack.enter_context(closing(open_store(settings)))
        bus = await stack.enter_async_context(open_nats_bus(settings.nats_url.get_secret_value()))
        stream = JobStream(bus.client)
        workers = {
            kind: await stack.enter_async_context(Worker(settings.analysis_timeout_s))
            for kind in Kind
        }
        training = await stack.enter_async_context(Worker(settings.training_timeout_s))
        await stack.enter_async_context(in_background(Trainer(database, training, bus).run()))
        await workers[Kind.TASK].start()
        log.info("The worker is ready.")

        async def keep_working(kind: Kind) -> None:
            analyst = Analyst(database, workers[kind], analyse, bus)
            while not stop.is_set():
                try:
                    await stream.work(kind, analyst.see_through, stop)
                except Exception as error:
                    log.error("Analysis is held up. %s", as_service_error(error))
                    await asyncio.sleep(_RETRY_S)

        await asyncio.gather(*map(keep_working, Kind))
