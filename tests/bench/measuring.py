"""Time and peak memory of a command."""

import json
import os
import subprocess
import sys
import time

from tests.support.server import KINETAR

_BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024


def run_measured(*arguments) -> tuple[dict, float, float]:
    """Run a command, and return its JSON output, its time in s and its peak memory in MB."""
    started_s = time.perf_counter()
    with subprocess.Popen([KINETAR, *arguments, "--json"], stdout=subprocess.PIPE) as run:
        printed = json.load(run.stdout)
        peak_mb = os.wait4(run.pid, 0)[2].ru_maxrss * _BYTES_PER_UNIT / 1e6
    return printed, time.perf_counter() - started_s, peak_mb
