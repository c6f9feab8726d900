"""Finds the golden files of each release, and compares a document with its released version."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent
RELEASES = sorted(path.parent for path in ROOT.glob("*/release.json"))


def read_json(path: Path) -> Any:
    """Return the content of a JSON file."""
    return json.loads(path.read_text(encoding="utf-8"))


def differences(released: Any, present: Any, where: str = "") -> Iterator[str]:
    """Yield each place where `present` lost or changed a value. Objects may gain keys."""
    if isinstance(released, dict) and isinstance(present, dict):
        for key, value in released.items():
            if key in present:
                yield from differences(value, present[key], f"{where}/{key}")
            else:
                yield f"{where}/{key}: removed"
    elif isinstance(released, list) and isinstance(present, list):
        if len(released) != len(present):
            yield f"{where}: {len(released)} items became {len(present)}"
        for index, (old, new) in enumerate(zip(released, present, strict=False)):
            yield from differences(old, new, f"{where}/{index}")
    elif released != present or isinstance(released, bool) != isinstance(present, bool):
        yield f"{where}: {released!r:.80} became {present!r:.80}"
