"""A site's own thresholds for the rule-based scorer."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from kinetar.errors import InputError, require
from kinetar.readers.tables.text import read_small_text
from kinetar.scoring.thresholds import Thresholds
from kinetar.tasks import TASKS, ScoredTask


@dataclass(frozen=True)
class Rules:
    """The thresholds of every task. Make an instance with `Rules.load`."""

    _by_task: Mapping[str, Thresholds]

    @classmethod
    def load(cls, path: str | PathLike[str] | None = None) -> "Rules":
        """Return the built-in thresholds, overridden by those of a site.

        Args:
            path: A TOML file with one table for each task, which holds only the changed values.
                Without it, the built-in thresholds are returned.

        Raises:
            InputError: The file cannot be read, or has an unknown key or an impossible value.
        """
        by_task = {name: task.thresholds for name, task in TASKS.items()}
        if path is not None:
            try:
                for task, changes in tomllib.loads(read_small_text(Path(path))).items():
                    if task not in by_task or not isinstance(changes, dict):
                        tables = ", ".join(f"[{name}]" for name in by_task)
                        raise InputError(f"{task!r} is not a task's table: use {tables}.")
                    by_task[task] = by_task[task].override(changes)
            except tomllib.TOMLDecodeError as error:
                raise InputError(f"{path}: This is not valid TOML: {error}.") from None
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
        return cls(by_task)


def with_rules(task: ScoredTask, rules: Rules | None) -> ScoredTask:
    """Return `task` with its thresholds from `rules`, or unchanged if there are none."""
    if rules is None:
        return task
    require(rules, Rules, "kinetar.Rules.load(path)")
    thresholds = rules._by_task[task.name]
    return replace(task, thresholds=thresholds, has_site_thresholds=thresholds != task.thresholds)
