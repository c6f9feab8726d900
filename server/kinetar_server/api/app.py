"""The route table as an aiohttp application."""

from aiohttp import web
from aiohttp.typedefs import Handler

from kinetar_server.accounts.access import Access
from kinetar_server.api import guards, inputs
from kinetar_server.api.call import Call
from kinetar_server.api.observing import observed
from kinetar_server.api.replies import problems, reply
from kinetar_server.api.route import Route
from kinetar_server.api.routes import ROUTES
from kinetar_server.api.sockets import Sockets
from kinetar_server.errors import ErrorCode, ServiceError
from kinetar_server.service import Service
from kinetar_server.wire import Model

_MAX_JSON_BYTES = 64 * 1024


def build_app(service: Service) -> web.Application:
    app = web.Application(middlewares=[observed, problems], client_max_size=_MAX_JSON_BYTES)
    sockets = Sockets(service.settings.max_sockets)
    for route in ROUTES:
        app.router.add_route(route.method, route.path, _guarded(route, service, sockets))

    async def close_sockets(_: web.Application) -> None:
        sockets.refuse_all(
            ServiceError(ErrorCode.UNAVAILABLE, "The server is stopping: connect again shortly.")
        )

    app.on_response_prepare.append(guards.add_headers)
    app.on_shutdown.append(close_sockets)
    return app


def _guarded(route: Route, service: Service, sockets: Sockets) -> Handler:
    async def handle(request: web.Request) -> web.StreamResponse:
        if route.method != "GET" or route.is_socket:
            guards.check_origin(request, service.settings.url)
        if route.access is Access.MONITOR:
            guards.check_monitor(request, service.settings.metrics_token)
        caller = await guards.authorise(request, route.access, service.database)
        call = Call(request, service, sockets, caller)
        if route.action:
            call.begin_entry(route.action)
        result = await route.handler(call, *await inputs.arguments(request, route))
        await call.log()
        if result is None:
            return web.Response(status=route.status)
        return reply(result, route.status) if isinstance(result, Model) else result

    return handle
