import json
from contextlib import suppress
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from kinetar import Placement
from kinetar_server.app.kinds import RECORDING_KINDS
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.streaming.protocol import Receiver, StreamProgress, read_hello
from kinetar_server.streaming.schemas import End
from tests.server.clients import hello, raw_batch

SEEDED = settings(derandomize=True, deadline=None, max_examples=100)


read_any_hello = partial(read_hello, kinds=RECORDING_KINDS)


def greeting(**changes) -> str:
    return json.dumps(hello("secret-token", **changes))


def end(batches: int) -> str:
    return json.dumps({"type": "end", "batches": batches})


def code_of(function, message) -> str:
    with pytest.raises(ServiceError) as caught:
        function(message)
    assert "secret-token" not in caught.value.message
    return caught.value.code


def test_a_hello_may_carry_fields_from_the_future():
    assert read_any_hello(greeting(battery=0.4, side="left")).side == "left"


BAD_HELLOS = {
    "a batch": (raw_batch(), "bad-message"),
    "an end": (end(0), "bad-message"),
    "no JSON": ("hello", "bad-message"),
    "deep nesting": ("[" * 100_000, "bad-message"),
    "oversized": (greeting(padding="é" * 50_000), "too-large"),
    "a later version": ('{"type": "hello", "version": 2}', "unsupported-version"),
    "no UUID": (greeting(recording="7"), "bad-message"),
    "no offset": (greeting(recorded_at="2026-03-02T09:15:00"), "bad-message"),
    "no sensors": (greeting(sensors=[]), "bad-message"),
    "unknown task": (greeting(task="juggling"), "unusable-input"),
    "no lead sensor": (greeting(sensors=["upperarm"]), "unusable-input"),
    "a placement twice": (greeting(sensors=["forearm", "forearm"]), "unusable-input"),
}


@pytest.mark.parametrize(("message", "code"), BAD_HELLOS.values(), ids=BAD_HELLOS)
def test_a_bad_hello_gets_its_code(message, code):
    assert code_of(read_any_hello, message) == code


BAD_MESSAGES = {
    "half a header": (StreamProgress(), b"\0\0\0", "bad-batch"),
    "cut short": (StreamProgress(), raw_batch()[:-1], "bad-batch"),
    "trailing bytes": (StreamProgress(), raw_batch() + b"\0", "bad-batch"),
    "no samples": (StreamProgress(), raw_batch(samples=0), "bad-batch"),
    "too many samples": (StreamProgress(), raw_batch(samples=4097), "bad-batch"),
    "no triples": (StreamProgress(), raw_batch(triples=0), "bad-batch"),
    "unknown triple": (StreamProgress(), raw_batch(triples=8), "bad-batch"),
    "unknown sensor": (StreamProgress(), raw_batch(sensor=1), "bad-batch"),
    "endless time": (StreamProgress(), raw_batch(time_s=float("inf")), "bad-batch"),
    "oversized": (StreamProgress(), bytes(256 * 1024 + 1), "too-large"),
    "second hello": (StreamProgress(), greeting(), "bad-message"),
    "unknown type": (StreamProgress(), '{"type": "pause"}', "bad-message"),
    "skipped batch": (StreamProgress(), raw_batch(1), "out-of-order"),
    "early end": (StreamProgress(2), end(3), "out-of-order"),
    "end that forgets": (StreamProgress(2), end(1), "bad-message"),
    "batch after end": (StreamProgress(2, ended=True), raw_batch(2), "conflict"),
    "later end": (StreamProgress(2, ended=True), end(3), "conflict"),
    "one batch too many": (StreamProgress(50_000), raw_batch(50_000), "too-long"),
    "one sample too many": (StreamProgress(1, 1_000_000), raw_batch(1), "too-long"),
}


@pytest.mark.parametrize(("progress", "message", "code"), BAD_MESSAGES.values(), ids=BAD_MESSAGES)
def test_a_bad_message_gets_its_code(progress, message, code):
    assert code_of(Receiver([Placement.HAND], progress).receive, message) == code


def test_the_limits_themselves_are_allowed():
    receiver = Receiver([Placement.HAND], StreamProgress(49_999, 1_000_000 - 4096))
    assert receiver.receive(raw_batch(49_999, triples=7, samples=4096)).samples == 4096


def test_acknowledgements_make_room_for_more():
    receiver = Receiver([Placement.HAND], StreamProgress())
    large = [raw_batch(number, triples=7, samples=4096) for number in range(6)]
    for payload in large[:5]:
        receiver.receive(payload)
    assert code_of(receiver.receive, large[5]) == "backlog"
    assert receiver.acknowledge(1).next_batch == 1
    assert receiver.receive(large[5]).number == 5


@SEEDED
@given(st.text() | st.binary() | st.binary(max_size=28).map(lambda b: b + raw_batch()[len(b) :]))
def test_noise_raises_nothing_but_coded_errors(message):
    for read in (read_any_hello, Receiver([Placement.HAND], StreamProgress()).receive):
        with suppress(ServiceError):
            read(message)


class UnreliableNetwork(RuleBasedStateMachine):
    """Batches come repeated and out of order, sockets break, and the disk lags behind."""

    def __init__(self):
        super().__init__()
        self.disk, self.ended = [], False
        self.reconnect()

    @rule()
    def reconnect(self):
        self.unwritten = []
        self.receiver = Receiver(
            [Placement.HAND], StreamProgress(len(self.disk), len(self.disk), self.ended)
        )

    @rule(ahead=st.integers(-3, 2))
    def send(self, ahead):
        number = max(0, len(self.disk + self.unwritten) + ahead)
        expected = number - len(self.disk + self.unwritten)
        if expected > 0 or (expected == 0 and self.ended):
            code = ErrorCode.CONFLICT if self.ended else ErrorCode.OUT_OF_ORDER
            assert code_of(self.receiver.receive, raw_batch(number)) == code
            self.reconnect()
        elif batch := self.receiver.receive(raw_batch(number)):
            self.unwritten.append(batch.number)
        else:
            assert expected < 0

    @rule(count=st.integers(1, 4))
    def write(self, count):
        written, self.unwritten = self.unwritten[:count], self.unwritten[count:]
        self.disk += written
        assert self.receiver.acknowledge(len(written)).next_batch == len(self.disk)

    @precondition(lambda self: len(self.disk) > 3 and not self.unwritten)
    @rule()
    def finish(self):
        assert isinstance(self.receiver.receive(end(len(self.disk))), End)
        self.ended = True

    @invariant()
    def each_batch_once_and_in_order(self):
        assert self.disk + self.unwritten == list(range(len(self.disk + self.unwritten)))


TestUnreliableNetwork = UnreliableNetwork.TestCase
TestUnreliableNetwork.settings = SEEDED
