"""The listening socket, and the address that goes into links."""

import os
import socket
from collections.abc import Iterable
from contextlib import suppress
from ipaddress import IPv4Address

import ifaddr

from kinetar_server.core.data_directory import private_file
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.settings import Settings

_URL_FILE = "url"
_VIRTUAL_ADAPTERS = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "tun", "utun", "wg")


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server(socket.getaddrinfo(host, port, family)[0][4], family=family)
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "Unknown host"
        raise ServiceError(
            ErrorCode.UNAVAILABLE,
            f"Cannot listen on {host}:{port} ({cause}): choose another port or host.",
        ) from None


def lan_url(settings: Settings, port: int) -> str:
    """How a phone on the same network reaches the server."""
    if settings.listening_host not in ("0.0.0.0", "::"):
        return settings.local_url(port)
    own = ((a.nice_name, ip.ip) for a in ifaddr.get_adapters() for ip in a.ips)
    return f"https://{likeliest_on_wifi((n, ip) for n, ip in own if isinstance(ip, str))}:{port}"


def likeliest_on_wifi(addresses: Iterable[tuple[str, str]]) -> str:
    """Of IPv4 addresses, each with its adapter's name."""
    ranked = sorted(
        (name.lower().startswith(_VIRTUAL_ADAPTERS), not text.startswith("192.168."), text)
        for name, text in addresses
        if not (IPv4Address(text).is_loopback or IPv4Address(text).is_link_local)
    )
    if not ranked:
        raise ServiceError(
            ErrorCode.UNAVAILABLE, "This computer is on no network: join the phone's Wi-Fi."
        )
    return ranked[0][-1]


def save_url(settings: Settings, url: str) -> None:
    with suppress(OSError):  # A full disk must not keep a server from showing what it has.
        private_file(settings.data, _URL_FILE).write_text(url, encoding="utf-8")


def base_url_for_links(settings: Settings) -> str:
    """For commands beside the server: as set, or else as at its last start."""
    try:
        last = (settings.data / _URL_FILE).read_text(encoding="utf-8").strip()
    except OSError:
        last = None
    return settings.url or last or settings.local_url(settings.port)
