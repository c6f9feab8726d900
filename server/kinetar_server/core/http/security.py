"""The origin check on incoming requests, and the security headers of responses."""

from aiohttp import hdrs, web

from kinetar_server.core.errors import ErrorCode, ServiceError

_SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; "
        "object-src 'none'; media-src 'self' blob:"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def check_origin(request: web.Request, site_url: str | None) -> None:
    """Browsers name the page behind every write and socket. Scripts send no Origin."""
    origin = request.headers.get(hdrs.ORIGIN)
    is_own = origin in (None, site_url, f"{request.scheme}://{request.host}")
    if not is_own or request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
        raise ServiceError(
            ErrorCode.BAD_ORIGIN,
            "This request came from another site's page. Behind a proxy, set KINETAR_URL.",
        )


async def add_security_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_SECURITY_HEADERS)
    response.headers.setdefault(hdrs.CACHE_CONTROL, "no-store")
    response.headers[hdrs.SERVER] = "Kinetar"
