"""Which inputs of a scorer the analysis measures differently than when it was trained.

When `METHOD_VERSION` is raised, add what the new version changes to `_CHANGES`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from kinetar.results import METHOD_VERSION
from kinetar.tasks import TASKS
from kinetar.tasks.labels import REPETITION, TREMOR

_TREMOR_KEYS = {"constancy_score", *(measure.key for measure in TREMOR)}
_KEYS_BY_TASK = {name: {measure.key for measure in task.measures} for name, task in TASKS.items()}
_WINDOWS = ""  # Stands in for a measure's key where the input is a network's windows.


@dataclass(frozen=True)
class _Change:
    """A change to the analysis.

    Attributes:
        version: The method version that made it.
        affects: Whether it affects an input, given the task's name and the measure's key.
        text: What has changed, as a sentence.
    """

    version: int
    affects: Callable[[str, str], bool]
    text: str


_CHANGES = (
    _Change(
        2,
        lambda task, _: REPETITION[0].key in _KEYS_BY_TASK[task],
        "Dyskinesia, adjustments of the grip and a second bout are left out of the movement.",
    ),
    _Change(
        2,
        lambda _, key: key in ("decrement_onset_cycle", "rhythm_spread_pct", "interruptions"),
        "Halts, the rhythm's spread and the onset of a decrement are found slightly differently.",
    ),
    _Change(
        2,
        lambda _, key: key in _TREMOR_KEYS,
        "Tremor is measured differently when it varies or has gaps, and during screen presses, "
        "dyskinesia, walking or a hurried reach. In tremor at rest, a hand-held sensor has other "
        "thresholds, which changes the frequency, share of time and constancy of a faint tremor.",
    ),
    _Change(2, lambda *_: True, "The rows of a stalled sensor count as missing data."),
)


def describe_changes(
    version: str, task: str | None, features: Sequence[str], *, uses_windows: bool
) -> str | None:
    """Say how a scorer's inputs have changed since it was trained.

    Args:
        version: The method version under which the scorer was trained.
        task: The scorer's task, or None if it names none.
        features: The names of its features. A feature of a whole visit is named `TASK: KEY`.
        uses_windows: Whether it scores windows of samples instead of the features.

    Returns:
        A few sentences, or None if no input has changed. A table's column is an input from Kinetar
        only if it is named after one of Kinetar's measures.
    """
    inputs = _measured_inputs(task, [_WINDOWS] if uses_windows else features)
    if version == METHOD_VERSION or not inputs:
        return None
    opening = f"This scorer was trained under method version {version}, not {METHOD_VERSION}."
    if not version.isdecimal() or int(version) > int(METHOD_VERSION):
        return f"{opening} Its inputs may have been measured differently: upgrade Kinetar."
    changes = [
        change.text
        for change in _CHANGES
        if change.version > int(version) and any(change.affects(*each) for each in inputs)
    ]
    closing = "Train it again to include these changes."
    return " ".join([opening, *changes, closing]) if changes else None


def _measured_inputs(task: str | None, features: Sequence[str]) -> list[tuple[str, str]]:
    """Return each pair of a task and a measure's key that can supply one of the `features`."""
    return [
        (name, key)
        for named_task, _, key in (feature.rpartition(": ") for feature in features)
        for name, keys in _KEYS_BY_TASK.items()
        if (named_task or task or name) == name and (key == _WINDOWS or key in keys)
    ]
