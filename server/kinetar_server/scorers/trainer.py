"""Trains what has been ordered, one at a time, in a process of its own."""

import asyncio

from sqlmodel import col

from kinetar.errors import InputError
from kinetar.learning.settings import Settings, within
from kinetar_server.bus import Bus
from kinetar_server.concurrency import first_of, keep_doing
from kinetar_server.errors import as_service_error
from kinetar_server.jobs import learning, wear
from kinetar_server.jobs.worker import Worker
from kinetar_server.models.scorers import TrainingOrder
from kinetar_server.scorers import shelf
from kinetar_server.scorers.gathering import Wanted, gather
from kinetar_server.store.database import Database
from kinetar_server.store.tables import ScorerRow
from kinetar_server.vocabulary import DAILY_WEAR, TrainingState
from kinetar_server.wear import gathering

TRAINING_ORDERED = "training-ordered"
_POLL_S = 30
_REPORT_EVERY_S = 0.5
_MEASURING_SHARE = 0.4


class Trainer:
    def __init__(self, database: Database, worker: Worker, bus: Bus) -> None:
        self._database, self._worker, self._bus = database, worker, bus
        self._latest = (0.0, "")

    async def run(self) -> None:
        wanted = asyncio.Event()
        with self._bus.listening(TRAINING_ORDERED, lambda _: wanted.set()):
            await keep_doing(self._drain, _POLL_S, on_failure="Training is held up.", sooner=wanted)

    async def _drain(self) -> None:
        async with self._database.turn_to_train() as is_our_turn:
            if not is_our_turn:
                return
            try:
                await self._fail("The training was cut short: order it again.")
                while row := await self._database.write(shelf.take_next):
                    await self._process(row)
            finally:
                await self._worker.stop()  # It is seldom needed, and may hold much memory.

    async def _process(self, row: ScorerRow) -> None:
        self._report(0, "Starting")
        try:
            train = self._train_on_wear if row.task == DAILY_WEAR else self._train
            await first_of(train(row), self._keep_reporting(row))
        except InputError as error:
            await self._fail(str(error))
        except Exception as error:
            await self._fail(as_service_error(error).message)

    async def _train(self, row: ScorerRow) -> None:
        order = TrainingOrder.model_validate(row.order)
        base = await self._database.read(shelf.content_of, order.relabel) if order.relabel else None
        deep = order.method.needs_samples
        wanted = Wanted(
            task=row.task,
            medium=order.medium,
            rater=order.rater,
            with_windows=deep,
            with_unrated=deep,
        )
        measuring = within(self._report, 0, _MEASURING_SHARE)
        found = await gather(self._database, self._worker, wanted, measuring)
        settings = Settings(
            method=order.method, selection=order.selection, fine_tuning=order.fine_tuning
        )
        with self._worker.reporting_to(within(self._report, _MEASURING_SHARE, 1)):
            made = await self._worker.call(learning.train_packed, found.examples, settings, base)
        await self._database.write(shelf.finish, row.id, made, found.patients)

    async def _train_on_wear(self, row: ScorerRow) -> None:
        totals, patients = await self._database.read(gathering.gather)
        with self._worker.reporting_to(self._report):
            made = await self._worker.call(wear.train_packed, totals)
        await self._database.write(shelf.finish, row.id, made, patients)

    def _report(self, share: float, stage: str) -> None:
        self._latest = share, stage

    async def _keep_reporting(self, row: ScorerRow) -> None:
        """Ends once the row is deleted, which is how a training is cancelled."""
        own = col(ScorerRow.id) == row.id
        while True:
            share, stage = self._latest
            if not await self._database.write(shelf.note, own, progress=share, stage=stage):
                return
            await asyncio.sleep(_REPORT_EVERY_S)

    async def _fail(self, cause: str) -> None:
        await self._database.write(shelf.note, state=TrainingState.FAILED, stage=cause)
