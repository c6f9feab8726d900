"""Every route of the server. Nothing is served that is not listed here."""

import json
from functools import cache

from aiohttp import web

from kinetar_server.accounts import routes as accounts
from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Route, Router
from kinetar_server.accounts.services import AccountServices
from kinetar_server.api import pages
from kinetar_server.api.specification import build_document
from kinetar_server.app.service import Service
from kinetar_server.device_checks import routes as device_checks
from kinetar_server.exports import routes as exports
from kinetar_server.operations import routes as operations
from kinetar_server.overview import routes as overview
from kinetar_server.patients import routes as patients
from kinetar_server.push import routes as push
from kinetar_server.ratings import routes as ratings
from kinetar_server.recordings import routes as recordings
from kinetar_server.scorers import routes as scorers
from kinetar_server.streaming import routes as streaming
from kinetar_server.studies import routes as studies
from kinetar_server.uploads import resumable_routes as resumable_uploads
from kinetar_server.uploads import routes as uploads
from kinetar_server.wear import routes as wear

_router = Router[AccountServices]()


@_router.route("GET", "/api/v1/openapi.json", Access.PUBLIC)
async def describe_api(_: Call[AccountServices]) -> web.Response:
    """Return the OpenAPI document."""
    return web.json_response(text=_document_json())


@cache
def _document_json() -> str:
    return json.dumps(build_document(ROUTES))


ROUTES: tuple[Route[Service], ...] = (
    *pages.router.routes,
    *_router.routes,
    *operations.router.routes,
    *accounts.router.routes,
    *patients.router.routes,
    *recordings.router.routes,
    *ratings.router.routes,
    *overview.router.routes,
    *uploads.router.routes,
    *resumable_uploads.router.routes,
    *streaming.router.routes,
    *push.router.routes,
    *studies.router.routes,
    *scorers.router.routes,
    *exports.router.routes,
    *wear.router.routes,
    *device_checks.router.routes,
)
