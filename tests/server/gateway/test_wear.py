"""Daily wear from virtual sensors to a real server, through the faults of a long day."""

import asyncio
import errno
import gc
import json
import math
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from kinetar_server.gateway import queue, recorder
from kinetar_server.relay import client
from kinetar_server.wear.parts import PART_S
from tests.server.gateway.running import as_clinician, gateway, queued, stored, wearing
from tests.support.server import ServerProcess, environment
from tests.support.waiting import TIMEOUT_S, wait_until

pytestmark = pytest.mark.slow

WEAR = ("--task", "daily-wear", "--sensor", "left-wrist")


def wear(link, folder, duration_s, events, speed=50):
    """Record one wrist. `events` maps seconds after the start to functions that take the person."""
    person = wearing("left wrist")
    move = person.on_recording

    def begin():
        move()
        for time_s, event in events.items():
            asyncio.get_running_loop().call_later(time_s, event, person)

    person.on_recording, person.recording_speed = begin, speed
    return gateway(person, link, folder, *WEAR, "--duration-s", duration_s)


def spans_s(server, outcome):
    """Return the start and the end of each stored part, by the wall clock since the first."""
    starts_s = [datetime.fromisoformat(each["recorded_at"]).timestamp() for each in outcome.results]
    ends_s = [stored(server, each).sensors["forearm"].time_s[-1] for each in outcome.results]
    return np.column_stack([starts_s, np.add(starts_s, ends_s)]) - starts_s[0]


def test_wear_outlasts_an_absent_server_in_flat_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(client, "_FIRST_CONNECT_TIMEOUT_S", 0)
    folder, blocks = tmp_path / "queue", []

    def count_memory(_):
        gc.collect()
        blocks.append(sys.getallocatedblocks())

    with ServerProcess(tmp_path / "data") as server:
        link, never_used = (server.add_patient(code).link for code in ("P-1", "P-2"))
        gateway(None, link, folder, "--send-only")
        server.stop()
        assert "Cannot reach" in wear(never_used, folder, 1, {}).error
        away = wear(link, folder, PART_S + 30, {100: count_memory, 890: count_memory}, math.inf)
        assert (away.status, away.results) == (1, [])
        assert away.error.endswith("--send-only: 2.")
        assert blocks[1] - blocks[0] < 2000  # Meanwhile 47,000 samples and 3,000 batches passed.

        server.start()
        sent = gateway(None, link, folder, "--send-only")
        assert (sent.status, queued(folder)) == (0, [])
        spans = spans_s(server, sent)
        np.testing.assert_allclose(spans, [[0, PART_S], [PART_S, PART_S + 30]], atol=0.5)
        assert spans[1, 0] - spans[0, 1] == pytest.approx(1 / 60, abs=0.002)


def test_after_sleep_a_new_part_has_the_right_time(server, patient, tmp_path):
    def sleep(_):
        before = recorder.wall_clock_s
        recorder.wall_clock_s = lambda: before() + 3600  # The end of the run restores the clock.

    outcome = wear(patient.link, tmp_path, 10, {5: sleep})
    assert "The computer slept" in outcome.said
    np.testing.assert_allclose(spans_s(server, outcome), [[0, 5], [3606, 3610]], atol=0.8)


def test_a_wrist_that_is_away_for_long_ends_the_part(server, patient, tmp_path):
    def leave(person):
        (sensor,) = person.worn.values()
        sensor.radio = replace(sensor.radio, drops=((5, 70),))

    outcome = wear(patient.link, tmp_path, 82, {1: leave})
    np.testing.assert_allclose(spans_s(server, outcome), [[0, 5], [75.5, 82]], atol=1)


def test_a_link_that_falls_silent_is_made_anew(server, patient, tmp_path):
    def fall_silent(person):
        next(iter(person.worn.values())).subscribed.clear()

    outcome = wear(patient.link, tmp_path, 20, {3: fall_silent})
    np.testing.assert_allclose(spans_s(server, outcome), [[0, 20]], atol=0.5)


