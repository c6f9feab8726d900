"""The start of a worker process."""

import os
import stat
import sys

import pytest

from kinetar_server.core.errors import ServiceError
from kinetar_server.core.workers.worker import Worker


@pytest.fixture
def preloading(tmp_path, monkeypatch):
    """Return a function that writes a module, and returns the names for a worker to preload."""
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)

    def write(source):
        (tmp_path / "preloaded.py").write_text(source)
        return ["preloaded"]

    return write


async def test_libraries_never_find_the_pipe_of_calls_on_stdin(preloading):
    """On Windows, numpy's import blocks if another thread is reading a pipe on stdin."""
    modules = preloading("import os, stat; assert not stat.S_ISFIFO(os.fstat(0).st_mode)")
    async with Worker(60, modules) as worker:
        assert stat.S_ISCHR((await worker.call(os.fstat, 0)).st_mode)
        assert await worker.call(os.read, 0, 1) == b""


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("raise ImportError('\\n\\nlibblas is missing')", "ImportError: libblas is missing"),
        ("import os; os._exit(7)", "exit status 7"),
        ("import os; os.kill(os.getpid(), 9)", "signal 9"),
    ],
)
async def test_a_process_that_dies_at_its_start_has_its_cause_logged(
    preloading, caplog, source, cause
):
    async with Worker(60, preloading(source)) as worker:
        with pytest.raises(ServiceError, match="did not start"):
            await worker.start()
    assert cause in caplog.text


async def test_a_missing_interpreter_is_logged(monkeypatch, tmp_path, caplog):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with pytest.raises(ServiceError, match="did not start"):
        await Worker(60).start()
    assert "no-python: No such file" in caplog.text


async def test_a_start_that_hangs_is_given_up(preloading, caplog):
    worker = Worker(60, preloading("import time; time.sleep(600)"), start_timeout_s=0.3)
    with pytest.raises(ServiceError, match="did not start"):
        await worker.call(os.getpid)
    assert "not ready within 0.3 s" in caplog.text
