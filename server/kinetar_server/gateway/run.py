"""One run of the gateway, from the patient's link to an empty queue."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Sequence
from contextlib import aclosing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from kinetar.errors import InputError
from kinetar.recording import Side
from kinetar.tasks import find_task
from kinetar.tasks.daily_wear import DAILY_WEAR
from kinetar_server.core.concurrency import first_completed
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.gateway.bluetooth import Radio
from kinetar_server.gateway.examination import Examination, usable_site
from kinetar_server.gateway.placements import Site, choose_lead
from kinetar_server.gateway.profile import Plan, Profile, ProfileCache
from kinetar_server.gateway.queue import PatientQueue, open_queue
from kinetar_server.gateway.sensors import WornSensors
from kinetar_server.gateway.server import Server
from kinetar_server.gateway.terminal import Terminal
from kinetar_server.gateway.uploader import Delivery, Uploader
from kinetar_server.relay.link import Link


@dataclass(frozen=True, kw_only=True)
class Request:
    """What the user asks the gateway to record.

    Attributes:
        task: A task's name, `daily-wear`, or None for the plan's steps.
        side: The side of the task, or None if only one side has a suitable sensor.
        sites: Where the sensors are worn. If it is empty, the plan says so.
        duration_s: How long each recording lasts at most, in place of the task's own limit.
    """

    task: str | None = None
    side: Side | None = None
    sites: Sequence[Site] = ()
    duration_s: float | None = None


class Gateway:
    """Records a patient's sensors, and sends the recordings through the queue.

    Args:
        link: The patient's link.
        folder: The folder of the queue.
        cert: The server's certificate, if it is to be trusted although it is self-signed.
        on_delivery: Called for each recording that was sent, and each entry that was given up.
    """

    def __init__(
        self, link: Link, folder: Path, cert: Path | None, on_delivery: Callable[[Delivery], None]
    ) -> None:
        self._folder, self._on_delivery = folder, on_delivery
        self._server, self._cache = Server(link, cert), ProfileCache(folder, link)
        self._terminal = Terminal()

    async def run(self, request: Request | None, stop: asyncio.Event) -> None:
        """Send what is queued, record `request` if there is one, and send that too.

        Args:
            request: What to record, or None to only send.
            stop: Ends the recording early. What was recorded is still sent.

        Raises:
            InputError: If the sensors do not suit the request, or cannot be found.
            ServiceError: If Bluetooth, the queue or the link cannot be used, or if entries stay
                queued because the server is away.
        """
        try:
            profile = await self._load_profile()
            with open_queue(self._folder, profile.patient) as queue:
                self._announce_backlog(queue, even_if_empty=request is None)
                uploader = Uploader(queue, self._server, self._terminal.say, self._on_delivery)

                async def record_and_finish() -> None:
                    if request:
                        recording = self._record(request, profile.plan, queue, uploader)
                        await first_completed(recording, stop.wait())
                    await uploader.finish()

                await first_completed(uploader.run(), record_and_finish())
        except ServiceError as error:
            if error.code is ErrorCode.UNAUTHORIZED:
                self._cache.forget()
            raise

    async def _load_profile(self) -> Profile:
        try:
            profile = await self._server.fetch_profile()
        except ServiceError as error:
            # A link that was never accepted may be mistyped, and could then never be sent with.
            if error.code is not ErrorCode.UNAVAILABLE or not (cached := self._cache.load()):
                raise
            self._terminal.say(f"{error} Continuing with the plan of the last start.")
            return cached
        self._cache.save(profile)
        return profile

    def _announce_backlog(self, queue: PatientQueue, *, even_if_empty: bool) -> None:
        if (count := len(queue.waiting())) or even_if_empty:
            self._terminal.say(f"Entries to send from earlier runs: {count}.")
        if count := queue.count_other_patients():
            self._terminal.say(
                f"Other patients with entries in this queue: {count}. Only their links send them."
            )

    async def _record(
        self, request: Request, plan: Plan, queue: PatientQueue, uploader: Uploader
    ) -> None:
        sensors = WornSensors(Radio(), self._terminal.say)
        examination = Examination(sensors, queue, uploader, self._terminal, request.duration_s)
        try:
            sites, models = _choose_sensors(request, plan)
            record = _choose_recording(request, plan, sites, examination)
            async with aclosing(sensors):
                await sensors.find(sites, models)
                await record()
        except (InputError, ServiceError):
            # A fault of the sensors or of the disk must not keep the queue from being sent.
            with suppress(ServiceError):
                await uploader.finish()
            raise


def _choose_sensors(request: Request, plan: Plan) -> tuple[Sequence[Site], Collection[str]]:
    """Return where the sensors are worn, and their models if the plan gives them."""
    if request.sites:
        return request.sites, ()
    if not plan.sensors:
        raise InputError(
            "The patient's plan has no sensors: add them to it, or give each with --sensor."
        )
    return [Site.of(each.placement) for each in plan.sensors], {each.model for each in plan.sensors}


def _choose_recording(
    request: Request, plan: Plan, sites: Sequence[Site], examination: Examination
) -> Callable[[], Awaitable[None]]:
    """Check `request` before anyone is asked to move, and return what carries it out."""
    if request.task == DAILY_WEAR.name:
        return partial(examination.record_wear, choose_lead(DAILY_WEAR, request.side, sites))
    if request.task:
        task = find_task(request.task)
        if task.standing and not plan.standing_allowed:
            raise InputError(
                f"{task.name} is a standing task, which this patient's plan does not allow: "
                "ask their clinician."
            )
        return partial(examination.record_task, task, choose_lead(task, request.side, sites))
    steps = [step for step in plan.steps if request.side in (step.task_side, None)]
    if not any(usable_site(step, sites) for step in steps):
        raise InputError("These sensors can record no step of the plan: give --task.")
    return partial(examination.record_visit, steps)
