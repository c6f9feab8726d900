"""Leading through one task, the plan's steps as a visit, or daily wear."""

import asyncio
import math
from collections.abc import Sequence
from datetime import UTC, datetime
from uuid import UUID, uuid4

from kinetar.errors import InputError
from kinetar.recording import Side, Support
from kinetar.tasks import TASKS
from kinetar.tasks.description import Task
from kinetar_server.core.concurrency import in_background
from kinetar_server.gateway import recorder
from kinetar_server.gateway.placements import Site, lead_site
from kinetar_server.gateway.profile import SkippedStep, Step
from kinetar_server.gateway.queue import PatientQueue, QueuedVisit
from kinetar_server.gateway.sensors import WornSensors
from kinetar_server.gateway.terminal import Terminal
from kinetar_server.gateway.uploader import Uploader

_DEFAULT_LIMIT_S = 60
_MAX_CONNECTION_WAIT_S = 30
_ENDED = "The recording has ended."
_SKIP, _UNABLE = "s", "u"
_SUPPORTS = {"n": Support.NONE, "h": Support.HANDS, "a": Support.AID, "p": Support.HELPER}


class Examination:
    """Records one patient, whose sensors are connected and identified.

    Args:
        sensors: The patient's sensors.
        queue: The patient's queue.
        uploader: Sends the queue's entries.
        terminal: The dialogue with the examiner.
        duration_s: How long each recording lasts at most, in place of the task's own limit.
    """

    def __init__(
        self,
        sensors: WornSensors,
        queue: PatientQueue,
        uploader: Uploader,
        terminal: Terminal,
        duration_s: float | None,
    ) -> None:
        self._sensors, self._queue, self._uploader = sensors, queue, uploader
        self._terminal, self._say, self._duration_s = terminal, terminal.say, duration_s

    async def record_wear(self, wrist: Site) -> None:
        """Record daily wear that is measured from the sensor at `wrist`."""
        self._say("Recording daily wear. Ctrl-C ends it.")
        await self._recorder(wrist, wrist.side).record_wear(self._duration_s or math.inf)

    async def record_task(self, task: Task, lead: Site) -> None:
        """Record `task` once, measured from the sensor at `lead`."""
        if task.standing and not await self._ask_if_safe():
            self._say("Nothing was recorded.")
            return
        self._introduce(task, lead)
        self._say("Press Enter to start.")
        await self._terminal.next_line()
        await self._take(task, lead)

    async def record_visit(self, steps: Sequence[Step]) -> None:
        """Record `steps` in turn, as one visit. Those that need the camera are left out."""
        started_at = datetime.fromtimestamp(recorder.wall_clock_s(), UTC).astimezone()
        visit = QueuedVisit(visit=uuid4(), started_at=started_at)
        is_safe = None
        for step in steps:
            task, lead = TASKS.get(step.task), usable_site(step, list(self._sensors.links))
            if not task or not lead:
                self._say(f"{step} is left out: no sensor can record it.")
                continue
            if task.standing and is_safe is None:
                is_safe = await self._ask_if_safe()
            if task.standing and not is_safe:
                visit.skipped.append(SkippedStep(task=step.task, side=step.side))
                await self._report(visit)
                continue
            self._introduce(task, lead)
            if lead not in self._sensors.links:
                self._say(f"First move one of the sensors to the {lead}.")
            answer = await self._ask_to_start()
            if answer == _UNABLE:
                visit.not_done.append(step)
                await self._report(visit)
            elif answer != _SKIP:
                try:
                    if lead not in self._sensors.links:
                        await self._sensors.find_moved(lead)
                        self._say("Press Enter to start.")
                        await self._terminal.next_line()
                    await self._take(task, lead, visit.visit)
                except InputError as error:
                    self._say(f"{error} This step is left out.")
        visit.finished = True
        await self._report(visit)

    def _introduce(self, task: Task, lead: Site) -> None:
        if task.standing:
            # The catalogue's instructions may speak of a phone, which the gateway does not use.
            use = task.worn or task.phone
            text = f"{task.title}. {use.wording['en'].movement if use else task.instructions}"
        else:
            text = f"{task.title}, {lead.side}. {task.instructions}"
        self._say(f"\n{self._sensors.status()}\n{text}")

    async def _ask_if_safe(self) -> bool:
        self._say(
            "\nCan the patient stand up and walk safely right now? They need a clear floor, firm "
            "shoes and their usual walking aid, and must not be having a bad moment.\n"
            "Type y and Enter if so. Enter alone skips standing and walking."
        )
        return (await self._terminal.next_line() or "").lower() in ("y", "yes")

    async def _ask_support(self) -> Support | None:
        self._say(_ENDED)
        while True:
            self._say(
                "What is the most help that the patient used? Type n for none, h for hands to push "
                "up, a for a stick or frame, p for another person, or nothing if unknown."
            )
            answer = (await self._terminal.next_line() or "").lower()
            if not answer or answer in _SUPPORTS:
                return _SUPPORTS.get(answer)

    async def _ask_to_start(self) -> str:
        while True:
            self._say(
                f"Press Enter to start, {_SKIP} and Enter to skip, "
                f"or {_UNABLE} and Enter if the patient is unable to do it."
            )
            if (answer := (await self._terminal.next_line() or "").lower()) in ("", _SKIP, _UNABLE):
                return answer

    async def _take(self, task: Task, lead: Site, visit: UUID | None = None) -> None:
        if not await self._sensors.links[lead].wait_for_reading(_MAX_CONNECTION_WAIT_S):
            raise InputError(f"The sensor on the {lead} is silent: charge it, or bring it nearer.")
        use = task.worn or (task.phone if task.standing else None)
        limit_s = self._duration_s or (use.longest_s if use else _DEFAULT_LIMIT_S)
        stop = asyncio.Event()

        async def stop_on_enter() -> None:
            if await self._terminal.next_line() is not None:
                stop.set()

        self._say(f"Recording for up to {limit_s:g} s. Enter ends it.")
        side, ask = (None, self._ask_support) if task.standing else (lead.side, None)
        async with in_background(stop_on_enter()):
            await self._recorder(lead, side).record_task(task.name, limit_s, stop, visit, ask)
        if not ask:
            self._say(_ENDED)
        await self._uploader.wait_for_new()

    async def _report(self, visit: QueuedVisit) -> None:
        try:
            entry = await self._queue.add(visit)
        except OSError as error:
            raise recorder.storage_error(self._queue, error) from None
        entry.close()
        self._uploader.submit(entry)

    def _recorder(self, lead: Site, side: Side | None) -> recorder.Recorder:
        links = self._sensors.links
        return recorder.Recorder(links, lead, side, self._queue, self._uploader.submit, self._say)


def usable_site(step: Step, sites: Sequence[Site]) -> Site | None:
    """Return where `step` is measured: at one of `sites`, or else where a sensor can be moved."""
    if not (task := TASKS.get(step.task)):
        return None
    moved = Site(step.side, task.worn.placement) if task.worn else None
    if moved and task.standing:  # Other places show the turns, but no freezing.
        return next((site for site in sites if site.segment is moved.segment), moved)
    return lead_site(task, step.task_side, sites) or moved
