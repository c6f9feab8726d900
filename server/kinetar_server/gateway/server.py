"""The gateway's requests to the server, made with the patient's link."""

import ssl
from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import aiohttp
from pydantic import ValidationError

from kinetar.results import Assessment
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.network.tls import pinned_client_context
from kinetar_server.gateway.profile import Profile
from kinetar_server.gateway.queue import QueuedVisit, RecordingHeader
from kinetar_server.relay.client import MessageSource, Sender, untrusted_certificate_error
from kinetar_server.relay.link import Link
from kinetar_server.streaming.schemas import PROTOCOL_VERSION, Hello

_REQUEST_TIMEOUT_S = 15
_RECONNECT_TIMEOUT_S = 10  # The uploader tries again later, so one attempt need not last long.
_PERMANENT_REFUSALS = {
    HTTPStatus.BAD_REQUEST: ErrorCode.BAD_REQUEST,
    HTTPStatus.CONFLICT: ErrorCode.CONFLICT,
}


class Server:
    """The server that a patient's link names.

    Each method raises `ServiceError`: with `unavailable` if trying again later may help, with
    `unauthorized` if the link is not valid, and with another code if the content is refused.

    Args:
        link: The patient's link.
        cert: The server's certificate, if it is to be trusted although it is self-signed.
    """

    def __init__(self, link: Link, cert: Path | None = None) -> None:
        self._link, self._cert = link, cert
        self._tls: ssl.SSLContext | bool = pinned_client_context(cert) if cert else True

    async def fetch_profile(self) -> Profile:
        """Return the patient's id and plan."""
        try:
            return Profile.model_validate_json(await self._request("GET", "/me"))
        except ValidationError:
            raise self._unavailable("it speaks another protocol") from None

    async def report_visit(self, visit: QueuedVisit) -> None:
        """Create or update `visit`. The gateway asks none of the page's questions."""
        report = visit.model_dump(mode="json", exclude={"type", "visit"})
        unasked = {"bad_moment": False, "medication": None, "last_dose": None}
        await self._request("PUT", f"/me/visits/{visit.visit}", report | unasked)

    async def stream(
        self, header: RecordingHeader, source: MessageSource, on_disconnect: Callable[[str], None]
    ) -> Assessment | None:
        """Send a recording, and return its assessment, or None for daily wear.

        Args:
            header: What describes the recording.
            source: Yields its messages.
            on_disconnect: Called with the cause when the connection is lost.
        """
        fields = header.model_dump(exclude={"type"})
        return await Sender(
            self._link,
            Hello(version=PROTOCOL_VERSION, token=self._link.token, **fields),
            source,
            cert=self._cert,
            on_disconnect=on_disconnect,
            reconnect_timeout_s=_RECONNECT_TIMEOUT_S,
        ).run()

    async def _request(self, method: str, path: str, body: object = None) -> bytes:
        try:
            async with aiohttp.ClientSession() as session:
                response = await session.request(
                    method,
                    f"{self._link.base_url}/api/v1{path}",
                    json=body,
                    headers={"Authorization": f"Bearer {self._link.token}"},
                    ssl=self._tls,
                    proxy=self._proxy(),
                    allow_redirects=False,
                    timeout=aiohttp.ClientTimeout(_REQUEST_TIMEOUT_S),
                )
                content = await response.read()
        except aiohttp.ClientConnectorCertificateError:
            raise untrusted_certificate_error(self._link) from None
        except (aiohttp.ClientError, OSError):
            raise self._unavailable("it does not answer") from None
        status = response.status
        if status in (HTTPStatus.OK, HTTPStatus.NO_CONTENT):
            return content
        if status == HTTPStatus.UNAUTHORIZED:
            raise revoked_link_error()
        if body and status in _PERMANENT_REFUSALS:
            code = _PERMANENT_REFUSALS[HTTPStatus(status)]
            raise ServiceError(code, f"The server refused the report of a visit (HTTP {status}).")
        raise self._unavailable(f"HTTP {status}")

    def _proxy(self) -> str | None:
        url = urlsplit(self._link.base_url)
        is_direct = self._link.is_loopback or proxy_bypass(url.netloc)
        return None if is_direct else getproxies().get(url.scheme)

    def _unavailable(self, cause: str) -> ServiceError:
        return ServiceError(
            ErrorCode.UNAVAILABLE,
            f"Cannot reach {self._link.address} ({cause}): "
            "check the link, and that the server is running.",
        )


def revoked_link_error() -> ServiceError:
    """Return the error for a link that the server does not accept."""
    return ServiceError(
        ErrorCode.UNAUTHORIZED,
        "This link is unknown or revoked: give the patient's current link, which also sends "
        "whatever is queued for them.",
    )
