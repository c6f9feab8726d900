from contextlib import ExitStack
from uuid import uuid4

import pytest

from tests.server.clients import Browser, Phone
from tests.server.conftest import exit_stack, new_browser
from tests.support.server import ServerProcess, WorkerProcess
from tests.support.services import Nats, Postgres

__all__ = ["exit_stack", "new_browser"]


class Cluster:
    def __init__(self, stack: ExitStack, folder, postgres: Postgres, new_browser) -> None:
        self.postgres, self.nats = postgres, stack.enter_context(Nats())
        self.settings = {"database_url": postgres.database(uuid4().hex), "nats_url": self.nats.url}
        self.members = []
        self._stack, self._folder, self._new_browser = stack, folder, new_browser

    def node(self, **settings) -> ServerProcess:
        return self._start(ServerProcess, settings)

    def worker(self) -> WorkerProcess:
        return self._start(WorkerProcess, {})

    async def browser(self, node: ServerProcess, role="clinician") -> Browser:
        return await self._new_browser(node.url).follow(node.new_sign_in_link(role))

    async def phone(self, node: ServerProcess) -> Phone:
        """Add a patient, and return their phone, connected to `node`."""
        phone = Phone(self._new_browser(node.url), node.add_patient(uuid4().hex).link)
        assert (await phone.connect())["type"] == "ready"
        return phone

    def _start(self, kind, settings):
        member = kind(self._folder / uuid4().hex, **self.settings | settings)
        self.members.append(self._stack.enter_context(member))
        return member


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as running:
        yield running


@pytest.fixture
def cluster(tmp_path, postgres, new_browser):
    with ExitStack() as stack:
        yield (made := Cluster(stack, tmp_path, postgres, new_browser))
    for member in made.members:
        for unwanted in ("Traceback", "pg-secret", "nats-secret"):
            assert unwanted not in member.output, member.output
