"""Requests in the metrics and the log, by their route's pattern: an address may hold a token."""

import logging
import time
from http import HTTPStatus

from aiohttp import web
from aiohttp.typedefs import Handler

from kinetar_server.core import metrics

log = logging.getLogger(__name__)


@web.middleware
async def monitoring_middleware(request: web.Request, handler: Handler) -> web.StreamResponse:
    started_s = time.perf_counter()
    response = await handler(request)
    resource = request.match_info.route.resource
    if resource and not isinstance(response, web.WebSocketResponse):
        route, taken_s = f"{request.method} {resource.canonical}", time.perf_counter() - started_s
        metrics.REQUEST_SECONDS.labels(route, response.status).observe(taken_s)
        if response.status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            about = {"route": route, "status": response.status, "duration_ms": round(1e3 * taken_s)}
            log.error("A request failed.", extra=about)
    return response