def test_wear_resumes_when_a_full_disk_has_room_again(server, patient, tmp_path, monkeypatch):
    write = queue._write

    def write_half(path, content, flags):
        write(path, content[: len(content) // 2], flags)
        raise OSError(errno.ENOSPC, "No space left on device")

    events = {
        4: lambda _: monkeypatch.setattr(queue, "_write", write_half),
        17: lambda _: monkeypatch.setattr(queue, "_write", write),
    }
    outcome = wear(patient.link, tmp_path, 25, events)
    assert outcome.said.count("No space left on device") == 1
    np.testing.assert_allclose(spans_s(server, outcome), [[0, 4], [19.5, 25]], atol=0.8)
    assert (outcome.status, queued(tmp_path)) == (0, [])


def test_a_link_that_is_revoked_meanwhile_stops_the_gateway(server, patient, tmp_path):
    def revoke(_):
        with ThreadPoolExecutor() as thread:
            path = f"/patients/{patient.code}/link"
            links.append(thread.submit(as_clinician, server, "POST", path).result()["link"])

    links = []
    assert "revoked" in wear(patient.link, tmp_path, 3000, {3: revoke}).error
    assert list(tmp_path.glob("*.json")) == []
    sent = gateway(None, links[0], tmp_path, "--send-only")
    assert 2.5 < spans_s(server, sent)[0, 1] < 3000


@pytest.fixture
def start(patient, tmp_path):
    """Return a function that starts the command as a process, and waits until it records."""
    processes = []

    def launch(*options):
        command = [sys.executable, "-m", "tests.support.virtual_gateway", "--fast", "--json"]
        process = subprocess.Popen(
            [*command, "--queue", tmp_path, *options],
            cwd=Path(__file__).parents[3],
            env=environment(link=patient.link),
            text=True,
            **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
        )
        processes.append(process)
        for line in process.stderr:
            if line.startswith("Press Enter"):
                print(file=process.stdin, flush=True)
            if line.startswith("Recording "):
                return process
        pytest.fail("The gateway did not begin to record.")

    yield launch
    for process in processes:
        with process:
            process.kill()


def results_of(process):
    process.wait(TIMEOUT_S)
    return process.returncode, [json.loads(line) for line in process.stdout]


def await_samples(folder, count):
    """Wait until the newest entry holds about `count` samples, and return its path."""
    return wait_until(lambda: [p for p in queued(folder)[-1:] if p.stat().st_size > 46 * count])[0]


def test_a_killed_gateway_sends_its_wear_at_the_next_start(server, patient, tmp_path, start):
    killed = start(*WEAR)
    first = await_samples(tmp_path, 120)
    assert "Another gateway" in gateway(None, patient.link, tmp_path, "--send-only").error
    killed.kill()
    killed.wait()
    written_bytes = first.stat().st_size

    restarted = start(*WEAR)
    wait_until(lambda: not first.exists())
    await_samples(tmp_path, 60)
    restarted.terminate()

    status, (before, after) = results_of(restarted)
    assert (status, queued(tmp_path)) == (0, [])
    time_s = stored(server, before).sensors["forearm"].time_s
    assert 0 < written_bytes - 44 * len(time_s) < 250 + 2 * len(time_s)  # The rest is headers.
    assert np.diff(time_s).max() < 0.03
    assert len(stored(server, after).sensors["forearm"]) > 45


@pytest.mark.parametrize("ending", ["Enter", "Ctrl-C"])
def test_a_task_streams_live_until_it_is_ended(server, patient, tmp_path, start, ending):
    process = start("--task", "pronation-supination", "--sensor", "left-wrist")
    query = {"patient": patient.code, "state": "receiving"}
    wait_until(lambda: as_clinician(server, "GET", "/recordings", **query)["items"])
    await_samples(tmp_path, 100)
    if ending == "Enter":
        print(file=process.stdin, flush=True)
    else:
        process.send_signal(signal.SIGINT)
    status, (result,) = results_of(process)
    assert status == (0 if ending == "Enter" else 130)
    assert ("broke off" in str(result["unscored"])) == (ending == "Ctrl-C")
    assert result["samples"] < 60 * 50
