"""Compiles what runs for every live batch with mypyc: `python analysis/compiling.py FOLDER`.

FOLDER gets a copy of the library, so no compiled file ever hides a source that has been edited.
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
    "pose/following.py",
    "pose/frames.py",
    "pose/history.py",
    "pose/lap.py",
    "pose/live.py",
    "pose/live_models.py",
    "pose/retarget.py",
    "pose/skeleton.py",
]
# All else counts as untyped, so this needs none of the library's dependencies.
_OPTIONS = ["--follow-imports=skip", "--ignore-missing-imports", "--no-site-packages"]


def main(folder: Path) -> int:
    shutil.rmtree(folder / "kinetar", ignore_errors=True)
    shutil.copytree(LIBRARY, folder / "kinetar", ignore=shutil.ignore_patterns("__pycache__"))
    with TemporaryDirectory() as desk:
        shutil.copytree(folder / "kinetar", Path(desk, "kinetar"))
        command = [sys.executable, "-m", "mypyc", *_OPTIONS, *(f"kinetar/{m}" for m in MODULES)]
        run = subprocess.run(command, cwd=desk, capture_output=True, text=True)
        if run.returncode:
            print(
                run.stdout, run.stderr, "Compiling failed: it needs a C compiler.", file=sys.stderr
            )
            return 1
        shutil.copytree(next(Path(desk, "build").glob("lib.*")), folder, dirs_exist_ok=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
