"""The tasks, and one folder for each kind of task.

A kind is a subclass of `TaskSpec`, and a task is an instance of it. Start with `base.py`, which
defines that interface, and then read `tremor/`, the smallest kind. `catalogue.py` lists the tasks.

Every command imports this package, so it must load quickly. Each kind's `__init__.py` therefore
imports its analysis, and scipy with it, only inside the methods that need them.
"""

from kinetar.tasks.base import TaskSpec
from kinetar.tasks.catalogue import ALL_TASKS, TASKS, find_task, is_standing
from kinetar.tasks.description import MAX_TASK_DURATION_S, Task
from kinetar.tasks.scored import ScoredTask

__all__ = [
    "ALL_TASKS", "MAX_TASK_DURATION_S", "TASKS", "ScoredTask", "Task", "TaskSpec", "find_task",
    "is_standing",
]  # fmt: skip
