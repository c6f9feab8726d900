"""The motor tasks."""

from collections.abc import Mapping
from types import MappingProxyType

from kinetar.errors import InputError
from kinetar.tasks.catalogue import CATALOGUE
from kinetar.tasks.entry import Entry, Repetitive, Task, Tremulous

__all__ = ["MAX_TASK_DURATION_S", "TASKS", "Entry", "Repetitive", "Task", "Tremulous", "find_task"]

MAX_TASK_DURATION_S = 600
TASKS: Mapping[str, Entry] = MappingProxyType({task.name: task for task in CATALOGUE})


def find_task(name: str) -> Entry:
    try:
        return TASKS[name]
    except KeyError:
        raise InputError(f"Unknown task {name!r}: use {', '.join(TASKS)}.") from None
