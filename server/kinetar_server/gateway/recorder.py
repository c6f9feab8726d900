"""Writing the sensors' readings to the queue: a task as one recording, daily wear as a series."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from uuid import UUID, uuid4

from kinetar.errors import InputError
from kinetar.recording import Placement, Sensor, Side, Support
from kinetar.tasks.daily_wear import DAILY_WEAR
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.gateway.connection import SensorLink
from kinetar_server.gateway.drivers import Reading
from kinetar_server.gateway.placements import Site
from kinetar_server.gateway.queue import Entry, PatientQueue, RecordingHeader
from kinetar_server.recordings.batches import MAX_BATCH_SAMPLES, Batch
from kinetar_server.recordings.kinds import SCORED_TASK
from kinetar_server.streaming.schemas import End
from kinetar_server.wear.parts import PART_S

# A part of four sensors then has 14,400 batches, which the server accepts in one burst.
_WEAR_BATCH_S = 0.25
_MAX_WEAR_SILENCE_S = 30  # The analysis starts a new round after such a gap anyway.
_MAX_FINAL_SILENCE_S = 1
_DISK_RETRY_S = 5
_MAX_CLOCK_STEP_S, _MAX_STALL_S = 2, 10
_NO_FIELD = (math.nan,) * 3

_Readings = list[list[Reading]]


def wall_clock_s() -> float:
    """Return the Unix time. Unlike the event loop's clock, it keeps running during sleep."""
    return time.time()


class _Take:
    """One recording. Its entry is created with the lead sensor's first readings."""

    def __init__(
        self,
        queue: PatientQueue,
        describe: Callable[[datetime], RecordingHeader],
        on_entry: Callable[[Entry], None],
    ) -> None:
        self._queue, self._describe, self._on_entry = queue, describe, on_entry
        self._entry: Entry | None = None
        self._batches = 0
        self._first_s = self._last_s = math.nan

    @property
    def has_begun(self) -> bool:
        return self._entry is not None

    @property
    def duration_s(self) -> float:
        return self._last_s - self._first_s if self._entry else 0

    @property
    def silence_s(self) -> float:
        """The time since the lead sensor's last reading."""
        return asyncio.get_running_loop().time() - self._last_s if self._entry else 0

    async def write(self, readings: _Readings) -> None:
        """Append each sensor's `readings`. The lead sensor's come first."""
        if lead := readings[0]:
            self._last_s = lead[-1].time_s
        if self._entry:
            if batches := self._pack(readings):
                await self._entry.append(batches)
        elif lead:
            self._first_s = lead[0].time_s
            began_s = wall_clock_s() - (asyncio.get_running_loop().time() - self._first_s)
            header = self._describe(datetime.fromtimestamp(began_s, UTC).astimezone())
            self._entry = await self._queue.add(header, self._pack(readings))
            self._on_entry(self._entry)

    async def end(self, support: Support | None) -> None:
        """Mark the recording as whole, with the help that the patient used in a standing task."""
        if self._entry:
            await self._entry.append([End(batches=self._batches, support=support)])

    def close(self) -> None:
        if self._entry:
            self._entry.close()

    def _pack(self, readings: _Readings) -> list[bytes]:
        payloads = []
        for index, rows in enumerate(readings):
            for start in range(0, len(rows), MAX_BATCH_SAMPLES):
                with suppress(InputError):  # Readings without any finite value become a gap.
                    sensor = _as_sensor(rows[start : start + MAX_BATCH_SAMPLES], self._first_s)
                    payloads.append(Batch.pack(self._batches, index, sensor, slice(None)).payload)
                    self._batches += 1
        return payloads


def _as_sensor(rows: list[Reading], origin_s: float) -> Sensor:
    return Sensor(
        [row.time_s - origin_s for row in rows],
        accel_ms2=[row.accel_ms2 for row in rows],
        gyro_rads=[row.gyro_rads for row in rows],
        mag_ut=[row.mag_ut or _NO_FIELD for row in rows],
    )


