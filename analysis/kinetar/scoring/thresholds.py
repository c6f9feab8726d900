"""The thresholds of the rule-based scorer. Each kind of task keeps its values in a `rules.toml`."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Self

from kinetar.errors import InputError

Steps = tuple[float, float, float]
"""Three limits that rise or fall. Passing each one adds a point to the score."""


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """The base of a task's thresholds. One that is None does not apply to the task."""

    _IGNORED_KEYS: ClassVar[tuple[str, ...]] = ()
    """Released keys that no rule uses. A site's file may hold them, each with a number."""

    @classmethod
    def read_built_in(cls, module_file: str) -> dict[str, Self]:
        """Return the thresholds by task from the `rules.toml` that lies beside `module_file`."""
        text = Path(module_file).with_name("rules.toml").read_text(encoding="utf-8")
        return {task: cls(**_with_tuples(table)) for task, table in tomllib.loads(text).items()}

    def override(self, changes: Mapping[str, Any]) -> Self:
        """Return a copy with the values of a site's TOML table `changes`.

        Raises:
            InputError: A key does not apply to the task, or a value has the wrong form.
        """
        known = {key: value for key, value in vars(self).items() if value is not None}
        changes = _with_tuples(changes)
        for key, value in changes.items():
            if key not in known and key not in self._IGNORED_KEYS:
                raise InputError(f"Unknown threshold {key!r}: use {', '.join(known)}.")
            if isinstance(known.get(key), tuple):
                _check_steps(key, value, known[key])
            elif not _is_positive(value):
                raise InputError(f"{key} must be a number above 0.")
        return replace(self, **{key: changes[key] for key in changes if key in known})


@dataclass(frozen=True, kw_only=True)
class RepetitionThresholds(Thresholds):
    """The thresholds of a repeated movement. The `rules.toml` files explain each one."""

    # These two applied to cycles after the tenth, which are not scored.
    _IGNORED_KEYS = ("decrement_long_pct", "judged_cycles")

    slow_deg_s: Steps | None = None
    slow_mean_deg_s: Steps | None = None
    slow_hz: Steps
    small_deg: Steps | None = None
    irregular_pct: Steps | None = None
    uneven_pct: Steps | None = None
    interruptions: Steps
    long_freeze_s: float
    decrement_pct: float
    barely_amplitude_deg: float
    barely_speed_deg_s: float


def _with_tuples(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in table.items()}


def _check_steps(key: str, value: Any, built_in: tuple[float, ...]) -> None:
    falling = built_in[0] > built_in[-1]
    fits = (
        isinstance(value, tuple) and len(value) == len(built_in) and all(map(_is_positive, value))
    )
    if not fits or list(value) != sorted(set(value), reverse=falling):
        number, direction = (
            {2: "two", 3: "three"}[len(built_in)],
            "falling" if falling else "rising",
        )
        raise InputError(f"{key} must be {number} {direction} numbers above 0.")


def _is_positive(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 < value < math.inf
