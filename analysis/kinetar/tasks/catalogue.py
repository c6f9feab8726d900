"""The list of all tasks. A new kind of task is named here, and is then known everywhere."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from kinetar.errors import InputError
from kinetar.tasks import daily_wear, standing, tapping, tremor, turning
from kinetar.tasks.base import TaskSpec
from kinetar.tasks.scored import ScoredTask

ALL_TASKS: Mapping[str, TaskSpec[Any]] = MappingProxyType(
    {
        task.name: task
        for kind in (turning, tapping, tremor, standing, daily_wear)
        for task in kind.TASKS
    }
)
"""Everything that a recording can hold, by name."""

TASKS: Mapping[str, ScoredTask] = MappingProxyType(
    {name: task for name, task in ALL_TASKS.items() if isinstance(task, ScoredTask)}
)
"""The tasks that a patient is asked to do and that get a score. The first is the default."""


def is_standing(name: str) -> bool:
    """Return whether `name` is that of a standing task. Any other name, even unknown, is not."""
    return name in TASKS and TASKS[name].standing


def find_task(name: str) -> ScoredTask:
    """Return the scored task called `name`.

    Raises:
        InputError: There is no such task.
    """
    try:
        return TASKS[name]
    except KeyError:
        raise InputError(f"Unknown task {name!r}: use {', '.join(TASKS)}.") from None
