"""The build's error handling. A whole build needs a download, so `make avatar` tests that."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("content", [None, b"another package"], ids=["missing", "different"])
def test_build_writes_nothing_from_a_wrong_wheel(tmp_path: Path, content: bytes | None) -> None:
    wheel, out = tmp_path / "anny.whl", tmp_path / "out"
    if content:
        wheel.write_bytes(content)
    command = [sys.executable, "-m", "kinetar_avatar.build", "--wheel", wheel, "--out", out]
    build = subprocess.run(command, capture_output=True, text=True)
    assert build.returncode == 1
    assert build.stderr.startswith(f"{wheel} is not the wheel of anny")
    assert not out.exists()
