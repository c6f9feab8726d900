"""What a load balancer and Prometheus ask."""

from aiohttp import hdrs, web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from kinetar.pose import live
from kinetar_server import metrics
from kinetar_server.accounts import users
from kinetar_server.api.call import Call
from kinetar_server.errors import ServiceError
from kinetar_server.models.site import Health
from kinetar_server.store import results
from kinetar_server.vocabulary import RecordingState


async def check_alive(_: Call) -> Health:
    return Health()


async def check_ready(call: Call) -> Health:
    await call.database.read(users.any_exist)
    return Health()


async def get_metrics(call: Call) -> web.Response:
    metrics.POSES_COMPILED.set(not live.__file__.endswith(".py"))
    try:
        counts, longest_wait_s = await call.database.read(results.backlog)
    except ServiceError:  # The other figures matter most just then.
        metrics.STORE_REACHED.set(0)
    else:
        metrics.STORE_REACHED.set(1)
        metrics.LONGEST_WAIT_SECONDS.set(longest_wait_s)
        for state in RecordingState:
            metrics.RECORDINGS.labels(state).set(counts.get(state, 0))
    return web.Response(body=generate_latest(), headers={hdrs.CONTENT_TYPE: CONTENT_TYPE_LATEST})
