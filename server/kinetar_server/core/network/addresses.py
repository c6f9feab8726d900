"""The listening socket, and the base URL that is used in links."""

import os
import socket
from collections.abc import Iterable
from contextlib import suppress
from ipaddress import IPv4Address

import ifaddr

from kinetar_server.core.data_directory import ensure_private_file
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.settings import Settings

_URL_FILE = "url"
_VIRTUAL_ADAPTERS = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "tun", "utun", "wg")


def listen(host: str, port: int) -> socket.socket:
    """Return a TCP socket that listens on `host` and `port`. Port 0 picks a free port.

    Raises:
        ServiceError: With `unavailable`, if the host is unknown or the port cannot be bound.
    """
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server(socket.getaddrinfo(host, port, family)[0][4], family=family)
    except (OSError, UnicodeError) as error:
        error_number = getattr(error, "errno", None) or 0
        cause = os.strerror(error_number) if error_number > 0 else "Unknown host"
        raise ServiceError(
            ErrorCode.UNAVAILABLE,
            f"Cannot listen on {host}:{port} ({cause}): choose another port or host.",
        ) from None


def lan_url(settings: Settings, port: int) -> str:
    """Return the URL at which a phone on the same network reaches the server.

    Args:
        settings: The settings, which give the listening host.
        port: The port that the server is bound to.

    Raises:
        ServiceError: With `unavailable`, if the computer is on no network.
    """
    if settings.listening_host not in ("0.0.0.0", "::"):
        return settings.local_url(port)
    addresses = ((a.nice_name, ip.ip) for a in ifaddr.get_adapters() for ip in a.ips)
    return (
        f"https://{best_lan_address((n, ip) for n, ip in addresses if isinstance(ip, str))}:{port}"
    )


def best_lan_address(addresses: Iterable[tuple[str, str]]) -> str:
    """Return the address that a phone on the local network is most likely to reach.

    Physical adapters rank before virtual ones, and then 192.168.x.x before other ranges.

    Args:
        addresses: Pairs of an adapter's name and one of its IPv4 addresses.

    Raises:
        ServiceError: With `unavailable`, if all addresses are loopback or link-local.
    """
    ranked = sorted(
        (name.lower().startswith(_VIRTUAL_ADAPTERS), not address.startswith("192.168."), address)
        for name, address in addresses
        if not (IPv4Address(address).is_loopback or IPv4Address(address).is_link_local)
    )
    if not ranked:
        raise ServiceError(
            ErrorCode.UNAVAILABLE, "This computer is on no network: join the phone's Wi-Fi."
        )
    return ranked[0][-1]


def save_url(settings: Settings, url: str) -> None:
    """Save the server's `url` in the data directory of `settings`, for `base_url_for_links`."""
    # A full disk must not stop the server from starting and serving the data that it has.
    with suppress(OSError):
        ensure_private_file(settings.data, _URL_FILE).write_text(url, encoding="utf-8")


def base_url_for_links(settings: Settings) -> str:
    """Return the base URL for links that a command prints, outside the server's process.

    This is the URL in `settings` if there is one, or else the URL that the server saved at its last
    start, or else the local URL.
    """
    try:
        saved_url = (settings.data / _URL_FILE).read_text(encoding="utf-8").strip()
    except OSError:
        saved_url = None
    return settings.url or saved_url or settings.local_url(settings.port)
