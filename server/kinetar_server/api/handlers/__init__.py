"""One function for each route, under the route's name."""

from collections.abc import Awaitable, Callable

from aiohttp import web

from kinetar_server.api.handlers import pages, patients, recordings, sessions, site, streams
from kinetar_server.wire import Model

RouteHandler = Callable[..., Awaitable[Model | web.StreamResponse]]

_ALL: tuple[RouteHandler, ...] = (
    pages.index,
    pages.asset,
    site.check_alive,
    site.check_ready,
    site.describe_api,
    site.get_site,
    site.list_tasks,
    sessions.get_account,
    sessions.sign_in,
    sessions.redeem_link,
    sessions.sign_out,
    patients.list_patients,
    patients.create_patient,
    recordings.list_recordings,
    recordings.upload_recording,
    recordings.get_recording,
    recordings.get_animation,
    streams.watch_recording,
    streams.receive_stream,
)

HANDLERS = {handler.__name__: handler for handler in _ALL}
