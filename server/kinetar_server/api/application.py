"""The aiohttp application that serves all routes."""

from functools import partial

from aiohttp import web
from aiohttp.typedefs import Handler

from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Route
from kinetar_server.api import authorisation
from kinetar_server.api.routes import ROUTES
from kinetar_server.app.service import Service
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.http import inputs, security
from kinetar_server.core.http.monitoring import monitoring_middleware
from kinetar_server.core.http.responses import error_middleware, model_response
from kinetar_server.core.schemas import Model

_MAX_JSON_BYTES = 64 * 1024


def build_application(service: Service) -> web.Application:
    """Return an application that serves every route in `ROUTES` with `service`."""
    app = web.Application(
        middlewares=[monitoring_middleware, error_middleware], client_max_size=_MAX_JSON_BYTES
    )

    for route in ROUTES:
        app.router.add_route(route.method, route.path, _wrap_handler(route, service))

    async def close_sockets(_: web.Application) -> None:
        service.sockets.refuse_all(
            ServiceError(ErrorCode.UNAVAILABLE, "The server is stopping: connect again shortly.")
        )

    app.on_response_prepare.append(security.add_security_headers)
    app.on_shutdown.append(close_sockets)
    return app


def _wrap_handler(route: Route[Service], service: Service) -> Handler:
    """Return the aiohttp handler of `route`, which adds access checks, validation and auditing."""

    async def handle(request: web.Request) -> web.StreamResponse:
        if route.method != "GET" or route.is_socket:
            security.check_origin(request, service.settings.url)
        if route.access is Access.MONITOR:
            authorisation.check_metrics_token(request, service.settings.metrics_token)
        authorise = partial(authorisation.authorise, request, route.access, service.database)
        caller = await authorise()
        call = Call(request, service, caller, authorise, route.new_audit_entry(caller))
        arguments = await inputs.read_arguments(
            request, query=route.model("query"), body=route.model("body")
        )
        result = await route.handler(call, *arguments)
        await call.flush_audit()
        if result is None:
            return web.Response(status=route.status)
        return model_response(result, route.status) if isinstance(result, Model) else result

    return handle
