"""Metrics and logging of HTTP requests.

A request is identified by its route's pattern, because its actual URL may contain a token.
"""

import logging
import time
from http import HTTPStatus

from aiohttp import web
from aiohttp.typedefs import Handler

from kinetar_server.core import metrics

log = logging.getLogger(__name__)


@web.middleware
async def monitoring_middleware(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Record how long `handler` takes over `request`, and log a response with a 5xx status."""
    started_s = time.perf_counter()
    response = await handler(request)
    resource = request.match_info.route.resource
    if resource and not isinstance(response, web.WebSocketResponse):
        route, duration_s = (
            f"{request.method} {resource.canonical}",
            time.perf_counter() - started_s,
        )
        metrics.REQUEST_SECONDS.labels(route, response.status).observe(duration_s)
        if response.status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            log_fields = {
                "route": route,
                "status": response.status,
                "duration_ms": round(1e3 * duration_s),
            }
            log.error("A request failed.", extra=log_fields)
    return response
