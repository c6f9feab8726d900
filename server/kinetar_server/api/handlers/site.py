"""What anyone may ask."""

import json
from functools import cache

from aiohttp import web

from kinetar.results import Notice
from kinetar.tasks import TASKS
from kinetar_server import __version__
from kinetar_server.accounts import users
from kinetar_server.api.call import Call
from kinetar_server.models.site import Site, TaskList
from kinetar_server.store import patients

_RESEARCH = Notice("research-software", "Kinetar is research software, not a medical device.")
_SIMULATED = Notice("simulated-data", "This is a demo. Patients marked as simulated are not real.")


async def describe_api(_: Call) -> web.Response:
    return web.json_response(text=_api_document())


async def get_site(call: Call) -> Site:
    demo = await call.database.read(patients.any_exist, simulated=True)
    return Site(
        version=__version__,
        set_up=await call.database.read(users.admin_exists),
        demo=demo,
        notices=[_RESEARCH, _SIMULATED] if demo else [_RESEARCH],
    )


async def list_tasks(_: Call) -> TaskList:
    return TaskList(items=list(TASKS.values()))


@cache
def _api_document() -> str:
    from kinetar_server.api import openapi  # It lists the routes, and so this module.

    return json.dumps(openapi.document())
