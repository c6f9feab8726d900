"""The origin check on incoming requests, and the security headers of responses."""

from aiohttp import hdrs, web

from kinetar_server.core.errors import ErrorCode, ServiceError

_SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; "
        "object-src 'none'; media-src 'self' blob:; "
        # The hand tracker compiles WebAssembly. This does not allow JavaScript's `eval`.
        "script-src 'self' 'wasm-unsafe-eval'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def check_origin(request: web.Request, site_url: str | None) -> None:
    """Reject a request that another site's page made, to prevent cross-site request forgery.

    Browsers send an `Origin` header with every write request and WebSocket handshake. Other
    clients, such as scripts, send none and are accepted.

    Args:
        request: The request to check.
        site_url: The server's public origin, if one is configured.

    Raises:
        ServiceError: With `bad-origin`, if the request comes from another origin.
    """
    origin = request.headers.get(hdrs.ORIGIN)
    is_same_origin = origin in (None, site_url, f"{request.scheme}://{request.host}")
    if not is_same_origin or request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
        raise ServiceError(
            ErrorCode.BAD_ORIGIN,
            "This request came from another site's page. Behind a proxy, set KINETAR_URL.",
        )


async def add_security_headers(_: web.Request, response: web.StreamResponse) -> None:
    """Add the security headers to `response`, and forbid caching unless it sets its own policy."""
    response.headers.update(_SECURITY_HEADERS)
    response.headers.setdefault(hdrs.CACHE_CONTROL, "no-store")
    response.headers[hdrs.SERVER] = "Kinetar"