class Recorder:
    """Records from all connected sensors.

    Args:
        sensors: The sensors, by where they are worn.
        lead: The site of the sensor that the recording is measured from.
        side: The side that the task is done with, or None for a standing task.
        queue: Where the recordings go.
        on_entry: Called with each new entry, while it is still being written.
        say: Shows a line to the user.
    """

    def __init__(
        self,
        sensors: Mapping[Site, SensorLink],
        lead: Site,
        side: Side | None,
        queue: PatientQueue,
        on_entry: Callable[[Entry], None],
        say: Callable[[str], None],
    ) -> None:
        sites = sorted(sensors, key=lambda site: (site != lead, site.side is not lead.side))
        self._links = [sensors[site] for site in sites]
        self._placements = tuple(site.placement_for(side) for site in sites)
        self._side = side
        self._lead, self._queue, self._on_entry, self._say = lead, queue, on_entry, say
        self._pending: _Readings = [[] for _ in sites]
        self._loop = asyncio.get_running_loop()
        self._clocks_s = self._loop.time(), wall_clock_s()

    async def record_task(
        self,
        task: str,
        limit_s: float,
        stop: asyncio.Event,
        visit: UUID | None = None,
        ask_support: Callable[[], Awaitable[Support | None]] | None = None,
    ) -> None:
        """Record one task. If it is cut short in any way, it is sent as interrupted.

        Args:
            task: The task's name.
            limit_s: The time after which the recording ends.
            stop: Ends the recording earlier.
            visit: The visit that the recording belongs to.
            ask_support: Asks, after the task, what help the patient used. The recording is whole
                even if this is cancelled.

        Raises:
            InputError: If the lead sensor sent nothing.
            ServiceError: With `storage-failed`, if the queue cannot be written.
        """
        if self._placements == (Placement.HAND,):
            visit = None  # Within a visit, the server would take this sensor for a phone.
        deadline_s = self._loop.time() + limit_s
        try:
            with self._listening(), self._take(task, visit) as take:
                while self._loop.time() < deadline_s and not stop.is_set():
                    if (readings := await self._next_readings(SCORED_TASK.batch_s)) is None:
                        return
                    await take.write(readings)
                if not take.has_begun:
                    raise InputError(
                        f"The sensor on the {self._lead} sent nothing: record the task again."
                    )
                # A gap at the end cannot be seen in the samples, so it has to be declared.
                if take.silence_s <= _MAX_FINAL_SILENCE_S:
                    support = None
                    try:
                        support = await ask_support() if ask_support else None
                    finally:
                        await take.end(support)
        except OSError as error:
            raise storage_error(self._queue, error) from None

    async def record_wear(self, duration_s: float = math.inf) -> None:
        """Record daily wear for `duration_s` seconds, or until cancelled.

        While the disk is full, readings are dropped, and recording resumes by itself.
        """
        deadline_s = self._loop.time() + duration_s
        is_disk_failing = False
        with self._listening():
            while self._loop.time() < deadline_s:
                try:
                    with self._take(DAILY_WEAR.name, None) as take:
                        await self._record_part(take, deadline_s)
                    is_disk_failing = False
                except OSError as error:
                    if take.duration_s > _DISK_RETRY_S or not is_disk_failing:
                        cause = storage_error(self._queue, error)
                        self._say(f"{cause} Nothing is recorded until there is room.")
                    is_disk_failing = True
                    await self._next_readings(_DISK_RETRY_S)

    async def _record_part(self, take: _Take, deadline_s: float) -> None:
        while (
            self._loop.time() < deadline_s
            and take.duration_s < PART_S
            and take.silence_s < _MAX_WEAR_SILENCE_S
            and (readings := await self._next_readings(_WEAR_BATCH_S)) is not None
        ):
            await take.write(readings)

    async def _next_readings(self, interval_s: float) -> _Readings | None:
        """Return what arrives until `interval_s` after the last call, or None after a sleep.

        After the computer has slept, neither the recording's start time nor the fit of a sensor's
        clock holds any more, so the sensors are connected anew.
        """
        before_s, wall_before_s = self._clocks_s
        await asyncio.sleep(before_s + interval_s - self._loop.time())
        self._clocks_s = now_s, wall_now_s = self._loop.time(), wall_clock_s()
        readings = [rows.copy() for rows in self._pending]
        for rows in self._pending:
            rows.clear()
        # The monotonic clock stands still during sleep on some systems, and runs on others.
        step_s = (wall_now_s - wall_before_s) - (now_s - before_s)
        if abs(step_s) < _MAX_CLOCK_STEP_S and now_s - before_s < interval_s + _MAX_STALL_S:
            return readings
        self._say("The computer slept, or its clock was set. The recording was cut at that point.")
        for link in self._links:
            link.reconnect()
        return None

    @contextmanager
    def _listening(self) -> Iterator[None]:
        with ExitStack() as stack:
            for link, rows in zip(self._links, self._pending, strict=True):
                stack.enter_context(link.listening(rows.append))
            self._clocks_s = self._loop.time(), wall_clock_s()
            yield

    @contextmanager
    def _take(self, task: str, visit: UUID | None) -> Iterator[_Take]:
        def describe(began_at: datetime) -> RecordingHeader:
            return RecordingHeader(
                recording=uuid4(),
                task=task,
                side=self._side,
                sensors=self._placements,
                recorded_at=began_at,
                visit=visit,
            )

        take = _Take(self._queue, describe, self._on_entry)
        try:
            yield take
        finally:
            take.close()


def storage_error(queue: PatientQueue, error: OSError) -> ServiceError:
    """Return what to tell the user when writing to `queue` has failed with `error`."""
    return ServiceError(
        ErrorCode.STORAGE_FAILED,
        f"Cannot write to {queue.folder.parent} ({error.strerror}): free some space on its disk.",
    )
