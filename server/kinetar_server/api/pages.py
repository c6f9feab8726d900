"""Routes that serve the browser pages and their assets, which Vite builds."""

import re
from pathlib import Path

from aiohttp import hdrs, web

from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.accounts.services import AccountServices
from kinetar_server.core.errors import ErrorCode, ServiceError

STATIC = Path(__file__).parents[1] / "static"

# No segment of a matching path starts with a dot, so the path cannot leave the assets folder.
_ASSET_PATH = re.compile(r"([\w-][\w.-]{0,99}/){0,4}[\w-][\w.-]{0,99}", re.ASCII)


router = Router[AccountServices]()


@router.route("GET", "/", Access.PUBLIC)
async def index(_: Call[AccountServices]) -> web.FileResponse:
    """Return the staff's page."""
    return _entry_point_response("index.html")


@router.route("GET", "/p", Access.PUBLIC)
async def patient_page(_: Call[AccountServices]) -> web.FileResponse:
    """Return the patient's page."""
    return _entry_point_response("patient.html")


@router.route("GET", "/offline.js", Access.PUBLIC)
async def offline_worker(_: Call[AccountServices]) -> web.FileResponse:
    """Return the service worker that lets the patient's page open without a connection."""
    return _entry_point_response("offline.js")


@router.route("GET", "/assets/{path:.+}", Access.PUBLIC)
async def asset(call: Call[AccountServices]) -> web.FileResponse:
    """Return a built asset, such as a script or a style sheet."""
    path = call.request.match_info["path"]
    file = STATIC / "assets" / path
    if not (_ASSET_PATH.fullmatch(path) and file.is_file()):
        raise web.HTTPNotFound
    # An asset's path contains a hash or a version, so it can be cached indefinitely.
    return web.FileResponse(file, headers={hdrs.CACHE_CONTROL: "max-age=31536000, immutable"})


def _entry_point_response(name: str) -> web.FileResponse:
    if not (STATIC / name).is_file():
        raise ServiceError(ErrorCode.UNAVAILABLE, "The pages are not built: run `make viewer`.")
    return web.FileResponse(STATIC / name, headers={hdrs.CACHE_CONTROL: "no-cache"})
