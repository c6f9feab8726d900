"""A real server and a real Chromium. Any console, script or CSP error fails the test."""

import os
import re
import shutil
from contextlib import ExitStack, closing
from uuid import uuid4

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.e2e.emulated_bluetooth import EmulatedBluetooth
from tests.e2e.patient_page import PHONE_SCREEN, PatientPage
from tests.e2e.scene import CHEAP_DRAWING, OBSERVE_SCENES
from tests.support.server import ServerProcess
from tests.support.waiting import TIMEOUT_S

_LAPTOP = {"width": 1100, "height": 720}
# The headless shell comes first, because it builds no browser window for each context.
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
# Chromium logs every refusal of the API, such as the 401 before signing in.
_REFUSAL = re.compile(r"Failed to load resource: .* status of 4\d\d")
# Chromium logs these when a test goes offline or uses plain HTTP.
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
    expect.set_options(timeout=TIMEOUT_S * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=installed and (shutil.which(installed) or installed),
            args=[
                "--disable-background-networking",
                "--enable-features=GenericSensorExtraClasses,WebBluetooth",
                "--enable-unsafe-swiftshader",
                "--no-proxy-server",
                "--use-fake-device-for-media-stream",
                "--use-fake-ui-for-media-stream",
                # This name resolves to loopback but, unlike localhost, is not a secure context.
                "--host-resolver-rules=MAP clinic.test 127.0.0.1",
            ],
        )


@pytest.fixture
def new_page(browser, server):
    """Return a function that opens a page in a new browser context."""
    faults = []

    def on_console(message):
        expected = _REFUSAL.match(message.text) and "/api/" in message.location["url"]
        if message.type == "error" and not expected and not _NO_NETWORK.search(message.text):
            faults.append(message.text)

    def open_page(**options):
        options = {"base_url": server.url, "timezone_id": "Europe/Berlin"} | options
        context = stack.enter_context(browser.new_context(**options))
        context.set_default_timeout(TIMEOUT_S * 1000)
        context.add_init_script(OBSERVE_SCENES + CHEAP_DRAWING)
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
def patient_page(new_page):
    """The patient's page on a phone whose sensor events and clock the test controls."""
    return PatientPage(new_page(**PHONE_SCREEN)).scripted()


@pytest.fixture
def bluetooth(patient_page):
    """An emulated Bluetooth adapter for the patient's page."""
    with closing(EmulatedBluetooth(patient_page.page)) as adapter:
        yield adapter


@pytest.fixture
def page_of(new_page, server):
    """Return a function that opens a page on which a user of a role is signed in."""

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
