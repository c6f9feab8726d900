"""What anyone may ask, and the form of every error."""

from kinetar.results import Notice
from kinetar.tasks import Task
from kinetar_server.errors import ErrorCode
from kinetar_server.wire import Model


class Problem(Model):
    code: ErrorCode
    message: str


class Health(Model):
    status: str = "ok"


class Site(Model):
    version: str
    set_up: bool
    """Whether an admin exists."""
    demo: bool
    notices: list[Notice]


class TaskList(Model):
    items: list[Task]
