"""Routes for health checks, metrics and the public description of the site."""

from aiohttp import hdrs, web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from kinetar.results import METHOD_VERSION, Notice
from kinetar.tasks import TASKS
from kinetar_server import __version__
from kinetar_server.accounts import users
from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.accounts.services import AccountServices
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.operations import metrics
from kinetar_server.operations.schemas import Health, ReadinessQuery, Site, TaskList
from kinetar_server.patients import queries as patients
from kinetar_server.recordings import jobs
from kinetar_server.recordings.enums import RecordingState

router = Router[AccountServices]()


@router.route("GET", "/healthz", Access.PUBLIC)
async def check_alive(_: Call[AccountServices]) -> Health:
    """Report that the server's process is running."""
    return Health()


@router.route("GET", "/readyz", Access.PUBLIC)
async def check_ready(call: Call[AccountServices], query: ReadinessQuery) -> Health:
    """Report that the server can read its store and, in a cluster, is connected to NATS.

    If not, the status is 503.
    """
    await call.database.read(users.any_exist)
    if query.exclude != "nats" and not call.service.bus.is_connected:
        raise ServiceError(ErrorCode.UNAVAILABLE, "NATS is not connected: see the server's log.")
    return Health()


@router.route("GET", "/metrics", Access.MONITOR, writes="text/plain")
async def get_metrics(call: Call[AccountServices]) -> web.Response:
    """Return the metrics in Prometheus's text format."""
    try:
        counts, longest_wait_s = await call.database.read(jobs.backlog)
    except ServiceError:  # Still serve the other metrics, which matter most when the store is down.
        metrics.STORE_REACHED.set(0)
    else:
        metrics.STORE_REACHED.set(1)
        metrics.LONGEST_WAIT_SECONDS.set(longest_wait_s)
        for state in RecordingState:
            metrics.RECORDINGS.labels(state).set(counts.get(state, 0))
    return web.Response(body=generate_latest(), headers={hdrs.CONTENT_TYPE: CONTENT_TYPE_LATEST})


_RESEARCH_NOTICE = Notice(
    "research-software", "Kinetar is research software, not a medical device."
)
_SIMULATED_NOTICE = Notice(
    "simulated-data", "This is a demo. Patients marked as simulated are not real."
)


@router.route("GET", "/api/v1/site", Access.PUBLIC)
async def get_site(call: Call[AccountServices]) -> Site:
    """Return the server's version, whether it is set up, and the notices to show."""
    demo = await call.database.read(patients.any_exist, simulated=True)
    return Site(
        version=__version__,
        method_version=METHOD_VERSION,
        set_up=await call.database.read(users.admin_exists),
        demo=demo,
        notices=[_RESEARCH_NOTICE, _SIMULATED_NOTICE] if demo else [_RESEARCH_NOTICE],
    )


@router.route("GET", "/api/v1/tasks", Access.PUBLIC)
async def list_tasks(_: Call[AccountServices]) -> TaskList:
    """List the motor tasks that the server can score."""
    return TaskList(items=list(TASKS.values()))
