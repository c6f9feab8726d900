"""The background task that trains queued scorers, one at a time, in a worker process."""

import asyncio

from sqlmodel import col

from kinetar.errors import InputError
from kinetar.learning.core.settings import Settings
from kinetar.progress import sub_progress
from kinetar_server.core.bus import Bus
from kinetar_server.core.concurrency import first_completed, run_periodically
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import as_service_error
from kinetar_server.core.workers.worker import Worker
from kinetar_server.scorers import registry, work
from kinetar_server.scorers.dataset import DatasetQuery, build_dataset
from kinetar_server.scorers.enums import TrainingState
from kinetar_server.scorers.model_kinds import ModelKinds, PackedModel
from kinetar_server.scorers.schemas import TrainingOrder
from kinetar_server.scorers.tables import ScorerRow

TRAINING_ORDERED = "training-ordered"
"""The subject on the bus that wakes the trainer when a scorer has been queued."""
_TRAINING_LOCK = 0x6B696E02  # In a cluster, only the process that holds this lock trains.
_POLL_S = 30
_PROGRESS_INTERVAL_S = 0.5
_MEASURING_SHARE = 0.4
"""The fraction of the progress bar that stands for measuring the recordings."""


class Trainer:
    """The consumer of the training queue."""

    def __init__(self, database: Database, worker: Worker, bus: Bus, kinds: ModelKinds) -> None:
        """Set up a trainer, which does nothing until `run` is awaited.

        Args:
            database: The store, which holds the queue.
            worker: The process to train in. It is stopped whenever the queue is empty.
            bus: The bus on which `TRAINING_ORDERED` arrives.
            kinds: The kinds of model other than the scorers of catalogue tasks.
        """
        self._database, self._worker, self._bus = database, worker, bus
        self._kinds = kinds
        self._progress = (0.0, "")

    async def run(self) -> None:
        """Train scorers as they are queued, until cancelled."""
        order_arrived = asyncio.Event()
        with self._bus.subscribed(TRAINING_ORDERED, lambda _: order_arrived.set()):
            await run_periodically(
                self._drain_queue, _POLL_S, on_failure="Training is held up.", wake_up=order_arrived
            )

    async def _drain_queue(self) -> None:
        async with self._database.try_lock(_TRAINING_LOCK) as has_lock:
            if not has_lock:
                return
            try:
                # We hold the lock, so a scorer still marked as training was left by a dead process.
                await self._fail("The training was cut short: order it again.")
                while row := await self._database.write(registry.take_next):
                    await self._process(row)
            finally:
                # The worker is seldom needed, and may hold a lot of memory.
                await self._worker.stop()

    async def _process(self, row: ScorerRow) -> None:
        self._report(0, "Starting")
        try:
            await first_completed(self._train(row), self._store_progress(row))
        except InputError as error:
            await self._fail(str(error))
        except Exception as error:
            await self._fail(as_service_error(error).message)

    async def _train(self, row: ScorerRow) -> None:
        if kind := self._kinds.get(row.task):
            model, patients = await kind.train(self._database, self._worker, self._report)
        else:
            model, patients = await self._train_scorer(row)
        await self._database.write(registry.finish, row.id, model, patients)

    async def _train_scorer(self, row: ScorerRow) -> tuple[PackedModel, set[int]]:
        order = TrainingOrder.model_validate(row.order)
        base_model = (
            await self._database.read(registry.model_file, order.relabel) if order.relabel else None
        )
        needs_samples = order.method.needs_samples
        query = DatasetQuery(
            task=row.task,
            modality=order.modality,
            medium=order.medium,
            rater=order.rater,
            with_windows=needs_samples,
            with_unrated=needs_samples,
        )
        measuring_progress = sub_progress(self._report, 0, _MEASURING_SHARE)
        dataset = await build_dataset(self._database, self._worker, query, measuring_progress)
        settings = Settings(
            method=order.method, selection=order.selection, fine_tuning=order.fine_tuning
        )
        with self._worker.reporting_to(sub_progress(self._report, _MEASURING_SHARE, 1)):
            model = await self._worker.call(
                work.train_packed, dataset.examples, settings, base_model
            )
        return model, dataset.patients

    def _report(self, share: float, stage: str) -> None:
        self._progress = share, stage

    async def _store_progress(self, row: ScorerRow) -> None:
        """Store the progress regularly. Return once `row` is deleted, which cancels training."""
        is_this_scorer = col(ScorerRow.id) == row.id
        while True:
            share, stage = self._progress
            if not await self._database.write(
                registry.update_training, is_this_scorer, progress=share, stage=stage
            ):
                return
            await asyncio.sleep(_PROGRESS_INTERVAL_S)

    async def _fail(self, cause: str) -> None:
        """Mark whichever scorer is being trained as failed, with the reason `cause`."""
        await self._database.write(
            registry.update_training, state=TrainingState.FAILED, stage=cause
        )
