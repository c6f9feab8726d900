"""The patient's sensors: finding them among those in range, and showing their state."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial

from kinetar.errors import InputError
from kinetar_server.gateway.bluetooth import Radio
from kinetar_server.gateway.connection import SensorLink
from kinetar_server.gateway.identification import identify
from kinetar_server.gateway.placements import Site

_MAX_CONNECTIONS = 7  # Windows and macOS allow no more.
_CONNECT_TIMEOUT_S = 25


class WornSensors:
    """The connections to one patient's sensors. `aclose` ends them.

    Args:
        radio: The computer's Bluetooth.
        say: Shows a line to the user.

    Attributes:
        links: The identified sensors, by where they are worn.
    """

    def __init__(self, radio: Radio, say: Callable[[str], None]) -> None:
        self.links: dict[Site, SensorLink] = {}
        self._radio, self._say = radio, say
        self._unidentified: list[SensorLink] = []

    async def find(self, sites: Sequence[Site], models: Collection[str]) -> None:
        """Identify a sensor for each of `sites`, and disconnect all others.

        Args:
            sites: Where the sensors are worn.
            models: The sensor models to look for. If it is empty, any model will do.

        Raises:
            InputError: If too few sensors answer, or one cannot be identified.
            ServiceError: With `unavailable`, if Bluetooth cannot be used.
        """
        self._say("Looking for sensors.")
        found = await self._radio.scan(models, at_least=len(sites))
        _require_count(len(found), len(sites), "found")
        failures = set()
        for device in found[:_MAX_CONNECTIONS]:
            self._unidentified.append(link := SensorLink(self._radio, device))
            if not await link.wait_for_reading(_CONNECT_TIMEOUT_S):
                failures.add(link.problem)
                await link.close()
                self._unidentified.remove(link)
        _require_count(len(self._unidentified), len(sites), "connected", filter(None, failures))
        for site in sorted(sites, key=lambda site: site.order):
            link = await identify(site, self._unidentified, self._say)
            self._unidentified.remove(link)
            self._place(link, site)
        await self._close_unidentified()

    async def find_moved(self, site: Site) -> None:
        """Identify which of the patient's sensors has been moved to `site`.

        Raises:
            InputError: If none can be identified.
        """
        link = await identify(site, list(self.links.values()), self._say)
        self.links = {old: other for old, other in self.links.items() if other is not link}
        self._place(link, site)

    def status(self) -> str:
        """Return a line for each sensor, with its connection and battery."""
        return "\n".join(_describe(site, link) for site, link in self.links.items())

    async def aclose(self) -> None:
        """Stop and disconnect all sensors."""
        self._unidentified += self.links.values()
        self.links = {}
        await self._close_unidentified()

    def _place(self, link: SensorLink, site: Site) -> None:
        self.links[site] = link
        link.on_change = partial(self._show, site, link)
        self._show(site, link)

    def _show(self, site: Site, link: SensorLink) -> None:
        self._say(_describe(site, link))

    async def _close_unidentified(self) -> None:
        while self._unidentified:
            await self._unidentified.pop().close()


def _describe(site: Site, link: SensorLink) -> str:
    state = "connected" if link.is_connected else "connection lost, reconnecting"
    battery = "unknown" if link.battery_pct is None else f"{link.battery_pct:.0f} %"
    return f"{str(site).capitalize()} ({link.model}): {state}, battery {battery}."


def _require_count(count: int, needed: int, outcome: str, causes: Iterable[str] = ()) -> None:
    if count < needed:
        amount = f"Only {count} of {needed} sensors could" if count else "No sensor could"
        remedy = "switch each on, bring it near, and close any app or page that is connected to it"
        raise InputError(" ".join([f"{amount} be {outcome}: {remedy}.", *causes]))
