"""A whole stream in one request."""

import json
import struct

import pytest

from tests.server.clients import Phone, assessed, payloads, sample_recording


def framed(*messages) -> bytes:
    parts = [m if isinstance(m, bytes) else json.dumps(m).encode() for m in messages]
    return b"".join(
        struct.pack("<BI", part is not message, len(part)) + part
        for part, message in zip(parts, messages, strict=True)
    )


def end(**fields) -> dict:
    return {"type": "end", "batches": len(payloads()), **fields}


async def test_it_takes_over_from_a_socket_and_may_be_repeated(anonymous, patient):
    phone = Phone(anonymous, patient.link)
    await phone.connect()
    await phone.store(20)
    for _ in range(2):
        answer = await anonymous.request(
            "POST", "/stream", data=framed(phone.hello, *payloads(), end())
        )
        assert answer == (200, {"type": "assessed", "assessment": assessed(sample_recording())})
    assert (await phone.last_message())["code"] == "superseded"


async def test_an_interrupted_take_gets_no_score(anonymous, patient):
    body = framed(Phone(anonymous, patient.link).hello, *payloads(), end(interrupted=True))
    assessment = (await anonymous.request("POST", "/stream", data=body))[1]["assessment"]
    assert (assessment["score"], assessment["unscored_code"]) == (None, "broke-off")


@pytest.mark.parametrize(
    ("damage", "status", "code"),
    [
        (lambda body: b"", 400, "bad-message"),
        (lambda body: body[:-3], 400, "bad-message"),
        (lambda body: body.replace(b'"token": "', b'"token": "x', 1), 400, "bad-message"),
        (lambda body: body + bytes(2**20), 413, "too-large"),
    ],
    ids=["empty", "cut short", "wrong length", "too large"],
)
async def test_a_damaged_body_is_refused(anonymous, patient, damage, status, code):
    body = damage(framed(Phone(anonymous, patient.link).hello, *payloads(), end()))
    answer = await anonymous.request("POST", "/stream", data=body)
    assert (answer[0], answer[1]["code"]) == (status, code)


async def test_a_wrong_token_is_refused(anonymous):
    body = framed(Phone(anonymous, "#wrong").hello, *payloads(), end())
    assert (await anonymous.request("POST", "/stream", data=body))[0] == 401
