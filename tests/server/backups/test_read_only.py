"""`kinetar backup` where it may not write."""

import os
import shutil
import subprocess
import sys
from contextlib import closing

import pytest

from kinetar_server.core.db.database import Database
from kinetar_server.patients import queries as patients
from tests.support.server import KINETAR, environment

pytestmark = pytest.mark.sqlite


def backup(data, output, *, read_only) -> subprocess.CompletedProcess[str]:
    """Run the command while the folder `read_only` and its files cannot be written."""
    # Root obeys permissions only without these capabilities.
    limited = ["setpriv", "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all"]
    command = [sys.executable, KINETAR, "backup", "--data", data, "-o", output]
    modes = {path: path.stat().st_mode for path in (read_only, *read_only.iterdir())}
    for path, mode in modes.items():
        path.chmod(mode & 0o555)
    try:
        command = limited + command if os.geteuid() == 0 else command
        return subprocess.run(command, capture_output=True, text=True, env=environment())
    finally:
        for path, mode in modes.items():
            path.chmod(mode)


@pytest.mark.parametrize("state", ["stopped", "running", "crashed", "crashed, without the index"])
def test_a_read_only_store_is_saved_with_its_last_commit(database, tmp_path, state):
    data = tmp_path / "data"
    database.write_blocking(patients.add, "P-1")
    if state == "stopped":
        database.close()
    elif state != "running":
        left_out = shutil.ignore_patterns("*-shm") if "index" in state else None
        data = shutil.copytree(data, tmp_path / "snapshot #1", ignore=left_out)
    files = set(data.iterdir())
    done = backup(data, tmp_path / "a.zip", read_only=data)
    assert (done.returncode, "audit log lacks" in done.stderr) == (0, True), done.stderr
    assert set(data.iterdir()) == files
    shutil.unpack_archive(tmp_path / "a.zip", tmp_path / "unpacked")
    with closing(Database(tmp_path / "unpacked")) as saved:
        assert saved.read_blocking(patients.find, "P-1")


@pytest.mark.parametrize("mode", [0o500, 0], ids=["read-only", "closed"])
def test_an_unwritable_destination_is_named_in_one_line(database, tmp_path, mode):
    (tmp_path / "outer").mkdir()
    (folder := tmp_path / "outer" / "out").mkdir(mode)
    done = backup(tmp_path / "data", folder / "a.zip", read_only=folder.parent)
    folder.chmod(0o700)
    (line,) = done.stderr.splitlines()
    assert done.returncode > 0
    assert f"Cannot write {folder / 'a.zip'} (Permission denied)" in line
