"""A real server and a real Chromium. Any console, script or CSP error fails the test."""

import os
import re
import shutil
from contextlib import ExitStack
from uuid import uuid4

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.e2e.handset import PHONE_SCREEN, Handset
from tests.e2e.scene import OBSERVE_SCENES
from tests.support.server import ServerProcess
from tests.support.waiting import PATIENCE_S

_LAPTOP = {"width": 1100, "height": 720}
_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# Chromium logs every refusal of the API, such as the 401 before signing in.
_REFUSAL = re.compile(r"Failed to load resource: .* status of 4\d\d")
# What it logs where a test takes away the network, or HTTPS.
_NO_NETWORK = re.compile(r"ERR_INTERNET_DISCONNECTED|origin was untrustworthy")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    data = tmp_path_factory.mktemp("e2e") / "data"
    with ServerProcess(data, emergency_contact="112 or <b>ward 7</b>") as server:
        yield server


# Playwright occupies the thread's event loop, so it must be gone before other modules' async tests.
@pytest.fixture(scope="module")
def browser():
    installed = os.environ.get("KINETAR_CHROMIUM") or next(filter(shutil.which, _BROWSERS), None)
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=installed and (shutil.which(installed) or installed),
            args=[
                "--disable-background-networking",
                "--enable-unsafe-swiftshader",
                "--no-proxy-server",
                # A name that leads to loopback, but is no secure context as loopback's own are.
                "--host-resolver-rules=MAP clinic.test 127.0.0.1",
            ],
        )


@pytest.fixture
def new_page(browser, server):
    """Opens a page in a browser profile of its own."""
    faults = []

    def on_console(message):
        expected = _REFUSAL.match(message.text) and "/api/" in message.location["url"]
        if message.type == "error" and not expected and not _NO_NETWORK.search(message.text):
            faults.append(message.text)

    def open_page(**options):
        options = {"base_url": server.url, "timezone_id": "Europe/Berlin"} | options
        context = stack.enter_context(browser.new_context(**options))
        context.set_default_timeout(PATIENCE_S * 1000)
        context.add_init_script(OBSERVE_SCENES)
        context.on("console", on_console)
        context.on("weberror", lambda fault: faults.append(fault.error))
        return context.new_page()

    with ExitStack() as stack:
        yield open_page
    assert faults == []


@pytest.fixture
def visitor(new_page):
    """A page with nobody signed in."""
    return new_page(viewport=_LAPTOP)


@pytest.fixture
def handset(new_page):
    """A phone whose sensors the test plays, and whose clock it can put forward."""
    return Handset(new_page(**PHONE_SCREEN)).scripted()


@pytest.fixture
def page_of(new_page, server):
    """Opens a page with someone of a role signed in."""

    def sign_in(role, name=None):
        page = new_page(viewport=_LAPTOP)
        page.goto(server.new_sign_in_link(role, name))
        expect(page.get_by_role("button", name="Sign out")).to_be_visible()
        return page

    return sign_in


@pytest.fixture
def page(page_of):
    return page_of("clinician")


@pytest.fixture
def patient(server):
    """A new patient, so that no test sees another's recordings."""
    return server.add_patient(f"P-{uuid4().hex[:6]}")
