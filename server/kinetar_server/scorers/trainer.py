"""Trains what has been ordered, one at a time, in a process of its own."""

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
_TRAINING_LOCK = 0x6B696E02  # Its holder is the only process of a cluster that trains.
_POLL_S = 30
_REPORT_EVERY_S = 0.5
_MEASURING_SHARE = 0.4


class Trainer:
    def __init__(self, database: Database, worker: Worker, bus: Bus, kinds: ModelKinds) -> None:
        self._database, self._worker, self._bus = database, worker, bus
        self._kinds = kinds
        self._latest = (0.0, "")

    async def run(self) -> None:
        wanted = asyncio.Event()
        with self._bus.subscribed(TRAINING_ORDERED, lambda _: wanted.set()):
            await run_periodically(
                self._drain, _POLL_S, on_failure="Training is held up.", wake_up=wanted
            )

    async def _drain(self) -> None:
        async with self._database.try_lock(_TRAINING_LOCK) as has_lock:
            if not has_lock:
                return
            try:
                await self._fail("The training was cut short: order it again.")
                while row := await self._database.write(registry.take_next):
                    await self._process(row)
            finally:
                await self._worker.stop()  # It is seldom needed, and may hold much memory.

    async def _process(self, row: ScorerRow) -> None:
        self._report(0, "Starting")
        try:
            await first_completed(self._train(row), self._keep_reporting(row))
        except InputError as error:
            await self._fail(str(error))
        except Exception as error:
            await self._fail(as_service_error(error).message)

    async def _train(self, row: ScorerRow) -> None:
        if kind := self._kinds.get(row.task):
            made, patients = await kind.train(self._database, self._worker, self._report)
        else:
            made, patients = await self._train_scorer(row)
        await self._database.write(registry.finish, row.id, made, patients)

    async def _train_scorer(self, row: ScorerRow) -> tuple[PackedModel, set[int]]:
        order = TrainingOrder.model_validate(row.order)
        base = (
            await self._database.read(registry.model_file, order.relabel) if order.relabel else None
        )
        deep = order.method.needs_samples
        wanted = DatasetQuery(
            task=row.task,
            medium=order.medium,
            rater=order.rater,
            with_windows=deep,
            with_unrated=deep,
        )
        measuring = sub_progress(self._report, 0, _MEASURING_SHARE)
        found = await build_dataset(self._database, self._worker, wanted, measuring)
        settings = Settings(
            method=order.method, selection=order.selection, fine_tuning=order.fine_tuning
        )
        with self._worker.reporting_to(sub_progress(self._report, _MEASURING_SHARE, 1)):
            made = await self._worker.call(work.train_packed, found.examples, settings, base)
        return made, found.patients

    def _report(self, share: float, stage: str) -> None:
        self._latest = share, stage

    async def _keep_reporting(self, row: ScorerRow) -> None:
        """Ends once the row is deleted, which is how a training is cancelled."""
        own = col(ScorerRow.id) == row.id
        while True:
            share, stage = self._latest
            if not await self._database.write(
                registry.update_training, own, progress=share, stage=stage
            ):
                return
            await asyncio.sleep(_REPORT_EVERY_S)

    async def _fail(self, cause: str) -> None:
        await self._database.write(
            registry.update_training, state=TrainingState.FAILED, stage=cause
        )
