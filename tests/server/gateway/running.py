"""Runs `kinetar gateway` in the test's process, and reads what the server has stored."""

import asyncio
import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch
from uuid import UUID

import pytest
from sqlmodel import select

from kinetar_server import cli
from kinetar_server.gateway.terminal import Terminal
from kinetar_server.recordings import samples
from kinetar_server.recordings.tables import RecordingRow
from tests.server.clients import Browser
from tests.support.virtual_gateway import Person, in_room_of
from tests.support.virtual_sensors import virtual_sensor


class Outcome(NamedTuple):
    status: int
    results: list[dict]
    said: str
    error: str | None


def wearing(*sites, model="movella-dot", **options) -> Person:
    return Person({at: virtual_sensor(model, seed=n) for n, at in enumerate(sites)}, **options)


def gateway(person, link, queue, *arguments, typed=()) -> Outcome:
    """Run the command with `--json`. Each of `typed` is a line, and the seconds before it."""
    lines, stdout, stderr = iter(typed), io.StringIO(), io.StringIO()

    async def next_line(_):
        line, delay_s = next(lines, (None, 0))
        await asyncio.sleep(delay_s)
        return line

    argv = ["kinetar", "gateway", "--json", "--link", link, "--queue", queue, *arguments]
    with (
        in_room_of(person or wearing(), simulated_time=True),
        patch.object(sys, "argv", list(map(str, argv))),
        patch.object(Terminal, "next_line", next_line),
        redirect_stdout(stdout),
        redirect_stderr(stderr),
        pytest.raises(SystemExit) as ended,
    ):
        cli.main()
    code, results = ended.value.code, [json.loads(line) for line in stdout.getvalue().splitlines()]
    is_message = isinstance(code, str)
    return Outcome(
        1 if is_message else code, results, stderr.getvalue(), code if is_message else None
    )


def as_clinician(server, method, path, **body):
    async def request():
        browser = Browser(server.url)
        async with browser.http:
            await browser.follow(server.new_sign_in_link())
            return await (
                browser.get(path, **body) if method == "GET" else browser.do(method, path, **body)
            )

    with asyncio.Runner() as runner:  # `asyncio.run` is replaced while a gateway runs.
        return runner.run(request())


def stored(server, result):
    """Return the samples that the server holds for one line of the command's output."""

    def load(session):
        row = session.exec(select(RecordingRow).filter_by(uuid=UUID(result["file"]))).one()
        return samples.load_recording(session, row)

    with server.open_database() as database:
        return database.read_blocking(load).decode()[0]


def queued(queue):
    return sorted(queue.glob("*/*.queued"))
