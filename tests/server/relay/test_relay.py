import numpy as np
import pytest

from kinetar import Recording, Sensor
from kinetar_server.core.errors import ServiceError
from kinetar_server.relay import client
from kinetar_server.relay.link import Link
from tests.server.clients import TASK, sample_recording


def test_a_link_names_the_socket_and_hides_its_token():
    link = Link.parse("https://clinic.example:8443/p#abc-DEF_1\n")
    assert link == Link("wss://clinic.example:8443/api/v1/stream", "abc-DEF_1")
    assert "abc" not in repr(link)


@pytest.mark.parametrize(
    "text",
    ["", "http://a/p", "http://a/#sign-in=x", "ftp://a/p#x", "http://a:b/p#x", "http://[/p#x"],
)
def test_anything_else_is_no_link(text):
    with pytest.raises(ServiceError, match="no patient's link"):
        Link.parse(text)


async def test_at_full_speed_the_relay_keeps_within_the_backlog(patient):
    count, breaks = 150_000, []
    sensor = Sensor(np.arange(count) / 10_000, gyro_rads=np.zeros((count, 3)))
    relay = client.Relay(
        Link.parse(patient.link),
        Recording({"hand": sensor}),
        TASK,
        speed=1e9,
        on_disconnect=breaks.append,
    )
    assert ((await relay.run()).samples, breaks) == (count, [])


async def test_a_refusal_for_good_is_not_retried(server):
    with pytest.raises(ServiceError, match="unknown or revoked"):
        await client.Relay(Link.parse(f"{server.url}/p#wrong"), sample_recording(), TASK).run()


async def test_a_server_that_never_takes_the_stream_is_given_up(own_server, monkeypatch):
    monkeypatch.setattr(client, "_FIRST_CONNECT_TIMEOUT_S", 0.2)
    _, browser, link = await own_server(max_sockets=1)
    async with browser.http.ws_connect("/api/v1/stream"):
        with pytest.raises(ServiceError, match=r"Cannot stream to 127.* \(The server is full"):
            await client.Relay(Link.parse(link), sample_recording(), TASK).run()
