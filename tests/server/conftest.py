import sys
from contextlib import AsyncExitStack, closing
from uuid import uuid4

import pytest

from kinetar_server.api.server import open_server
from kinetar_server.core.settings import Settings
from tests.server.clients import Browser
from tests.support.databases import open_database, store_settings
from tests.support.fork_server import python_executable
from tests.support.server import ServerProcess, enrol


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A server shared by all tests that do not stop it. Each test uses a patient of its own."""
    with ServerProcess(tmp_path_factory.mktemp("server") / "data") as process:
        yield process
    assert "Traceback" not in process.output


@pytest.fixture
def patient(server):
    return server.add_patient(f"P-{uuid4().hex[:12]}")


@pytest.fixture
async def exit_stack():
    async with AsyncExitStack() as stack:
        yield stack


@pytest.fixture
def new_browser(exit_stack):
    def make(url):
        browser = Browser(url)
        exit_stack.push_async_callback(browser.http.close)
        return browser

    return make


@pytest.fixture
async def anonymous(server, new_browser):
    return new_browser(server.url)


@pytest.fixture
async def clinician(server, new_browser):
    return await new_browser(server.url).follow(server.new_sign_in_link())


@pytest.fixture
def signed_in(server, new_browser):
    """Return a function that signs in a user of a role, and creates the user if needed."""

    async def make(role, name=None):
        return await new_browser(server.url).follow(server.new_sign_in_link(role, name))

    return make


@pytest.fixture
async def admin(signed_in):
    return await signed_in("admin")


@pytest.fixture
def database(tmp_path):
    with closing(open_database(tmp_path / "data")) as opened:
        yield opened


@pytest.fixture
def own_server(tmp_path, monkeypatch, exit_stack, new_browser):
    """Return a function that starts a server in the test's process.

    Use it to change settings or to reach the server's objects. The function returns the service,
    a signed-in clinician and the link of the patient P-1.
    """
    monkeypatch.setattr(sys, "executable", python_executable())  # The workers are started with it.

    async def start(**settings):
        data = tmp_path / "data"
        running = await exit_stack.enter_async_context(
            open_server(Settings(data=data, port=0, **store_settings(data), **settings))
        )
        links = await running.service.database.write(enrol, "P-1", running.local_url)
        browser = await new_browser(running.local_url).follow(
            ServerProcess(data).new_sign_in_link()
        )
        return running.service, browser, links.link

    return start
