from itertools import pairwise

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.signal import find_peaks

from kinetar.simulate import Turning, simulate
from tests.e2e.accessibility import assert_accessible
from tests.e2e.recordings import Phone, forearm, true_tilt_deg
from tests.e2e.scene import changed_pixels, palm_tilt_deg, picture
from tests.support.waiting import wait_until

SLOW = simulate(Turning(frequency_hz=0.6, amplitude_deg=170))
PALM_UP = find_peaks(true_tilt_deg(SLOW), height=150)[0]
PALM_DOWN = (PALM_UP[:-1] + PALM_UP[1:]) // 2
"""Sample numbers; `PALM_DOWN[i]` follows `PALM_UP[i]`."""


def stream_status(page):
    return page.get_by_role("region", name="Stream").locator(".badge")


def await_palm(page, tilt_deg):
    wait_until(lambda: abs(palm_tilt_deg(page, "hand_R") - tilt_deg) < 35)


def test_the_avatar_follows_a_stream_through_a_break_to_the_replay(page, patient):
    phone = Phone(patient, forearm(SLOW))
    with phone:
        page.get_by_role("link", name=f"Watch {patient.code}").click()
        expect(stream_status(page)).to_have_text("Live")
        phone.send_until(PALM_UP[2])
        await_palm(page, 180)
        # Nothing more comes, which must not look like a halt.
        expect(page.get_by_text("the pose is held")).to_be_visible()
        palm_up = picture(page)

        phone.send_until(PALM_DOWN[2])
        await_palm(page, 0)
        expect(page.get_by_text("the pose is held")).to_be_visible()
        assert changed_pixels(palm_up, picture(page)) > 50

    expect(stream_status(page)).to_have_text("Device disconnected")
    assert_accessible(page)
    with phone:
        expect(stream_status(page)).to_have_text("Live")
        phone.finish()
    page.get_by_role("link", name="Open the replay").click()
    expect(page.get_by_role("region", name="Machine’s score")).to_contain_text("of 4")


@pytest.mark.slow
def test_frames_are_acknowledged_and_those_lost_in_a_break_are_missing_data(page, patient):
    sockets, acknowledgements, arrivals = [], [], []

    def tap(socket):
        to_server = socket.connect_to_server()
        socket.on_message(lambda text: (acknowledgements.append(text), to_server.send(text)))
        to_server.on_message(lambda data: (arrivals.append(type(data)), socket.send(data)))
        sockets.append(socket)

    def send_and_await(first, last):
        """As many messages as the page answers at once."""
        count = len(acknowledgements)
        for sample in np.linspace(first, last, 11, dtype=int)[1:]:
            arrivals.clear()
            phone.send_until(sample)
            wait_until(lambda: page.title() and bytes in arrivals)
        wait_until(lambda: page.title() and len(acknowledgements) > count)

    page.route_web_socket("**/live", tap)
    with Phone(patient, forearm(SLOW)) as phone:
        page.goto(f"/#/recordings/{phone.id}/live")
        page.reload()
        expect(stream_status(page)).to_have_text("Live")
        # More messages than the server sends without an answer.
        for first, last in pairwise(np.linspace(PALM_UP[0] - 100, PALM_UP[1], 5)):
            send_and_await(first, last)
        await_palm(page, 180)
        expect(page.locator(".band.gap")).to_have_count(0)

        # With its clock stopped, the page stays away for as long as the test needs.
        page.clock.install(time=0)
        page.clock.pause_at(3600)
        sockets[0].close()
        expect(stream_status(page)).to_have_text("Reconnecting")
        phone.send_until(PALM_UP[2])
        page.clock.resume()
        expect(stream_status(page)).to_have_text("Live")
        send_and_await(PALM_UP[2], PALM_DOWN[2])
        await_palm(page, 0)
        expect(page.locator(".band.gap")).to_have_text(["No data"])
        phone.finish()
