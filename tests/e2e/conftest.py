"""A real server and a real Chromium. Any console, script or CSP error fails the test."""

import os
import re
import shutil
from uuid import uuid4

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.e2e.scene import OBSERVE_SCENES
from tests.support.server import PATIENCE_S, ServerProcess

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# Chromium logs every refusal of the API, such as the 401 before signing in.
_REFUSAL = re.compile(r"Failed to load resource: .* status of 4\d\d")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with ServerProcess(tmp_path_factory.mktemp("e2e") / "data") as server:
        yield server


# Playwright occupies the thread's event loop, so it must be gone before other modules' async tests.
@pytest.fixture(scope="module")
def browser():
    installed = os.environ.get("KINETAR_CHROMIUM") or next(filter(shutil.which, _BROWSERS), None)
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=installed and (shutil.which(installed) or installed),
            args=["--disable-background-networking", "--enable-unsafe-swiftshader"],
        )


@pytest.fixture
def visitor(browser, server):
    """A page with nobody signed in."""
    faults = []

    def on_console(message):
        refusal = _REFUSAL.match(message.text) and "/api/" in message.location["url"]
        if message.type == "error" and not refusal:
            faults.append(message.text)

    with browser.new_context(
        base_url=server.url, viewport={"width": 1100, "height": 720}, timezone_id="Europe/Berlin"
    ) as context:
        context.set_default_timeout(PATIENCE_S * 1000)
        context.add_init_script(OBSERVE_SCENES)
        page = context.new_page()
        page.on("console", on_console)
        page.on("pageerror", faults.append)
        yield page
    assert faults == []


@pytest.fixture
def page(visitor, server):
    """A page with a clinician signed in."""
    visitor.goto(server.new_sign_in_link())
    expect(visitor.get_by_role("heading", name="Recordings", exact=True)).to_be_visible()
    return visitor


@pytest.fixture
def patient(server):
    """A new patient, so that no test sees another's recordings."""
    return server.add_patient(f"P-{uuid4().hex[:6]}")
