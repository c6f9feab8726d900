"""Requests from the clinic's pages to recompute a patient's outdated results.

A request and its progress are a row in the store, so any node can report on it, and it goes on
after a restart. The recordings do not return to the analysis queue: each keeps its old result until
the new one replaces it, and none counts as new for the clinic.
"""

import asyncio
from collections.abc import Sequence

from sqlmodel import Session, col, select

from kinetar import Rules
from kinetar.results import METHOD_VERSION
from kinetar_server.core.bus import Bus
from kinetar_server.core.concurrency import run_periodically
from kinetar_server.core.db.database import Database
from kinetar_server.core.workers.worker import Worker
from kinetar_server.recordings import jobs, queries
from kinetar_server.recordings.hooks import RecordingHooks
from kinetar_server.recordings.job_runner import JobRunner
from kinetar_server.recordings.kinds import RecordingKinds
from kinetar_server.recordings.reanalysis import ReanalysisOutcome, recompute
from kinetar_server.recordings.schemas import Reanalysis, ReanalysisProgress
from kinetar_server.recordings.tables import ReanalysisRow, RecordingRow

REANALYSIS_REQUESTED = "reanalysis-requested"
"""The subject on the bus that wakes the `Reanalyser`."""
_REANALYSIS_LOCK = 0x6B696E03  # In a cluster, only the process that holds this lock recomputes.
_POLL_S = 10


def describe(session: Session, patient_id: int, kinds: RecordingKinds) -> Reanalysis:
    """Return how many of a patient's results are outdated, and the progress of the last request.

    Args:
        session: The transaction.
        patient_id: The patient.
        kinds: The recording kinds, which know where their results are stored.
    """
    row = session.get(ReanalysisRow, patient_id)
    return Reanalysis(
        method_version=METHOD_VERSION,
        outdated=len(_outdated_ids(session, patient_id, kinds)),
        progress=ReanalysisProgress.model_validate(row, from_attributes=True) if row else None,
    )


def add(session: Session, patient_id: int, kinds: RecordingKinds) -> Reanalysis:
    """Request that a patient's outdated results be recomputed, unless that is under way.

    Args:
        session: The transaction.
        patient_id: The patient.
        kinds: The recording kinds, which know where their results are stored.
    """
    row = session.get(ReanalysisRow, patient_id)
    if not (row and row.running):
        total = len(_outdated_ids(session, patient_id, kinds))
        session.merge(ReanalysisRow(patient_id=patient_id, total=total))
    return describe(session, patient_id, kinds)


class Reanalyser:
    """The background task that carries out the requests, one patient at a time.

    Args:
        database: The store, which holds the requests.
        worker: A process of its own, so that new recordings need not wait. It is stopped whenever
            no request is left.
        bus: The bus on which `REANALYSIS_REQUESTED` arrives.
        kinds: The recording kinds.
        hooks: Finds the learned scorer of a task.
        rules: The site's scoring thresholds, or None for the built-in ones.
    """

    def __init__(
        self,
        database: Database,
        worker: Worker,
        bus: Bus,
        kinds: RecordingKinds,
        hooks: RecordingHooks,
        rules: Rules | None,
    ) -> None:
        self._database, self._worker, self._bus = database, worker, bus
        self._runner = JobRunner(database, worker, bus, kinds, hooks, rules)

    async def run(self) -> None:
        """Carry out requests as they arrive, until cancelled."""
        requested = asyncio.Event()
        with self._bus.subscribed(REANALYSIS_REQUESTED, lambda _: requested.set()):
            await run_periodically(
                self._drain, _POLL_S, on_failure="Recomputing is held up.", wake_up=requested
            )

    async def _drain(self) -> None:
        if await self._database.read(_next_patient_id) is None:
            return
        async with self._database.try_lock(_REANALYSIS_LOCK) as has_lock:
            try:
                while has_lock and (patient_id := await self._database.read(_next_patient_id)):
                    await self._process(patient_id)
            finally:
                await self._worker.stop()

    async def _process(self, patient_id: int) -> None:
        ids = await self._database.write(_begin, patient_id, self._runner.kinds)
        async for outcome in recompute(self._database, self._runner, ids, store_results=True):
            await self._database.write(_count, patient_id, outcome)
        await self._database.write(_finish, patient_id)


def _outdated_ids(session: Session, patient_id: int, kinds: RecordingKinds) -> Sequence[int]:
    of_patient = col(RecordingRow.patient_id) == patient_id
    return jobs.finished_ids(session, of_patient, queries.is_outdated(kinds))


def _next_patient_id(session: Session) -> int | None:
    return session.exec(select(ReanalysisRow.patient_id).where(col(ReanalysisRow.running))).first()


# A patient may be erased at any time, and their request with them. The queries below allow for it.


def _begin(session: Session, patient_id: int, kinds: RecordingKinds) -> Sequence[int]:
    """Return the recordings to do. After a restart, these include the ones that had failed."""
    ids = _outdated_ids(session, patient_id, kinds)
    if row := session.get(ReanalysisRow, patient_id):
        row.total, row.failed, row.last_error = row.recomputed + len(ids), 0, None
    return ids


def _count(session: Session, patient_id: int, outcome: ReanalysisOutcome) -> None:
    if (row := session.get(ReanalysisRow, patient_id)) is None:
        return
    if outcome.error:
        row.failed, row.last_error = row.failed + 1, outcome.error
    else:
        row.recomputed += 1
        row.changed += outcome.score != outcome.score_before


def _finish(session: Session, patient_id: int) -> None:
    if row := session.get(ReanalysisRow, patient_id):
        row.running = False
