"""Compiles the modules that run for every live batch: `python analysis/compiling.py FOLDER`.

FOLDER gets a copy of the library with mypyc's output in it. Compiling in place would let a compiled
file hide a source that has been edited since.
"""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

LIBRARY = Path(__file__).with_name("kinetar")
MODULES = [
    "quaternions.py",
    "orientation/causal.py",
    "orientation/stray_times.py",
    "pipeline/live.py",
    "pose/frames.py",
    "pose/hinge.py",
    "pose/history.py",
    "pose/online_filters.py",
    "rig/skeleton.py",
    "signals/live_stalls.py",
    "tasks/turning/pose.py",
    "tasks/turning/retarget.py",
    "tasks/turning/thigh_collision.py",
]
# Every other module counts as untyped, so that compiling needs none of the library's dependencies.
_OPTIONS = ["--follow-imports=skip", "--ignore-missing-imports", "--no-site-packages"]


def main(folder: Path) -> int:
    """Compile the library into `folder`, and return the exit status."""
    shutil.rmtree(folder / "kinetar", ignore_errors=True)
    shutil.copytree(LIBRARY, folder / "kinetar", ignore=shutil.ignore_patterns("__pycache__"))
    with TemporaryDirectory() as workspace:
        shutil.copytree(folder / "kinetar", Path(workspace, "kinetar"))
        command = [sys.executable, "-m", "mypyc", *_OPTIONS, *(f"kinetar/{m}" for m in MODULES)]
        run = subprocess.run(command, cwd=workspace, capture_output=True, text=True)
        if run.returncode:
            print(
                run.stdout, run.stderr, "Compiling failed: it needs a C compiler.", file=sys.stderr
            )
            return 1
        shutil.copytree(next(Path(workspace, "build").glob("lib.*")), folder, dirs_exist_ok=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
