"""Parsing of a patient's link."""

import re
from dataclasses import dataclass, field
from ipaddress import ip_address
from typing import Self
from urllib.parse import urlsplit

from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.streaming.schemas import STREAM_PATH

_LINK = re.compile(r"http(?P<base>s?://[^\s/#?@]+)/p/?#(?P<token>[\w-]{1,200})", re.ASCII)


@dataclass(frozen=True)
class Link:
    """The parts of a patient's link that a sender needs.

    Attributes:
        stream_url: The WebSocket URL to stream to.
        token: The secret that identifies the patient.
    """

    stream_url: str
    token: str = field(repr=False)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Parse `text`, which has the form `BASE/p#TOKEN`.

        Raises:
            ServiceError: With `bad-request`, if it is not a patient's link.
        """
        match = _LINK.fullmatch(text.strip())
        if not match or not _has_address(match[0]):
            raise ServiceError(
                ErrorCode.BAD_REQUEST,
                "That is no patient's link: give BASE/p#TOKEN, as `kinetar patient add` prints it.",
            )
        return cls(f"ws{match['base']}{STREAM_PATH}", match["token"])

    @property
    def base_url(self) -> str:
        """The HTTP URL of the server, without a path."""
        return "http" + self.stream_url.removeprefix("ws").removesuffix(STREAM_PATH)

    @property
    def address(self) -> str:
        """The server's host, and its port if the link gives one."""
        return urlsplit(self.stream_url).netloc

    @property
    def is_secure(self) -> bool:
        """Whether the connection uses TLS."""
        return self.stream_url.startswith("wss:")

    @property
    def is_loopback(self) -> bool:
        """Whether the server is on this machine."""
        host = urlsplit(self.stream_url).hostname or ""
        try:
            return ip_address(host).is_loopback
        except ValueError:
            return host == "localhost"


def _has_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return bool((parts.hostname or "").encode("idna")) and parts.port != 0
    except ValueError:
        return False
