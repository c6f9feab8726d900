"""Mistakes and interruptions end in one line that names the cause."""

import asyncio
import json
import signal

import pytest

import kinetar as library
from kinetar_server import cli
from tests.server.clients import TASK, as_csv, eventually, sample_recording
from tests.support.server import KINETAR, environment, kinetar


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "turning.csv"
    path.write_bytes(as_csv(sample_recording().sensors["forearm"]))
    return path


@pytest.mark.sqlite
@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("user reset admin", "There is no store in"),
        ("patient link P-1", "There is no store in"),
        ("patient revoke P-1", "There is no store in"),
        ("patient add P-1 --clinician doctor", "There is no store in"),
        ("patient add Müller-1", "use up to 64 of A-Z"),
        ("user add Müller --role rater", "use up to 64 of A-Z"),
    ],
)
def test_a_command_that_fails_creates_no_data_directory(tmp_path, command, cause):
    result = kinetar(*command.split(), "--data", tmp_path / "mistyped")
    assert (result.returncode, cause in result.stderr) == (1, True)
    assert not (tmp_path / "mistyped").exists()


async def test_a_bad_code_is_explained_in_words(clinician):
    status, reply = await clinician.request("POST", "/patients", json={"code": "Müller-1"})
    assert (status, "code: Use up to 64 of A-Z" in json.dumps(reply)) == (400, True)
    status, reply = await clinician.request("GET", "/recordings?cursor=x")
    assert (status, "[0-9]" in json.dumps(reply)) == (400, False)


def run_out_of_memory(*_, **__):
    return bytearray(2**60)


def test_running_out_of_memory_fails_only_that_file_of_a_batch(file, monkeypatch, capsys):
    calls = iter([run_out_of_memory, library.assess])
    monkeypatch.setattr(library, "assess", lambda *args, **kwargs: next(calls)(*args, **kwargs))
    monkeypatch.setattr(
        "sys.argv", ["kinetar", "analyze", *[str(file)] * 2, "--task", TASK, "--json"]
    )
    with pytest.raises(SystemExit, match="1"):
        cli.main()
    first, second = map(json.loads, capsys.readouterr().out.splitlines())
    assert ("not enough memory" in first["error"], "score" in second) == (True, True)


def test_running_out_of_memory_ends_any_command_with_one_line(file, monkeypatch):
    monkeypatch.setattr("kinetar.exports.write_plain", run_out_of_memory)
    monkeypatch.setattr("sys.argv", ["kinetar", "convert", str(file), "-o", f"{file}.gz"])
    with pytest.raises(SystemExit, match="not enough memory"):
        cli.main()


async def test_an_interrupted_relay_says_so(file, patient, clinician):
    relay = await asyncio.create_subprocess_exec(
        *(KINETAR, "relay", file, "--link", patient.link, "--task", TASK, "--speed", "0.2"),
        stderr=asyncio.subprocess.PIPE,
        env=environment(),
        # A shell that runs the tests in the background makes its children ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    await eventually(
        lambda: clinician.get("/recordings", patient=patient.code),
        lambda page: page["items"],
    )
    relay.send_signal(signal.SIGINT)
    _, stderr = await relay.communicate()
    assert relay.returncode == 130
    assert stderr.decode().startswith("Interrupted. ")
