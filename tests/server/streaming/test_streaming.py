import asyncio
from uuid import uuid4

import pytest

from kinetar_server.recordings.batches import Batch
from tests.server.clients import Phone, assessed, payloads, raw_batch, sample_recording
from tests.server.stores import sql


def ready(next_batch: int) -> dict:
    return {"type": "ready", "next_batch": next_batch}


def verdict(message: dict) -> tuple[str, bool]:
    return message["code"], message["retry"]


@pytest.fixture(scope="module")
def whole():
    """The last word on a recording of which every sample came once."""
    return {"type": "assessed", "assessment": assessed(sample_recording())}


@pytest.fixture
async def phone(anonymous, patient):
    connected = Phone(anonymous, patient.link)
    assert await connected.connect() == ready(0)
    return connected


async def test_a_sender_resumes_without_loss_or_duplicates(phone, whole):
    await phone.store(40)
    await phone.socket.close()
    assert await phone.connect() == ready(40)
    assert await phone.finish(start=25) == whole


async def test_a_break_after_the_end_only_repeats_the_answer(phone, whole):
    await phone.finish()
    assert await phone.connect() == ready(len(payloads()))
    assert await phone.finish(start=len(payloads())) == whole
    await phone.connect()
    await phone.send([raw_batch(len(payloads()))])
    assert verdict(await phone.last_message()) == ("conflict", False)


async def test_a_new_socket_takes_over_from_one_that_is_still_sending(phone, whole):
    old = phone.socket
    await phone.send(payloads()[:100])
    resumed = await phone.connect()
    assert verdict([message.json() async for message in old][-1]) == ("superseded", False)
    assert await phone.finish(start=resumed["next_batch"]) == whole


async def test_nobody_else_can_take_a_recording_over(server, anonymous, patient, phone, whole):
    intruders = {
        "unauthorized": Phone(
            anonymous, "#" + patient.push_url.rpartition("/")[2], recording=phone.id
        ),
        "conflict": Phone(anonymous, server.add_patient(uuid4().hex).link, recording=phone.id),
    }
    for code, intruder in intruders.items():
        assert verdict(await intruder.connect()) == (code, False)
    other_side = Phone(anonymous, patient.link, recording=phone.id, side="left")
    assert verdict(await other_side.connect()) == ("conflict", False)
    assert await phone.finish() == whole


async def test_bad_messages_get_their_code_and_disturb_no_other_stream(
    anonymous, patient, phone, whole
):
    await phone.store(30)
    for message, expected in [
        (b"\1\2\3", ("bad-batch", False)),
        (bytes(300_000), ("too-large", False)),
        (raw_batch(7), ("out-of-order", True)),
        ("{", ("bad-message", False)),
    ]:
        rogue = Phone(anonymous, patient.link)
        await rogue.connect()
        await rogue.send(payloads()[:2])
        send = rogue.socket.send_str if isinstance(message, str) else rogue.socket.send_bytes
        await send(message)
        assert verdict(await rogue.last_message()) == expected
        assert await rogue.connect() == ready(2)
    assert await phone.finish(start=30) == whole


async def test_a_huge_message_is_cut_off_unread(phone):
    await asyncio.gather(phone.send([bytes(2**20 + 1)]), return_exceptions=True)
    assert [message async for message in phone.socket if message.type.name == "TEXT"] == []
    assert await phone.connect() == ready(0)


async def test_a_stream_too_long_to_analyse_is_kept_and_parked(phone, clinician):
    await phone.send([raw_batch(number, time_s=10.0 * number) for number in range(70)])
    await phone.socket.send_json({"type": "end", "batches": 70})
    assert verdict(await phone.last_message()) == ("analysis-failed", False)
    detail = await clinician.get(f"/recordings/{phone.id}")
    assert (detail["state"], "600 s" in detail["failure"]) == ("failed", True)


async def test_an_end_without_samples_is_parked(phone):
    await phone.socket.send_json({"type": "end", "batches": 0})
    refusal = await phone.last_message()
    assert verdict(refusal) == ("analysis-failed", False)
    assert "No samples arrived" in refusal["message"]


async def test_an_abandoned_stream_is_kept_unscored_until_its_sender_returns(own_server, whole):
    _, browser, link = await own_server(abandon_after_s=0.1)
    phone, waiting = Phone(browser, link), Phone(browser, link)
    await waiting.connect()
    await phone.connect()
    await phone.store(len(payloads()) - 1)
    viewer = await browser.watch(phone.id)
    await phone.socket.close()
    assert [message.json() async for message in viewer][-1] == {"type": "finished"}

    partial = await browser.get(f"/recordings/{phone.id}")
    assert (partial["state"], partial["complete"], partial["score"]) == ("analysed", False, None)
    assert "broke off" in partial["assessment"]["unscored"]
    assert (await browser.get(f"/recordings/{waiting.id}"))["state"] == "receiving"

    assert await phone.finish(start=(await phone.connect())["next_batch"]) == whole
    assert (await browser.get(f"/recordings/{phone.id}"))["complete"]


@pytest.mark.sqlite
async def test_a_full_disk_acknowledges_nothing_and_the_stream_resumes_later(own_server, whole):
    service, browser, link = await own_server()
    phone = Phone(browser, link)
    await phone.connect()
    await phone.store(10)
    await service.database.write(sql, "PRAGMA max_page_count = 1")
    await phone.send([raw_batch(10, samples=4096)])
    assert verdict(await phone.socket.receive_json()) == ("storage-failed", True)
    await service.database.write(sql, "PRAGMA max_page_count = 100000")
    assert await phone.connect() == ready(10)
    assert await phone.finish(start=10) == whole


async def test_a_fault_in_live_posing_loses_no_samples(own_server, monkeypatch, caplog, whole):
    monkeypatch.setattr(Batch, "motion", property(lambda _: 1 / 0))
    _, browser, link = await own_server()
    phone = Phone(browser, link)
    await phone.connect()
    assert await phone.finish() == whole
    assert caplog.text.count("has stopped") == 1


async def test_silence_ends_a_socket(own_server):
    _, browser, link = await own_server(hello_timeout_s=1, silence_timeout_s=0.1)
    mute = await browser.http.ws_connect("/api/v1/stream")
    phone = Phone(browser, link)
    await phone.connect()
    assert (
        verdict(await phone.last_message())
        == verdict(await mute.receive_json())
        == ("timeout", True)
    )


async def test_a_full_server_says_so_and_recovers(own_server):
    _, browser, link = await own_server(max_sockets=1)
    first, second = Phone(browser, link), Phone(browser, link)
    await first.connect()
    assert verdict(await second.connect()) == ("busy", True)
    await first.socket.close()
    while (answer := await second.connect()) != ready(0):
        assert verdict(answer) == ("busy", True)
