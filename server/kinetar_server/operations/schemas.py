"""Responses of the health checks and of the public description of the site."""

from typing import Literal

from kinetar.results import Notice
from kinetar.tasks import Task
from kinetar_server.core.schemas import Model


class Health(Model):
    """The response of a health check that passed."""

    status: str = "ok"


class ReadinessQuery(Model):
    """What a readiness check leaves out."""

    exclude: Literal["nats"] | None = None
    """With `nats`, only the store is checked. A node still stores samples while NATS is away."""


class Site(Model):
    """The public description of this installation."""

    version: str
    method_version: str
    """The version of the analysis. A stored result from another version is outdated."""
    set_up: bool
    """Whether an enabled admin exists."""
    demo: bool
    """Whether the store holds simulated patients."""
    notices: list[Notice]


class TaskList(Model):
    """The motor tasks that the server can score."""

    items: list[Task]
