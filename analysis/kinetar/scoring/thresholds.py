"""The rule-based scorer's thresholds, built in or overridden by a site."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from kinetar.errors import InputError, require
from kinetar.readers.text import read_small

_BUILT_IN_PATH = Path(__file__).with_name("rules.toml")

Steps = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """One task's. `rules.toml` explains each; one that its table lacks does not apply."""

    slow_deg_s: Steps | None = None
    slow_mean_deg_s: Steps | None = None
    slow_hz: Steps | None = None
    small_deg: Steps | None = None
    irregular_pct: Steps | None = None
    uneven_pct: Steps | None = None
    interruptions: Steps | None = None
    long_freeze_s: float = math.inf
    decrement_pct: float = math.inf
    decrement_long_pct: float = math.inf
    judged_cycles: float = math.inf
    barely_amplitude_deg: float = math.inf
    barely_speed_deg_s: float = math.inf
    visible_cm: float = math.inf
    large_cm: Steps | None = None


@dataclass(frozen=True)
class Rules:
    """Thresholds for every task. Make one with `Rules.load`."""

    _by_task: Mapping[str, Thresholds]

    @classmethod
    def load(cls, path: str | PathLike[str] | None = None) -> "Rules":
        """The built-in thresholds, with those of the TOML file at `path` in their place."""
        by_task = dict(_built_in())
        if path is not None:
            try:
                for task, changes in tomllib.loads(read_small(Path(path))).items():
                    if task not in by_task or not isinstance(changes, dict):
                        tables = ", ".join(f"[{name}]" for name in by_task)
                        raise InputError(f"{task!r} is not a task's table: use {tables}.")
                    by_task[task] = _override(by_task[task], changes)
            except tomllib.TOMLDecodeError as error:
                raise InputError(f"{path}: This is not valid TOML: {error}.") from None
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
        return cls(by_task)


def thresholds_for(task: str, rules: Rules | None) -> tuple[Thresholds, bool]:
    """The thresholds, and whether they are the built-in ones."""
    if rules is not None:
        require(rules, Rules, "kinetar.Rules.load(path)")
    thresholds = (_built_in() if rules is None else rules._by_task)[task]
    return thresholds, thresholds == _built_in()[task]


@cache
def _built_in() -> Mapping[str, Thresholds]:
    tables = tomllib.loads(_BUILT_IN_PATH.read_text(encoding="utf-8"))
    return {task: Thresholds(**_frozen(table)) for task, table in tables.items()}


def _frozen(table: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in table.items()}


def _override(thresholds: Thresholds, changes: dict[str, Any]) -> Thresholds:
    known = {key: value for key, value in vars(thresholds).items() if value not in (None, math.inf)}
    for key, value in _frozen(changes).items():
        if key not in known:
            raise InputError(f"Unknown threshold {key!r}: use {', '.join(known)}.")
        if not isinstance(known[key], tuple):
            if not _is_positive(value):
                raise InputError(f"{key} must be a number above 0.")
            continue
        falling = known[key][0] > known[key][-1]
        three = isinstance(value, tuple) and len(value) == 3 and all(map(_is_positive, value))
        if not three or list(value) != sorted(set(value), reverse=falling):
            raise InputError(
                f"{key} must be three {'falling' if falling else 'rising'} numbers above 0."
            )
    changed = replace(thresholds, **_frozen(changes))
    if changed.large_cm and changed.visible_cm >= changed.large_cm[0]:
        raise InputError("visible_cm must be under the first of large_cm.")
    return changed


def _is_positive(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 < value < math.inf
