"""Responses of the health checks and of the public description of the site."""

from kinetar.results import Notice
from kinetar.tasks import Task
from kinetar_server.core.schemas import Model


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
