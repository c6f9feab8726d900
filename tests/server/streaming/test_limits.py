"""A sender that asks too much is refused, keeps what it stored, and costs others nothing."""

import asyncio
from uuid import uuid4

from kinetar_server.core.token_bucket import TokenBucket
from kinetar_server.streaming import limits, sockets
from tests.server.clients import Phone, payloads


async def test_a_flood_of_messages_is_refused_and_the_sender_may_resume(anonymous, patient):
    phone = Phone(anonymous, patient.link)
    await phone.connect()
    await phone.store(5)

    answer = asyncio.create_task(phone.socket.receive_json())
    for _ in range(limits.MESSAGE_BURST // 10):
        await phone.send(payloads()[:1] * 100)
        if (await asyncio.wait([answer], timeout=0.002))[0]:
            break
    refusal = await answer
    assert (refusal["code"], refusal["retry"]) == ("rate-limited", True)
    assert (await phone.connect())["next_batch"] == 5


async def test_one_link_cannot_take_all_sockets(server, anonymous, patient):
    phones = [Phone(anonymous, patient.link) for _ in range(limits.MAX_SENDERS_PER_PATIENT + 1)]
    *admitted, refusal = [await phone.connect() for phone in phones]
    assert {answer["type"] for answer in admitted} == {"ready"}
    assert (refusal["code"], refusal["retry"]) == ("busy", True)
    assert (await Phone(anonymous, server.add_patient(uuid4().hex).link).connect())[
        "type"
    ] == "ready"


async def test_a_link_that_connects_too_often_must_wait(own_server, monkeypatch):
    monkeypatch.setattr(limits, "HELLO_BURST", 2)
    monkeypatch.setattr(limits, "HELLOS_PER_S", 0)
    _, browser, link = await own_server()
    answers = [await Phone(browser, link).connect() for _ in range(3)]
    assert [answer.get("code") for answer in answers] == [None, None, "rate-limited"]


def test_a_token_bucket_refills_but_not_beyond_its_capacity():
    now_s = 0
    bucket = TokenBucket(2, 3, lambda: now_s)
    assert [bucket.take() for _ in range(4)] == [True, True, True, False]
    now_s = 1
    assert [bucket.take() for _ in range(3)] == [True, True, False]
    now_s = 100
    assert bucket.tokens == 3


async def test_a_peer_that_answers_no_ping_is_dropped_and_one_that_does_stays(
    own_server, monkeypatch
):
    monkeypatch.setattr(sockets, "_HEARTBEAT_INTERVAL_S", 0.3)
    _, browser, link = await own_server()
    phone = Phone(browser, link)
    await phone.connect()
    answer = asyncio.create_task(phone.socket.receive_json())
    dead = await browser.http.ws_connect(f"/api/v1/recordings/{phone.id}/live", autoping=False)
    await dead.ping(b"still there?")
    heard = [(message.type.name, message.data) async for message in dead]
    assert [each for each in heard if each[0] != "TEXT"] == [
        ("PONG", b"still there?"),
        ("PING", b""),
    ]
    await phone.send(payloads()[:1])
    assert (await answer)["type"] == "stored"
